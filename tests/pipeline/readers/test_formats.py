import subprocess
import sys

import pytest

from pipeline.network import FibreCosts, Module
from pipeline.readers import SNDLIB_NAMES, native_document, sndlib_network
from solvers.core.errors import InputError
from solvers.resilient.instance import Fibre, RiskGroup, Site
from tests.pipeline.readers.files import (
    FIXTURES,
    content,
    fixture_text,
    lengths,
    read,
    refusal,
    save,
    save_workbook,
    told,
    traffic,
)


def edited(tmp_path, name, *changes):
    text = fixture_text(name)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return save(tmp_path / name, text)


def test_sndlib_in_both_forms():
    network = read(FIXTURES / "ring.txt")
    assert content(network) == content(read(FIXTURES / "ring.xml"))
    assert network.fibres[0] == Fibre("L1", "Málaga", "Sevilla", pytest.approx(157, abs=1))
    assert traffic(network) == [("Málaga", "Madrid", 3000.5, 0), ("Sevilla", "Coruña", 155, 0)]
    assert network.modules == {"L1": (Module(1000, 40), Module(4000, 100))}
    assert network.costs == {"L1": FibreCosts(155, 5, 1.5, 20)}


def test_sndlib_units_letter_case_and_decimal_commas(tmp_path):
    path = edited(
        tmp_path,
        "ring.txt",
        "MBIT",
        "GBIT",
        "DEMANDS (",
        "demands(",
        "3000.50",
        "3000,50",
        "( Madrid M",
        "( MADRID M",
    )
    assert read(path).demands[0].committed == 3_000_500
    assert read(path).modules["L1"][0] == Module(1_000_000, 40)


def test_sndlib_pixels_are_a_plane(tmp_path):
    native = edited(
        tmp_path,
        "ring.txt",
        "-4.42 36.72",
        "300 400",
        "-5.98 37.39",
        "330 440",
        "-8.41 43.36",
        "1 200",
        "-3.70 40.42",
        "5 100",
    )
    assert lengths(read(native))[0] == 50
    assert read(edited(tmp_path, "ring.xml", "geographical", "pixel")).sites[0] == Site(
        "Málaga", x=-4.42, y=36.72
    )


def test_gml_and_graphml_with_repeated_labels_parallel_edges_and_no_position():
    network = read(FIXTURES / "ring.gml")
    assert content(network) == content(read(FIXTURES / "ring.graphml"))
    assert [site.id for site in network.sites] == ["Málaga", "Madrid", "Madrid 2", "Node 3", "A Coruña"]
    assert len(network.fibres) == 6
    assert min(lengths(network)) == 1
    assert "for want of a position: Node 3." in told(network)


def test_a_length_attribute_with_its_unit(tmp_path):
    path = save(
        tmp_path / "n.gml",
        'graph [ directed 1 node [ id "a" ] node [ id "b" ]\n'
        'edge [ source "a" target "b" length_mi 10 ] edge [ source "b" target "a" length_mi 10 ] ]',
    )
    assert read(path).fibres == (Fibre("F0", "a", "b", 16.09344),)


def test_a_yed_drawing_takes_its_scale_from_its_labels():
    network = read(FIXTURES / "drawing.graphml")
    assert network.sites == (Site("Mill", x=0, y=0), Site("Old Port", x=30, y=0), Site("Hill", x=30, y=40))
    assert lengths(network) == [60, 100, 80]


def test_gnpy_json_joins_chains_and_keeps_parallel_routes():
    network = read(FIXTURES / "gnpy.json")
    assert network.sites[0] == Site("Málaga", -4.42, 36.72, region="south")
    assert network.fibres == (Fibre("F0", "Málaga", "Sevilla", 205.5), Fibre("F1", "Málaga", "Sevilla", 300))


def test_a_gnpy_workbook(tmp_path):
    sheets = {
        "Nodes": "City,Latitude,Longitude,Type\nA,1,1,ROADM\n"
        "Amp,1,2,ILA\nSplice,1,3,\nB,2,1,ROADM\nC,2,2,ROADM",
        "Links": ",,east,,west\nNode A,Node Z,Distance (km),Fiber type,Distance (km)\n"
        "A,Amp,10,,12\nSplice,Amp,20\nSplice,B,30\nA,B,50\nB,C,5\nC,A,6",
        "Eqpt": "Node A,Node Z,amp type\nA,Amp,low",
        "Service": "route id,Source,Destination,path bandwidth\n1,trx A,B,100\n2,B,C,",
    }
    network = read(save_workbook(tmp_path / "gnpy.xlsx", sheets))
    assert [site.id for site in network.sites] == ["A", "B", "C"]
    assert [(f.a, f.b, f.km) for f in network.fibres] == [
        ("A", "B", 62),
        ("A", "B", 50),
        ("B", "C", 5),
        ("C", "A", 6),
    ]
    assert traffic(network) == [("A", "B", 100_000, 0)]


