import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.problem import problem_named
from solvers.core.method import Options
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.resilient.auto import tasks
from solvers.resilient.auto.method import solve
from solvers.resilient.instance import Candidate, Demand, Instance, Router, Site, Technology
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.tiny import ring_instance, sketch, tiny_instance

AMPLE = Options(work_limit=30)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_tiny_instances_are_proven(seed):
    instance = tiny_instance(seed)
    result, best = solve(instance, AMPLE, SerialRunner()), optimum(instance)
    if best is None:
        assert result.status is Status.INFEASIBLE
    else:
        assert result.status is Status.OPTIMAL
        assert result.lower_bound <= best * (1 + 1e-6) + 1e-9
        assert result.cost == pytest.approx(best, rel=1e-4)
        assert verify(instance, result.design) == []
        assert not result.details.get("remarks")


@pytest.mark.parametrize(("size", "capacity", "cost"), [(5, 2, 15), (6, 3, 18), (6, 9, 6)])
def test_the_ring_optima_are_proven(size, capacity, cost):
    result = solve(ring_instance(size, capacity), AMPLE, SerialRunner())
    assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(cost))


def test_the_reference_values_are_proven(shared):
    for name, known in json.loads((shared / "instances/reference.json").read_text())["exact"].items():
        if known["proven"]:
            document = json.loads((shared / f"instances/exact/{name}.json").read_text())
            result = solve(problem_named("resilient").parse_instance(document), AMPLE, SerialRunner())
            status = Status.INFEASIBLE if known["cost"] is None else Status.OPTIMAL
            assert (name, result.status, result.cost) == (name, status, pytest.approx(known["cost"]))


def with_ports():
    technologies = (Technology("small", 9, 1.0, 3.0), Technology("large", 20, 1.7, 5.0))
    return replace(ring_instance(9, 1), technologies=technologies)


def test_a_work_limit_repeats_exactly():
    def run():
        with ProcessRunner(2) as runner:
            return solve(with_ports(), Options(work_limit=1.5, seed=3), runner)

    first, second = run(), run()
    assert first.design is not None
    assert (first.design, first.lower_bound) == (second.design, second.lower_bound)


def test_it_stops_at_the_gap_asked_for():
    result = solve(with_ports(), Options(work_limit=1000, gap=0.5), SerialRunner())
    assert 0 < result.gap <= 0.5
    assert "gap" in result.reason


def test_an_interruption_keeps_the_best_design():
    runner = SerialRunner(lambda progress: setattr(runner, "interrupted", progress.cost is not None))
    result = solve(with_ports(), Options(work_limit=1000), runner)
    assert (result.status, result.reason) == (Status.FEASIBLE, "interrupted")


def test_no_traffic_needs_no_links():
    result = solve(replace(sketch({"AB": 1, "BC": 1, "AC": 1}, {}), demands=()), AMPLE, SerialRunner())
    assert (result.status, result.cost) == (Status.OPTIMAL, 0)


def test_a_single_site_needs_no_fibre():
    instance = Instance(
        "one site",
        (Site("A"),),
        (),
        (Candidate("L", "R1", "R2"),),
        (Technology("T", 10, 1, 7),),
        (Demand("D", "R1", "R2", 5),),
        (Router("R1", "A"), Router("R2", "A")),
    )
    result = solve(instance, AMPLE, SerialRunner())
    assert (result.status, result.cost) == (Status.OPTIMAL, 7)
    assert not result.details["remarks"]


def test_a_failed_bound_does_not_lose_the_design(monkeypatch):
    monkeypatch.setattr(tasks, "bound", lambda *arguments: 1 / 0)
    result = solve(with_ports(), Options(work_limit=1), SerialRunner())
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, None)
    assert "ZeroDivisionError" in result.details["remarks"][0]
