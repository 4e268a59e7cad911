"""A first design and a first bound, which take no solver."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.graphs import Graph
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.model.answer import Answer
from solvers.layered.plain import along_shortest_paths, spanning_forest


def opening(arrays: Arrays) -> Answer:
    """On the cheapest spanning tree, groomed everywhere or nowhere; or on shortest paths."""
    costs = arrays.lighting_costs
    in_tree = spanning_forest(arrays, costs)
    tree = np.where(in_tree, costs, math.inf)
    routings = (along_shortest_paths(arrays, *way) for way in ((tree, True), (tree, False), (costs, False)))
    design = min((assemble(arrays, routing) for routing in routings), key=lambda design: design.cost)
    return Answer(design, forced_cost(arrays))


def forced_cost(arrays: Arrays) -> float:
    """What every design pays: the sites' own devices and, if traffic joins all sites, the cheapest tree."""
    costs = arrays.lighting_costs
    joins_all = (
        not Graph(arrays.site_count, [(each.a, each.b) for each in arrays.commodities]).components().any()
    )
    return arrays.device_floor + (float(costs[spanning_forest(arrays, costs)].sum()) if joins_all else 0.0)
