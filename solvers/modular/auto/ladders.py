"""The sizes that an edge can have, for the annealings."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.covers import Cover
from solvers.modular.arrays import Arrays, Layer
from solvers.modular.plan import edge_cover

MOST_SIZES, _MOST_FIBRE_SIZES = 40, 100


def _ladder(layer: Layer, edge: int, step: float, count: int, most: float) -> list[Cover]:
    """Covers of rising capacity, from none."""
    ladder = [Cover({}, 0.0, 0.0, 0.0)]
    while layer.usable[edge] and len(ladder) < count and ladder[-1].capacity < most:
        need = ladder[-1].capacity + step
        snug, cover = (edge_cover(layer, edge, need, limit) for limit in (need, layer.limit))
        if cover.cost == math.inf:
            break
        ladder.append(snug if snug.cost <= cover.cost * (1 + 1e-9) and need <= layer.limit else cover)
    return ladder


def _most_load(arrays: Arrays) -> float:
    return max(float(arrays.traffic.sum()) * arrays.links.copies, 2.0)


def link_ladders(arrays: Arrays) -> list[list[Cover]]:
    links, most = arrays.links, _most_load(arrays) + 2
    ladders = [
        _ladder(links, link, min(each.capacity for each in offer), MOST_SIZES, most)
        for link, offer in enumerate(links.offers)
    ]
    if not arrays.paired:
        return ladders
    return [[each for each in ladder if not any(n % 2 for n in each.counts.values())] for ladder in ladders]


def fibre_ladders(arrays: Arrays) -> list[list[Cover]]:
    fibres, most = arrays.fibres, 4 * _most_load(arrays) * arrays.fibres.copies
    return [_ladder(fibres, fibre, 1e-5, _MOST_FIBRE_SIZES, most) for fibre in range(len(fibres.offers))]


def module_counts(layer: Layer, ladders: Sequence[Sequence[Cover]], sizes: Ints) -> Floats:
    """By module. `sizes` is by edge: its place on its ladder."""
    bought = [ladder[size].counts for ladder, size in zip(ladders, sizes, strict=True)]
    offered = zip(layer.edge_of, layer.modules, strict=True)
    return np.array([float(bought[edge].get(module.id, 0)) for edge, module in offered])
