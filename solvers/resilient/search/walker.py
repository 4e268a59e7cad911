"""The links on trial and the current ones, with their cost, kept in step with a pool of cuts."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, record
from solvers.core.compiled import Random, flag, inlined, inner, kernel, whole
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
from solvers.resilient.search.moves import Mover, new_mover
from solvers.resilient.search.pool import (
    Pool,
    count_link,
    find_worst,
)
from solvers.resilient.search.transit import Transit, new_transit


class _State:
    cost: float  # with the penalty for overused channels
    current_cost: float
    current_overuse: float
    links_cost: float  # without leases and penalties
    least_unit: float
    transit_cost: float  # of the trial links, less that of the current ones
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
def swap_fibres(arrays: Arrays, mover: Mover, old: Links, old_row: int, new: Links, row: int) -> float:
    """Count one link's fibres in place of another's, and return the change in cost."""
    if not arrays.rules.fibres_count:
        return 0.0
    change = count_fibres(arrays, mover.fibre_use, old, old_row, whole(-1))
    return change + count_fibres(arrays, mover.fibre_use, new, row, whole(1))


@inner
def change_link(arrays: Arrays, walker: Walker, candidate: int, new: Links, row: int) -> None:
    links, mover, state = walker.links, walker.mover, walker.state
    was_built, built = (
        _can_change(arrays, candidate, links, candidate),
        _can_change(arrays, candidate, new, row),
    )
    change = link_cost(arrays, candidate, new.technology[row], new.km[row])
    change -= link_cost(arrays, candidate, links.technology[candidate], links.km[candidate])
    state.links_cost += change
    state.cost += change + swap_fibres(arrays, mover, links, candidate, new, row)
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
            change_link(arrays, walker, candidate, target, candidate)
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
