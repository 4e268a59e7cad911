"""Finds, for each candidate and technology, the lightpath that the relaxation's prices make cheapest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import kernel
from solvers.resilient.routing.arrays import Arrays, Plant
from solvers.resilient.routing.lightpaths import Pathfinder, find_lightpath
from solvers.resilient.routing.links import Links


class Prices(NamedTuple):
    fibre: Floats  # [technology, fibre]: money for one lightpath
    reward: Floats  # [candidate, technology]: what the link earns if no failure took it down
    crosses: Mask  # [candidate, loss]: whether the loss applies to it
    loss_fibre: Ints  # by loss
    loss: Floats  # [loss, technology]: what the link forfeits by using `loss_fibre`


@kernel
def price_lightpaths(
    arrays: Arrays, flat: Plant, finder: Pathfinder, prices: Prices, found: Links, reduced_cost: Floats
) -> None:
    """Fill row `candidate * technologies + technology` of `found`. `flat` is the plant with no lengths.

    A lightpath past its reach is let through unless even the shortest is, which only weakens the bound.
    """
    mesh, catalogue, technologies = arrays.mesh, arrays.catalogue, len(arrays.catalogue.usable)
    for candidate in range(len(mesh.ends)):
        a, b = mesh.site[mesh.ends[candidate, 0]], mesh.site[mesh.ends[candidate, 1]]
        for technology in range(technologies):
            cost = np.inf
            if arrays.plant.distance[a, b] <= catalogue.reach_km[technology] * (1 + 1e-7):
                for fibre in range(len(finder.toll)):
                    finder.toll[fibre] = prices.fibre[technology, fibre]
                for index in range(len(prices.loss_fibre)):
                    finder.toll[prices.loss_fibre[index]] += (
                        prices.crosses[candidate, index] * prices.loss[index, technology]
                    )
                cost = find_lightpath(flat, finder, a, b, 0.0, found, candidate * technologies + technology)
            reduced_cost[candidate, technology] = (
                cost + catalogue.fixed_cost[technology] - prices.reward[candidate, technology]
            )
