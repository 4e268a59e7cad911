"""A linear relaxation over whole links: each column y is a candidate, a technology and a lightpath.

Minimise the links' cost, where a candidate's columns add up to at most 1, under `port_sets`, `router_cuts`,
and `fibre_cuts` on the counts n[f, t] >= Σ y over fibre f. Columns and cuts are generated in turn.

At any prices >= 0 of the rows, a design costs at least Σ price · need, plus each router's cheapest set of
ports, plus Σ over candidates of min(0, its least reduced cost): it meets each row and builds a candidate at
most once. So every step gives a bound, however roughly the programme was solved.
An upgrade is a column of its link in service, with a free choice of lightpath, which only weakens the bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats
from solvers.resilient.bounds.capacities import additive
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.bounds.link_program import LinkProgram
from solvers.resilient.bounds.port_sets import PortSets
from solvers.resilient.bounds.pricing import Pricer
from solvers.resilient.bounds.router_cuts import RouterCuts
from solvers.resilient.bounds.rows import RouterCut, Summary
from solvers.resilient.bounds.site_cuts import SiteCuts
from solvers.resilient.routing.arrays import Arrays

_PRICINGS_PER_ROUND = 3
_CUTS_PER_ROUND = 80  # or one for each router
_MOST_SUMMARIES = 20
# It ends when the last quarter of its rounds, and at least so many, have gained less than this share.
_ROUNDS_COMPARED, _LEAST_GAIN = 5, 4e-4
# The bound as a share of the programme's cost: once few columns are missing, and once the prices are steady.
_CLOSE, _STEADY = 0.97, 0.997


@dataclass
class LightpathBound:
    """What is known so far; `improve` goes on from it."""

    value: float = 0.0
    finished: bool = False
    program: LinkProgram | None = None
    summaries: list[Summary] = field(default_factory=list)
    history: list[float] = field(default_factory=list)  # the value after each round

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """There is no need to prove more than `ceiling`."""
        model = _Model(additive(arrays), self.program, effort, seed)
        self.program = model.program
        while effort.left > 0 and not self.finished:
            for _ in range(_PRICINGS_PER_ROUND):
                bound, summary = model.price()
                cost, self.value = model.iterate(), max(self.value, bound)
                if effort.left <= 0:
                    return
            if bound > _CLOSE * cost:
                self.summaries = [*self.summaries[1 - _MOST_SUMMARIES :], summary]
            model.separate()
            self.history.append(self.value)
            self.finished = self.value >= ceiling or self._has_stalled(cost)

    def _has_stalled(self, cost: float) -> bool:
        """While the bound is far from the programme's cost, it gets more patience."""
        rounds = max(_ROUNDS_COMPARED, len(self.history) // 4) * (1 if self.value >= _STEADY * cost else 3)
        return len(self.history) > rounds and self.value <= self.history[-1 - rounds] * (1 + _LEAST_GAIN)


class _Model:
    def __init__(self, arrays: Arrays, program: LinkProgram | None, effort: Effort, seed: int) -> None:
        self._arrays, self._effort, routers = arrays, effort, len(arrays.mesh.site)
        self._counts = counts = Counts(arrays)
        layer = Layer(arrays, np.arange(routers), routers, seed)
        self._ports = PortSets(arrays, layer)
        self._site_cuts = SiteCuts(arrays, counts, seed)
        self._router_cuts = RouterCuts(arrays, layer, ~self._ports.exact)
        self._fibre_rules = counts.fibre_rules(len(arrays.mesh.ends))
        self._pricer = Pricer(arrays, self._ports)
        self.program = program or LinkProgram(arrays, counts, self._ports)
        if program is None:
            self._share_out_costs()

    def _share_out_costs(self) -> None:
        """The first prices: a port earns its own cost, and that of half its first fibre."""
        (counted, _, duals), catalogue = self.program.split_prices(), self._arrays.catalogue
        counted[:] = self._counts.costs[: len(counted)]
        km = np.append(self._arrays.plant.km, [0.0, 0.0])[self._ports.fibres, None]
        duals[self._ports.fibre_rows] = (catalogue.fixed_cost + km * catalogue.cost_per_km) / 2
        least, _ = self._ports.cheapest(self._ports.prices(duals), self._effort)
        duals[: len(least)] = least

    def iterate(self) -> float:
        return self.program.iterate(self._arrays, self._counts, self._ports, self._effort)

    def separate(self) -> None:
        program, routers = self.program, len(self._arrays.mesh.site)
        point, amounts, most = program.counts, program.amounts.now, max(_CUTS_PER_ROUND, routers)
        program.count_cuts.renew(
            [
                *self._site_cuts.violated(point, most),
                *self._counts.lease_cuts(program.count_cuts.rows, point)[:most],
                *(
                    row
                    for row in self._fibre_rules
                    if row.coefficients @ point[row.columns] < row.need - 1e-6
                ),
            ]
        )
        used = amounts > 1e-3
        program.router_cuts.renew(self._router_cuts.violated(program.columns[used], amounts[used], most))
        self._effort.count(0.02 + 3e-3 * routers)

    def price(self) -> tuple[float, Summary]:
        """The bound that the programme's prices prove. It gets the columns that would lower its cost."""
        program, passing = self.program, self._counts.passing
        _, built_once, port_duals = program.split_prices()
        count_prices, need = self._count_prices()
        fibre_prices, binary_prices = np.split(count_prices, [passing.size])
        port_prices, cuts = self._ports.prices(port_duals), program.router_cuts.priced()
        least, sets = self._ports.cheapest(port_prices, self._effort)
        program.add_sets(sets[np.flatnonzero(least < port_duals[: len(least)] + 1e-9)])
        tolls = np.maximum(fibre_prices, 0.0).reshape(passing.shape)
        reduced, columns = self._pricer.price(tolls, cuts, port_prices, built_once, self._effort)
        program.add_links(columns, self._ports)
        profit = float(reduced.sum() + least.sum())
        # A price that rounding left below zero could earn that much on every link.
        # A lease or a kept link earns it once.
        slip = np.minimum(fibre_prices, 0.0).sum() * len(reduced) + np.minimum(binary_prices, 0.0).sum()
        bound = need + sum(price * cut.need for price, cut in cuts) + profit + slip
        if bound < 0:  # prices run away while the columns cannot meet the rows
            program.halve_prices()
        return float(bound), self._summary(tolls, cuts, profit)

    def _count_prices(self) -> tuple[Floats, float]:
        """What the cuts leave of the counts' costs, and Σ price · need.

        Prices are first scaled down until no lightpath earns more than it costs.
        """
        priced, costs = self.program.count_cuts.priced(), self._counts.costs
        earned, allowed = np.zeros(len(costs)), costs.copy()
        for price, row in priced:
            earned[row.columns] += price * np.maximum(row.coefficients, 0.0)
            allowed[row.columns] -= price * np.minimum(row.coefficients, 0.0)
        too_much = (earned > allowed) & np.isinf(self._counts.upper)
        share = np.divide(allowed, earned, out=np.ones(len(costs)), where=too_much)
        left, need = costs.copy(), 0.0
        for price, row in priced:
            scaled = price * share[row.columns[row.coefficients > 0]].min(initial=1.0)
            left[row.columns] -= scaled * row.coefficients
            need += scaled * row.need
        return left, need

    def _summary(self, tolls: Floats, cuts: list[tuple[float, RouterCut]], profit: float) -> Summary:
        fibres_at = self._ports.fibres_at
        port_prices = [np.tile(self._arrays.catalogue.fixed_cost / 2, (len(each), 1)) for each in fibres_at]
        for price, cut in cuts:
            if cut.router is not None:
                loses = fibres_at[cut.router][:, None] == cut.fibres
                port_prices[cut.router] -= price * (cut.gain - loses @ cut.loss)
        need = sum(price * cut.need for price, cut in cuts if cut.router is None) + profit
        return Summary(tolls, port_prices, need)
