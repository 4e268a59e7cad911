"""The page of a sweep, in a real browser."""

import shutil

import pyarrow.parquet as pq
import pytest

from pipeline.report import sweep
from pipeline.report.sweep import write_sweep_report
from pipeline.results.tables import OUTCOME_COLUMNS, read_table, results_table
from solvers.core.result import Result, Status
from tests.pipeline.report.folders import solved, sweep_folder
from tests.pipeline.report.pages import number, scrolls_sideways, table

GRID = ["network=tiny", "traffic=internet", "topology=copy", "int=low,high", "nap=low,high", "time_limit=600"]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    def solve(case):
        if case.method_name == "complete":
            return Result(Status.ERROR, reason="<b>memory</b> ran out")
        return solved(case)

    overrides = [*GRID, "method=two_step,complete", "work_limit=0.01"]
    return sweep_folder(tmp_path_factory.mktemp("sweep"), overrides, solve)


def test_the_file_alone_holds_the_grid_the_answers_and_each_case(visit, swept, tmp_path):
    shutil.copy(write_sweep_report(swept), tmp_path)
    page = visit(tmp_path, width=360)
    costs = [cost for cost in read_table(swept)["cost"].to_pylist() if cost is not None]
    shown = [number(text) for text in page.locator(".cost b").all_inner_texts()]
    assert sorted(shown) == pytest.approx(sorted(costs), abs=0.51)
    assert "Not proven" in page.get_by_role("region", name="Is one merged network cheaper").inner_text()
    assert "Not proven" in page.get_by_role("region", name="What does local content save").inner_text()
    assert {row["Why no design"] for row in table(page, "All cases")} == {"", "<b>memory</b> ran out"}
    for chart in page.locator(".chart").all():
        chart.scroll_into_view_if_needed()
        chart.locator(".point").first.wait_for(state="attached")
    assert not scrolls_sideways(page)

    for index in (2, 0):
        page.locator("a.cost:has(b)").nth(index).press("Enter")
        page.wait_for_selector("#case[data-ready]")
        assert number(page.locator("#figures dd").first.inner_text()) == shown[index]
        page.select_option("#pick-failure", index=1)
        assert page.locator("#map .cross").count() == 1
        page.get_by_role("link", name="All cases").click()


def test_cases_that_do_not_fit_are_linked_in_their_folders(visit, swept, monkeypatch):
    monkeypatch.setattr(sweep, "EMBEDDED_BYTES", 0)
    write_sweep_report(swept)
    page = visit(swept)
    cell = page.locator("a.cost:has(b)").last
    cost = cell.locator("b").inner_text()
    cell.click()
    page.wait_for_selector("#case[data-ready]")
    assert "/cases/" in page.url
    assert page.locator("#figures dd").first.inner_text() == cost
    assert max(path.stat().st_size for path in swept.glob("cases/*/report.html")) < 40_000


def test_a_damaged_case_is_left_out_with_a_warning(visit, swept, tmp_path, caplog):
    shutil.copytree(swept, tmp_path, dirs_exist_ok=True)
    next(tmp_path.glob("cases/*/design.json")).write_text("{")
    write_sweep_report(tmp_path, afresh=True)
    assert "design.json" in caplog.text
    assert visit(tmp_path).locator("span.cost").count() == 1


def test_a_plan_shows_its_spending_by_year_and_claims_no_proof_from_later_bounds(
    visit, operator_cases, tmp_path
):
    rows = []
    for growth, costs in ((1.2, (5000, 0, 2000)), (1.5, (5000, 3000, 4000)), (9.0, (5000, None))):
        for year, cost in enumerate(costs, 2027):
            shutil.copytree(operator_cases["free"], tmp_path / (folder := f"cases/{growth}-{year}"))
            outcome = {
                "status": "no_design" if cost is None else "optimal",
                "cost": cost,
                "lower_bound": cost,
            }
            outcome |= {"folder": folder, "label": folder, "currency": "EUR"}
            outcome |= {"previous": f"cases/{growth}-{year - 1}"} if year > 2027 else {}
            axes = {"problem": "resilient", "method": "auto", "growth": growth, "year": year}
            rows.append((axes, dict.fromkeys(OUTCOME_COLUMNS) | outcome))
    pq.write_table(results_table(rows, list(axes), ["growth", "year"]), tmp_path / "results.parquet")
    write_sweep_report(tmp_path)
    page = visit(tmp_path)
    plans = table(page, "Spending by year")
    assert [(row["Plan"], row["In all"]) for row in plans] == [
        ("growth=1.2", "7,000"),
        ("growth=1.5", "12,000"),
        ("growth=9.0", ""),
    ]
    assert plans[1]["2029"].startswith("4,000")
    assert (
        "given the design of the year before"
        in page.get_by_role("region", name="Spending by year").inner_text()
    )
    assert "7,000 EUR" in page.locator("#sweep-figures").inner_text()
    proofs = [row["Proof"] for row in table(page, "What each axis adds")]
    assert proofs == ["not proven", "no design to compare in 1 pair"]
    page.locator(".chart .point").first.wait_for(state="attached")
