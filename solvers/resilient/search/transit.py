"""A price on transit, which no cut sees.

Σ over demands of volume · fewest hops ≤ Σ over links of capacity is the metric inequality with a length of
one on every link. Its left side over its right is the network's fill. Whole tunnels need detours, so they
stop fitting well below a fill of 1, even where every cut is met. So a walk pays for the fill's logarithm.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, record
from solvers.core.compiled import inlined, inner
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import UNBUILT, Links
from solvers.resilient.search.moves import Mover

_FAR = 120  # hops; more count as this many
_VECTOR = 32  # entries of a row that one instruction takes


class _State:
    price: float  # in money, for each unit of the fill's logarithm; zero leaves the fill out
    capacity: float  # of all links, in Mbit/s
    load: float  # Σ volume · fewest hops
    count: int  # of the links
    moved_capacity: float  # the same, once the move that is proposed is made
    moved_load: float
    moved_count: int  # negative if it joins the same routers
    work: float


class Transit(Struct):
    hops: Ints  # [router, router], padded
    built: Ints  # [before or after the move, index]: a candidate
    state: _State


def new_transit(arrays: Arrays) -> Transit:
    routers = len(arrays.mesh.site)
    hops = np.zeros((routers, -(-routers // _VECTOR) * _VECTOR), dtype=np.uint8)
    return Transit(hops, np.zeros((2, len(arrays.mesh.ends)), dtype=np.int64), record(_State))


@inner
def measure_fill(arrays: Arrays, transit: Transit, links: Links) -> None:
    """With nothing down."""
    state = transit.state
    state.count, state.capacity = 0, 1e-300
    for link, technology in enumerate(links.technology):
        if technology != UNBUILT:
            transit.built[0, state.count] = link
            state.capacity += arrays.rules.room[1, link, technology]
            state.count += 1
    state.load = _load(arrays, transit, transit.built[0, : state.count])


@inlined
def added_capacity(arrays: Arrays, links: Links, mover: Mover) -> float:
    """By the move that is proposed."""
    added, room = 0.0, arrays.rules.room[1]
    for row, link in enumerate(mover.candidate[: mover.state.count]):
        added += room[link, mover.proposed.technology[row]] - room[link, links.technology[link]]
    return added


@inner
def fill_change(arrays: Arrays, transit: Transit, links: Links, mover: Mover) -> float:
    """What the move that is proposed adds to the fill's logarithm."""
    state, built = transit.state, transit.built[1]
    state.moved_capacity = max(state.capacity + added_capacity(arrays, links, mover), 1e-300)
    state.moved_load, state.moved_count = state.load, -1
    for row, link in enumerate(mover.candidate[: mover.state.count]):
        is_built = mover.proposed.technology[row] != UNBUILT
        if is_built == (links.technology[link] != UNBUILT):
            continue
        if state.moved_count < 0:
            state.moved_count = state.count
            _copy(transit.built[0], built, state.count)
        state.moved_count += 1 if is_built else -1
        for index in range(0 if is_built else state.moved_count):
            built[index] = built[state.moved_count] if built[index] == link else built[index]
        if is_built:
            built[state.moved_count - 1] = link
    if state.moved_count >= 0:
        state.moved_load = _load(arrays, transit, built[: state.moved_count])
    return np.log(state.moved_load / state.load * state.capacity / state.moved_capacity)


@inlined
def take_fill_change(transit: Transit) -> None:
    state = transit.state
    state.capacity, state.load = state.moved_capacity, state.moved_load
    if state.moved_count >= 0:
        state.count = state.moved_count
        _copy(transit.built[1], transit.built[0], state.count)


@inlined
def _copy(source: Ints, target: Ints, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inner
def _load(arrays: Arrays, transit: Transit, built: Ints) -> float:
    _count_hops(transit, arrays.mesh.ends, built)
    load, traffic = 1e-300, arrays.traffic
    for demand in range(len(traffic.volume)):
        load += (
            traffic.volume[demand]
            * transit.hops[np.uint32(traffic.ends[demand, 0]), np.uint32(traffic.ends[demand, 1])]
        )
    transit.state.work += 0.03 * len(traffic.volume)
    return load


@inlined
def _count_hops(transit: Transit, ends: Ints, built: Ints) -> None:
    """Bellman and Ford's method, on whole rows at once."""
    hops, count, changed, sweeps = transit.hops, len(built), True, 0
    for router in range(len(hops)):
        row = hops[router]
        for other in range(len(row)):
            row[other] = _FAR
        row[router] = 0
    while changed:
        changed, sweeps = False, sweeps + 1
        for step in range(count):
            link = built[step if sweeps % 2 else count - 1 - step]
            changed |= _join(hops[ends[link, 0]], hops[ends[link, 1]])
    transit.state.work += sweeps * count * (0.2 + 0.001 * hops.shape[1])


@inlined
def _join(first: Ints, second: Ints) -> bool:
    """The rows of two routers that are one hop apart. Returns whether either has changed."""
    changed, one = np.uint8(0), np.uint8(1)
    for index in range(len(first)):
        a, b = first[index], second[index]
        x, y = min(a, np.uint8(b + one)), min(b, np.uint8(a + one))
        first[index], second[index] = x, y
        changed = np.uint8(changed | np.uint8(x ^ a) | np.uint8(y ^ b))
    return changed != 0
