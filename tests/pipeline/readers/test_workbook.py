import datetime

import pytest

from pipeline.readers import ReadOptions
from pipeline.readers.tables.rows import Column, Table, read_table
from solvers.core.errors import InputError
from solvers.resilient.instance import Candidate, Fibre, RiskGroup, Router, Site, Technology
from tests.pipeline.readers.files import (
    FIXTURES,
    lengths,
    read,
    refusal,
    ring_tables,
    save,
    save_folder,
    save_workbook,
    told,
    traffic,
)

TRIANGLE = "id,from,to,km\nF0,A,B,10\nF1,B,C,20\nF2,A,C,30"


def test_the_clean_folder():
    network = read(FIXTURES / "ring")
    assert network.name == "ring"
    assert network.sites[1] == Site("Sevilla", -5.98, 37.39, weight=2500.5, region="south")
    assert network.fibres[2] == Fibre("F2", "Sevilla", "A Coruña", 1250)
    assert traffic(network)[1] == ("Sevilla", "A Coruña", 155.5, 0)
    assert network.notes[0] == "Read 4 sites, 4 fibres, 3 demands from CSV."
    assert "no unit given, so read as km" in told(network)
    assert "no unit given, so read as Mbit/s" in told(network)


def test_the_optional_tables(tmp_path):
    sheets = {
        "Fibres": TRIANGLE,
        "Routers": "router,site\nA1,a\nA2,A\nRB,B",
        "Candidate links": "from,to\nA1,B\na2,RB",
        "Demands": "from,to,CIR,EIR (Gbps)\nA1,RB,5,",
        "Technologies": "name,rate,Cost (€/mile),Fixed cost,Reach (mi)\n"
        "10G,10G,160.9344,€5,unlimited\n40G,40G,0,9,100",
        "zQ": "excess,zQ\n100,10\n50,8",
        "SRLGs": "group,fibres\nduct,F0; f1\nbridge,F2,B-C\nduct,F2",
    }
    network = read(save_workbook(tmp_path / "plan.xlsx", sheets))
    assert network.routers == (Router("A1", "A"), Router("A2", "A"), Router("RB", "B"))
    assert network.candidates == (Candidate("L0", "A1", "RB"), Candidate("L1", "A2", "RB"))
    assert traffic(network) == [("A1", "RB", 5, 0)]
    assert network.technologies == (
        Technology("10G", 10000, pytest.approx(100), 5),
        Technology("40G", 40000, 0, 9, 160.9344),
    )
    assert network.zq.points == ((0, 0), (50, 8), (100, 10))
    assert network.risk_groups == (RiskGroup("duct", ("F0", "F1", "F2")), RiskGroup("bridge", ("F2", "F1")))


def test_risk_groups_as_a_column_of_the_fibres(tmp_path):
    network = read(save(tmp_path / "f.csv", "from,to,km,SRLG\nA,B,1,duct\nB,C,1,duct;dam\nA,C,1,-"))
    assert network.risk_groups == (RiskGroup("duct", ("F0", "F1")), RiskGroup("dam", ("F1",)))


@pytest.mark.parametrize(
    "matrix",
    [
        ",A,B,C\nA,,5,7\nB,,,0\nC,,,",
        "from/to,A,B,C\nA,-,5,2\nB,4,x,\nC,7,,0",
        "Traffic,a,b,c,Total\nA,0,5,7,12\nB,5,0,0,5\nC,7,0,0,7\nTotal,12,5,7,24",
        "A,B,C\nA,0,5,7\nB,0,0,0\nC,0,0,0",
        "Forecast\n\n,,A,B,C,Notes\n,A,,5,7,rough",
    ],
)
def test_demands_as_a_matrix(tmp_path, matrix):
    assert traffic(read(save_folder(tmp_path, fibres=TRIANGLE, demands=matrix))) == [
        ("A", "B", 5, 0),
        ("A", "C", 7, 0),
    ]


def test_a_matrix_with_a_mistyped_name(tmp_path):
    tables = ring_tables() | {"demands": ",Málaga,Sevila,Madrid\nMálaga,,1,2\nMadird,1,,"}
    message = refusal(save_folder(tmp_path, **tables))
    assert "row 1, column C: unknown site 'Sevila'. The nearest known name is 'Sevilla'" in message
    assert "row 3, column A: unknown site 'Madird'. The nearest known name is 'Madrid'" in message


@pytest.mark.parametrize("name", ["distances", "distance matrix"])
def test_a_matrix_of_distances_is_not_traffic(tmp_path, name):
    network = read(save_folder(tmp_path, fibres=TRIANGLE, **{name: ",A,B\nA,,5"}))
    assert network.demands == ()
    assert "not part of the network: distance" in told(network)


