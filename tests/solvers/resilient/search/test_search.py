import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.arrays import flatten
from solvers.resilient.auto.parts import parts
from solvers.resilient.search import leg as legs
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.leg import Leg, Trail
from solvers.resilient.search.plan import take_plan, to_design
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.sketches import along_fibres, from_counts
from solvers.resilient.search.workbench import Workbench
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.tiny import ring_instance, tiny_instance

feasible = (
    st.integers(0, 10**6).map(tiny_instance).filter(lambda each: parts(each) and optimum(each) is not None)
)


def anneal(arrays, legs_count, work):
    trail, plans = Trail(sketch=take_plan(arrays, along_fibres(arrays))), []
    for number in range(legs_count):
        effort = Effort(Allowance(work, counted=True, overtime=work))
        leg = Leg(arrays, trail, number / legs_count, (number + 1) / legs_count, effort, number)
        leg.anneal()
        trail = leg.trail()
        plans += [plan for plan in (leg.annealer.best, trail.routed) if plan]
    return plans


@settings(max_examples=60)
@given(feasible)
def test_every_plan_survives(instance):
    plans = anneal(flatten(instance), 2, 0.04)
    assert plans
    for plan in plans:
        assert verify(instance, to_design(instance, plan)) == []
        assert plan.cost >= optimum(instance) * (1 - 1e-9)


def test_loose_steps_end_in_a_plan_that_survives(monkeypatch):
    loose = Settings(loose_share=0.75, fading_margin=0.02, lasting_margin=0.01, focus=5)
    monkeypatch.setattr(legs, "settings_for", lambda arrays: loose)
    instance = ring_instance(10, 30)
    plans = anneal(flatten(instance), 4, 0.05)
    assert all(verify(instance, to_design(instance, plan)) == [] for plan in plans)
    assert min(plan.cost for plan in plans) == pytest.approx(10)


@settings(max_examples=25)
@given(feasible)
def test_the_pool_agrees_with_a_fresh_count_after_many_moves(instance):
    arrays = flatten(instance)
    annealer = Annealer(arrays, Settings(tries=200), 0.0, 1)
    annealer.bench.move_to(along_fibres(arrays))
    for _ in range(30):
        annealer.step(0.5, strict=False)
    used, fresh = annealer.bench, Workbench(arrays, 0.0, np.ones(1, dtype=np.uint64))
    fresh.move_to(used.walker.base)
    assert used.walker.state.cost == pytest.approx(take_plan(arrays, used.walker.base).cost, abs=1e-6)
    for inside, least in zip(*used.known_cuts(), strict=True):
        cut = used.learn(inside, least)
        assert used.slack(cut) + used.archive.raised[cut] == fresh.slack(fresh.learn(inside, least))


def test_counts_beyond_one_link_become_links_that_bypass_routers():
    arrays = flatten(ring_instance(5, 2))
    links = from_counts(arrays, np.full((5, 1), 3.0), np.random.default_rng(0))
    assert sorted(links.hops[links.technology >= 0]) == [1] * 5 + [2] * 5
