"""Random changes of the metric of `link` and its neighbours at router a. Each says whether it was made."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import Random, below, inlined, uniform
from solvers.resilient.igp.edits import NONE, Scales, any_link, far_end, is_at
from solvers.resilient.igp.network import Network, Slot
from solvers.resilient.instance import LARGEST_METRIC


@inlined
def adjust(slot: Slot, change: int, scales: Scales) -> bool:
    if not (change and slot.adjustable and 0 < slot.metric + change <= LARGEST_METRIC):
        return False
    slot.metric += change
    return change < 0 or slot.metric <= scales.top_metric


@inlined
def shift(network: Network, scales: Scales, a: int, change: int) -> bool:
    """All of a router's links alike, which only the traffic through it notices."""
    made = False
    for number in range(network.extent.slots):
        if is_at(network.slots[number], a):
            made |= adjust(network.slots[number], change, scales)
    return made


@inlined
def trade(network: Network, random: Random, scales: Scales, link: int, a: int, change: int) -> bool:
    """One link up and its neighbour down, so that paths over both keep their length."""
    other = any_link(network, random, a, link)
    if other == NONE:
        return False
    return adjust(network.slots[link], change, scales) and adjust(network.slots[other], -change, scales)


@inlined
def change_to_tie(network: Network, random: Random, distances: Floats, link: int, a: int) -> int:
    """What makes the link as good as a's best other one towards some destination, or just breaks that tie."""
    b, others = far_end(network, link, a), np.inf
    distance = distances[b if uniform(random) < 0.3 else below(random, len(distances))]
    for other in range(network.extent.slots):
        if other != link and is_at(network.slots[other], a):
            others = min(others, network.slots[other].metric + distance[far_end(network, other, a)])
    gap = others - network.slots[link].metric - distance[b]
    if distance[a] == 0 or not abs(gap) < LARGEST_METRIC:
        return 0
    if gap == 0:
        return 1 if uniform(random) < 0.5 else -1
    return int(gap) + (0 if uniform(random) < 0.7 else 1 if gap > 0 else -1)
