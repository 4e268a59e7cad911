"""Prices, statuses, years and limits in tables: each is used, or stops the run."""

import datetime

import pytest

from pipeline.network_years import in_year, over_horizon
from pipeline.problems.resilient.workbook import unused_sheets
from pipeline.readers.workbook.demand_file import read_demands
from solvers.core.errors import InputError
from solvers.resilient.instance import RiskGroup
from tests.pipeline.readers.files import ids, read, refusal, save, save_folder, save_workbook, told, traffic

TRIANGLE = "id,from,to,km\nF0,A,B,10\nF1,B,C,20\nF2,A,C,30"


def with_column(heading, *cells):
    rows = zip(TRIANGLE.splitlines(), (heading, *cells), strict=True)
    return "\n".join(f"{row},{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    ("headings", "cells", "per_km", "per_link"),
    [
        ("Port cost", "5", 0, 10),
        ("Price per link (kEUR),Cost per km (EUR)", "14,6", 6, 14_000),
        ("Cost per link (M€)", "0.5", 0, 500_000),
        ("Fixed cost (EUR '000)", "3", 0, 3000),
        ("fixed cost", "14 k€", 0, 14_000),
        ("Price per link,Currency", "14,kUSD", 0, 14_000),
        ("Port cost,Install per link", "5,1", 0, 11),
        ("Port price,Price per link", "5,10", 0, 10),
        ("Transponder pair (€)", "7", 0, 7),
        ("Cost per link per month,Opex (€/km/yr)", "1,2", 6, 36),
    ],
)
def test_a_price_keeps_its_scale_its_period_and_its_count(tmp_path, headings, cells, per_km, per_link):
    folder = save_folder(tmp_path, fibres=TRIANGLE, prices=f"name,capacity,{headings}\nT,10G,{cells}")
    [technology] = over_horizon(read(folder), 3).technologies
    assert (technology.cost_per_km, technology.fixed_cost) == (per_km, per_link)


def test_a_title_or_a_number_format_gives_the_currency(tmp_path):
    def formatted(book):
        book["Fibres"]["E2"].number_format = '#,##0 "k€"'

    sheets = {
        "Fibres": with_column("Build", 2, "", ""),
        "Prices": "All prices in kEUR\nid,rate,fixed\nT,1G,3",
    }
    network = read(save_workbook(tmp_path / "p.xlsx", sheets, formatted))
    assert (network.fibres[0].use_cost, network.technologies[0].fixed_cost) == (2000, 3000)
    assert network.currency == "EUR"


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"fibres": with_column("Cost (EUR)", 1, 2, 3)}, "read.columns={cost_eur:use_cost}"),
        ({"fibres": with_column("Toll", 100, 0, 0)}, "looks like a price"),
        ({"fibres": with_column("Opex", 1, 2, 3)}, "{opex:yearly_cost}"),
        ({"fibres": with_column("Lease (EUR/yr)", 1, "$2", 3)}, "one currency"),
        ({"fibres": with_column("Bridge", "Ebro", "Ebro", "")}, "2 fibres share 'Ebro'"),
        ({"fibres": with_column("Shared duct", "yes", "yes", "no")}, "looks like a shared risk"),
        ({"fibres": with_column("Status", "live", "reserved", "")}, "{reserved:in_service}"),
        ({"fibres": with_column("Status", "live", "retired 2090", "")}, "does not say whether"),
        ({"fibres": with_column("Condition", "good", "abandoned", "")}, "{condition:status}"),
        ({"fibres": with_column("Status", "planned", "planned", "planned")}, "{planned:in_service}"),
        ({"fibres": with_column("Lease expiry", 2030, "", "")}, "looks like a year"),
        ({"fibres": with_column("Wavelengths", 40, 40, 80)}, "{wavelengths:free_channels}"),
        ({"fibres": with_column("Latency (ms)", 0.05, 9, 0.15)}, "9 ms is not the 0.1 ms"),
        ({"fibres": with_column("Max utilisation", "80%", "70%", "")}, "One ceiling holds"),
        ({"demands": "from,to,traffic,Max hops\nA,B,1,3"}, "looks like a limit"),
        ({"demands": "from,to,traffic,Priority\nA,B,1,best effort"}, "priority:protected"),
        ({"demands": "from,to,traffic,Scenario\nA,B,1,low\nA,B,2,high"}, "may be alternatives"),
        ({"demands": "from,to,traffic,Year\nA,B,1,2090\nA,C,2,2091"}, "year:start_year"),
        ({"prices": "id,rate,Link price,Link price 2030\nT,1G,5,4"}, "To use only the first"),
        ({"prices": "id,rate,Link price,Discount (%)\nT,1G,5,20"}, "looks like a price"),
        ({"ip links": "from,to\nA,B"}, "{ip_links:candidates}"),
        ({"ip links": "from,to,capacity,Price (EUR)\nA,B,1G,5"}, "If it is spent"),
        ({"ip links": "from,to,capacity,path\nA,B,1G,F1"}, "no path from A to B"),
        ({"ip links": "from,to,capacity,path\nA,B,1G,F7"}, "'F7' is no fibre and no site"),
        ({"ip links": "from,to,capacity\nA,B,1G\nB,A,1G\nA,C,1G"}, "once in each direction"),
        ({"circuits": "from,to,capacity\nA,B,1G"}, "{circuits:links_in_service}"),
        ({"budget": "item,2030\nfibre,5000"}, "seems to hold a limit"),
        ({"capex": "item,2030\nfibre,5000"}, "seems to hold a price"),
        ({"sheet3": "100G port,7000"}, "{sheet3:technologies}"),
        ({"sheet4": "Route,Trench\nF0,T1"}, "{sheet4:risk_groups}"),
        ({"data": "A,B,7"}, "pairs of sites"),
        ({"retired fibres": "from,to,km\nA,B,10"}, "move what it says"),
        ({"possible links": "from,to\nA,B"}, "{possible_links:candidates}"),
        ({"fibres": with_column("RFS", "Q1 15", "Q3 29", "")}, "looks like a year"),
        ({"fibres": with_column("Billing", "monthly", "annual", "")}, "the terms of a price"),
        ({"outages": "fibre,state\nF0,out of service"}, "seems to hold a status"),
        ({"notes": "Max utilisation,75%"}, "{notes:settings}"),
        ({"settings": "Exchange rate,1.1"}, "no setting that we know"),
        ({"settings": "growth,0.3"}, "30% or x1.3"),
        ({"settings": "name,x\nNo link may pass 80% load"}, "could change the design"),
        ({"settings": "columns,km: colour"}, "which fibres do not have"),
    ],
)
def test_what_could_change_the_design_is_a_question(tmp_path, tables, expected):
    assert expected in refusal(save_folder(tmp_path, **{"fibres": TRIANGLE} | tables))


