"""A linear relaxation over whole links: each column y is a candidate, a technology and a lightpath.

Minimise the links' cost, where a candidate's columns add up to at most 1, under `router_cuts`, and under
`fibre_cuts` on the counts n[f, t] >= Σ y over fibre f. Columns and cuts are generated in turn.

At any prices >= 0 of the cuts, a design costs at least Σ price · need + Σ over candidates of min(0, its least
reduced cost), since it meets each cut and builds a candidate at most once. So every step gives a bound.
An upgrade is a column of its link in service, with a free choice of lightpath, which only weakens the bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats
from solvers.core.milp import Program, Solution
from solvers.resilient.bounds.capacities import additive
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.fibre_cuts import fibres_at_routers
from solvers.resilient.bounds.pricing import Prices, price_lightpaths
from solvers.resilient.bounds.router_cuts import Columns, RouterCuts, coefficients
from solvers.resilient.bounds.rows import CuttingPlanes, RouterCut, Row, Summary
from solvers.resilient.bounds.site_cuts import SiteCuts
from solvers.resilient.routing.arrays import Arrays, without_lengths
from solvers.resilient.routing.lightpaths import new_pathfinder
from solvers.resilient.routing.links import no_links

_ROUTER_CUTS_PER_ROUND, _SITE_CUTS_PER_ROUND, _COLUMNS_PER_ROUND = 150, 60, 300
_IDLE_ROUNDS_OF_A_CUT, _IDLE_ROUNDS_OF_A_COLUMN = 3, 5
_MOST_SUMMARIES = 40
_SLACKS = 500


@dataclass
class LightpathBound:
    """What is known so far; `improve` goes on from it."""

    value: float = 0.0
    finished: bool = False
    columns: Columns | None = None
    amounts: Floats | None = None  # of each column, at the last point found
    rows: list[Row | RouterCut] = field(default_factory=list)
    summaries: list[Summary] = field(default_factory=list)

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """There is no need to prove more than `ceiling`."""
        model = _Model(additive(arrays), seed)
        if self.columns is not None:
            model.add_columns(self.columns)
        model.add_rows(self.rows)
        history: list[float] = []
        while effort.left > 0 and not self.finished:
            solution = model.solve(effort)
            if solution.values is None or solution.duals is None:
                break
            self.columns, self.amounts = model.columns, solution.values[model.first_column :]
            bound, columns, summary = model.price(solution.duals)
            if bound > 0.98 * solution.objective:
                self.summaries = [*self.summaries[1 - _MOST_SUMMARIES :], summary]
            self.value = max(self.value, bound)
            rows = []
            # Cuts for a point that lacks many columns would soon be idle.
            if bound > 0.9 * solution.objective or not len(columns):
                history.append(solution.objective)
                rows = model.violated(solution.values)
            stalled = (
                len(history) > 8 and self.value <= history[-9] * 1.0002 and history[-1] <= self.value * 1.0002
            )
            self.finished = self.value >= ceiling or stalled or not (rows or len(columns))
            model.drop_idle(solution, bool(rows))
            model.add_columns(columns)
            model.add_rows(rows)
            self.rows = model.planes.rows


class _Model:
    """Columns: those of `Counts`, slacks that meet cuts at a high price, then the links."""

    def __init__(self, arrays: Arrays, seed: int) -> None:
        self._arrays, plant, catalogue = arrays, arrays.plant, arrays.catalogue
        self._counts = counts = Counts(arrays)
        self._site_cuts, self._router_cuts = SiteCuts(arrays, counts, seed), RouterCuts(arrays, seed)
        self._fibre_rules = counts.fibre_rules(len(arrays.mesh.ends))
        self._program = program = Program(seed, presolve="off")
        program.add_columns(counts.costs, upper=counts.upper)
        dearest = catalogue.fixed_cost.max() + counts.costs[counts.passing].sum(axis=0).max()
        self._slacks = program.add_columns(np.full(_SLACKS, 2 * dearest + 1))
        self._cuts_added = 0
        self.first_column = program.column_count
        self._counted = program.add_rows(
            [([column], 1.0) for column in range(counts.passing.size)], lower=0.0
        )
        self._built_once = program.add_rows([((), ())] * len(arrays.mesh.ends), lower=-1.0)
        self.planes: CuttingPlanes[Row | RouterCut] = CuttingPlanes(program)
        self.columns = Columns.none(len(plant.km))
        self._idle = np.zeros(0, dtype=np.int64)
        self._least_reduced_cost = np.zeros(0)  # by column: on any lightpath
        self._flat = without_lengths(plant)
        self._fibres_at = fibres_at_routers(arrays)
        self._finder = new_pathfinder(plant)
        self._found = no_links(arrays, len(arrays.mesh.ends) * len(catalogue.usable))

    def solve(self, effort: Effort) -> Solution:
        solution = self._program.solve(effort.budget())
        size = len(self.planes.rows) * len(self.columns)
        effort.count(0.02 + 2e-5 * self._found.km.size + solution.iterations * (3e-5 + 3e-10 * size))
        return solution

    def add_columns(self, columns: Columns) -> None:
        technologies = len(self._arrays.catalogue.usable)
        cuts = [row for row in self.planes.rows if isinstance(row, RouterCut)]
        places = self.planes.first + np.flatnonzero([isinstance(row, RouterCut) for row in self.planes.rows])
        entries = []
        for index, in_cuts in enumerate(coefficients(self._arrays, cuts, columns).T):
            counted = np.flatnonzero(columns.uses[index]) * technologies + columns.technology[index]
            rows = [counted, [self._built_once[columns.candidate[index]]], places[in_cuts != 0]]
            entries.append(
                (np.concatenate(rows), np.concatenate([-np.ones(len(counted) + 1), in_cuts[in_cuts != 0]]))
            )
        self._program.add_columns(self._arrays.catalogue.fixed_cost[columns.technology], entries=entries)
        self.columns = self.columns + columns
        self._idle = np.concatenate([self._idle, np.zeros(len(columns), dtype=np.int64)])

    def add_rows(self, rows: list[Row | RouterCut]) -> None:
        on_counts = [row for row in rows if isinstance(row, Row)]
        self.planes.add(on_counts, [(row.columns, row.coefficients) for row in on_counts])
        cuts, entries = [row for row in rows if isinstance(row, RouterCut)], []
        for links in coefficients(self._arrays, cuts, self.columns):
            self._cuts_added += 1
            columns = np.append(
                self.first_column + np.flatnonzero(links), self._slacks[self._cuts_added % _SLACKS]
            )
            entries.append((columns, np.append(links[links != 0], 1.0)))
        self.planes.add(cuts, entries)

    def violated(self, point: Floats) -> list[Row | RouterCut]:
        amounts = point[self.first_column :]
        used = amounts > 1e-7
        known = [row for row in self.planes.rows if isinstance(row, Row)]
        return [
            *self._router_cuts.violated(self.columns[used], amounts[used], _ROUTER_CUTS_PER_ROUND),
            *self._site_cuts.violated(point, _SITE_CUTS_PER_ROUND),
            *self._counts.lease_cuts(known, point)[:_SITE_CUTS_PER_ROUND],
            *(row for row in self._fibre_rules if row.coefficients @ point[row.columns] < row.need - 1e-6),
        ]

    def drop_idle(self, solution: Solution, rows_too: bool) -> None:
        assert solution.values is not None and solution.duals is not None
        if rows_too:
            self.planes.drop_idle(solution.duals, _IDLE_ROUNDS_OF_A_CUT)
        self._idle = np.where(solution.values[self.first_column :] > 1e-9, 0, self._idle + 1)
        unpromising = self._least_reduced_cost > 1e-6 * solution.objective
        stale = self._idle > _IDLE_ROUNDS_OF_A_COLUMN * np.where(unpromising, 1, 3)
        self._program.delete_columns(self.first_column + np.flatnonzero(stale))
        self.columns, self._idle = self.columns[~stale], self._idle[~stale]

    def price(self, duals: Floats) -> tuple[float, Columns, Summary]:
        """The bound that these prices of the cuts prove, and the columns that would lower the cost."""
        arrays, technologies = self._arrays, len(self._arrays.catalogue.usable)
        priced = [
            (price, row)
            for price, row in zip(duals[self.planes.first :], self.planes.rows, strict=True)
            if price > 0
        ]
        count_prices = self._counts.costs.copy()
        for price, row in priced:
            if isinstance(row, Row):
                count_prices[row.columns] -= price * row.coefficients
        fibre_prices, binary_prices = np.split(count_prices, [self._counts.passing.size])
        cuts = [(price, row) for price, row in priced if isinstance(row, RouterCut)]
        reduced = np.zeros((len(arrays.mesh.ends), technologies))
        prices = _prices(arrays, np.maximum(fibre_prices, 0.0).reshape(-1, technologies), cuts)
        price_lightpaths(arrays, self._flat, self._finder, prices, self._found, reduced)
        # A price that the solver's tolerance left below zero could earn that much on every link.
        # A lease or a kept link earns it once.
        slip = np.minimum(fibre_prices, 0.0).sum() * len(reduced) + np.minimum(binary_prices, 0.0).sum()
        profit = float(np.minimum(reduced.min(axis=1), 0.0).sum())
        bound = sum(price * row.need for price, row in priced) + profit + slip
        reduced += duals[self._built_once][:, None]
        self._least_reduced_cost = reduced[self.columns.candidate, self.columns.technology]
        best = np.arange(len(reduced)) * technologies + reduced.argmin(axis=1)
        order = best[np.argsort(reduced.ravel()[best], kind="stable")][:_COLUMNS_PER_ROUND]
        chosen = order[reduced.ravel()[order] < -1e-7 * abs(bound) - 1e-6]
        uses = np.zeros((len(chosen), len(arrays.plant.km)), dtype=bool)
        for fibres, index in zip(uses, chosen, strict=True):
            fibres[self._found.fibres[index, : self._found.hops[index]]] = True
        columns = Columns(chosen // technologies, chosen % technologies, uses)
        return float(bound), columns, self._summary(prices, cuts, profit)

    def _summary(self, prices: Prices, cuts: list[tuple[float, RouterCut]], profit: float) -> Summary:
        port_prices = [
            np.tile(self._arrays.catalogue.fixed_cost / 2, (len(fibres), 1)) for fibres in self._fibres_at
        ]
        for price, cut in cuts:
            if cut.router is not None:
                loses = self._fibres_at[cut.router][:, None] == cut.fibres
                port_prices[cut.router] -= price * (cut.gain - loses @ cut.loss)
        need = sum(price * cut.need for price, cut in cuts if cut.router is None) + profit
        return Summary(prices.fibre.T, port_prices, need)


def _prices(arrays: Arrays, fibre_prices: Floats, cuts: list[tuple[float, RouterCut]]) -> Prices:
    technologies, (a, b) = len(arrays.catalogue.usable), arrays.mesh.ends.T
    sides = np.array([cut.side for _, cut in cuts], dtype=bool).reshape(len(cuts), len(arrays.mesh.site)).T
    crosses = sides[a] != sides[b]
    rewards = np.array([price * cut.gain for price, cut in cuts]).reshape(-1, technologies)
    losses = np.concatenate([np.zeros((0, technologies)), *(price * cut.loss for price, cut in cuts)])
    owner = np.repeat(np.arange(len(cuts)), [len(cut.fibres) for _, cut in cuts])
    fibres = np.concatenate([np.zeros(0, dtype=np.int64), *(cut.fibres for _, cut in cuts)])
    return Prices(fibre_prices.T.copy(), crosses @ rewards, crosses[:, owner].copy(), fibres, losses)
