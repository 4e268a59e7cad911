"""A small model that every design satisfies at its own cost, so that its optimum is a bound.

It does not say which lightpaths groomed traffic takes. It knows that traffic either has wavelengths of its
own from end to end or is groomed somewhere, that wavelengths and traffic both need fibres, and that the lit
fibres join the sites. Its size is sites times fibres; the thesis's is demands times pairs times fibres.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from solvers.core.arborescence import Arborescence, at_most_bought
from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Cut, Master
from solvers.core.graphs import ShortestPaths
from solvers.core.graphs_cuts import connected_sides, crossing, distinct_sides, pair_matrix, tight_sides
from solvers.layered.arrays import Arrays
from solvers.layered.model.capacity import Purchases, wavelengths_for
from solvers.layered.model.stretches import Pair, Stretch

# Past this the flows are left out, and the cuts alone speak for the fibres.
_MOST_FLOW_COLUMNS = 120_000
_SMALL_SIDES, _MOST_CUTS = 3000, 100


class Relaxation:
    def __init__(self, arrays: Arrays, flows: bool = True) -> None:
        """The flows' columns come last, so cuts serve the model both with and without them."""
        self._arrays, self.master = arrays, Master()
        self.purchases = Purchases(self.master, arrays)
        graph = arrays.graph
        # Arc `fibre` runs from its first end, and arc `fibre + fibre count` back.
        self._tails, self._heads = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
        self._into = [np.flatnonzero(self._heads == site) for site in range(arrays.site_count)]
        self._out_of = [np.flatnonzero(self._tails == site) for site in range(arrays.site_count)]
        self.groomed = self.continuous(arrays.site_count)  # [site], in wavelengths
        self._add_wavelengths()
        self._add_grooming()
        self._add_tree()
        if flows and 2 * arrays.site_count * len(self._tails) <= _MOST_FLOW_COLUMNS:
            self._add_flows()

    def continuous(self, *shape: int, upper: float | Floats = math.inf) -> Columns:
        return self.master.add_columns(np.zeros(shape), upper, integer=False)

    def _add_wavelengths(self) -> None:
        """Σ_b w[a, b] ≥ sent[a] + groomed[a], with w the wavelengths from a to b; likewise into a site.

        Valid because traffic leaves its source, and each site that grooms it, on a lightpath.
        """
        arrays, master, count = self._arrays, self.master, self._arrays.site_count
        hops = ShortestPaths(arrays.graph, np.ones(len(arrays.fibres))).distance
        km = ShortestPaths(arrays.graph, arrays.km).distance
        joined = np.isfinite(hops)
        needed = np.maximum(
            np.where(joined, hops, 0) / arrays.max_hops, np.where(joined, km, 0) / arrays.max_km
        )
        self._fewest_legs = np.ceil(needed - 1e-9)
        self.wavelengths = self.continuous(
            count, count, upper=np.where(self._fewest_legs == 1, math.inf, 0.0)
        )
        for site, groomed in enumerate(self.groomed.tolist()):
            for columns, own in (
                (self.wavelengths[site], arrays.sent),
                (self.wavelengths[:, site], arrays.received),
            ):
                master.add_row([*columns, groomed], [*[1.0] * count, -1.0], lower=own[0, site])
                master.add_row(columns, 1.0, lower=wavelengths_for(own[0, site]))
        columns = [self.purchases.lightpath_count, *self.wavelengths.ravel()]
        master.add_row(columns, [1.0, *[-1.0] * count**2], lower=0.0)

    def _add_grooming(self) -> None:
        """indirect ≥ size - w, and rounded: indirect ≥ r (⌈size⌉ - w), where r is the size's last fraction.

        Valid because what a commodity's own w wavelengths cannot hold is groomed, between each two of its
        fewest legs. Groomed traffic loads a multiplexer, a demultiplexer and a switch.
        """
        arrays, master = self._arrays, self.master
        self.indirect = indirect = self.continuous(len(arrays.commodities))
        for commodity, column in zip(arrays.commodities, indirect.tolist(), strict=True):
            own, enough = self.wavelengths[commodity.a, commodity.b], math.ceil(commodity.size)
            rest = commodity.size - enough + 1
            master.add_row([column, own], [1.0, rest], lower=rest * enough)
            if enough > 1:
                master.add_row([column, own], 1.0, lower=commodity.size)
        times = [max(1.0, self._fewest_legs[each.a, each.b] - 1) for each in arrays.commodities]
        master.add_row([*self.groomed, *indirect], [*[1.0] * arrays.site_count, *-np.array(times)], lower=0.0)
        for site, groomed in enumerate(self.groomed.tolist()):
            for resource in (arrays.multiplexers[site], arrays.demultiplexers[site], arrays.switches[site]):
                master.rows.append(self.purchases.hold(resource, [groomed], 1.0, arrays.own_loads[resource]))

    def _add_flows(self) -> None:
        """The wavelengths are a flow within the fibres' modules, and so is the traffic, which switches pass.

        Fibres do not tell directions apart, so both ways between two sites flow from the first.
        """
        arrays, count, fibres = self._arrays, self._arrays.site_count, len(self._arrays.fibres)
        two_way = np.triu(arrays.traffic + arrays.traffic.T)
        lightpaths, traffic = self.continuous(count - 1, 2 * fibres), self.continuous(count - 1, 2 * fibres)
        for source in range(count - 1):
            for site in (site for site in range(count) if site != source):
                arcs = np.append(self._into[site], self._out_of[site])
                signs = np.repeat([1.0, -1.0], len(self._into[site]))
                self.master.add_row(
                    traffic[source, arcs], signs, two_way[source, site], two_way[source, site]
                )
                ending = self.wavelengths[[source, site], [site, source]][: 2 * (site > source)]
                self.master.add_row(
                    [*lightpaths[source, arcs], *ending], [*signs, *[-1.0] * len(ending)], 0.0, 0.0
                )
        for fibre in range(fibres):
            for flow in (lightpaths, traffic):
                self.master.rows.append(self.purchases.hold(fibre, flow[:, [fibre, fibre + fibres]].ravel()))
        for site, switch in enumerate(arrays.switches.tolist()):
            columns = [*traffic[:, self._into[site]].ravel(), self.groomed[site]]
            self.master.rows.append(self.purchases.hold(switch, columns, 1.0, two_way[site].sum()))

    def _add_tree(self) -> None:
        """The lit fibres hold a tree, and each site that it enters has a switch."""
        arrays, bought = self._arrays, self.purchases.columns
        pairs = [(each.a, each.b) for each in arrays.commodities]
        self.tree = Arborescence(self.master, arrays.graph, pairs, bought[: len(arrays.fibres)])
        for site, switch in enumerate(arrays.switches.tolist()):
            self.master.rows.append(at_most_bought(self.tree.into(site), bought[switch]))

    def tied_to(self, stretches: Sequence[Stretch], columns: Columns) -> list[Cut]:
        """Each pair has as many wavelengths here as start on its stretches."""
        starting: dict[Pair, list[int]] = defaultdict(list)
        for stretch, column in zip(stretches, columns.tolist(), strict=True):
            if stretch.starts:
                starting[stretch.pair].append(column)
        return [
            Cut.of([self.wavelengths[pair], *parts], [1.0, *[-1.0] * len(parts)], 0.0, 0.0)
            for pair, parts in starting.items()
        ]

    def separator(self, random: np.random.Generator) -> Callable[[Floats], list[Cut]]:
        """A function that gives the cuts that a point violates."""
        arrays, count = self._arrays, self._arrays.site_count
        small, two_way = connected_sides(arrays.graph, _SMALL_SIDES), arrays.traffic + arrays.traffic.T
        sizes = np.array(
            [max(offer.capacity for offer in offers) for offers in arrays.offers[: len(arrays.fibres)]]
        )

        def separate(point: Floats) -> list[Cut]:
            lit = self.purchases.installed(point)[: len(arrays.fibres)]
            starts = np.vstack([np.eye(count, dtype=bool), random.random((2 * count, count)) < 0.5])
            sides = distinct_sides(
                np.vstack([small, tight_sides(pair_matrix(arrays.graph, lit), two_way, starts)])
            )
            across, out = crossing(arrays.graph, sides), ((sides @ arrays.traffic) * ~sides).sum(axis=1)
            needed = np.ceil(out - 1e-6) + np.ceil(((~sides @ arrays.traffic) * sides).sum(axis=1) - 1e-6)
            size = (across * sizes).max(axis=1, initial=1.0)
            short = np.argsort(across @ lit / size - np.ceil(needed / size), kind="stable")[:_MOST_CUTS]
            cuts = [*self.tree.cuts(point), *self.purchases.bipartition_cuts(sides[short])]
            return [cut for cut in cuts if cut.violation(point) > 1e-4]

        return separate
