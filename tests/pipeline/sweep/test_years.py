"""A plan over years: chains of cases, each designed on the one before."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import pytest

from pipeline.case_folder import read_case
from pipeline.cli import main
from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.results.folder import read_manifest
from pipeline.results.tables import YEAR_BOUNDS, read_table
from pipeline.sweep.agenda import Agenda
from pipeline.sweep.driver import run_sweep
from pipeline.sweep.store import Provenance, Store
from solvers.core.result import Result, Status
from tests.pipeline.sweep.sweeps import ended, overrides, tiny_plan, whole_table

PLAN = ["method=complete", "work_limit=5", "workers=1", "growth=1.5,2", "years=3"]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    with connected(ClusterSettings(cpus=2)):
        assert run_sweep(tiny_plan(*PLAN), folder).warnings == ()
        yield folder


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "plan")


def chain(folder, growth):
    rows = [row for row in read_table(folder).to_pylist() if row["growth"] == growth]
    return sorted(rows, key=lambda row: row["year"])


def capacities(folder, row):
    links = [link for link in read_table(folder, "links").to_pylist() if link["folder"] == row["folder"]]
    return sorted(link["capacity"] for link in links if link["action"] != "retired")


def test_each_year_starts_from_the_links_of_the_year_before(folder):
    whole_table(folder, 6)
    for growth in (1.5, 2):
        rows = chain(folder, growth)
        assert [row["year"] for row in rows] == [1, 2, 3] and rows[0]["previous"] is None
        for before, row in pairwise(rows):
            instance = read_case(folder / row["folder"]).instance
            assert sorted(link.capacity for link in instance.existing) == capacities(folder, before)
            assert instance.demands[0].committed == pytest.approx(3000 * growth ** (row["year"] - 1))
            assert row["previous"] == before["folder"]
            assert row["cost_to_date"] == pytest.approx(before["cost_to_date"] + row["cost"])
    first_years = [chain(folder, growth)[0] for growth in (1.5, 2)]
    assert sorted(row["core_seconds"] > 0 for row in first_years) == [False, True], "it is solved once"


def test_the_command_resumes_and_prints_the_spending_and_what_the_bounds_mean(folder, capsys):
    before = ended(folder)
    assert main(["sweep", *overrides(*PLAN, "tracking=off"), "--out", str(folder)]) == 0
    printed = capsys.readouterr()
    assert ended(folder) == before and "6 finished earlier" in printed.err
    assert YEAR_BOUNDS in printed.out and f"{chain(folder, 2)[-1]['cost_to_date']:,.0f}" in printed.out


def test_a_longer_plan_solves_only_its_new_and_its_lost_years(folder):
    shutil.rmtree(folder / chain(folder, 2)[2]["folder"])
    summary = run_sweep(tiny_plan(*PLAN, "years=4"), folder)
    assert (summary.resumed, summary.solved) == (5, 3)
    whole_table(folder, 8)


def store_in_place_of(folder, plan, row, result):
    (case,) = (case for case in plan.cases if row["folder"].endswith(case.folder))
    Store(folder, print).save(case, result, Provenance(0.0, 1))


def test_a_year_is_not_believed_once_the_year_before_has_another_design(folder):
    plan, first = tiny_plan(*PLAN), chain(folder, 2)[0]
    stored = read_case(folder / first["folder"])
    (larger,) = run_sweep(tiny_plan(*PLAN[:3], "growth=1.75"), folder.with_name("other")).results["folder"]
    other = read_case(folder.with_name("other") / larger.as_py()).result.design
    assert other.links != stored.result.design.links
    store_in_place_of(folder, plan, first, replace(stored.result, status=Status.FEASIBLE, design=other))
    agenda = Agenda(plan.cases, Store(folder, print), print)
    assert [(case.axes["growth"], case.axes["year"]) for case in agenda.ready] == [(2, 2)]


def test_a_year_with_no_design_ends_its_own_chain_and_says_so(folder):
    plan, first = tiny_plan(*PLAN), chain(folder, 2)[0]
    store_in_place_of(folder, plan, first, Result(Status.NO_DESIGN, reason="time_limit was reached"))
    summary = run_sweep(plan, folder)
    assert [len(chain(folder, growth)) for growth in (1.5, 2)] == [3, 1]
    assert summary.warnings == (f"{first['label']} has no design, so the years after it are not planned.",)
    assert sorted(read_manifest(folder)["cases"]) == sorted(summary.results["folder"].to_pylist())


def test_a_later_years_result_names_the_year_before(folder):
    first, second, _ = chain(folder, 2)
    record = json.loads((folder / second["folder"] / "result.json").read_text())
    assert (record["previous"], record["axes"]["year"]) == (first["folder"], 2)
