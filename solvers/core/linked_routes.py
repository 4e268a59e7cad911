"""A relaxation in which each commodity's routes are tied to what is bought, by column and row generation.

With capacities alone, a relaxation buys a sliver of every edge and lets all traffic take its shortest path.
Here share[k, r] is the share of commodity k whose route uses resource r, and share[k, r] ≤ the purchases for
r: a route needs at least one of them, however small the commodity.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints
from solvers.core.benders_master import Columns, Cut, Master, matrix_of
from solvers.core.graphs_cuts import mixed_integer_rounding
from solvers.core.milp import Ending, Solution

# Takes weights [commodity, resource]. Gives what each commodity's lightest route weighs, and a function that
# lists that route's resources, each as often as it is used.
Pricing = Callable[[Floats], tuple[Floats, Callable[[int], Sequence[int]]]]

_LEAST_VIOLATION, _SINGLES_A_ROUND = 0.02, 300
_IDLE_ROUNDS = 6
# The rounds stop when this many of them together raise the bound by less than this share.
_ROUNDS_COMPARED, _LEAST_GAIN = 3, 5e-4
# A unit of work is so many simplex iterations times rows. A round counts as some iterations besides.
_STEPS_PER_WORK, _ITERATIONS_A_ROUND = 6e6, 60


@dataclass(frozen=True, eq=False)
class Stock:
    """The whole columns that open a resource, which no route uses twice, and the capacity that each adds."""

    resource: int
    columns: Columns
    capacity: Floats | None = None


class LinkedRoutes:
    """Lives inside one task. `holding[r]` is the master's row from which the load of r is taken, if any."""

    def __init__(
        self,
        master: Master,
        sizes: Floats,
        holding: Sequence[int | None],
        stocks: Sequence[Stock],
        pricing: Pricing,
    ) -> None:
        self._sizes, self._stocks, self._pricing = sizes, stocks, pricing
        count, self._width = len(sizes), len(holding) + 1
        self._first_route = len(master.costs)
        demand_rows = [master.add_row([], [], 1.0, 1.0) for _ in sizes]
        self._program = master.program(presolve="off")
        # The rows' coefficients on share[k, r], flattened. The last r stands for the commodity itself.
        shares = np.arange(count * self._width).reshape(count, self._width)
        rows = [Cut.of([], [], 0.0)] * len(master.rows)
        for commodity, row in enumerate(demand_rows):
            rows[row] = Cut.of([shares[commodity, -1]], 1.0, 0.0)
        for row in {row for row in holding if row is not None}:
            own = [resource for resource, each in enumerate(holding) if each == row]
            rows[row] = Cut.of(shares[:, own].ravel(), -np.repeat(sizes, len(own)), 0.0)
        self._on_shares = matrix_of(rows, shares.size)
        self._routes = sparse.csr_matrix((0, shares.size))  # [route, share]
        self._fixed_rows, self._idle_rows, self._idle_routes = len(rows), np.zeros(0), np.zeros(0)
        # Leaving a commodity out costs more than any design, and keeps the program feasible.
        self._add_routes([(commodity, ()) for commodity in range(count)], 10 * sum(master.costs) + 1)
        weights = np.ones((count, len(holding)))
        route_of = pricing(weights)[1]
        self._add_routes([(commodity, route_of(commodity)) for commodity in range(count)])

    def bound(
        self, separate: Callable[[Floats], list[Cut]], effort: Effort, share: float = 1.0
    ) -> tuple[float, bool]:
        """The best of any round, and whether more rounds would add little. `separate` gives further cuts.

        It starts no round after this `share` of the effort.
        """
        bounds = [-math.inf] * _ROUNDS_COMPARED
        while (
            effort.spent < share * effort.allowance.amount
            and (solution := self._round(separate, effort)).values is not None
        ):
            bounds.append(max(bounds[-1], solution.bound))
            possible_gain = solution.objective - bounds[-1 - _ROUNDS_COMPARED]
            if solution.ending is Ending.OPTIMAL or possible_gain <= _LEAST_GAIN * bounds[-1]:
                return bounds[-1], True
        return bounds[-1], False

    def _round(self, separate: Callable[[Floats], list[Cut]], effort: Effort) -> Solution:
        """Solve, then add routes and rows. OPTIMAL if nothing was left to add.

        The bound holds in any round: each commodity can gain no more than its best route's reduced cost.
        """
        solution = self._program.solve(effort.budget(), relax=True)
        effort.count((solution.iterations + _ITERATIONS_A_ROUND) * self._program.row_count / _STEPS_PER_WORK)
        if solution.values is None or solution.duals is None:
            return Solution(solution.ending)
        point, amounts = np.split(solution.values, [self._first_route])
        weights = -(solution.duals @ self._on_shares).reshape(-1, self._width)
        lengths, route_of = self._pricing(np.maximum(weights[:, :-1], 0.0))
        reduced = np.minimum(lengths + weights[:, -1], 0.0)
        shares = (amounts @ self._routes).reshape(-1, self._width)
        cheaper = np.flatnonzero(reduced < -1e-7 * solution.objective - 1e-6).tolist()
        rows = [*self._linking(point, shares), *separate(point)]
        self._forget_idle(self._routes @ weights.ravel())
        self._add_routes([(commodity, route_of(commodity)) for commodity in cheaper])
        self._add_rows(rows)
        ending = Ending.STOPPED if cheaper or rows else Ending.OPTIMAL
        return Solution(ending, solution.objective, solution.objective + float(reduced.sum()), point)

    def _add_routes(self, routes: Sequence[tuple[int, Sequence[int]]], cost: float = 0.0) -> None:
        used = [commodity * self._width + np.array([*route, self._width - 1]) for commodity, route in routes]
        new = matrix_of([Cut.of(each, 1.0, 0.0) for each in used], self._routes.shape[1])
        entries = new @ self._on_shares.T
        columns = [(entries.indices[a:b], entries.data[a:b]) for a, b in pairwise(entries.indptr)]
        self._program.add_columns([cost] * len(routes), entries=columns)
        self._routes = sparse.vstack([self._routes, new], "csr")
        self._idle_routes = np.append(self._idle_routes, [-math.inf if cost else 0] * len(routes))

    def _add_rows(self, rows: Sequence[Cut]) -> None:
        """Their columns are the master's, and after those the shares."""
        matrix = matrix_of(rows, self._first_route + self._routes.shape[1])
        on_master, on_shares = matrix[:, : self._first_route], matrix[:, self._first_route :]
        whole = sparse.hstack([on_master, on_shares @ self._routes.T], "csr")
        self._program.add_rows(whole, [row.lower for row in rows])
        self._on_shares = sparse.vstack([self._on_shares, on_shares], "csr")
        self._idle_rows = np.append(self._idle_rows, np.zeros(len(rows)))

    def _forget_idle(self, reduced: Floats) -> None:
        """Only rows with room to spare and routes that would lose, so that the basis stays."""
        spare = self._program.row_room()[self._fixed_rows :] > 1e-6
        self._idle_rows = np.where(spare, self._idle_rows + 1, 0)
        self._idle_routes = np.where((reduced > 1e-6) | (self._idle_routes < 0), self._idle_routes + 1, 0)
        rows, routes = self._idle_rows > _IDLE_ROUNDS, self._idle_routes > 2 * _IDLE_ROUNDS
        if rows.sum() + routes.sum() > 50:
            self._program.delete_rows(self._fixed_rows + np.flatnonzero(rows))
            self._program.delete_columns(self._first_route + np.flatnonzero(routes))
            self._on_shares = self._on_shares[np.append(np.ones(self._fixed_rows, dtype=bool), ~rows)]
            self._routes = self._routes[~routes]
            self._idle_rows, self._idle_routes = self._idle_rows[~rows], self._idle_routes[~routes]

    def _linking(self, point: Floats, shares: Floats) -> Iterable[Cut]:
        opened = np.array([point[stock.columns].sum() for stock in self._stocks])
        excess = shares[:, [stock.resource for stock in self._stocks]] - opened
        ranks = np.where(excess > _LEAST_VIOLATION, excess * self._sizes[:, None], 0.0).ravel()
        for flat in np.argsort(-ranks, kind="stable")[: min(_SINGLES_A_ROUND, np.count_nonzero(ranks))]:
            commodity, place = divmod(int(flat), len(self._stocks))
            stock = self._stocks[place]
            share = self._share_columns(np.array([commodity]), stock)
            yield Cut.of([*stock.columns, *share], [*[1.0] * len(stock.columns), -1.0], 0.0)
        for stock in self._stocks:
            yield from self._residual_capacity(stock, point[stock.columns], shares[:, stock.resource])

    def _residual_capacity(self, stock: Stock, bought: Floats, shares: Floats) -> Iterable[Cut]:
        """Σ capacity · bought + Σ size · (1 - share) ≥ Σ size over any set of commodities, then rounded.

        Valid because the set's load fits the capacity, and purchases are whole. The sets tried are those of
        the commodities with the largest shares.
        """
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 1e-3)]
        if stock.capacity is None or not len(order):
            return
        sizes = self._sizes[order]
        totals, elsewhere = np.cumsum(sizes), np.cumsum(sizes * (1 - shares[order]))
        for divisor in np.unique(stock.capacity):
            coefficients, lower = mixed_integer_rounding(stock.capacity, totals, divisor)
            coefficients, rest = np.minimum(coefficients, lower[:, None]), totals - (lower - 1) * divisor
            violation = (lower - coefficients @ bought) * rest - elsewhere
            if violation[best := int(violation.argmax())] > _LEAST_VIOLATION * max(rest[best], 0.2 * divisor):
                columns = [*stock.columns, *self._share_columns(order[: best + 1], stock)]
                terms = np.append(coefficients[best] * rest[best], -sizes[: best + 1]) / divisor
                yield Cut.of(columns, terms, (lower[best] * rest[best] - totals[best]) / divisor)

    def _share_columns(self, commodities: Ints, stock: Stock) -> Ints:
        return self._first_route + commodities * self._width + stock.resource