def test_harmless_columns_are_listed_in_full(tmp_path):
    columns = {
        **{"Owner": "Acme", "Comment": "leased since May", "Cost centre": 4711, "Fibre type": "G.652"},
        **{"Loss per km": 0.2, "Duct owner": "City", "Survey date": "2019-05-01", "Fibre count": 48},
        **{"Leased": 1, "Lease term (years)": 10, "Wavelength (nm)": 1550},
    }
    text = f"from,to,km,{','.join(columns)}\nA,B,1,{','.join(map(str, columns.values()))}"
    assert f"network: {', '.join(columns)} in" in told(read(save(tmp_path / "f.csv", text)))


def test_ids_stay_numbered_in_a_file_with_no_rules(tmp_path):
    """Designs stored for such a file name its fibres so."""
    assert ids(read(save(tmp_path / "f.csv", "Route ID,from,to,km\nR1,A,B,1")).fibres) == ["F0"]


def test_planned_fibres_bring_their_sites_and_risks(tmp_path):
    fibres = [["id", "from", "to", "km", "duct", "RFS"], ["F0", "A", "B", 1, "d", 2001]]
    fibres.append(["F1", "B", "C", 1, "d", datetime.date(2090, 3, 1)])
    network = read(save_workbook(tmp_path / "p.xlsx", {"Fibres": fibres}))
    assert (ids(network.sites), network.risk_groups) == (["A", "B"], (RiskGroup("d", ("F0",)),))
    later = in_year(network, 2090)
    assert (ids(later.sites), later.risk_groups) == (["A", "B", "C"], (RiskGroup("d", ("F0", "F1")),))


def test_a_retired_site_takes_with_it_what_ends_there(tmp_path):
    tables = {"sites": "id,status\nA,live\nB,live\nC,closed", "demands": "from,to,traffic\nA,B,1\nA,C,2"}
    network = read(save_folder(tmp_path, fibres=TRIANGLE, **tables))
    assert (ids(network.fibres), traffic(network)) == (["F0"], [("A", "B", 1, 0)])
    assert "C of the sites; F1, F2 of the fibres; D1 of the demands" in told(network)


@pytest.mark.parametrize(
    "column",
    [
        ("Planned", "no", "yes", ""),
        ("Built?", "Y", "N", "Y"),
        ("Decommissioned", 0, 1, 0),
        ("Active", 1, 0, 1),
    ],
)
def test_a_yes_or_no_answers_its_heading(tmp_path, column):
    assert ids(read(save(tmp_path / "f.csv", with_column(*column))).fibres) == ["F0", "F2"]


def test_links_with_a_capacity_beside_the_fibres_are_in_service_or_planned(tmp_path):
    tables = {"backbone links": "from,to,speed\nA,B,1G", "planned links": "from,to,speed,year\nA,C,1G,2090"}
    network = read(save_folder(tmp_path, **{"fibre routes": TRIANGLE}, **tables))
    assert [len(each.existing) for each in (network, in_year(network, 2090))] == [1, 2]


def test_an_unbuilt_fibre_is_offered_at_its_price(tmp_path):
    planned = "from,to,km,Build cost\nA,C,5,900"
    network = read(save_folder(tmp_path, fibres=TRIANGLE, **{"planned fibres": planned}))
    assert [fibre.use_cost for fibre in network.fibres] == [0, 0, 0, 900]


