"""A random walk over the links that only the pool judges. It ends at a design that is worth routing."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints
from solvers.core.compiled import below, flag, inner, kernel, uniform, whole
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import (
    link_cost,
)
from solvers.resilient.search.moves import propose_move
from solvers.resilient.search.pool import (
    Pool,
    find_worst,
    note_violated,
    reweigh,
    set_surplus_in_worst,
    violation,
)
from solvers.resilient.search.proposals import fill_requests
from solvers.resilient.search.transit import added_capacity, fill_change, measure_fill, take_fill_change
from solvers.resilient.search.walker import Walker, change_link, count_change, differs, swap_fibres

# The share of moves that are made at a violated cut while there is one, and of those that are two in one.
_AIMED, _DOUBLED = 0.5, 0.2


@kernel
def walk(arrays: Arrays, walker: Walker, pool: Pool, focus: Ints, ceiling: float, tries: int) -> bool:
    """Try moves at the routers in `focus`, by Metropolis's rule on cost, transit and violation.

    True once it has new links that meet the pool, cost at most `ceiling`, and overuse no more channels.
    """
    state, random = walker.state, walker.mover.random
    set_surplus_in_worst(pool, whole(0))
    violated, aims, walker.mover.state.count = 0.0, 0, 0
    if walker.transit.state.price > 0.0:
        measure_fill(arrays, walker.transit, walker.links)
    for attempt in range(tries):
        if attempt % 64 == 0:
            set_surplus_in_worst(pool, whole(0))
            place = reweigh(pool, state.growth, random)
            violated = violation(pool)
            aims = 0 if place < 0 else _list_border(arrays.mesh.ends, walker, pool, place)
        state.work += 20.0
        aimed = aims > 0 and violated > 0.0 and uniform(random) < _AIMED
        saving = _propose(
            arrays, walker, walker.border[below(random, aims)] if aimed else focus[below(random, len(focus))]
        )
        allowance = saving - state.temperature * np.log(1.0 - uniform(random)) + state.penalty * violated
        after = _try_move(arrays, walker, pool, allowance, attempt % 8 == 0) if saving > -np.inf else -1.0
        if after < 0.0:
            continue
        violated = after
        is_new, overuse = state.fingerprint != state.current_fingerprint, walker.mover.fibre_use.state.overuse
        if (
            violated == 0.0
            and state.cost + state.transit_cost <= ceiling
            and is_new
            and overuse <= state.current_overuse
        ):
            return True
    return False


@inner
def _list_border(ends: Ints, walker: Walker, pool: Pool, place: int) -> int:
    """List the routers that have a link across a cut, or no link at all. Returns their number."""
    mover, count = walker.mover, 0
    for router in range(len(mover.degree)):
        across = mover.degree[router] == 0
        for link in mover.incident[router, : mover.degree[router]]:
            across |= pool.inside[ends[link, 0], place] != pool.inside[ends[link, 1], place]
        walker.border[count] = router
        count += across
    return count


@inner
def _propose(arrays: Arrays, walker: Walker, router: int) -> float:
    """Propose a move, and return what it saves: minus infinity if it cannot be made or changes nothing."""
    mover, links, proposed = walker.mover, walker.links, walker.mover.proposed
    mover.state.requests = mover.state.count = 0
    propose_move(arrays, mover, links, router)
    if mover.state.count > 0 and uniform(mover.random) < _DOUBLED:
        ends = arrays.mesh.ends[mover.candidate[0]]
        propose_move(arrays, mover, links, ends[below(mover.random, whole(2))])
    if not fill_requests(arrays, mover, links):
        return -np.inf
    saving, changed = 0.0, False
    for row in range(mover.state.count):
        candidate = mover.candidate[row]
        changed |= differs(links, candidate, proposed, row)
        saving += link_cost(arrays, candidate, links.technology[candidate], links.km[candidate])
        saving -= link_cost(arrays, candidate, proposed.technology[row], proposed.km[row])
        saving -= swap_fibres(arrays, mover, links, candidate, proposed, row)
    for row in range(mover.state.count):
        swap_fibres(arrays, mover, proposed, row, links, mover.candidate[row])
    return saving if changed else -np.inf


@inner
def _count_move(arrays: Arrays, walker: Walker, pool: Pool, sign: float, estimate: bool) -> None:
    mover = walker.mover
    for row in range(mover.state.count):
        count_change(arrays, pool, walker.links, mover.candidate[row], mover.proposed, row, sign, estimate)
    walker.state.work += 0.03 * mover.state.count * len(pool.surplus)


@inner
def _try_move(arrays: Arrays, walker: Walker, pool: Pool, allowance: float, note: bool) -> float:
    """Take the proposed move and return the new violation, if the `allowance` pays for it and for transit.

    Else return -1. The cheap estimates come first.
    """
    mover, state, transit, hoped = walker.mover, walker.state, walker.transit.state, 0.0
    if transit.price > 0.0:  # what its capacity would save on transit, and a little for fewer hops
        hoped = (
            transit.price * added_capacity(arrays, walker.links, mover) / transit.capacity
            + 2.0 * state.temperature
        )
    if allowance + hoped < 0.0:
        return -1.0
    set_surplus_in_worst(pool, whole(0))
    _count_move(arrays, walker, pool, 1.0, flag(True))
    estimate = violation(pool)
    if estimate * state.penalty > allowance + hoped:
        if note:
            note_violated(pool)
        return -1.0
    transit_cost = (
        transit.price * fill_change(arrays, walker.transit, walker.links, mover)
        if transit.price > 0.0
        else 0.0
    )
    state.work, transit.work = state.work + transit.work, 0.0
    most = (allowance - transit_cost) / state.penalty
    if estimate > most:
        return -1.0
    _count_move(arrays, walker, pool, 1.0, flag(False))
    find_worst(pool, whole(1))
    walker.state.work += 0.004 * pool.lost.size
    set_surplus_in_worst(pool, whole(1))
    after = violation(pool)
    if after > most:
        note_violated(pool)
        _count_move(arrays, walker, pool, -1.0, flag(False))
        return -1.0
    for each in range(len(pool.surplus)):
        pool.worst[0, each], pool.worst_scenario[0, each] = pool.worst[1, each], pool.worst_scenario[1, each]
    for row in range(mover.state.count):
        change_link(arrays, walker, mover.candidate[row], mover.proposed, row)
    state.transit_cost += transit_cost
    take_fill_change(walker.transit)
    return after
