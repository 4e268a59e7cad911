"""Loads on links, and the technologies that carry them."""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from solvers.core.array_types import Floats
from solvers.resilient.design import Tunnels
from solvers.resilient.instance import TOLERANCE, Demand, Technology, Zq


def usable_capacity(technology: Technology) -> float:
    """The largest load that the verifier accepts."""
    return technology.capacity * (1 + TOLERANCE)


def reach_of(technology: Technology) -> float:
    return math.inf if technology.reach_km is None else technology.reach_km


def load_alone(demand: Demand, zq: Zq) -> float:
    """No link that carries the demand has a smaller load."""
    return demand.committed + zq(demand.excess)


def reserves(zq: Zq, excess: Floats) -> Floats:
    """zQ of each entry."""
    sold, reserved = np.array(zq.points, dtype=np.float64).T
    last_slope = (reserved[-1] - reserved[-2]) / (sold[-1] - sold[-2])
    return np.interp(excess, sold, reserved) + last_slope * np.maximum(excess - sold[-1], 0.0)


def most_excess(zq: Zq, capacity: float, committed_per_excess: float = 0.0) -> float:
    """The most excess that fits in `capacity`, if each unit brings so much committed traffic with it."""
    points = [(sold, reserved + committed_per_excess * sold) for sold, reserved in zq.points]
    segments = list(pairwise(points))
    (x0, y0), (x1, y1) = next((ends for ends in segments if ends[1][1] > capacity), segments[-1])
    return x0 + (capacity - y0) * (x1 - x0) / (y1 - y0) if y1 > y0 else math.inf


def least_load(demands: Sequence[Demand], zq: Zq, capacity: float) -> float:
    """The least total load of any links of at most `capacity` that share out the demands.

    No link reserves less for a unit of excess than the lowest zQ(x)/x in its range, whatever zQ's shape.
    """
    committed, excess = sum(each.committed for each in demands), sum(each.excess for each in demands)
    pool = min(excess, most_excess(zq, capacity))
    if pool <= 0:
        return committed
    rate = min([zq(pool) / pool, *(reserved / sold for sold, reserved in zq.points if 0 < sold < pool)])
    return committed + rate * excess


def link_loads(demands: Iterable[Demand], tunnels: Tunnels, zq: Zq) -> dict[str, float]:
    """Of the links that carry a tunnel. A demand with no tunnel counts for nothing."""
    committed: dict[str, float] = defaultdict(float)
    excess: dict[str, float] = defaultdict(float)
    for demand in demands:
        for link in tunnels.get(demand.id, ()):
            committed[link] += demand.committed
            excess[link] += demand.excess
    return {link: committed[link] + zq(excess[link]) for link in committed}


def useful_technologies(
    technologies: Iterable[Technology], channels_count: bool = False
) -> tuple[Technology, ...]:
    """By rising capacity, without those that another matches in capacity, costs, reach and channels."""

    def drawbacks(technology: Technology) -> tuple[float, ...]:
        costs = technology.cost_per_km, technology.fixed_cost
        return -technology.capacity, *costs, -reach_of(technology), technology.channels * channels_count

    kept: list[Technology] = []
    for technology in sorted(technologies, key=drawbacks):
        if not any(all(map(operator.le, drawbacks(other), drawbacks(technology))) for other in kept):
            kept.append(technology)
    return tuple(reversed(kept))