@pytest.mark.parametrize("demands", ["from,to,traffic\n1,2,3\n2,3,1", ",1,2,3\n1,,3,\n2,,,1"])
def test_numeric_site_names(tmp_path, demands):
    sheets = {"Sites": [["id"], ["1"], [2], [3.0]], "Fibres": "from,to,km\n1,2,3\n2,3,1", "Demands": demands}
    assert traffic(read(save_workbook(tmp_path / "p.xlsx", sheets))) == [("1", "2", 3, 0), ("2", "3", 1, 0)]


def test_names_that_a_spreadsheet_mangles(tmp_path):
    folder = save_folder(tmp_path, sites="id\n007\n12\nNA\nSUM", fibres="from,to,km\n7,12.0,5\nna,SUM,5")
    assert [(fibre.a, fibre.b) for fibre in read(folder).fibres] == [("007", "12"), ("NA", "SUM")]


def test_a_total_row_is_no_site(tmp_path):
    network = read(save_folder(tmp_path, sites="id,x,y\nA,1,2\nB,3,4\nC,5,6\nTotal,9,12", fibres=TRIANGLE))
    assert [site.id for site in network.sites] == ["A", "B", "C"]
    assert "skipped as totals or remarks, rows 5" in told(network)


def test_sites_go_by_the_column_that_the_fibres_use(tmp_path):
    sites = "id,name,code,region\n1,Alpha,A,North\n2,Beta,B,NORTH\n3,Gamma,C,North"
    network = read(
        save_folder(tmp_path, sites=sites, fibres=TRIANGLE, demands="from,to,traffic\nAlpha,Gamma,1")
    )
    assert [(site.id, site.region) for site in network.sites] == [
        ("A", "North"),
        ("B", "North"),
        ("C", "North"),
    ]
    assert traffic(network) == [("A", "C", 1, 0)]


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("from,to,demand\nA,B,5", "D0"),
        ("demand,from,to,Mbps\n7,A,B,5", "7"),
        ("from,to,committed,demand\nA,B,5,web", "web"),
    ],
)
def test_a_column_headed_demand_holds_ids_or_traffic(tmp_path, table, name):
    network = read(save_folder(tmp_path, one=TRIANGLE, two=table))
    assert [(demand.id, demand.committed) for demand in network.demands] == [(name, 5)]


def test_a_column_may_say_which_demands_are_excess(tmp_path):
    folder = save_folder(tmp_path, fibres=TRIANGLE, demands="from,to,traffic,class\nA,B,5,Excess\nA,C,6,gold")
    assert traffic(read(folder)) == [("A", "B", 0, 5), ("A", "C", 6, 0)]


def test_spaces_divide_cells_only_under_a_header_that_has_them(tmp_path):
    network = read(save_folder(tmp_path, sites="site name\nLe Mans\nB", fibres='from to km\n"Le Mans" B 5'))
    assert network.fibres == (Fibre("F0", "Le Mans", "B", 5),)


def test_one_file_of_fibres_names_its_own_sites(tmp_path):
    network = read(save(tmp_path / "f.csv", "from,to,km\nOSLO ,Bodø,1\nOslo,Mo,2\nMo,Oslo.,3"))
    assert [site.id for site in network.sites] == ["Oslo", "Bodø", "Mo", "Oslo."]
    assert "alike: Oslo and Oslo." in told(network)


def test_all_faults_come_at_once_each_with_its_place(tmp_path):
    sheets = {
        "Sites": "id\nGdansk\nWarsaw\nLodz\nLodz",
        "Fibres": [
            ["Title"],
            [],
            ["from", "to", "km"],
            ["Gdansk", "Warsow", 5],
            ["Gdansk", "Lodz", "far"],
            ["Lodz", None, 1],
            ["Lodz", "Warsaw"],
        ],
        "Demands": [
            ["from", "to", "traffic"],
            ["Gdansk", "Lodz", datetime.date(2030, 5, 1)],
            ["Lodz", "Warsaw", "=1+1"],
            ["Gdansk", "Warsaw", "#N/A"],
        ],
    }
    path = save_workbook(tmp_path / "plan.xlsx", sheets)
    message = refusal(path)
    assert all(line.startswith(f"{path}: sheet ") for line in message.splitlines())
    for expected in (
        "Sites, row 5, column A (id): site 'Lodz' is listed twice",
        "Fibres, row 4, column B (to): unknown site 'Warsow'. The nearest known name is 'Warsaw'",
        "Fibres, row 5, column C (km): 'far' is not a length",
        "Fibres, row 6, column B (to): this cell is empty",
        "Fibres, row 7, column C (km): fibre F1 (Lodz - Warsaw) has no length",
        "Demands, row 2, column C (traffic): this cell is a date",
        "Demands, row 3, column C (traffic): this formula has no saved result",
        "Demands, row 4, column C (traffic): this cell shows the error #N/A",
    ):
        assert expected in message


def test_a_flood_of_faults_is_cut_short(tmp_path):
    assert len(refusal(save(tmp_path / "f.csv", "from,to,km\n" + "A,B,far\n" * 5000)).splitlines()) == 26


