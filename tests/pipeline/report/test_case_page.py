"""The page of a case, in a real browser."""

from dataclasses import replace

import pytest

from pipeline.case_folder import write_case
from pipeline.cases import plan_case
from pipeline.problem import PROBLEM_NAMES
from pipeline.report.case import write_stored_case_report
from solvers.core.result import Result, Status
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.verifier import scenario_states
from tests.pipeline.report.folders import ODD_NAMES, case_folder, designed, odd_instance, solved
from tests.pipeline.report.pages import drawn_links, number, scrolls_sideways, table
from tests.solvers.resilient.tiny import sketch

INSTANCE = odd_instance()
DESIGN = designed(INSTANCE).design
STATES = list(scenario_states(INSTANCE, DESIGN))


def test_each_cut_shows_the_verifiers_loads(visit, odd_case):
    page = visit(odd_case)
    for state in STATES[1:]:
        name = state.scenario.name
        page.get_by_label("Cut a fibre or risk group").select_option(name)
        rows = table(page, f"Loads with {name} cut")
        shown = {row["Link"]: number(row["Load"]) for row in rows if row["State"] == "up"}
        assert shown == pytest.approx(state.loads, abs=0.051)
        assert (
            {row["Link"] for row in rows if "down" in row["State"]} == drawn_links(page, "down") == state.down
        )
        moves = table(page, f"Demands that move with {name} cut")
        assert {row["Demand"] for row in moves if number(row["Lost"])} == state.severed
        tunnels = DESIGN.tunnels(name)
        moved = {demand for demand, usual in DESIGN.nominal.items() if set(tunnels[demand]) != set(usual)}
        assert {row["Demand"] for row in moves} == moved | state.severed


def test_worst_loads_name_their_failure_and_sort(visit, odd_case):
    page = visit(odd_case)
    loads = {state.scenario.name: state.loads for state in STATES}
    rows = table(page, "Worst loads")
    assert len(rows) == len(DESIGN.links)
    for row in rows:
        worst = max(each.get(row["Link"], 0) for each in loads.values())
        assert number(row["Worst load"]) == pytest.approx(worst, abs=0.051)
        assert loads[row["Caused by"]][row["Link"]] == worst
    assert table(page, "Failures by harm")[0]["Failure"] == "duct & <b>"
    for falling in (True, False):
        page.get_by_role("region", name="Worst loads").get_by_role("button", name="Nominal load").click()
        shown = [number(row["Nominal load"]) for row in table(page, "Worst loads")]
        assert shown == pytest.approx(sorted(loads["nominal"].values(), reverse=falling), abs=0.051)


def test_names_show_as_typed_and_the_gap_in_words(visit, odd_case):
    page = visit(odd_case)
    assert page.locator("h1").inner_text() == INSTANCE.name
    assert page.title().startswith(INSTANCE.name)
    assert set(page.locator("#map .name").all_text_contents()) == set(ODD_NAMES)
    assert {row["Site"] for row in table(page, "Ports per site")} == set(ODD_NAMES)
    assert "or 20.0%" in page.locator("#verdict").inner_text()
    page.locator(".chart").scroll_into_view_if_needed()
    page.locator(".chart .legendtext").first.wait_for()
    assert page.locator(".chart .legendtext").all_text_contents() == ["Cheapest design", "Proven lower bound"]


def test_the_map_answers_to_clicks(visit, odd_case):
    page = visit(odd_case)
    fibre = page.locator('#map .target[data-id="<F1>"]')
    fibre.click()
    assert page.input_value("#pick-failure") == "<F1>"
    assert page.locator("#map .cross").count() == 1
    page.select_option("#pick-demand", "=D1")
    assert drawn_links(page, "picked") == set(DESIGN.tunnels("<F1>")["=D1"])
    assert drawn_links(page, "former") == set(DESIGN.nominal["=D1"]) - drawn_links(page, "picked")
    page.get_by_role("button", name="Clear").click()
    page.select_option("#pick-link", DESIGN.links[0].id)
    assert page.locator("#map .fibre.lit").count() == len(DESIGN.links[0].fibres)
    assert page.locator("#panel .route button").all_inner_texts() == list(DESIGN.links[0].fibres)


def test_the_keyboard_reaches_every_control_at_phone_width(visit, odd_case):
    page = visit(odd_case, width=360)
    page.focus("#pick-failure")
    page.keyboard.press("ArrowDown")
    assert drawn_links(page, "down") == STATES[1].down
    assert not scrolls_sideways(page)
    page.evaluate("""() => {
        const controls = [...document.querySelectorAll("button, select, input, summary, a, #map")];
        window.unreached = new Set(controls.filter((each) => each.checkVisibility()));
        addEventListener("focusin", (event) => unreached.delete(event.target));
        document.querySelector("h1").focus();
    }""")
    for _ in range(page.evaluate("unreached.size") + page.locator("[tabindex='0']").count()):
        page.keyboard.press("Tab")
    assert page.evaluate("[...unreached].map((each) => each.outerHTML)") == []
    page.focus("#map")
    page.keyboard.press("+")
    assert "zoomed" in page.get_attribute("#map", "class")


def test_a_diagnosis_is_drawn_on_the_map(visit, tmp_path):
    instance = replace(INSTANCE, excuse_severed=False, risk_groups=())
    proof = diagnose(instance)
    page = visit(case_folder(tmp_path, instance, Result(Status.INFEASIBLE, diagnosis=proof), brief=True))
    assert proof.cause in page.locator("#diagnosis").inner_text()
    assert page.locator("#map .fibre.blamed").count() == len(proof.fibres) > 0
    assert page.locator("#map .ring.blamed").count() == len(proof.sites) > 0


def test_long_tables_page_and_filter(visit, tmp_path):
    plain = sketch({f"AB{n}": 1 + n for n in range(2)}, {f"AB{n}": 0.1 for n in range(40)}, ["AB1", "AB2"])
    case = plan_case(
        case_folder(tmp_path, plain, Result(Status.NO_DESIGN), brief=True) / "source.json",
        ["method=complete"],
    )
    page = visit(case_folder(tmp_path, plain, solved(case), brief=True))
    page.select_option("#pick-failure", "FAB0")
    if not page.get_by_label("Filter Demands that move").count():
        page.select_option("#pick-failure", "FAB1")
    title = f"Demands that move with {page.input_value('#pick-failure')} cut"
    card, first = page.get_by_role("region", name=title), table(page, title)
    card.get_by_role("button", name="Next").click()
    second = table(page, title)
    card.get_by_role("button", name="All").click()
    assert table(page, title)[: len(first + second)] == first + second
    card.get_by_role("searchbox").fill(second[-1]["Demand"].lower())
    assert second[-1] in table(page, title)
    assert len(table(page, title)) < len(first)


@pytest.mark.parametrize("problem", [name for name in PROBLEM_NAMES if name != "resilient"])
def test_other_problems_go_through_the_same_page(visit, tmp_path, problem):
    case = plan_case(None, [f"problem={problem}", "network=tiny", "work_limit=1", "gap=0.5"])
    result = solved(case)
    write_case(tmp_path, case, result)
    write_stored_case_report(tmp_path, brief=True)
    page = visit(tmp_path)
    for picker in page.locator("#pickers select").all():
        for index in range(min(4, picker.locator("option").count())):
            picker.select_option(index=index)
    bill = page.get_by_role("region", name="Bill of materials").locator("tfoot td").last
    assert number(bill.inner_text()) == pytest.approx(result.cost, abs=0.51)
    assert page.locator("#map .link").count() > 0
