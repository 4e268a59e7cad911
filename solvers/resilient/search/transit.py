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
    capacity: float  # of all links, in Mbit/s, as `log_fill` last found it
    work: float


class Transit(Struct):
    hops: Ints  # [router, router], padded
    ends: Ints  # [built link, 2]: routers
    state: _State


def new_transit(arrays: Arrays) -> Transit:
    routers = len(arrays.mesh.site)
    hops = np.zeros((routers, -(-routers // _VECTOR) * _VECTOR), dtype=np.uint8)
    return Transit(hops, np.zeros_like(arrays.mesh.ends), record(_State))


@inlined
def added_capacity(arrays: Arrays, links: Links, mover: Mover) -> float:
    """By the move that is proposed."""
    added, room = 0.0, arrays.rules.room[1]
    for row, link in enumerate(mover.candidate[: mover.state.count]):
        added += room[link, mover.proposed.technology[row]] - room[link, links.technology[link]]
    return added


@inner
def log_fill(arrays: Arrays, transit: Transit, links: Links, mover: Mover) -> float:
    """With nothing down, once the move that is proposed, if any, is made."""
    count, capacity, load, traffic = 0, 1e-300, 1e-300, arrays.traffic
    _swap_technologies(links, mover)
    for link, technology in enumerate(links.technology):
        if technology != UNBUILT:
            transit.ends[count, 0], transit.ends[count, 1] = (
                arrays.mesh.ends[link, 0],
                arrays.mesh.ends[link, 1],
            )
            capacity += arrays.rules.room[1, link, technology]
            count += 1
    _swap_technologies(links, mover)
    _count_hops(transit, count)
    for demand in range(len(traffic.volume)):
        load += traffic.volume[demand] * transit.hops[traffic.ends[demand, 0], traffic.ends[demand, 1]]
    transit.state.capacity = capacity
    transit.state.work += 0.03 * len(traffic.volume) + 0.02 * len(links.technology)
    return np.log(load / capacity)


@inlined
def _swap_technologies(links: Links, mover: Mover) -> None:
    built, proposed = links.technology, mover.proposed.technology
    for row, link in enumerate(mover.candidate[: mover.state.count]):
        built[link], proposed[row] = proposed[row], built[link]


@inner
def _count_hops(transit: Transit, count: int) -> None:
    """Bellman and Ford's method, on whole rows at once."""
    hops, changed, sweeps = transit.hops, True, 0
    for router in range(len(hops)):
        row = hops[router]
        for other in range(len(row)):
            row[other] = _FAR
        row[router] = 0
    while changed:
        changed, sweeps = False, sweeps + 1
        for step in range(count):
            link = step if sweeps % 2 else count - 1 - step
            changed |= _join(hops[transit.ends[link, 0]], hops[transit.ends[link, 1]])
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