@pytest.mark.parametrize(
    ("tables", "ignored"),
    [
        ({"fibres": "from,to,length,distance\nA,B,10,12"}, "distance"),
        ({"fibres": TRIANGLE, "links": "from,to,km\nA,B,7"}, "links"),
        (
            {"fibres": TRIANGLE, "traffic low": "from,to,traffic\nA,B,1", "traffic high": ",A,B\nA,,2"},
            "traffic_low",
        ),
        ({"fibres": TRIANGLE, "demands": "from,to,traffic,excess\nA,B,5,2"}, "traffic"),
    ],
)
def test_two_claims_to_one_thing_stop_until_one_is_ignored(tmp_path, tables, ignored):
    folder = save_folder(tmp_path, **tables)
    assert f"read.ignore={ignored}." in refusal(folder)
    assert lengths(read(folder, ignore=ignored))[0] == 10


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"fibres": "A,B,10\nB,C,20"}, "no header for fibres"),
        ({"fibres": 'from,to,km,note\nA,B,1,"new\nB,C,2,\nA,C,3,'}, "quotation mark"),
        ({"fibres": "id,from,to,km\nF,A,B,1\nF,B,C,1"}, "fibre 'F' is listed twice"),
        ({"demands": "from,to,traffic\nA,B,1"}, "demands, with no fibres"),
        ({"fibres": TRIANGLE, "demands": "from,to,colour\nA,B,red"}, "no column gives the traffic"),
        ({"fibres": TRIANGLE, "demands": "from,to,traffic\nA,B,"}, "has no traffic"),
        ({"fibres": TRIANGLE, "traffic plan": "who,whom,how much\nA,B,1"}, "no header for demands"),
        ({"fibres": TRIANGLE, "technologies": "id,capacity,cost\nT,10,5"}, "per km or per link"),
        ({"fibres": TRIANGLE, "zq": "excess,reserved\n10,5\n20,4"}, "zQ falls"),
        ({"fibres": TRIANGLE, "risk groups": "id,fibre\nduct,F9"}, "unknown fibre 'F9'"),
        ({"fibres": TRIANGLE, "settings": "format,overlay-workbook/3"}, "Upgrade"),
        ({"fibres": TRIANGLE, "sites": "id,x,y\nA,1,1\nB,2,2\nC,3,1\nD,4,4\nD,,"}, "listed twice"),
        ({"fibres": TRIANGLE, "demands": "from,to,rate,qty\nA,B,10G,4"}, "may multiply the traffic"),
        ({"fibres": "from,to,length (" + "est" * 33 + "!q)\nA,B,1"}, "not one that we know"),
        ({}, "no CSV files"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, tables, expected):
    assert expected in refusal(save_folder(tmp_path, **tables))


def test_a_name_merged_down_holds_for_each_row(tmp_path):
    path = save_workbook(
        tmp_path / "p.xlsx",
        {"Fibres": "from,to,km\nA,B,1\n,C,2"},
        lambda book: book["Fibres"].merge_cells("A2:A3"),
    )
    assert read(path).fibres[1] == Fibre("F1", "A", "C", 2)


def test_a_formula_gives_its_saved_result(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["from", "to", "km"])
        sheet.write_row(1, 0, ["A", "B"])
        sheet.write_formula(1, 2, "=6*7", None, 42)
    assert lengths(read(tmp_path / "p.xlsx")) == [42]


def test_the_tables_of_other_problems_are_left_to_them(tmp_path):
    theirs = {"Layer demands": "a,b,layer,units\nA,B,IP,2", "Equipment": "capacity,cost,cost_per_km\n1,2,3"}
    network = read(save_folder(tmp_path, fibres=TRIANGLE, **theirs))
    assert (network.demands, network.technologies) == ((), ())


def test_a_problem_reads_a_table_of_its_own(tmp_path):
    devices = Table(
        "Devices", (Column("id"), Column("rate", "traffic", required=True), Column("spare", "flag"))
    )
    network = read(
        save_folder(tmp_path, fibres=TRIANGLE, devices="Stock\nID;Rate (Gbps);Spare\nmux;2,5;Yes\n;1;")
    )
    rows = read_table(network.book, devices)
    assert [(row["id"], row["rate"], row["spare"]) for row in rows] == [
        ("mux", 2500, True),
        (None, 1000, None),
    ]
    assert str(rows[1].complaint("rate", "too slow")).endswith(
        "devices.csv: row 4, column B (Rate (Gbps)): too slow"
    )
    assert read_table(network.book, Table("Racks", (Column("id"),))) == []


@pytest.mark.parametrize(
    "option", [{"decimal": "dot"}, {"length_unit": "Gbps"}, {"default_km": 0}, {"encoding": "hex"}]
)
def test_a_bad_option_is_refused(option):
    with pytest.raises(InputError, match=f"read.{next(iter(option))} cannot be"):
        ReadOptions(**option)
