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
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    RiskGroup,
    Router,
    Site,
    Technology,
    Zq,
)
from tests.pipeline.readers.files import FIXTURES, read, save_workbook
from tests.pipeline.readers.test_planners import BRITISH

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


@st.composite
def networks_with_rules(draw):
    network = draw(networks())
    amount, share = st.just(0.0) | AMOUNTS, st.floats(0.01, 1)
    routers = {router.site: router.id for router in network.routers} or {s.id: s.id for s in network.sites}
    served = [fibre for fibre in network.fibres if fibre.a in routers and fibre.b in routers]
    settings = {"max_utilisation": share, "max_utilisation_nominal": share, "routing": st.just("igp")}
    return replace(
        network,
        fibres=tuple(
            replace(each, use_cost=draw(amount), free_channels=draw(st.none() | st.integers(0, 96)))
            for each in network.fibres
        ),
        demands=tuple(
            replace(
                each,
                max_km=draw(st.none() | AMOUNTS),
                max_km_in_failure=draw(st.none() | AMOUNTS),
                protected=draw(st.booleans()),
            )
            for each in network.demands
        ),
        technologies=tuple(replace(each, channels=draw(st.integers(1, 4))) for each in network.technologies),
        risk_groups=(RiskGroup("the router", (), tuple(routers.values())), *network.risk_groups),
        existing=tuple(
            ExistingLink(
                f.id,
                routers[f.b],
                routers[f.a],
                draw(AMOUNTS),
                (f.id,),
                draw(amount),
                draw(st.none() | st.integers(1, 65535)),
            )
            for f in served
        ),
        settings=draw(st.fixed_dictionaries({}, optional=settings)),
    )


@settings(max_examples=40)
@given(networks_with_rules())
def test_any_rules_read_back(tmp_path_factory, network):
    assert written(network, tmp_path_factory.getbasetemp() / "rules.xlsx") == network


def test_years_plans_yearly_prices_and_routes_read_back(tmp_path):
    network = read(save_workbook(tmp_path / "in.xlsx", BRITISH), ignore=["Discount rate", "Contract end"])
    stated = {"growth": 0.9, "max_tunnel": 1e5, "protect": "sites", "excuse_severed": False, "bundle": "auto"}
    whole = replace(network.whole, settings=network.settings | stated)
    network = replace(network, settings=whole.settings, whole=whole)
    again = written(network, tmp_path / "out.xlsx")
    assert again == network
    assert (again.currency, again.traffic_unit) == ("GBP", "Gbit/s")
    route = ((1.5, 2.25), (-3.0, 4.125))
    mapped = Network("map", (Site("A"), Site("B")), (Fibre("F0", "A", "B", 1.0, geometry=route),))
    assert written(mapped, tmp_path / "map.xlsx").fibres[0].geometry == route


@pytest.mark.parametrize(("use_cost", "version"), [(0.0, "overlay-workbook/1"), (1.0, "overlay-workbook/2")])
def test_a_rule_raises_the_version_and_each_sheet_has_its_help(tmp_path, use_cost, version):
    write_network(
        tmp_path / "out.xlsx", Network("plan", (Site("A"), Site("B")), (Fibre("F0", "A", "B", 1, use_cost),))
    )
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book["Settings"]["B2"].value == version
    assert "Links in service" in book.sheetnames
    assert all(sheet[1][-1].value.startswith("Note: ") for sheet in book)


def test_a_text_too_long_for_a_cell_is_kept_whole(tmp_path):
    sites = tuple(Site(f"S{index}") for index in range(61))
    fibres = tuple(Fibre(f"F{index}" + "x" * 900, f"S{index}", f"S{index + 1}", 1.0) for index in range(60))
    link = ExistingLink("E", "S0", "S60", 1.0, tuple(fibre.id for fibre in fibres))
    network = Network("plan", sites, fibres, existing=(link,))
    assert written(network, tmp_path / "out.xlsx") == network
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Links in service"]["E2"].value.endswith(
        "Long cells)"
    )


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