def test_a_planners_fibre_type_does_not_make_amplifiers_of_the_sites(tmp_path):
    sheets = {"Nodes": "City\nA\nB\nC", "Links": "Node A,Node Z,km,Fiber type\nA,B,1\nB,C,1\nC,A,1"}
    assert len(read(save_workbook(tmp_path / "plan.xlsx", sheets)).sites) == 3


def test_net2plan_takes_fibres_from_below_and_demands_from_above():
    network = read(FIXTURES / "layers.n2p")
    assert lengths(network) == [205.5, 531, 540]
    assert traffic(network) == [("Málaga", "Madrid", 4000, 0)]
    assert network.risk_groups == (RiskGroup("Duct", ("F0", "F2")),)


def test_net2plan_layers_that_nothing_orders_need_the_option(tmp_path):
    path = edited(tmp_path, "layers.n2p", "layerCouplingDemand", "other")
    assert "read.layer" in refusal(path)
    assert lengths(read(path, layer="lower")) == [205.5, 531, 540]
    assert lengths(read(path, layer=4)) == [999]


def test_older_net2plan_risk_groups_and_unset_lengths(tmp_path):
    members = '><link layerId="5" linkId="12"/><link layerId="4" linkId="10"/><node id="1"/></srg>'
    network = read(edited(tmp_path, "layers.n2p", 'links="10 11 15"/>', members, '"205.5"', '"0.0"'))
    assert network.risk_groups == (RiskGroup("Duct", ("F1",)),)
    assert "left out of: Duct" in told(network)
    assert lengths(network)[0] == pytest.approx(157, abs=1)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        (
            "ring.txt",
            "( Sevilla Coruña ) 1",
            "( Sevilla Coruna ) 1",
            "line 26: unknown site 'Coruna'. The nearest known name is 'Coruña'",
        ),
        ("ring.txt", "1 2500.00", "1 2 500.00", "line 24: this line of DEMANDS"),
        ("ring.txt", "2500.00", "2,500", "read.decimal"),
        ("ring.txt", "  )\n)", "", "never closed"),
        ("ring.xml", "<demandValue>155.0</demandValue>", "", "line 29: the demand value is missing"),
        ("ring.xml", "</links>", "", "not valid XML"),
        ("ring.gml", "source 3", "source 9", "line 12: unknown node '9'"),
        ("ring.gml", "id 2", "id 1", "two nodes have the id '1'"),
        ("ring.graphml", "<edge", "<hyperedge", "hyperedge"),
        ("gnpy.json", '"m"', '"furlong"', "element 'east 2': unknown length_units"),
        ("gnpy.json", '{"from_node": "amplifier", "to_node": "east 2"},', "", "element 'amplifier'"),
        ("gnpy.json", '"length": 205,', '"length": 205, "length": 5,', "given twice"),
        ("layers.n2p", "10 11 15", "10 99", "unknown link id '99'"),
        ("triangle.dat", "2 0 2 25.5\n", "", "nTranspArcs is 3, but TranspArcs has 2 rows"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, old, new, expected):
    path = edited(tmp_path, name, old, new)
    assert refusal(path).startswith(str(path))
    assert expected in refusal(path)


def test_our_own_json_is_told_from_gnpys(tmp_path):
    assert native_document(save(tmp_path / "i.json", ' {"format": "x"}', "utf-16")) == {"format": "x"}
    assert [native_document(FIXTURES / name) for name in ("gnpy.json", "ring", "ring.xml")] == [None] * 3
    assert "no such file" in refusal(tmp_path / "absent.csv")


@pytest.mark.parametrize("name", SNDLIB_NAMES)
def test_every_packaged_network_has_lengths_of_this_world(name):
    network = sndlib_network(name)
    assert 0 < min(lengths(network)) <= max(lengths(network)) < 7000
    assert len({frozenset((demand.a, demand.b)) for demand in network.demands}) == len(network.demands) > 0


def test_an_unknown_packaged_network():
    with pytest.raises(InputError, match="The nearest is polska"):
        sndlib_network("polsak")


def test_reading_csv_loads_no_heavy_library():
    script = "import sys; from pipeline.readers import *; read_network(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, FIXTURES / "ring"],
        capture_output=True,
        text=True,
        check=True,
        cwd=FIXTURES.parents[3],
    )
    assert {"openpyxl", "xlrd", "chardet", "numpy", "networkx"}.isdisjoint(run.stdout.split())
