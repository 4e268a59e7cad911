"""A bound for lightpaths of limited hops or length: fibres left dark make for detours, and so for grooming.

Each commodity takes whole lightpaths within the limit, pays for grooming at the sites where it changes, and
is tied to the modules of each fibre that it passes (`solvers/core/linked_routes.py`).

That tie needs routes that pass no fibre twice in one direction. Under one limit there are such: a route that
does can turn back at the first site after that fibre where it is groomed, or at the last before its second
pass, whichever is nearer, and is then shorter, on the same fibres and groomed at no new site. It may load a
fibre more, though, unless the limit is at most three hops; so only then are loads counted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.linked_routes import LinkedRoutes, Stock
from solvers.layered.arrays import Arrays
from solvers.layered.auto.relaxation import Relaxation
from solvers.layered.model.answer import Answer
from solvers.layered.model.capacity import sparse_rows

# Pricing holds a number for each commodity and lightpath.
_MOST_ENTRIES = 3_000_000

# Its sites in order, and its arcs: a fibre from its first end, or that plus the fibre count for the way back.
Way = tuple[list[int], list[int]]


def bound_by_reach(arrays: Arrays, cuts: Sequence[Cut], allowance: Allowance, seed: int) -> Answer:
    effort, fibres = Effort(allowance), len(arrays.fibres)
    # A route serves the other direction just as well.
    two_way = np.triu(arrays.traffic + arrays.traffic.T)
    most = _MOST_ENTRIES / np.count_nonzero(two_way)
    by_hops = _ways(arrays, np.ones(fibres), arrays.max_hops, most) if arrays.instance.max_hops else None
    if not (ways := by_hops or _ways(arrays, arrays.km, arrays.max_km, most)):
        return Answer(solved=True)
    relaxation = Relaxation(arrays, flows=False)
    master, purchases = relaxation.master, relaxation.purchases
    master.rows += cuts
    on_fibres: list[int | None] = [None] * fibres
    if by_hops and arrays.max_hops <= 3:
        on_fibres = [
            master.add_row(purchases.columns[e], purchases.capacities[e], 0.0) for e in range(fibres)
        ]
    holding = [*on_fibres, *on_fibres, *(master.add_row([site], 1.0, 0.0) for site in relaxation.groomed)]
    stocks = [Stock(arc, purchases.columns[arc % fibres]) for arc in range(2 * fibres)]
    model = LinkedRoutes(master, two_way[two_way > 0], holding, stocks, _Pricing(arrays, ways, two_way))
    bound, solved = model.bound(relaxation.separator(np.random.default_rng(seed % 2**32)), effort)
    return Answer(None, bound, solved, work=effort.spent)


def _ways(arrays: Arrays, lengths: Floats, limit: float, most: float) -> list[Way] | None:
    """All simple paths within the limit, unless they are more than `most`."""
    graph = arrays.graph
    found: list[Way] = []
    stack: list[tuple[Way, float]] = [(([site], []), 0.0) for site in range(arrays.site_count)]
    while stack and len(found) <= most and limit < math.inf:
        (sites, arcs), length = stack.pop()
        for fibre, site in graph.neighbours[sites[-1]]:
            if site not in sites and length + lengths[fibre] <= limit:
                arc = fibre + graph.edge_count * (graph.ends[fibre][0] == site)
                found.append(([*sites, site], [*arcs, arc]))
                stack.append((found[-1], length + lengths[fibre]))
    return None if stack else found


class _Pricing:
    """Bellman and Ford's method over the lightpaths, for all commodities at once.

    The resources are the arcs, and after them the sites for grooming.
    """

    def __init__(self, arrays: Arrays, ways: list[Way], two_way: Floats) -> None:
        self._ways, self._sites = sorted(ways, key=lambda way: way[0][-1]), arrays.site_count
        self._sources, self._targets = two_way.nonzero()
        self._tails, self._heads = np.array([(sites[0], sites[-1]) for sites, _ in self._ways]).T
        self._ends, self._first = np.unique(self._heads, return_index=True)
        self._arc_count = 2 * len(arrays.fibres)
        entries = ((arc, number, 1.0) for number, (_, arcs) in enumerate(self._ways) for arc in arcs)
        self._passes = sparse_rows(entries, (self._arc_count, len(ways)))

    def __call__(self, weights: Floats) -> tuple[Floats, Callable[[int], Sequence[int]]]:
        commodities = np.arange(len(self._sources))
        grooming = weights[:, self._arc_count + self._tails] * (self._tails != self._sources[:, None])
        # The trace of weight ends every cycle, and is far below the noise that a bound may have.
        costs = weights[:, : self._arc_count] @ self._passes + grooming + 1e-8  # [commodity, way]
        distance = np.full((len(commodities), self._sites), math.inf)
        distance[commodities, self._sources] = 0.0
        while True:
            reached = np.minimum.reduceat(distance[:, self._tails] + costs, self._first, axis=1)
            if (reached >= distance[:, self._ends]).all():
                break
            distance[:, self._ends] = np.minimum(distance[:, self._ends], reached)

        def route_of(commodity: int) -> list[int]:
            site, used = self._targets[commodity], []
            arriving = distance[commodity, self._tails] + costs[commodity]
            for _ in range(self._sites):
                sites, arcs = self._ways[np.where(self._heads == site, arriving, math.inf).argmin()]
                if (site := sites[0]) == self._sources[commodity]:
                    break
                used += [*arcs, self._arc_count + site]
            return used + arcs

        return distance[commodities, self._targets], route_of
