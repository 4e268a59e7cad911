import numpy as np
import pytest
from hypothesis import given, settings

from solvers.core.compiled import new_random
from solvers.resilient.routing.links import UNBUILT, no_links
from solvers.resilient.search.learning import learn
from solvers.resilient.search.pool import NEED, NOISE, new_pool
from solvers.resilient.search.state import SearchState
from tests.solvers.resilient.numbered import across, arrays_of, random_links, seeds, with_traffic
from tests.solvers.resilient.tiny import ring_instance, sketch


def plain_slack(instance, arrays, links, inside):
    """In the worst scenario, as a share of the nominal need. No link supplies more than all of that."""
    need, _ = across(instance, arrays, links, instance.scenarios[0], inside)
    found = [across(instance, arrays, links, scenario, inside) for scenario in instance.scenarios]
    return (
        min(np.minimum(capacities, need).sum() - volume for volume, capacities in found) / need if need else 0
    )


@settings(max_examples=60)
@given(with_traffic, seeds)
def test_the_slack_of_every_cut_follows_the_links(instance, seed):
    arrays = arrays_of(instance)
    state, routers = SearchState(arrays, 0.0, new_random(seed)), len(arrays.mesh.site)
    sides = np.arange(1, 2 ** (routers - 1))[:, None] >> np.arange(routers) & 1
    state.move_to(random_links(arrays, seed))
    cuts = [state.learn(side, 0.0) for side in sides]
    for change in range(4):
        state.move_to(links := random_links(arrays, seed + change))
        for cut, side in zip(cuts, sides, strict=True):
            slack = (state.slack(cut) - NOISE) / NEED
            assert slack == pytest.approx(plain_slack(instance, arrays, links, side), abs=2e-4)


def test_a_cut_is_kept_once_and_the_longest_unused_gives_way():
    arrays = arrays_of(ring_instance(5, 9))
    pool, sides = new_pool(arrays, 2), np.eye(5)

    def place(side):
        return learn(arrays, pool, side, 0.0, no_links(arrays))

    first, second = place(sides[0]), place(sides[1])
    assert first != second
    assert place(1 - sides[0]) == first
    assert place(sides[2]) == second


def triangle_state(traffic):
    arrays = arrays_of(sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB": traffic}))
    state = SearchState(arrays, 0.0, new_random(0))
    return state, state.learn(np.array([1, 0, 0]), 0.0)


def test_buying_meets_a_cut_in_every_failure():
    state, cut = triangle_state(9)
    assert state.slack(cut) < 0
    assert state.buy_until_met(cut)
    assert (state.walker.current.technology != UNBUILT).tolist() == [True, True, False]


def test_a_guessed_need_is_raised_and_dropped_again():
    state, cut = triangle_state(9)
    state.buy_until_met(cut)
    before = state.slack(cut)
    state.raise_need_if_tight(cut)
    assert state.slack(cut) < 0
    assert not state.buy_until_met(cut)
    state.forget_guesses()
    assert state.slack(cut) == before
    state.raise_need_if_tight(cut)
    state.lower_unmet_needs()
    assert state.slack(cut) == 0
