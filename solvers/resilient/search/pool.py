"""Cuts that the search has run into. They judge a move in about a microsecond.

In every scenario, the links that are up must give each cut as much usable capacity as its traffic needs.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, Singles
from solvers.core.compiled import Random, below, inlined, inner, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import Links, failures_of

# Each need is scaled to this and supplies are whole numbers, so that sums are exact in single precision.
NEED = np.float32(2**16)
NOISE = np.float32(2.0)
_ZERO = np.float32(0.0)
# In links: what a cut that is violated at all counts for, however slightly.
_ANY_VIOLATION = np.float32(0.2)


class Pool(Struct):
    """The last axis of each array is the cut. Supplies and needs are in units of which a cut needs `NEED`."""

    inside: Singles  # [router]: one or zero
    least: Singles  # only links and demands of at least this size count, in Mbit/s
    unit: Singles  # the supply for each unit of usable capacity
    surplus: Singles  # supply under the ceiling of a failure, less the nominal need
    lost: Singles  # [scenario]: the supply that is down, less the need that is excused
    # The nominal state loses what its own ceiling takes from the supply.
    worst: Singles  # [copy]: the most that a scenario loses; copy 1 is a move's
    worst_scenario: Ints  # [copy]
    scale: Singles  # turns a shortfall into a number of links
    weight: Singles  # grows while the cut stays violated
    raised: Singles  # a guess added to the need, where it was met and yet no routing was found
    last_use: Ints
    key: Ints  # a hash of `inside` and `least`; zero for an empty place
    scratch: Singles  # [2]
    clock: Ints  # [1]: counts the uses


def new_pool(arrays: Arrays, size: int) -> Pool:
    def floats(*shape: int) -> Singles:
        return np.zeros((*shape, size), dtype=np.float32)

    return Pool(
        floats(len(arrays.mesh.site)),
        floats(),
        floats(),
        floats(),
        floats(len(arrays.scenarios.due_row)),
        floats(2),
        np.zeros((2, size), dtype=np.int32),
        floats(),
        floats(),
        floats(),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        floats(2),
        np.zeros(1, dtype=np.int64),
    )


@inlined
def supply_of(pool: Pool, place: int, usable: float, capacity: float) -> np.float32:
    supply = min(NEED, np.ceil(np.float32(usable) * pool.unit[place]))
    return supply * np.float32(np.float32(capacity) >= pool.least[place])


@inner
def count_link(
    arrays: Arrays, pool: Pool, candidate: int, links: Links, row: int, sign: float, estimate: bool
) -> None:
    """Add a link's supply, or with a `sign` of -1 remove it.

    An `estimate` changes only `scratch[0]`, the surplus in the scenarios that were the worst so far.
    """
    ends, technology = arrays.mesh.ends[candidate], links.technology[row]
    usable, room = arrays.rules.usable[:, candidate, technology], arrays.rules.room[:, candidate, technology]
    first, second = pool.inside[ends[0]], pool.inside[ends[1]]
    supply, surplus = pool.scratch[1], pool.scratch[0] if estimate else pool.surplus
    factor, volume, size = np.float32(sign), usable[1], room[1]
    for each in range(len(supply)):
        supply[each] = factor * abs(first[each] - second[each]) * supply_of(pool, each, volume, size)
        surplus[each] += supply[each]
    for scenario in arrays.scenarios.found[: failures_of(arrays, candidate, links, row)]:
        _lose_supply(pool, scenario, estimate)
    if room[0] != room[1]:
        volume, size = usable[0], room[0]
        for each in range(len(supply)):
            supply[each] -= factor * abs(first[each] - second[each]) * supply_of(pool, each, volume, size)
        _lose_supply(pool, whole(0), estimate)


@inlined
def _lose_supply(pool: Pool, scenario: int, estimate: bool) -> None:
    supply, surplus, worst, lost = (
        pool.scratch[1],
        pool.scratch[0],
        pool.worst_scenario[0],
        pool.lost[scenario],
    )
    if estimate:
        for each in range(len(supply)):
            surplus[each] -= supply[each] * np.float32(worst[each] == np.int32(scenario))
    else:
        for each in range(len(supply)):
            lost[each] += supply[each]


@inner
def find_worst(pool: Pool, copy: int) -> None:
    worst, worst_scenario = pool.worst[copy], pool.worst_scenario[copy]
    worst[:], worst_scenario[:] = -np.inf, 0
    for scenario in range(len(pool.lost)):
        lost = pool.lost[scenario]
        for each in range(len(worst)):
            loss, most, which = lost[each], worst[each], worst_scenario[each]
            worst_scenario[each] = np.int32(scenario) if loss > most else which
            worst[each] = loss if loss > most else most


@inlined
def set_surplus_in_worst(pool: Pool, copy: int) -> None:
    """Fill `scratch[0]`."""
    surplus, worst = pool.scratch[0], pool.worst[copy]
    for each in range(len(worst)):
        surplus[each] = pool.surplus[each] - worst[each]


@inner
def violation(pool: Pool) -> float:
    """How badly `scratch[0]` falls short, in links; zero if it meets every cut."""
    surplus, total, step = pool.scratch[0], _ZERO, _ANY_VIOLATION
    for each in range(len(surplus)):
        short = step - max(surplus[each] * pool.scale[each], np.float32(-2.0))
        short *= pool.weight[each] * np.float32(surplus[each] < -NOISE)
        total += short
    return np.float64(total)


@inner
def note_violated(pool: Pool) -> None:
    """Keep the cut that `scratch[0]` violates most in the pool."""
    surplus, most, chosen = pool.scratch[0], 0.0, -1
    for each in range(len(surplus)):
        if surplus[each] < -NOISE and surplus[each] * pool.scale[each] < most:
            most, chosen = surplus[each] * pool.scale[each], each
    if chosen >= 0:
        pool.clock[0] += 1
        pool.last_use[chosen] = pool.clock[0]


@inner
def reweigh(pool: Pool, growth: float, random: Random) -> int:
    """Make the cuts that `scratch[0]` violates heavier and the rest lighter. Returns one of those, or -1."""
    surplus, count, chosen = pool.scratch[0], 0, -1
    pool.clock[0] += 1
    for each in range(len(surplus)):
        if surplus[each] < -NOISE:
            pool.weight[each] = min(pool.weight[each] * growth, 1e9)
            pool.last_use[each], count = pool.clock[0], count + 1
            if below(random, count) == 0:
                chosen = each
        else:
            pool.weight[each] = max(1.0, pool.weight[each] * 0.99)
    return chosen


@inlined
def slack(pool: Pool, place: int) -> float:
    """What a cut has to spare in its worst scenario."""
    return pool.surplus[place] - pool.worst[0, place] + NOISE
