"""The first run on a machine: compiling on all cores, with a first design meanwhile."""

import os
import signal
from dataclasses import replace

import pytest

from pipeline.cases import plan_case
from pipeline.problem import PROBLEM_NAMES, problem_named
from pipeline.solving import solve_case
from solvers.core.kernel_loading import compile_or_load, load
from solvers.core.method import Method
from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import Task
from solvers.resilient.auto import first_design
from solvers.resilient.methods import METHODS
from tests.pipeline.triangle import DESIGN, write_triangle

HERE = "tests.pipeline.first_run"
METHOD = Method(
    f"{HERE}:find_nothing", warm_up=(f"{HERE}:left", f"{HERE}:right"), first_design=f"{HERE}:valid"
)


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr("pipeline.solving.available_cores", lambda: 3)

    def solve(*words, method=METHOD, on_design=(tmp_path / "go").touch):
        monkeypatch.setitem(METHODS, "auto", method)
        shown = []

        def show(progress):
            shown.append(progress.cost)
            on_design()

        return solve_case(plan_case(write_triangle(tmp_path), ["workers=1", *words]), show), shown

    return solve


def test_a_design_is_shown_while_the_parts_compile_side_by_side_and_only_the_first_time(solve):
    result, shown = solve("work_limit=1")
    assert shown == [DESIGN["cost"]]
    assert result.design is None, "under a work limit, the state of the cache must not change the result"
    assert solve()[1] == []


def test_ctrl_c_while_compiling_keeps_the_first_design(solve):
    result, _ = solve("work_limit=1", on_design=lambda: os.kill(os.getpid(), signal.SIGINT))
    assert (result.status, result.cost) == ("feasible", DESIGN["cost"]) and "interrupted" in result.reason


def test_a_first_design_that_the_verifier_refuses_is_neither_shown_nor_kept(solve):
    result, shown = solve(method=replace(METHOD, first_design=f"{HERE}:invalid"))
    assert (result.design, shown) == (None, [])


def test_every_kernel_of_the_warm_ups_can_be_loaded_from_the_cache():
    """One that could not would make each run take itself for the first."""
    methods = [method for name in PROBLEM_NAMES for method in problem_named(name).methods.values()]
    names = tuple(dict.fromkeys(name for method in methods for name in method.warm_ups()))

    def in_a_new_worker(function):
        with ProcessRunner(1) as runner:
            return runner.run_all([Task(function, (names,))])[0].unwrap()

    if not in_a_new_worker(load):
        in_a_new_worker(compile_or_load)
        assert in_a_new_worker(load)


def test_a_rule_chooses_its_own_warm_ups(tmp_path):
    method = Method("", warm_up="usual", warm_up_under={"stable": ("other",)})
    instance = plan_case(write_triangle(tmp_path), []).instance()
    assert method.warm_ups(instance) == ("usual",) and method.warm_ups() == ("usual", "other")
    assert method.warm_ups(replace(instance, routing="stable")) == ("other",)


@pytest.mark.parametrize(
    "words", [[], ["protect=routers", "max_utilisation=80%"], ["traffic=matrix", "topology=copy"]]
)
def test_autos_first_design_is_valid_and_waits_for_no_kernel(words, monkeypatch):
    monkeypatch.setattr(first_design, "quick_design", lambda *_: pytest.fail("it needs the router's kernels"))
    case = plan_case(None, ["network=tiny", *words])
    assert not case.problem.verify(case.instance(), first_design.first_design(case.instance()))
