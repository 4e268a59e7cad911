import random
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.case_folder import read_case
from pipeline.results.folder import update_manifest
from pipeline.sweep import learning
from pipeline.sweep.driver import run_sweep
from solvers.core.result import Result, Status
from solvers.core.runner import SerialRunner
from solvers.resilient.methods import METHODS
from tests.pipeline.sweep.sweeps import fill, tiny_plan, two_step_result, whole_table


@cache
def optimal_result(instance):
    return METHODS["complete"].run(instance, METHODS["complete"].options_type(work_limit=20), SerialRunner())


KINDS = {
    "optimal": optimal_result,
    "dear": two_step_result,
    "none": lambda instance: Result(Status.NO_DESIGN, seconds=3.0),
    "error": lambda instance: Result(Status.ERROR),
}


def learned(folder, plan, kinds, order=None):
    """The table of a sweep whose cases ended in the given ways."""
    kind_of = dict(zip(plan.cases, kinds, strict=True))
    update_manifest(folder)
    fill(folder, replace(plan, cases=order or plan.cases), lambda case: KINDS[kind_of[case]](case.instance()))
    return run_sweep(plan, folder).results.to_pylist()


def test_an_easy_cell_takes_the_design_of_a_hard_one_but_not_the_reverse(tmp_path):
    plan = tiny_plan("method=auto", "dem=low,high")
    easy, hard = learned(tmp_path / "down", plan, ["none", "optimal"])
    assert (easy["status"], easy["learned_from"], easy["own_cost"]) == ("feasible", hard["folder"], None)
    assert easy["cost"] <= hard["cost"] and easy["lower_bound"] is None
    assert read_case(tmp_path / "down" / easy["folder"]).result.course[-1].cost == easy["cost"]
    whole_table(tmp_path / "down", 2)
    low_only = optimal_result(plan.cases[0].instance()).design
    assert plan.cases[1].problem.verify(plan.cases[1].instance(), low_only)
    _, hard = learned(tmp_path / "up", plan, ["optimal", "none"])
    assert hard["cost"] is None or hard["cost"] >= optimal_result(plan.cases[1].instance()).cost


def test_the_papers_methods_neither_take_nor_give(tmp_path):
    rows = learned(
        tmp_path, tiny_plan("dem=high", "method=two_step,auto", "seed=0,1"), ["optimal", *["dear"] * 3]
    )
    assert rows[0]["cost"] < rows[1]["cost"]
    assert [row["learned_from"] for row in rows] == [None] * 4


def test_an_old_case_learns_from_one_that_a_wider_grid_adds(tmp_path):
    (before,) = learned(tmp_path, tiny_plan("method=auto", "dem=high"), ["dear"])
    fill(
        tmp_path, tiny_plan("method=auto", "dem=high", "seed=1"), lambda case: optimal_result(case.instance())
    )
    old, new = run_sweep(tiny_plan("method=auto", "dem=high", "seed=0,1"), tmp_path).results.to_pylist()
    assert old["cost"] == new["cost"] < old["own_cost"] == before["cost"]


@settings(max_examples=8)
@given(st.lists(st.sampled_from(["optimal", "dear", "none"]), min_size=6, max_size=6), st.integers(0, 99))
def test_no_case_is_dearer_than_a_valid_design_whatever_the_order_of_finishing(kinds, seed):
    plan = tiny_plan("method=auto", "dem=low,high", "seed=0,1,2")
    with tempfile.TemporaryDirectory() as scratch:
        first, second = Path(scratch, "first"), Path(scratch, "second")
        rows = learned(first, plan, kinds)
        assert rows == learned(second, plan, kinds, random.Random(seed).sample(plan.cases, 6))
        assert rows == run_sweep(plan, first).results.to_pylist()
        cases = [read_case(first / row["folder"]) for row in rows]
    for case in cases:
        for design in filter(None, (other.result.design for other in cases)):
            assert case.problem.verify(case.instance, design) or case.result.cost <= design.cost


def test_the_designs_tried_grow_with_the_cases_not_with_their_square(tmp_path, monkeypatch):
    plan = tiny_plan("method=auto", "dem=high", f"seed={','.join(map(str, range(30)))}")
    store, tried = fill(tmp_path, plan), []
    monkeypatch.setattr(learning, "MOST_OTHERS", 3)
    monkeypatch.setattr(plan.cases[0].problem, "adapt", lambda instance, design: tried.append(design))
    assert list(learning.learn(plan.cases, store, print)) == []
    assert len(tried) == 3 * 30
