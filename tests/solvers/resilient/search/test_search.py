import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.parts import parts
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.plan import take_plan, to_design
from solvers.resilient.search import stage as stages
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.stage import Checkpoint, Stage
from solvers.resilient.search.starts import along_fibres, from_counts
from solvers.resilient.search.state import SearchState
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.tiny import ring_instance, tiny_instance

feasible = (
    st.integers(0, 10**6).map(tiny_instance).filter(lambda each: parts(each) and optimum(each) is not None)
)


def anneal(arrays, stage_count, work):
    checkpoint, plans = Checkpoint(unrouted=take_plan(arrays, along_fibres(arrays))), []
    for number in range(stage_count):
        effort = Effort(Allowance(work, counted=True, overtime=work))
        stage = Stage(arrays, checkpoint, number / stage_count, (number + 1) / stage_count, effort, number)
        stage.anneal()
        checkpoint = stage.checkpoint()
        plans += [plan for plan in (stage.annealer.best, checkpoint.routed) if plan]
    return plans


@settings(max_examples=60)
@given(feasible)
def test_every_plan_survives(instance):
    plans = anneal(arrays_of(instance), 2, 0.04)
    assert plans
    for plan in plans:
        assert verify(instance, to_design(Indexed(instance), plan)) == []
        assert plan.cost >= optimum(instance) * (1 - 1e-9)


def test_loose_steps_end_in_a_plan_that_survives(monkeypatch):
    loose = Settings(loose_share=0.75, fading_margin=0.02, lasting_margin=0.01, focus=5)
    monkeypatch.setattr(stages, "settings_for", lambda arrays: loose)
    instance = ring_instance(10, 30)
    plans = anneal(arrays_of(instance), 4, 0.05)
    assert all(verify(instance, to_design(Indexed(instance), plan)) == [] for plan in plans)
    assert min(plan.cost for plan in plans) == pytest.approx(10)


@settings(max_examples=25)
@given(feasible)
def test_the_pool_agrees_with_a_fresh_count_after_many_moves(instance):
    arrays = arrays_of(instance)
    annealer = Annealer(arrays, Settings(tries=200), 0.0, 1)
    annealer.state.move_to(along_fibres(arrays))
    for _ in range(30):
        annealer.step(0.5, strict=False)
    used, fresh = annealer.state, SearchState(arrays, 0.0, np.ones(1, dtype=np.uint64))
    fresh.move_to(used.walker.current)
    assert used.walker.state.cost == pytest.approx(take_plan(arrays, used.walker.current).cost, abs=1e-6)
    for inside, least in zip(*used.known_cuts(), strict=True):
        cut = used.learn(inside, least)
        assert used.slack(cut) + used.archive.raised[cut] == fresh.slack(fresh.learn(inside, least))


def test_counts_beyond_one_link_become_links_that_bypass_routers():
    arrays = arrays_of(ring_instance(5, 2))
    links = from_counts(arrays, np.full((5, 1), 3.0), np.random.default_rng(0))
    assert sorted(links.hops[links.technology >= 0]) == [1] * 5 + [2] * 5


def test_a_cycle_keeps_for_its_last_routing_twice_what_the_one_before_took(monkeypatch):
    monkeypatch.setattr(stages, "settings_for", lambda arrays: Settings(loose_share=0.95))
    arrays = arrays_of(ring_instance(5, 30))
    checkpoint = Checkpoint(routing_work=4 * stages.WORK_PER_SECOND)
    stage = Stage(arrays, checkpoint, 0.0, 1.0, Effort(Allowance(60.0, counted=True)), 0)
    assert 60 * stage._last_routing(1 / 60) == pytest.approx(2 * 4)
