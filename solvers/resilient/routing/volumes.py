"""A linear stand-in for the load of a link, valid for any zQ table.

A demand's volume is its committed traffic plus a fixed share of its excess. A technology's usable capacity is
at least the volume of any set of demands that fits on it. So in every valid design, the volumes on a link add
up to no more than its usable capacity.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.resilient.instance import TOLERANCE, Demand, Zq
from solvers.resilient.routing.loads import most_excess

_MOST_SUBSET_SUMS = 4000


def volumes_and_usable(
    demands: Sequence[Demand], zq: Zq, capacities: Sequence[float], split: bool = False
) -> tuple[list[float], list[float]]:
    """The volume of each demand, and the usable capacity for each of `capacities`.

    Unless demands may be `split`, a usable capacity is a sum of whole volumes.
    """
    limits = [capacity * (1 + TOLERANCE) for capacity in capacities]
    total_excess = sum(demand.excess for demand in demands)
    most = min(most_excess(zq, max(limits, default=0.0)), total_excess)
    share = min((zq(excess) / excess for excess in _corners(zq, most) if excess > 0), default=1.0)
    volumes = [demand.committed + share * demand.excess for demand in demands]
    mix = max((each.committed / each.excess if each.excess else math.inf for each in demands), default=0.0)
    usable = [_most_volume(zq, limit, share, mix, total_excess) for limit in limits]
    # A demand with no volume would vanish from every cut, although it needs a tunnel.
    token = 1e-6 * max(limits, default=0.0) / max(1, len(demands))
    tokens = token * volumes.count(0.0)
    return [volume or token for volume in volumes], [
        each + tokens for each in (usable if split else _fullest_packings(volumes, usable))
    ]


def volume_between(node_count: int, ends: Ints, volume: Floats | float) -> Floats:
    """[node, node], symmetric, of demands with these `ends` [demand, 2]."""
    between = np.zeros((node_count, node_count))
    np.add.at(between, (ends[:, 0], ends[:, 1]), volume)
    np.fill_diagonal(between, 0.0)
    return between + between.T


def _corners(zq: Zq, end: float) -> list[float]:
    return [excess for excess, _ in zq.points if excess < end] + [end]


def _most_volume(zq: Zq, limit: float, share: float, mix: float, total_excess: float) -> float:
    """Maximise committed + share * excess, where no demand commits more than `mix` times its excess."""
    if math.isinf(mix):
        return limit
    most = min(most_excess(zq, limit), total_excess)
    corners = [*_corners(zq, most), min(most_excess(zq, limit, mix), most)]
    return max(min(limit - zq(excess), mix * excess) + share * excess for excess in corners)


def _fullest_packings(volumes: Sequence[float], limits: Sequence[float]) -> list[float]:
    """Lower each limit to the largest sum of volumes within it, where the sums are few enough to list."""
    sums, top = {0.0}, max(limits, default=0.0) * (1 + 1e-9)
    spent = None
    for volume in volumes:
        if volume == spent:
            continue
        more = {total + volume for total in sums if total + volume <= top}
        spent = volume if more <= sums else None
        sums |= more
        if len(sums) > _MOST_SUBSET_SUMS:
            return [min(limit, sum(volumes)) for limit in limits]
    rising = sorted(sums)
    return [rising[bisect_right(rising, limit * (1 + 1e-9)) - 1] for limit in limits]
