"""A search for the cuts of the plant with the most traffic for each link that can survive across them."""

from __future__ import annotations

from itertools import compress

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.resilient.diagnosis.technologies import largest_capacities
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load
from solvers.resilient.routing.volumes import volume_between

_ALL_CUTS_UP_TO = 12  # sites
_WORK = 3e6  # moves of one site weighed, in all


def narrow_cuts(indexed: Indexed, routers: Mask, effort: float = 1.0) -> tuple[Floats, Mask]:
    """The estimated load on each surviving link, falling, and the smaller side of each cut as a row of sites.

    Only the candidates and demands of `routers` count.
    """
    layers = _layers(indexed, routers)
    count = layers.shape[1]
    if count <= _ALL_CUTS_UP_TO:
        sides = (np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count)) % 2 == 1
    else:
        sides = np.concatenate([np.eye(count, dtype=bool), _grown_sides(layers, effort)])
    sides = np.unique(sides ^ (2 * sides.sum(axis=1, keepdims=True) > count), axis=0)
    strain = _strain(np.einsum("lks,ks->lk", sides.astype(np.float32) @ layers, ~sides))
    order = np.argsort(-strain, kind="stable")
    return strain[order], sides[order]


def _layers(indexed: Indexed, routers: Mask) -> Floats:
    """Between each two sites: the traffic, the candidates and the fibres."""
    mine, links = routers[indexed.demand_a], routers[indexed.routers.tails]
    demands = list(compress(indexed.demands, mine))
    committed, excess = np.array([(each.committed, each.excess) for each in demands]).reshape(-1, 2).T
    capacity = largest_capacities(indexed).max()
    rate = (least_load(demands, indexed.instance.zq, capacity) - committed.sum()) / max(excess.sum(), 1e-300)
    home, count = indexed.home, indexed.sites.node_count
    layers = [
        (home[indexed.demand_a[mine]], home[indexed.demand_b[mine]], committed + rate * excess),
        (home[indexed.routers.tails[links]], home[indexed.routers.heads[links]], 1.0),
        (indexed.sites.tails, indexed.sites.heads, 1.0),
    ]
    return np.array(
        [volume_between(count, np.column_stack([a, b]), each) for a, b, each in layers], np.float32
    )


def _strain(across: Floats) -> Floats:
    traffic, links, fibres = across
    left = np.where(fibres > 1, links - np.ceil(links / np.maximum(fibres, 1)), links)
    return traffic / np.maximum(left, 1e-3)


def _grown_sides(layers: Floats, effort: float) -> Mask:
    """From each seed site, keep adding the neighbour that strains the cut most; return the best side."""
    count = layers.shape[1]
    seeds = np.linspace(0, count - 1, int(np.clip(2 * effort * _WORK / count**2, 1, count))).astype(int)
    rows, total = np.arange(len(seeds)), layers.sum(axis=2)[:, None, :]
    side = np.eye(count, dtype=bool)[seeds]
    inward, across = layers[:, seeds], total[:, 0, seeds]
    best, best_strain = side.copy(), np.zeros(len(seeds))
    for _ in range(count // 2):
        trial = across[:, :, None] + total - 2 * inward
        strain = np.where(side, -2, np.where(inward[2] > 0, _strain(trial), -1))
        joining = strain.argmax(axis=1)
        side[rows, joining] = True
        inward += layers[:, joining]
        across, reached = trial[:, rows, joining], strain[rows, joining]
        best[reached > best_strain] = side[reached > best_strain]
        best_strain = np.maximum(best_strain, reached)
    return best
