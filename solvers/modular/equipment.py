"""The columns for all that is bought, and the rows that involve no flow. The Benders master is just this."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Master
from solvers.modular.arrays import Arrays, Layer
from solvers.modular.plan import Plan


class Equipment:
    """`links` and `fibres` count modules. `steps[site, k]` says that a router is the k-th or larger."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.master = arrays, Master()
        self.links = self._add_modules(arrays.links, not arrays.instance.fractional_links)
        self.fibres = self._add_modules(arrays.fibres, True)
        self._lit: dict[int, int] = {}
        self._add_lighting()
        costs = np.diff([0.0, *(model.cost for model in arrays.routers)])
        self.steps = self.master.add_columns(np.tile(costs, (arrays.site_count, 1)), 1.0)
        self._add_routers()
        self.size = len(self.master.costs)

    def _add_modules(self, layer: Layer, integer: bool) -> Columns:
        most = np.where(layer.usable[layer.edge_of], 1.0 if layer.just_one else math.inf, 0.0)
        columns = self.master.add_columns(layer.cost, most, integer)
        for own in layer.modules_of if layer.just_one else ():
            self.master.add_row(columns[own], 1.0, upper=1.0)
        return columns

    def _add_lighting(self) -> None:
        """Channels only on a lit fibre, and no more than it has wavelengths (6.5)."""
        fibres = self.arrays.fibres
        for edge, own in enumerate(fibres.modules_of) if fibres.limit < math.inf else ():
            [lit] = self.master.add_columns([self.arrays.lighting_cost[edge]], 1.0)
            self._lit[edge] = int(lit)
            self.master.add_row([*self.fibres[own], lit], [*fibres.capacity[own], -fibres.limit], upper=0.0)

    def _add_routers(self) -> None:
        """A router switches its links' capacity and its site's own traffic (6.53, 6.54)."""
        arrays, links = self.arrays, self.arrays.links
        gains = np.diff([0.0, *(model.capacity for model in arrays.routers)])
        for site, steps in enumerate(self.steps) if arrays.routers else ():
            ports = [module for edge, _ in links.graph.neighbours[site] for module in links.modules_of[edge]]
            self.master.add_row(
                [*steps, *self.links[ports]], [*gains, *-links.capacity[ports]], arrays.own_traffic[site]
            )
            for smaller, larger in pairwise(steps):
                self.master.add_row([smaller, larger], [1.0, -1.0], 0.0)

    @property
    def lit(self) -> Columns:
        """A column for each fibre, or none at all."""
        return np.array(list(self._lit.values()), dtype=np.int64)

    def least(self) -> Floats:
        """Lower bounds. A router switches its site's own traffic, and the links that carry it away."""
        arrays, lower = self.arrays, np.zeros(self.size)
        switched = arrays.own_traffic + arrays.link_capacity(arrays.own_traffic)
        below = np.array([0.0, *(model.capacity for model in arrays.routers)])[:-1]
        lower[self.steps] = switched[:, None] > below * (1 + 1e-6)
        return lower

    def point(self, plan: Plan) -> Floats:
        values = np.zeros(self.size)
        values[self.links], values[self.fibres] = plan.link_counts, plan.fibre_counts
        values[self.lit] = (self.arrays.fibres.capacities(plan.fibre_counts) > 0)[list(self._lit)]
        values[self.steps] = np.arange(self.steps.shape[1]) <= np.array(plan.routers)[:, None]
        return values

    def counts(self, values: Floats) -> tuple[Floats, Floats]:
        """The modules on links and on fibres at a whole point, without a solver's noise."""
        on_links = values[self.links]
        if not self.arrays.instance.fractional_links:
            on_links = np.rint(on_links)
        return np.abs(on_links), np.abs(np.rint(values[self.fibres]))
