from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.method import Options
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.resilient.grasp.bonds import Bonds
from solvers.resilient.grasp.method import solve
from solvers.resilient.grasp.task import warm_up
from solvers.resilient.instance import Router, Technology
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.tiny import ring_instance, sketch, tiny_instance

TRIANGLE = {"AB": 1, "BC": 1, "AC": 1}


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up()


def run(instance, work=0.03, seed=0, runner=None):
    return solve(instance, Options(work_limit=work, seed=seed), runner or SerialRunner())


@settings(max_examples=60)
@given(st.integers(0, 10_000))
def test_it_never_beats_the_optimum_and_never_claims_too_much(seed):
    instance = tiny_instance(seed)
    result, best = run(instance, work=0.01), optimum(instance)
    assert result.lower_bound is None
    if result.design is not None:
        assert verify(instance, result.design) == []
        assert result.cost >= best - 1e-9
    assert result.status is not Status.INFEASIBLE or best is None


def test_it_finds_a_design_for_nearly_every_feasible_tiny_instance():
    feasible = [each for each in map(tiny_instance, range(40)) if optimum(each)]
    assert sum(run(each).design is not None for each in feasible) >= 0.9 * len(feasible) > 10


def test_lightpaths_share_few_fibres():
    assert run(sketch({"AB": 1, "BC": 1, "AC": 10}, {"AC": 5})).cost == 12


@pytest.mark.parametrize(("size", "capacity", "cost"), [(5, 2, 15), (6, 9, 6), (9, 20, 9)])
def test_the_papers_rings(size, capacity, cost):
    assert run(ring_instance(size, capacity), work=0.2).cost == cost


def test_links_are_removed_and_then_shrunk():
    catalogue = [Technology("small", 1, 1), Technology("medium", 5, 2), Technology("large", 50, 3)]
    design = run(sketch(TRIANGLE | {"AD": 5, "BD": 5}, {"AB": 4}, technologies=catalogue)).design
    assert {link.id: link.technology for link in design.links} == {f"L{pair}": "medium" for pair in TRIANGLE}


def test_random_links_meet_the_bond_condition():
    instance = ring_instance(7, 3)
    arrays = arrays_of(instance)
    bonds, drawn = Bonds(Indexed(instance), arrays), set()
    for seed in range(5):
        chosen = np.zeros(len(instance.candidates), dtype=bool)
        bonds.meet(chosen, 3, np.ones(len(chosen)), np.random.default_rng(seed))
        drawn.add(chosen.tobytes())
        for first in range(7):
            for size in range(1, 4):
                side = np.isin(arrays.mesh.ends[chosen], (first + np.arange(size)) % 7)
                assert 3 * ((side[:, 0] != side[:, 1]).sum() // 2) >= size * (7 - size)
    assert len(drawn) > 1


def test_a_work_limit_repeats_exactly_on_two_workers_and_the_seed_matters():
    instance = ring_instance(9, 7)
    with ProcessRunner(2) as runner:
        first, second, other = (run(instance, 0.05, seed, runner) for seed in (1, 1, 2))
    assert first.design is not None
    assert (first.design, first.details) == (second.design, second.details)
    assert first.design != other.design


def test_a_time_limit_ends_the_run_and_an_interruption_keeps_the_design():
    instance = ring_instance(5, 6)
    assert "time_limit" in solve(instance, Options(time_limit=0.05), SerialRunner()).reason
    runner = SerialRunner(lambda progress: setattr(runner, "interrupted", True))
    result = solve(instance, Options(time_limit=600), runner)
    assert (result.status, result.reason) == (Status.FEASIBLE, "interrupted")


def test_finding_nothing_is_not_infeasible():
    fibres = {"AB1": 1, "AB2": 1, "AB3": 1}
    instance = sketch(fibres, dict.fromkeys(fibres, 6), candidates=list(fibres))
    assert optimum(instance) is None
    assert run(instance).status is Status.NO_DESIGN


def test_no_traffic_and_no_fibres():
    assert run(sketch(TRIANGLE, {"AB": 0})).cost == 0
    one_site = sketch({"AB": 1}, {"AB": 1}, routers=(Router("A", "A"), Router("B", "A")))
    for instance in (one_site, replace(one_site, sites=one_site.sites[:1], fibres=())):
        assert [link.fibres for link in run(instance).design.links] == [()]
