import zipfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.network import Network
from pipeline.writers.spreadsheet import Sheet, write_sheets
from pipeline.writers.workbook import write_network
from solvers.core.errors import InputError
from solvers.resilient.instance import Candidate, Demand, Fibre, RiskGroup, Router, Site, Technology, Zq
from tests.pipeline.readers.files import FIXTURES, read

AWKWARD = [
    "=1+1",
    "@a",
    "-",
    "#N/A",
    "# b",
    "Total",
    " a",
    "a",
    "A",
    "007",
    "7",
    "1.0",
    "a,b",
    "from",
    "id",
    "<r>x</r>",
    "a\x07",
    "東京",
    "${x}",
    "km",
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Z", "Cn"]), min_size=1, max_size=4
)
AMOUNTS = st.floats(0.001, 1e9)


def written(network, path):
    write_network(path, network)
    return replace(read(path), notes=network.notes)


@pytest.mark.parametrize(
    "name", ["ring", "ring.txt", "ring.gml", "drawing.graphml", "gnpy.json", "layers.n2p", "triangle.dat"]
)
def test_each_format_reads_back_from_a_workbook(tmp_path, name):
    network = read(FIXTURES / name)
    assert written(network, tmp_path / "out.xlsx") == network


@pytest.mark.parametrize("name", [*AWKWARD, "---", "===", "_", "*"])
def test_a_site_whose_row_holds_only_an_awkward_name_reads_back(tmp_path, name):
    network = Network("plan", (Site("Z"), Site(name)), (Fibre("F0", "Z", name, 1.0),))
    assert written(network, tmp_path / "out.xlsx") == network


@st.composite
def networks(draw):
    def ids(least, most):
        return draw(st.lists(NAMES, min_size=least, max_size=most, unique=True))

    def ends(names):
        return draw(st.permutations(names))[:2]

    positions = st.just(()) | st.tuples(st.floats(-180, 180), st.floats(-90, 90))
    names = ids(2, 4)
    sites = tuple(Site(name, *draw(positions), region=draw(st.none() | NAMES)) for name in names)
    fibres = tuple(Fibre(name, *ends(names), draw(AMOUNTS)) for name in ids(1, 4))
    routers = tuple(Router(name, ends(names)[0]) for name in ids(2, 3)) if draw(st.booleans()) else ()
    router_ids = [router.id for router in routers] or names
    return Network(
        "plan",
        sites,
        fibres,
        tuple(Demand(name, *ends(router_ids), draw(AMOUNTS), 0.0) for name in ids(0, 3)),
        routers,
        tuple(Candidate(name, *ends(router_ids)) for name in ids(0, 2)),
        tuple(
            Technology(name, draw(AMOUNTS), draw(AMOUNTS), 0.0, draw(st.none() | AMOUNTS))
            for name in ids(0, 2)
        ),
        draw(st.none() | st.just(Zq())),
        draw(st.sampled_from([(), (RiskGroup("the duct", tuple(fibre.id for fibre in fibres)),)])),
        draw(st.booleans()),
    )


@settings(max_examples=40)
@given(networks())
def test_any_network_reads_back(tmp_path_factory, network):
    assert written(network, tmp_path_factory.getbasetemp() / "any.xlsx") == network


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "+1", "@a", "{=A1}", "#N/A", "http://a.example", "007", "<r><f>1</f></r>"]
    write_sheets(tmp_path / "out.xlsx", [Sheet("a/b", ["=title"], ([text] for text in texts))])
    cells = [cell for (cell,) in openpyxl.load_workbook(tmp_path / "out.xlsx").active]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in ["=title", *texts]]
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "out.xlsx").read("xl/worksheets/sheet1.xml")


def test_a_path_that_cannot_be_written(tmp_path):
    (tmp_path / "out.xlsx").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_sheets(tmp_path / "out.xlsx", [Sheet("a", ["b"], [])])
    assert [path.name for path in tmp_path.iterdir()] == ["out.xlsx"]
