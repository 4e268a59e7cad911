"""The page of a case under an operator's rules, in a real browser."""

from dataclasses import replace
from itertools import combinations

import pytest

from pipeline.case_folder import read_case
from pipeline.report import stress
from solvers.core.result import Result, Status
from solvers.resilient.design import Link
from solvers.resilient.instance import RiskGroup, Technology
from solvers.resilient.verifier import scenario_states
from tests.pipeline.report.folders import case_folder
from tests.pipeline.report.operator_case import on_shortest_paths, operator_design, operator_instance
from tests.pipeline.report.pages import drawn_links, number, scrolls_sideways, table
from tests.solvers.resilient.tiny import sketch


def test_the_first_lines_and_the_map_say_what_to_buy(visit, operator_cases):
    page = visit(operator_cases["free"], width=360)
    header = page.locator("header").inner_text()
    for words in ("150,900 EUR", "relies on a controller", "100G, with 18 ports", "ZV, for 5,000 EUR", "80%"):
        assert words in header
    drawn = [drawn_links(page, action) for action in ("new", "upgraded", "kept", "retired")]
    assert drawn == [{"ZV1", "VG1", "VP1", "PZ1"}, {"IP1"}, {"IP2", "IP3"}, {"IP4"}]
    assert page.locator("#map .fibre.leased").count() == 1
    assert page.locator('#map .target[data-id="MZ"]').get_attribute("d").count(" ") > 3  # it bends
    assert table(page, "Excused traffic")[0]["Sites cut off"] == "Palma"
    page.select_option("#pick-failure", "router Zaragoza")
    assert drawn_links(page, "down") == {"IP1", "ZV1", "PZ1"}
    assert page.locator("#map .cross").count() == 1
    assert page.locator("#map .fibre.cut").count() == 0
    assert "Zaragoza" in page.locator("#map .name").all_text_contents()
    page.select_option("#pick-demand", "spare")
    assert "dropped" in page.locator("#panel .outcome").first.inner_text()
    assert not scrolls_sideways(page)


def test_broken_tunnels_are_told_from_those_that_make_room(visit, tmp_path):
    instance = operator_instance()
    design = operator_design(instance)
    design = replace(design, failures={**design.failures, "GM": {**design.failures["GM"], "big": ("IP2",)}})
    result = Result(Status.FEASIBLE, design, details={"remarks": ["Some take detours."]})
    page = visit(case_folder(tmp_path, instance, result, brief=True))
    notes = page.get_by_role("region", name="Assumed or left out").inner_text()
    assert "Some take detours." in notes
    assert "To buy" not in notes
    page.select_option("#pick-failure", "GM")
    moves = table(page, "Demands that move with GM cut")
    assert {row["Demand"]: row["Why"] for row in moves} == {"big": "to make room", "north": "broken"}


def test_the_page_finds_the_verifiers_equal_cost_paths(visit, tmp_path):
    """Some of them split in one way going, and in another coming back."""
    fibres = {"AB": 1, "AC": 1, "BD": 2, "CD": 2, "CE": 1, "ED": 1, "AD": 2}
    demands = {"AD": 6, "BE": 2, "CB": 1}
    instance = replace(sketch(fibres, demands, list(fibres), (Technology("T", 99, 1),)), routing="igp")
    design = on_shortest_paths(instance, [Link(f"L{key}", None, (f"F{key}",)) for key in fibres])
    page = visit(case_folder(tmp_path, instance, Result(Status.FEASIBLE, design), brief=True))
    uneven = 0
    for state in scenario_states(instance, design):
        page.select_option("#pick-failure", state.scenario.failure or "")
        for demand in instance.demands:
            page.select_option("#pick-demand", demand.id)
            routes = page.evaluate(
                """[...document.querySelectorAll("#panel h3")].filter((h) => h.innerText.startsWith("Route"))
                .map((h) => [h.innerText.match(/[\\d.]+(?=%)/g) ?? ["100"],
                             [...h.nextSibling.querySelectorAll("button")].map((b) => b.innerText)])"""
            )
            uneven += any(len(shares) == 2 for shares, _ in routes)
            for way in (0, -1):
                hops = {
                    hop.link: 100 * hop.share for hop in state.routes.hops(demand.id, backwards=bool(way))
                }
                shown = {link: 0 for _, links in routes for link in links}
                for shares, links in routes:
                    shown.update({link: shown[link] + number(shares[way]) for link in links})
                assert shown == pytest.approx(hops, abs=0.11)
    assert uneven


def test_of_very_many_failures_the_map_holds_those_that_matter(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(stress, "MOST_MAPPED", 4)
    keys = [a + b for a, b in combinations("ABCDE", 2)]
    instance = sketch(dict.fromkeys(keys, 1), {"AB": 5, "CD": 3}, keys)
    pairs = [RiskGroup(f"F{a}+F{b}", (f"F{a}", f"F{b}")) for a, b in combinations(keys, 2)]
    instance = replace(instance, risk_groups=(*pairs, RiskGroup("duct", ("FAC", "FBE", "FDE"))))
    design = on_shortest_paths(instance, [Link(f"L{key}", None, (f"F{key}",)) for key in keys])
    page = visit(folder := case_folder(tmp_path, instance, Result(Status.FEASIBLE, design), brief=True))
    assert "any one fibre, pair of fibres or risk group is cut" in page.locator("#promise").inner_text()
    mapped = page.locator("#pick-failure option").evaluate_all("all => all.map((each) => each.value)")[1:]
    assert len(mapped) == len(keys) + 4
    assert "duct" in mapped
    assert "of 56" in page.get_by_role("region", name="Failures by harm").inner_text()
    case = read_case(folder)
    worst = {row["link"]: row["worst_load"] for row in case.problem.link_rows(instance, design)}
    assert {row["Link"]: number(row["Worst load"]) for row in table(page, "Worst loads")} == worst
