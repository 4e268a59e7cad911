import json
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.documents import load_document
from pipeline.problem import problem_named
from solvers.core.errors import InputError
from solvers.core.milp import Budget
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.resilient.complete import CompleteOptions, ExactAnswer, model_size, solve
from solvers.resilient.complete.model import CompleteModel
from solvers.resilient.complete.task import solve_exactly
from solvers.resilient.instance import Technology, Zq
from solvers.resilient.milp.sizing import sizing_of
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import cheapest_design, optimum
from tests.solvers.resilient.tiny import ring_instance, sketch, tiny_instance

TRIANGLE = {"AB": 1, "BC": 1, "AC": 1}
POOLING = sketch(
    TRIANGLE,
    dict.fromkeys(TRIANGLE, (0, 10)),
    technologies=[Technology("small", 7, 1), Technology("large", 12, 3)],
    zq=Zq(((0, 0), (10, 5), (30, 8))),
)


def run(instance, **options):
    return solve(instance, CompleteOptions(**{"time_limit": 600} | options), SerialRunner())


@settings(max_examples=40)
@given(st.integers(0, 10_000))
def test_the_model_agrees_with_brute_force(seed):
    instance = tiny_instance(seed)
    answer, best = solve_exactly(instance), optimum(instance)
    assert answer.infeasible == (best is None)
    if best is not None:
        assert verify(instance, answer.design) == []
        assert answer.design.cost == pytest.approx(best)
        assert answer.lower_bound == pytest.approx(best, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_method_agrees_with_brute_force(seed):
    instance = tiny_instance(seed)
    result, best = run(instance), optimum(instance)
    assert result.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)
    assert result.cost == (best and pytest.approx(best))


@pytest.mark.parametrize("seed", range(12))
def test_zq_on_each_demand_agrees_with_brute_force_and_proves_nothing(seed):
    instance = tiny_instance(seed, zq="wavy")
    result, best = run(instance, zq_model="per_demand"), optimum(instance, per_demand=True)
    assert result.cost == (best and pytest.approx(best))
    assert result.lower_bound is None
    assert result.status is not Status.INFEASIBLE or optimum(instance) is None


@pytest.mark.parametrize("scale", [1e-6, 0.37, 1e9])
@pytest.mark.parametrize("seed", [1, 2, 5, 8])
def test_the_unit_of_traffic_does_not_matter(seed, scale):
    instance = tiny_instance(seed)
    scaled = replace(
        instance,
        demands=tuple(
            replace(d, committed=d.committed * scale, excess=d.excess * scale) for d in instance.demands
        ),
        technologies=tuple(replace(each, capacity=each.capacity * scale) for each in instance.technologies),
        zq=Zq(tuple((x * scale, y * scale) for x, y in instance.zq.points)),
    )
    assert run(scaled).cost == (optimum(instance) and pytest.approx(optimum(instance)))


@pytest.mark.parametrize("committed_share", [0, 0.25])
@pytest.mark.parametrize("zq", ["concave", "convex", "wavy", "staircase"])
def test_demands_of_one_mix_need_no_segments_and_stay_exact(zq, committed_share):
    for instance in (tiny_instance(seed, zq) for seed in range(2, 6)):
        demands = tuple(replace(each, committed=committed_share * each.excess) for each in instance.demands)
        instance = replace(instance, demands=demands)
        assert not sizing_of(Indexed(instance), demands).segments
        assert run(instance).cost == (optimum(instance) and pytest.approx(optimum(instance)))


def test_a_model_too_large_for_the_work_limit_leaves_the_greedy_design():
    result = run(ring_instance(11, 100), work_limit=0.5)
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, None)
    assert "work_limit" in result.reason


def test_a_valid_design_is_a_feasible_point_of_the_model():
    designs = [(each, cheapest_design(each)) for each in map(tiny_instance, range(40)) if optimum(each)]
    for instance, design in designs:
        complete = CompleteModel(Indexed(instance), Budget())
        complete.start_from(design)
        model = complete.model
        assert model.cost() == pytest.approx(design.cost)
        assert min(row.slack() for row in model.rows.values()) > -1e-9
        assert len(model.binaries) + len(model.fractions) <= model_size(instance)
    assert len(designs) > 15


@pytest.mark.parametrize(
    ("size", "capacity", "links", "cost"),
    [(3, 2, 3, 3), (5, 2, 10, 15), (6, 3, 12, 18), (7, 2, 21, 42), (4, 4, 4, 4), (5, 6, 5, 5), (6, 9, 6, 6)],
)
def test_the_ring_optima_of_canale_theorem_4_4_and_proposition_4_5(size, capacity, links, cost):
    result = run(ring_instance(size, capacity))
    assert (result.status, result.cost, len(result.design.links)) == (Status.OPTIMAL, cost, links)