@pytest.mark.parametrize(
    "tables",
    [
        {"demands": "id,from,to,traffic,year\nD,A,B,1,2027\nD,A,B,2,2028\nE,B,A,3,2028"},
        {"demands": "from,to,Traffic 2027,Traffic 2028\nA,B,1,3"},
        {"traffic": "Busy hour 2027\n,A,B\nA,,1", "traffic 2028": "from,to,traffic\nA,B,3"},
    ],
)
def test_years_are_not_added_up(tmp_path, tables):
    network = read(save_folder(tmp_path, fibres=TRIANGLE, **tables))
    assert traffic(network) == [("A", "B", 1, 0)]
    assert [demand.committed for demand in in_year(network, 2028).demands] == [3]


def test_a_demand_keeps_the_limits_of_both_its_directions(tmp_path):
    demands = (
        "from,to,traffic,Max RTT (ms),Max km in failure,Protected\nA,B,1,,900,yes\nB,A,2,4,,\nA,C,1,,,no"
    )
    network = read(save_folder(tmp_path, fibres=TRIANGLE, demands=demands))
    rules = [(each.max_km, each.max_km_in_failure, each.protected) for each in network.demands]
    assert rules == [(400, 900, True), (None, None, False)]


@pytest.mark.parametrize("path", ["F2; F1", "F2 F1", "A-C; C-B", "A - C - B", "A-C-B", "via C", "B > C > A"])
def test_a_path_names_fibres_or_sites(tmp_path, path):
    folder = save_folder(tmp_path, fibres=TRIANGLE, existing=f"from,to,capacity,path\nA,B,1G,{path}")
    assert read(folder).existing[0].fibres == ("F2", "F1")


@pytest.mark.parametrize(
    ("tables", "groups"),
    [
        ({"fibres": with_column("Shares duct with", "F1", "", "")}, [RiskGroup("F0 & F1", ("F0", "F1"))]),
        ({"ducts": 'Duct,Routes\nd,"F0, F2"'}, [RiskGroup("d", ("F0", "F2"))]),
        (
            {"srlg": "id,fibre,router\nx,,B\ny,F0,A"},
            [RiskGroup("x", (), ("B",)), RiskGroup("y", ("F0",), ("A",))],
        ),
    ],
)
def test_shared_risks(tmp_path, tables, groups):
    assert list(read(save_folder(tmp_path, **{"fibres": TRIANGLE} | tables)).risk_groups) == groups


@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        (
            {"settings": "Max. utilization (%),80\nTraffic growth,30%"},
            {"max_utilisation": 0.8, "growth": 1.3},
        ),
        (
            {"rules": "Max fill,0.7\nMax fill after a cut,90%"},
            {"max_utilisation_nominal": 0.7, "max_utilisation": 0.9},
        ),
        ({"rules": "Protect,single node\nRouting,IS-IS"}, {"protect": "routers", "routing": "igp"}),
        ({"settings": "max tunnel,max stretch\n100G,1.5"}, {"max_tunnel": 1e5, "max_stretch": 1.5}),
        ({"settings": "Max latency after a cut: 20 ms"}, {"max_latency_ms_in_failure": 20}),
        ({"fibres": f"Max utilisation,0.6\n{TRIANGLE}"}, {"max_utilisation": 0.6}),
    ],
)
def test_settings(tmp_path, tables, settings):
    assert read(save_folder(tmp_path, **{"fibres": TRIANGLE} | tables)).settings == settings


def test_prices_of_another_problem_are_a_question_unless_we_wrote_them(tmp_path):
    save_folder(tmp_path, fibres=TRIANGLE, **{"fibre modules": "fibre,capacity,cost\nF0,10,5"})
    with pytest.raises(InputError, match="fibre_modules:ignore"):
        unused_sheets(read(tmp_path))
    assert (
        "fibre modules are not used"
        in unused_sheets(read(save_folder(tmp_path, settings="format,overlay-workbook/1")))[0]
    )


@pytest.mark.parametrize(
    "table", ["source,target,Gbps\na,C,2", "Gbps,A,C\nA,,2", "from;to;2027;2028\nA;C;2000;9"]
)
def test_demands_from_a_file_of_their_own(tmp_path, table):
    network = read(save(tmp_path / "f.csv", with_column("year", 2001, 2001, 2090)))
    network = read_demands(save(tmp_path / "busy.csv", table), network)
    assert (traffic(network), ids(network.fibres)) == ([("A", "C", 2000, 0)], ["F0", "F1"])
    later = in_year(network, 2090)
    assert (len(later.fibres), len(later.demands)) == (3, 1)


def test_a_file_of_demands_with_a_name_that_the_network_lacks(tmp_path):
    network = read(save(tmp_path / "f.csv", TRIANGLE))
    with pytest.raises(InputError, match=r"busy.csv: row 2, column B \(to\): unknown site 'Z'"):
        read_demands(save(tmp_path / "busy.csv", "from,to,traffic\nA,Z,1"), network)
