"""Routings that take no search: along given fibres, groomed everywhere or nowhere."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from solvers.core.array_types import Mask
from solvers.core.graphs import ShortestPaths
from solvers.layered.arrays import Arrays, Routing


def along_shortest_paths(arrays: Arrays, weights: ArrayLike, groom: bool) -> Routing:
    """Unless `groom`, a commodity has a lightpath of its own wherever the limits allow one."""
    shortest = ShortestPaths(arrays.graph, weights)
    routing: Routing = []
    for commodity in arrays.commodities:
        path = shortest.path(commodity.a, commodity.b)
        assert path is not None
        direct = not groom and arrays.within_limits(path)
        legs = ((commodity.a, path),) if direct else arrays.hop_by_hop(commodity.a, path)
        routing.append([(commodity.size, legs)])
    return routing


def spanning_forest(arrays: Arrays, weights: ArrayLike) -> Mask:
    """The mask of the fibres of a lightest one. An infinite weight closes a fibre."""
    joined, chosen = nx.utils.UnionFind(), np.zeros(len(arrays.fibres), dtype=bool)
    lengths = np.asarray(weights, dtype=np.float64)
    for fibre in np.argsort(lengths, kind="stable").tolist():
        a, b = arrays.graph.ends[fibre]
        if lengths[fibre] < math.inf and joined[a] != joined[b]:
            joined.union(a, b)
            chosen[fibre] = True
    return chosen
