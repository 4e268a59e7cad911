"""Public files as their tools wrote them."""

import pytest

from pipeline.readers.formats.thesis_solution import read_solution
from solvers.resilient.verifier import verify
from tests.pipeline.readers.files import content, instance_of, read


@pytest.mark.parametrize(
    ("name", "listed", "sites", "fibres"),
    [
        ("sndlib/polska.txt", "12 sites, 18 fibres, 66 demands", 12, 18),
        ("sndlib/abilene.txt", "12 sites, 15 fibres, 132 demands", 12, 15),
        ("sndlib/atlanta.txt", "15 sites, 22 fibres, 210 demands", 15, 22),
        ("sndlib/ta1.txt", "24 sites, 55 fibres, 396 demands", 24, 55),
        ("sndlib/germany50.txt", "50 sites, 88 fibres, 662 demands", 50, 88),
        ("topology-zoo/Surfnet.gml", "50 sites, 73 fibres", 50, 73),
        ("topology-zoo/Uninett2011.gml", "69 sites, 98 fibres", 69, 98),
        ("topology-zoo/Cogentco.gml", "197 sites, 245 fibres", 197, 245),
        ("topology-zoo/Rnp-yed.graphml", "31 sites, 34 fibres", 31, 34),
        ("gnpy/meshTopologyExampleV2.xls", "11 sites, 12 fibres, 8 demands", 5, 6),
        ("gnpy/CORONET_Global_Topology.xlsx", "100 sites, 136 fibres", 100, 136),
        ("gnpy/CORONET_CONUS_Topology.json", "75 sites, 198 fibres", 75, 99),
        ("net2plan/NSFNet_N14_E42_complete.n2p", "14 sites, 42 fibres, 182 demands", 14, 21),
        ("net2plan/eon_N18_E66_withTraffic.n2p", "18 sites, 66 fibres, 306 demands", 18, 33),
    ],
)
def test_the_counts(shared, name, listed, sites, fibres):
    network = read(shared / "samples" / name)
    assert network.notes[0].startswith(f"Read {listed}")
    assert (len(network.sites), len(network.fibres)) == (sites, fibres)
    assert all(fibre.km > 0 for fibre in network.fibres)


@pytest.mark.parametrize(("suffix", "other", "count"), [(".xml", ".txt", 3), (".gml", ".graphml", 5)])
def test_two_forms_give_one_network(shared, suffix, other, count):
    paths = sorted(shared.glob(f"samples/*/*{suffix}"))
    assert len(paths) >= count
    for path in paths:
        assert content(read(path)) == content(read(path.with_suffix(other))), path.name


def test_the_thesis_example_overloads_a_link_in_eight_scenarios(shared):
    instance = instance_of(read(shared / "samples/parodi/example.dat"))
    faults = verify(instance, read_solution(shared / "samples/parodi/example.sol", instance))
    assert [(fault.kind, round(fault.load, 3), fault.capacity) for fault in faults] == [
        ("overload", 40.027, 40)
    ] * 8
