"""A random walk over the links that only the pool judges. It ends at a design that is worth routing."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, record
from solvers.core.compiled import Random, below, flag, inlined, inner, kernel, uniform, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import (
    KEPT,
    UNBUILT,
    Links,
    copy_link,
    copy_links,
    link_cost,
    no_links,
    same_lightpath,
)
from solvers.resilient.search.fibres import count_fibres
from solvers.resilient.search.moves import Mover, new_mover, propose_move
from solvers.resilient.search.pool import (
    Pool,
    count_link,
    find_worst,
    note_violated,
    reweigh,
    set_surplus_in_worst,
    violation,
)
from solvers.resilient.search.proposals import fill_requests
from solvers.resilient.search.transit import Transit, added_capacity, log_fill, new_transit

# The share of moves that are made at a violated cut while there is one, and of those that are two in one.
_AIMED, _DOUBLED = 0.5, 0.2


class _State:
    cost: float  # with the penalty for overused channels
    current_cost: float
    current_overuse: float
    links_cost: float  # without leases and penalties
    least_unit: float
    transit_cost: float  # of the trial links, less that of the current ones
    log_fill: float
    capacity: float
    fingerprint: int
    current_fingerprint: int
    temperature: float
    penalty: float  # the cost of one link's worth of violation
    growth: float  # of the weights of cuts that stay violated
    work: float


class Walker(Struct):
    links: Links  # on trial
    current: Links  # where the walk set out from
    mover: Mover
    transit: Transit
    border: Ints  # routers at a violated cut
    state: _State


def new_walker(arrays: Arrays, random: Random) -> Walker:
    state, catalogue = record(_State), arrays.catalogue
    prices = (
        catalogue.cost_per_km * arrays.plant.km.sum() / max(1, len(arrays.plant.km)) + catalogue.fixed_cost
    )
    state.least_unit = max(0.1 * float(prices.min()), 1e-9)
    return Walker(
        no_links(arrays),
        no_links(arrays),
        new_mover(arrays, random),
        new_transit(arrays),
        np.zeros(len(arrays.mesh.site), dtype=np.int64),
        state,
    )


@inlined
def _fingerprint(candidate: int, links: Links, row: int) -> int:
    if links.technology[row] == UNBUILT:
        return 0
    mixed = (candidate + 1) * 0x2545F4914F6CDD1D + links.technology[row]
    for fibre in links.fibres[row, : links.hops[row]]:
        mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D + fibre
    return (mixed ^ (mixed >> 31)) * 0x2545F4914F6CDD1D


@inlined
def differs(links: Links, candidate: int, other: Links, row: int) -> bool:
    technology = links.technology[candidate]
    if technology != other.technology[row]:
        return True
    return technology != UNBUILT and not same_lightpath(links, candidate, other, row)


@inner
def count_change(
    arrays: Arrays,
    pool: Pool,
    links: Links,
    candidate: int,
    new: Links,
    row: int,
    sign: float,
    estimate: bool,
) -> None:
    if links.technology[candidate] != UNBUILT:
        count_link(arrays, pool, candidate, links, candidate, -sign, estimate)
    if new.technology[row] != UNBUILT:
        count_link(arrays, pool, candidate, new, row, sign, estimate)


@inlined
def _can_change(arrays: Arrays, candidate: int, links: Links, row: int) -> bool:
    technology = links.technology[row]
    return technology >= 0 or (technology == KEPT and not arrays.rules.always_kept[candidate])


@inlined
def _swap_fibres(arrays: Arrays, mover: Mover, old: Links, old_row: int, new: Links, row: int) -> float:
    """Count one link's fibres in place of another's, and return the change in cost."""
    if not arrays.rules.fibres_count:
        return 0.0
    change = count_fibres(arrays, mover.fibre_use, old, old_row, whole(-1))
    return change + count_fibres(arrays, mover.fibre_use, new, row, whole(1))


@inner
def _change(arrays: Arrays, walker: Walker, candidate: int, new: Links, row: int) -> None:
    links, mover, state = walker.links, walker.mover, walker.state
    was_built, built = (
        _can_change(arrays, candidate, links, candidate),
        _can_change(arrays, candidate, new, row),
    )
    change = link_cost(arrays, candidate, new.technology[row], new.km[row])
    change -= link_cost(arrays, candidate, links.technology[candidate], links.km[candidate])
    state.links_cost += change
    state.cost += change + _swap_fibres(arrays, mover, links, candidate, new, row)
    state.fingerprint ^= _fingerprint(candidate, links, candidate) ^ _fingerprint(candidate, new, row)
    copy_link(new, row, links, candidate)
    for end in arrays.mesh.ends[candidate]:
        if built and not was_built:
            mover.incident[end, mover.degree[end]] = candidate
            mover.degree[end] += 1
        elif was_built and not built:
            mover.degree[end] -= 1
            for index in range(mover.degree[end]):
                if mover.incident[end, index] == candidate:
                    mover.incident[end, index] = mover.incident[end, mover.degree[end]]


@inner
def move_to(arrays: Arrays, walker: Walker, pool: Pool, target: Links) -> None:
    """Make the trial links those of `target`, which may be the current ones."""
    for candidate in range(len(target.technology)):
        if differs(walker.links, candidate, target, candidate):
            count_change(arrays, pool, walker.links, candidate, target, candidate, 1.0, flag(False))
            _change(arrays, walker, candidate, target, candidate)
    find_worst(pool, whole(0))
    walker.state.transit_cost = 0.0
    walker.state.work += 0.1 * len(target.technology) + 0.004 * pool.lost.size


@inner
def accept(walker: Walker) -> None:
    """Make the trial links the current ones."""
    copy_links(walker.links, walker.current)
    state = walker.state
    state.current_cost, state.current_fingerprint = state.cost, state.fingerprint
    state.transit_cost = 0.0
    state.current_overuse = walker.mover.fibre_use.state.overuse


@kernel
def link_unit(walker: Walker) -> float:
    """The mean cost of a link that has one, in which temperatures and penalties are given."""
    return max(walker.state.links_cost / max(1, walker.mover.degree.sum() // 2), walker.state.least_unit)


@kernel
def walk(arrays: Arrays, walker: Walker, pool: Pool, focus: Ints, ceiling: float, tries: int) -> bool:
    """Try moves at the routers in `focus`, by Metropolis's rule on cost, transit and violation.

    True once it has new links that meet the pool, cost at most `ceiling`, and overuse no more channels.
    """
    state, random = walker.state, walker.mover.random
    set_surplus_in_worst(pool, whole(0))
    violated, aims, walker.mover.state.count = 0.0, 0, 0
    if walker.transit.state.price > 0.0:
        state.log_fill = log_fill(arrays, walker.transit, walker.links, walker.mover)
        state.capacity = walker.transit.state.capacity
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
        saving -= _swap_fibres(arrays, mover, links, candidate, proposed, row)
    for row in range(mover.state.count):
        _swap_fibres(arrays, mover, proposed, row, links, mover.candidate[row])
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
            transit.price * added_capacity(arrays, walker.links, mover) / state.capacity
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
    fill = log_fill(arrays, walker.transit, walker.links, mover) if transit.price > 0.0 else state.log_fill
    state.work, transit.work = state.work + transit.work, 0.0
    most = (allowance - transit.price * (fill - state.log_fill)) / state.penalty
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
        _change(arrays, walker, mover.candidate[row], mover.proposed, row)
    state.transit_cost += transit.price * (fill - state.log_fill)
    state.log_fill, state.capacity = fill, transit.capacity
    return after
