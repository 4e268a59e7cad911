"""What the workbook and the GeoJSON say to buy, under an operator's rules."""

import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from pipeline.case_folder import read_case
from pipeline.problems.resilient.orders import units_of
from solvers.resilient.instance import Technology
from tests.pipeline.report.operator_case import operator_folder, operator_instance


def rows(folder, sheet):
    header, *rest = load_workbook(folder / "purchase.xlsx")[sheet].values
    return {row[0]: dict(zip(header, row, strict=True)) for row in rest}


def test_bundles_are_ordered_as_units_with_a_port_at_each_end(operator_cases):
    folder = operator_cases["free"]
    bill, links = rows(folder, "Bill of materials"), rows(folder, "Links")
    assert [bill["100G"][each] for each in ("Capacity (Gbit/s)", "Links", "Units", "Ports")] == [
        100,
        5,
        9,
        18,
    ]
    assert {name: row["Cost (EUR)"] for name, row in bill.items()} == {
        "100G": 145_200,
        "Fibres to lease or build": 5000,
        "Upkeep of links in service": 700,
        "Total": read_case(folder).result.cost,
    }
    assert [links["IP1"][each] for each in ("Technology", "Units", "Capacity (Gbit/s)")] == ["100G", 3, 400]
    actions = [links[name]["Action"] for name in ("ZV1", "IP1", "IP2", "IP4")]
    assert actions == ["new", "upgraded", "kept", "retired"]
    assert rows(folder, "Ports per site")["Zaragoza"]["Ports"] == 3 + 3 + 1
    book = load_workbook(folder / "purchase.xlsx")
    assert not [cell for sheet in book for row in sheet.values for cell in row if "3x100G" in str(cell)]


def test_a_bundle_that_states_no_channels_still_takes_one_for_each_unit(tmp_path):
    instance = operator_instance()
    instance = replace(
        instance,
        technologies=tuple(replace(each, channels=1) for each in instance.technologies),
        fibres=tuple(replace(each, free_channels=None) for each in instance.fibres),
    )
    assert rows(operator_folder(tmp_path, instance), "Channels")["ZV"]["Channels used"] == 3 + 1


@pytest.mark.parametrize(
    ("technology", "unit", "count"),
    [
        (Technology("3x1G", 3, 6, 15, 80), "1G", 3),
        (Technology("3x1G#2", 3, 6, 15, 80), "1G", 3),
        (Technology("3x2x1G", 6, 12, 30, 80), "1G", 6),
        (Technology("3x1G", 3, 6, 14, 80), "3x1G", 1),  # at a price of its own
        (Technology("3x1G", 3, 6, 15, 90), "3x1G", 1),
        (Technology("3xNone", 3, 6, 15, 80), "3xNone", 1),
    ],
)
def test_a_bundle_is_known_by_its_id_and_its_numbers(technology, unit, count):
    catalogue = {"1G": Technology("1G", 1, 2, 5, 80), "2x1G": Technology("2x1G", 2, 4, 10, 80)}
    found, units = units_of(technology, catalogue)
    assert (found.id, units) == (unit, count)


def test_leases_channels_latency_and_excuses_have_their_sheets(operator_cases):
    folder = operator_cases["free"]
    assert list(rows(folder, "Fibres to lease")) == ["ZV", "Total"]
    assert [rows(folder, "Channels")["MZ"][each] for each in ("Channels used", "Left")] == [3, 3]
    demands = rows(folder, "Demands")
    lengths = [demands["north"][each] for each in ("km", "ms", "km in a failure", "ms in a failure")]
    assert lengths == [800, 4, 900, 4.5]
    assert (demands["spare"]["Protected"], demands["spare"]["km in a failure"]) == ("no", None)
    assert {name: row["Demand"] for name, row in rows(folder, "Excused traffic").items()} == {"VP": "island"}
    summary = {name: row["Value"] for name, row in rows(folder, "Summary").items()}
    assert summary["Ceiling"] == "60% with nothing cut, and 80% in a failure"
    assert "controller" in summary["Relies on"]
    assert "150,900 EUR" in summary["In words"]


def test_shortest_paths_list_metrics_and_shares_in_place_of_tunnels(operator_cases):
    folder = operator_cases["igp"]
    metrics = {link.id: link.metric for link in read_case(folder).result.design.links}
    assert {name: row["Metric"] for name, row in rows(folder, "Metrics").items()} == metrics
    book = load_workbook(folder / "purchase.xlsx")
    assert {row[-2:] for row in book["Paths"].values if row[0] == "big"} == {
        ("50%", "IP2"),
        ("50%", "IP1, ZV1"),
    }
    assert "Tunnels" not in book


def test_geojson_draws_each_link_along_its_fibres(operator_cases, odd_case):
    document = json.loads((operator_cases["free"] / "design.geojson").read_bytes())
    features = {each["properties"]["id"]: each for each in document["features"]}
    route = [[-3.7, 40.4], [-3, 42.5], [-0.9, 41.6]]
    assert features["MZ"]["geometry"]["coordinates"] == features["IP1"]["geometry"]["coordinates"] == route
    # Both of its fibres are listed the other way round.
    assert features["PZ1"]["geometry"]["coordinates"] == [[2.6, 39.6], [-0.4, 39.5], [-0.9, 41.6]]
    assert [features[name]["properties"]["action"] for name in ("IP1", "IP4")] == ["upgraded", "retired"]
    assert features["Palma"]["geometry"] == {"type": "Point", "coordinates": [2.6, 39.6]}
    assert not (odd_case / "design.geojson").exists()  # its sites have no positions