@pytest.mark.parametrize(("size", "capacity"), [(5, 1.9), (6, 2.9)])
def test_a_ring_with_less_than_the_theorems_capacity_has_no_design(size, capacity):
    assert solve_exactly(ring_instance(size, capacity)).infeasible


def test_pooling_is_exact_and_the_papers_reading_overbuilds():
    assert (run(POOLING).status, run(POOLING).cost) == (Status.OPTIMAL, 3)
    papers = run(POOLING, zq_model="per_demand")
    assert (papers.status, papers.cost, papers.lower_bound) == (Status.FEASIBLE, 9, None)


def test_no_design_with_zq_on_each_demand_is_not_infeasible():
    result = run(replace(POOLING, technologies=POOLING.technologies[:1]), zq_model="per_demand")
    assert result.status is Status.NO_DESIGN
    assert "zq_model=pooled" in result.reason


def test_a_design_that_zq_on_each_demand_underbuilds_is_not_reported():
    result = run(replace(POOLING, zq=Zq(((0, 0), (10, 1), (20, 10)))), zq_model="per_demand")
    assert result.status is Status.NO_DESIGN
    assert "reserves too little" in result.reason


def test_a_load_within_the_verifiers_tolerance_is_not_called_infeasible():
    assert run(sketch(TRIANGLE, {"AB": 5.000004, "BC": 5.000004})).status is Status.OPTIMAL


def test_nominal_tunnels_do_not_dodge_a_failure():
    design = solve_exactly(sketch(TRIANGLE, dict.fromkeys(TRIANGLE, 1))).design
    assert design.nominal == {f"D{pair}": (f"L{pair}",) for pair in TRIANGLE}


def test_without_traffic_nothing_is_built():
    result = run(sketch(TRIANGLE, {"AB": 0}))
    assert (result.status, result.cost, result.design.links) == (Status.OPTIMAL, 0, ())


def test_a_model_past_the_size_limit_is_not_built():
    instance = ring_instance(30, 1000)
    result = run(instance)
    assert result.status is Status.NO_DESIGN
    assert all(
        part in result.reason for part in (f"{model_size(instance):,}", "max_variables", "method=auto")
    )
    assert run(POOLING, max_variables=model_size(POOLING) - 1).status is Status.NO_DESIGN
    assert run(POOLING, max_variables=model_size(POOLING)).status is Status.OPTIMAL


@pytest.mark.parametrize("option", [{"zq_model": "tangent"}, {"max_variables": 0}])
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        CompleteOptions(**option)


def test_running_out_of_time_is_not_infeasible():
    result = run(ring_instance(5, 2), time_limit=1e-9)
    assert result.status is Status.NO_DESIGN
    assert "time_limit" in result.reason


def test_a_work_limit_repeats_exactly_in_a_worker_process():
    instance, options = ring_instance(5, 3), CompleteOptions(work_limit=0.05)
    with ProcessRunner(1) as runner:
        there = solve(instance, options, runner)
    here = solve(instance, options, SerialRunner())
    assert there.design is not None
    assert (there.design, there.lower_bound) == (here.design, here.lower_bound)


def test_a_coordinator_imports_neither_pyomo_nor_numba():
    code = (
        "import sys, solvers.resilient.complete, solvers.resilient.two_step.method;"
        "sys.exit(bool({'pyomo', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_every_proven_reference_value(shared):
    references = json.loads((shared / "instances" / "reference.json").read_text())["exact"]
    proven = {name: reference["cost"] for name, reference in references.items() if reference["proven"]}
    for name, cost in proven.items():
        document = load_document(shared / "instances" / "exact" / f"{name}.json")
        instance = problem_named("resilient").parse_instance(document)
        result = run(instance)
        assert result.status is (Status.INFEASIBLE if cost is None else Status.OPTIMAL), name
        assert result.cost == (cost and pytest.approx(cost)), name
        if name == "pooling":
            assert run(instance, zq_model="per_demand").cost == references[name]["cost_per_demand"]
    assert proven


def test_a_model_is_not_built_past_its_time():
    with pytest.raises(TimeoutError):
        CompleteModel(Indexed(POOLING), Budget(seconds=0.0))
    assert solve_exactly(POOLING, seconds=0.0) == ExactAnswer()
