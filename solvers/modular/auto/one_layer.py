"""A bound on what one layer costs, with the traffic routed straight over it. The two bounds add up.

For the links that only drops the fibres. For the fibres it is valid because every tunnel ends up on fibres,
as often and as well spread as protection demands. Where an edge needs few modules this proves far more than
the model of both layers, since each demand can be tied to the edges that it uses.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.arborescence import Arborescence, at_most_bought
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.linked_routes import LinkedRoutes, Pricing, Stock
from solvers.modular.arrays import Arrays, Layer, common_divisor
from solvers.modular.auto.cut_master import CutMaster
from solvers.modular.auto.cutsets import Separator
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.equipment import Equipment
from solvers.modular.lengths import Lengths

_TRIES, _CUTS_A_ROUND = 100, 25
# The routes' share of the time at first, and the share of their bound from which the cuts take over.
_FIRST_SHARE, _WORTH_BRANCHING = 0.2, 0.92


def bound_layer(
    arrays: Arrays, knowledge: Knowledge, over_fibres: bool, allowance: Allowance, seed: int
) -> Knowledge:
    """Routers count with the links, and lighting with the fibres."""
    effort, equipment = Effort(allowance), Equipment(arrays)
    master, layer = equipment.master, arrays.fibres if over_fibres else arrays.links
    below = np.isin(np.arange(equipment.size), [*equipment.fibres, *equipment.lit])
    costs = np.where(below == over_fibres, master.costs, 0.0)
    if not costs.any():
        return replace(knowledge, bound=0.0)
    master.costs = costs.tolist()
    for column in np.flatnonzero(equipment.least()):
        master.add_row([column], 1.0, 1.0)
    modules_alone = master.copy()
    modules = equipment.fibres if over_fibres else equipment.links
    stocks = [Stock(edge, modules[own], layer.capacity[own]) for edge, own in enumerate(layer.modules_of)]
    holding = [master.add_row(modules[own], layer.capacity[own], 0.0) for own in layer.modules_of]
    if over_fibres and len(equipment.lit):
        master.rows += [at_most_bought(equipment.lit[[each.resource]], each.columns) for each in stocks]
        stocks = [Stock(edge, equipment.lit[[edge]]) for edge in range(len(stocks))] + stocks
    if not over_fibres and arrays.instance.fractional_links:
        stocks = []
    opening = [stock.columns for stock in stocks[: len(holding)]]
    tree = Arborescence(master, layer.graph, arrays.links.pairs, opening) if stocks else None
    separator = Separator(equipment, seed, only=layer)

    def separate(point: Floats) -> list[Cut]:
        separator.add_cut_sets(point)
        return [*separator.violated(point, _TRIES, _CUTS_A_ROUND), *(tree.cuts(point) if tree else ())]

    sizes = arrays.traffic * layer.copies / layer.width * (arrays.links.copies if over_fibres else 1)
    stocks = [stock for stock in stocks if stock.resource not in layer.excused]  # a route may use those twice
    routes = LinkedRoutes(master, sizes, holding, stocks, _pricing(arrays, layer))
    cuts = CutMaster(modules_alone, Separator(equipment, seed, only=layer), seed)
    bound = _raise_bound(routes, separate, cuts, effort)
    if bound > 0 and stocks and (grain := common_divisor(costs[costs > 0])):
        bound = max(bound, math.ceil(bound / grain * (1 - 1e-6)) * grain)
    return replace(knowledge, bound=bound)


def _raise_bound(
    routes: LinkedRoutes, separate: Callable[[Floats], list[Cut]], cuts: CutMaster, effort: Effort
) -> float:
    """Routes prove more at the root, but only the small model of cuts can be branched on."""
    bound, solved = routes.bound(separate, effort, _FIRST_SHARE)
    if cuts.tighten(effort) > _WORTH_BRANCHING * bound:
        return max(bound, cuts.branch(effort))
    return bound if solved else max(bound, routes.bound(separate, effort)[0])


def _pricing(arrays: Arrays, layer: Layer) -> Pricing:
    layer = copy.copy(layer)
    layer.pairs = arrays.links.pairs
    lengths, closed = Lengths(layer), np.where(layer.usable, 1e-9, math.inf)

    def pricing(weights: Floats) -> tuple[Floats, Callable[[int], Sequence[int]]]:
        def route_of(pair: int) -> list[int]:
            route = layer.cheapest_route((weights[pair] + closed).tolist(), pair)
            return [edge for path in route for edge in path]

        return lengths.of_paths(weights), route_of

    return pricing
