"""Why the traffic does not fit: a cut, or a metric, across which the links have too little capacity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, inlined, inner, kernel, pop, push, uniform, whole
from solvers.resilient.arrays import Arrays
from solvers.resilient.cuts import volume_between
from solvers.resilient.search.overlay import Overlay, spread


class Obstacle(NamedTuple):
    side: Array  # by router: 1 or -1
    least: Array  # [1]: the cut is about the links and the demands of at least this size
    distance: Array  # [router, router], for a metric
    lengths: Array  # by lane
    usable: Array  # by lane
    between: Array  # [router, router]: the volume of traffic
    scratch: Array  # [2, router]
    order: Array


def new_obstacle(arrays: Arrays) -> Obstacle:
    routers, candidates = len(arrays.mesh.site), len(arrays.mesh.ends)
    return Obstacle(
        np.zeros(routers),
        np.zeros(1),
        np.zeros((routers, routers)),
        np.zeros(candidates),
        np.zeros(candidates),
        volume_between(routers, arrays.traffic.ends, arrays.traffic.volume),
        np.zeros((2, routers)),
        np.zeros(routers, dtype=np.int64),
    )


@inner
def mark_component(overlay: Overlay, obstacle: Obstacle, router: int, load: float) -> None:
    """The cut round all that `router` can still reach over lanes that can take `load`."""
    obstacle.least[0] = 0.0
    for lane in range(overlay.state.lane_count):
        obstacle.lengths[lane] = (
            overlay.lanes[lane].history if overlay.lanes[lane].capacity >= load else np.inf
        )
    spread(overlay, router, obstacle.lengths, obstacle.side)
    for other in range(len(obstacle.side)):
        obstacle.side[other] = 1.0 if obstacle.side[other] < np.inf else -1.0
    for lane in overlay.lanes[: overlay.state.lane_count]:
        if lane.history < np.inf and obstacle.side[lane.a] != obstacle.side[lane.b]:
            obstacle.least[0] = load


@inlined
def _flip(overlay: Overlay, obstacle: Obstacle, island: Array, router: int, weight: float) -> None:
    """Add to `scratch[0]`, each router's pull: its traffic less its capacity, summed over the sides."""
    pull, row = obstacle.scratch[0], obstacle.between[router]
    for other in range(len(pull)):
        pull[other] += weight * row[other] * (island[other] == island[router])
    for arc in range(overlay.arc_start[router], overlay.arc_start[router + 1]):
        lane = overlay.arcs[arc, 1]
        if overlay.lanes[lane].history < np.inf:
            pull[overlay.arcs[arc, 0]] -= weight * obstacle.usable[lane]


@inner
def find_cut(overlay: Overlay, obstacle: Obstacle, island: Array, overloaded: int, random: Array) -> bool:
    """Leave a tight cut through an overloaded lane in `side`; True if its traffic exceeds its capacity."""
    _order_from_lane(overlay, obstacle, overloaded, random)
    side, pull, order = obstacle.side, obstacle.scratch[0], obstacle.order
    side[:], pull[:], obstacle.least[0] = -1.0, 0.0, 0.0
    for router in range(len(side)):
        _flip(overlay, obstacle, island, router, -1.0)
    shortfall, best, best_count = 0.0, -np.inf, 0
    a, b = overlay.lanes[overloaded].a, overlay.lanes[overloaded].b
    for count in range(1, len(side)):
        router = order[count - 1]
        shortfall += side[router] * pull[router]
        side[router] = 1.0
        _flip(overlay, obstacle, island, router, 2.0)
        if side[a] != side[b] and shortfall > best:
            best, best_count = shortfall, count
    for count in range(best_count, len(side) - 1):
        side[order[count]] = -1.0
        _flip(overlay, obstacle, island, order[count], -2.0)
    noise = 1e-7 * overlay.lanes[overloaded].capacity
    for _ in range(len(side)):
        chosen, gain = -1, noise
        for router in range(len(side)):
            if side[router] * pull[router] > gain and router != a and router != b:
                chosen, gain = router, side[router] * pull[router]
        if chosen < 0:
            break
        best += gain
        side[chosen] = -side[chosen]
        _flip(overlay, obstacle, island, whole(chosen), 2.0 * side[chosen])
    overlay.state.work += len(side) * (6.0 + 0.06 * len(side))
    return best > noise


@inlined
def _order_from_lane(overlay: Overlay, obstacle: Obstacle, overloaded: int, random: Array) -> None:
    """Sort the routers from one end of the lane to the other, with full lanes far apart."""
    for index in range(overlay.state.lane_count):
        lane = overlay.lanes[index]
        fill = min(1.0, 1.0 - lane.room * lane.per_capacity) ** 8
        obstacle.lengths[index] = 0.02 + 0.02 * uniform(random) + fill + lane.history
    ends = (whole(overlay.lanes[overloaded].a), whole(overlay.lanes[overloaded].b))
    for end in range(2):
        spread(overlay, ends[end], obstacle.lengths, obstacle.scratch[end])
    lean, size = uniform(random), whole(0)
    for router in range(len(obstacle.order)):
        near, far = min(obstacle.scratch[0, router], 1e9), min(obstacle.scratch[1, router], 1e8)
        size = push(overlay.heap, size, lean * near - (1.0 - lean) * far, router)
    for count in range(len(obstacle.order)):
        obstacle.order[count] = overlay.heap[0].item
        size = pop(overlay.heap, size)


@kernel
def find_metric(overlay: Overlay, obstacle: Obstacle) -> None:
    """Fill `distance`, where only the lanes that were most often overloaded have a length."""
    most = 1.0
    for index in range(overlay.state.lane_count):
        most = max(most, overlay.lanes[index].overloads)
    for index in range(overlay.state.lane_count):
        lane = overlay.lanes[index]
        obstacle.lengths[index] = max(0.0, lane.overloads / most - 0.3) if lane.history < np.inf else np.inf
    for router in range(len(obstacle.side)):
        distance = obstacle.distance[router]
        spread(overlay, router, obstacle.lengths, distance)
        for other in range(len(distance)):
            distance[other] = min(distance[other], 8.0)
