"""Each kind of move alone, through the walk, with no cut in the pool to refuse it."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from solvers.core.compiled import new_random
from solvers.resilient.instance import Technology
from solvers.resilient.routing.links import UNBUILT
from solvers.resilient.search import moves
from solvers.resilient.search.state import SearchState
from solvers.resilient.search.walk import walk
from tests.solvers.resilient.numbered import arrays_of, lightpath, random_links
from tests.solvers.resilient.tiny import ring_instance

TECHNOLOGIES = Technology("one", 1, 1, 3), Technology("two", 2, 1.5, 4), Technology("three", 3, 2, 5, 5)
# The commonest outcome, as how many links lose capacity, gain some, and only change their lightpath.
USUAL = {
    "DROP": {(1, 0, 0)},
    "RESIZE": {(1, 0, 0), (0, 1, 0)},
    "REROUTE": {(0, 0, 1)},
    "ADD": {(0, 1, 0)},
    "MOVE_END": {(1, 1, 0)},
    "SPLIT": {(1, 2, 0)},
    "JOIN": {(2, 1, 0)},
    "EXCHANGE": {(2, 2, 0)},
    "RELOCATE": {(3, 3, 0), (2, 1, 0)},
    "SHIFT": {(1, 1, 0)},
    "BYPASS": {(2, 1, 0), (1, 1, 0), (1, 0, 0)},
    "UNFOLD": {(1, 2, 0), (1, 3, 0), (1, 4, 0)},
}


def assert_consistent(arrays, walker):
    links, catalogue, cost = walker.links, arrays.catalogue, 0.0
    built = np.flatnonzero(links.technology != UNBUILT)
    for link in built:
        sites, end = (
            arrays.mesh.site[arrays.mesh.ends[link]].tolist()[:1],
            arrays.mesh.site[arrays.mesh.ends[link, 1]],
        )
        for a, b in arrays.plant.ends[lightpath(links, link)].tolist():
            assert sites[-1] in (a, b)
            sites.append(a + b - sites[-1])
        km, technology = arrays.plant.km[lightpath(links, link)].sum(), links.technology[link]
        assert (sites[-1], len(set(sites)), links.km[link]) == (end, len(sites), km)
        cost += km * catalogue.cost_per_km[technology] + catalogue.fixed_cost[technology]
    assert walker.state.cost == pytest.approx(cost)
    for router, degree in enumerate(walker.mover.degree):
        assert sorted(walker.mover.incident[router, :degree]) == [
            n for n in built if router in arrays.mesh.ends[n]
        ]


@pytest.mark.parametrize("kind", USUAL)
def test_a_move_does_what_its_name_says_and_keeps_the_books(kind):
    arrays = arrays_of(replace(ring_instance(12, 1), technologies=TECHNOLOGIES))
    state, outcomes = SearchState(arrays, 0.0, new_random(1)), Counter()
    walker = state.walker
    walker.mover.odds[:] = np.arange(len(walker.mover.odds)) >= getattr(moves, kind)
    walker.state.temperature, walker.state.penalty, walker.state.growth = 1e9, 1.0, 1.0
    for seed in range(60):
        before = random_links(arrays, seed, share=0.3)
        before.technology[before.km > 5] = np.minimum(before.technology[before.km > 5], 1)
        state.move_to(before)
        assert walk(arrays, walker, state.pool, np.arange(12), np.inf, 1000)
        assert_consistent(arrays, walker)
        after = walker.links
        change, built = after.technology - before.technology, np.flatnonzero(after.technology != UNBUILT)
        assert (after.km[built] <= arrays.catalogue.reach_km[after.technology[built]]).all()
        moved = sum(change[n] == 0 and lightpath(after, n) != lightpath(before, n) for n in built)
        outcomes[(change < 0).sum(), (change > 0).sum(), moved] += 1
    assert outcomes.most_common(1)[0][0] in USUAL[kind]
