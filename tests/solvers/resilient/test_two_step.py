import socket
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.method import Options
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Status
from solvers.core.runner import Outcome, SerialRunner, Ticket
from solvers.resilient.instance import Technology
from solvers.resilient.two_step import schedule
from solvers.resilient.two_step.method import solve
from solvers.resilient.two_step.task import solve_scenario
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.tiny import ring_instance, sketch, tiny_instance

SIZES = [Technology("small", 4, 1), Technology("large", 10, 1.5)]
TRIANGLE = sketch({"AB": 2, "BC": 3, "AC": 4}, {"AB": 6, "BC": 3}, technologies=SIZES)


class Recorder(SerialRunner):
    def __init__(self):
        super().__init__()
        self.milps = []

    def submit(self, task):
        if task.function is solve_scenario:
            self.milps.append(task)
        return super().submit(task)


class Overrunning(SerialRunner):
    """Every MILP is ended by the runner before it answers."""

    def submit(self, task):
        return (
            Ticket(task, Outcome(timed_out=True)) if task.function is solve_scenario else super().submit(task)
        )


def run(instance, runner=None, **options):
    return solve(instance, Options(**{"time_limit": 600} | options), runner or SerialRunner())


def keys(instance, **options):
    run(instance, runner := Recorder(), **options)
    return [task.key for task in runner.milps]


@settings(max_examples=40)
@given(st.integers(0, 10_000))
def test_it_never_beats_the_optimum_and_never_claims_too_much(seed):
    instance = tiny_instance(seed)
    result, best = run(instance), optimum(instance)
    assert result.lower_bound is None
    if result.design is not None:
        assert verify(instance, result.design) == []
        assert result.cost >= best - 1e-9
    assert result.status is not Status.INFEASIBLE or best is None


def test_each_scenario_is_a_task_and_a_row_and_the_merge_takes_the_largest_technology():
    result = run(TRIANGLE, runner := Recorder())
    assert [task.args[1].name for task in runner.milps] == ["nominal", "FAB", "FBC", "FAC"]
    assert [(row.name, row.status, row.cost, row.node) for row in result.subproblems] == [
        (name, "optimal", cost, socket.gethostname())
        for name, cost in [("nominal", 6), ("FAB", 10.5), ("FBC", 7), ("FAC", 6)]
    ]
    assert {link.technology for link in result.design.links} == {"large"}
    assert (result.status, result.cost) == (Status.FEASIBLE, 13.5)


def test_shortest_lightpaths_that_share_a_fibre_give_no_design_and_name_the_scenario():
    instance = sketch({"AB": 1, "BC": 1, "AC": 10}, {"AC": 5})
    result = run(instance)
    assert optimum(instance) == 12
    assert result.status is Status.NO_DESIGN
    assert "when FAB is cut" in result.reason


def test_a_scenario_that_lacks_only_capacity_is_named_too():
    fibres = {"AB1": 1, "AB2": 5, "AC": 1, "BC": 1}
    instance = sketch(fibres, {"AB1": 6, "AB2": 6}, candidates=["AB1", "AB2", "AC", "BC"])
    result = run(instance)
    assert optimum(instance) is not None
    assert result.status is Status.NO_DESIGN
    assert "cannot be routed when FAB1 is cut" in result.reason


def test_a_milp_finds_the_routing_that_the_quick_start_misses(monkeypatch):
    monkeypatch.setattr(schedule, "quick_routings", lambda _, scenarios, *rest: [None] * len(scenarios))
    assert run(TRIANGLE).cost == 13.5


def test_milps_that_never_answer_leave_the_quick_routings():
    result = run(TRIANGLE, Overrunning())
    assert result.status is Status.FEASIBLE
    assert {row.status for row in result.subproblems} == {"feasible"}
    assert "4 kept their quick routing" in result.reason


def test_milps_too_large_for_the_limit_are_not_built():
    result = run(ring_instance(15, 1000), runner := Recorder(), work_limit=1)
    assert (result.status, runner.milps) == (Status.FEASIBLE, [])


def test_running_out_of_time_is_no_design():
    result = run(TRIANGLE, time_limit=1e-9)
    assert result.status is Status.NO_DESIGN
    assert "time_limit" in result.reason


def test_keys_follow_the_content_and_the_effort():
    usual = keys(TRIANGLE)
    assert len(set(usual)) == 4
    assert keys(replace(TRIANGLE, name="other")) == usual
    assert set(keys(replace(TRIANGLE, demands=TRIANGLE.demands[:1]))).isdisjoint(usual)
    assert set(keys(TRIANGLE, time_limit=500)).isdisjoint(usual)


def test_a_work_limit_repeats_exactly_on_two_workers():
    with ProcessRunner(2) as runner:
        results = [run(ring_instance(5, 4), runner, work_limit=1) for _ in range(2)]
    assert results[0].design is not None
    assert results[0].design == results[1].design


@pytest.mark.parametrize("demands", [{"AB": 0}, {"AD": 3}])
def test_scenarios_with_nothing_to_route(demands):
    instance = sketch({"AB": 1, "BC": 1, "AC": 1, "AD": 2}, demands, excuse_severed=True)
    assert run(instance).cost == optimum(instance)
