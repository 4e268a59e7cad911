"""Both layers in one model over routes (4.9), which are priced in as they are needed.

Its relaxation, once no route prices in, bounds the instance. Its whole points are designs, but it has only
some of the routes, so the search for them proves nothing.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut, add_cuts, matrix_of
from solvers.core.graphs_flows import disjoint_paths
from solvers.core.milp import Budget, Ending, Program, Solution
from solvers.modular.arrays import Arrays, Route
from solvers.modular.equipment import Equipment
from solvers.modular.lengths import Lengths
from solvers.modular.plan import Plan, complete

# Whether it is a route of fibres, its commodity, and its paths.
Column = tuple[bool, int, Route]

# What a solve costs before its first iteration, so that counted work follows time.
_ITERATIONS_A_SOLVE = 10
_ROUTES_A_COMMODITY = 6


class RouteModel:
    """Lives inside one task. Its columns: the equipment, a shortfall for each edge, the routes."""

    def __init__(self, arrays: Arrays, routes: Iterable[Column] = (), cuts: Iterable[Cut] = ()) -> None:
        self.arrays, self.equipment = arrays, Equipment(arrays)
        self._master = master = self.equipment.master
        self._pair_rows = [master.add_row([], [], amount, amount) for amount in arrays.traffic]
        self._bundle_rows = [
            master.add_row(self.equipment.links[own], -arrays.units[own], 0.0, 0.0)
            for own in (arrays.bundle_of == bundle for bundle in range(len(arrays.link_of)))
        ]
        self._link_rows, self._fibre_rows = (
            [master.add_row(columns[own], layer.capacity[own], 0.0) for own in layer.modules_of]
            for layer, columns in (
                (arrays.links, self.equipment.links),
                (arrays.fibres, self.equipment.fibres),
            )
        )
        self.lower, self.upper = self.equipment.least(), np.array(master.upper)
        self.costs = np.array(master.costs)
        self._lp = Program(presolve="off")
        self._lp.add_columns(master.costs, self.lower, self.upper)
        add_cuts(self._lp, master.rows)
        lacking = [*self._link_rows, *self._fibre_rows]
        penalty = 10 * sum(master.costs) + 1
        self._shortfalls = self._lp.add_columns(
            [penalty] * len(lacking), entries=[([r], 1.0) for r in lacking]
        )
        self._first_route = self._lp.column_count
        self.routes: dict[Column, tuple[list[int], list[float]]] = {}
        self._first_cut, self._binding = len(master.rows), np.zeros(0)
        self.iterations, self._used = 0, np.zeros(0, dtype=bool)
        self._lengths = (Lengths(arrays.links), Lengths(arrays.fibres))
        self.add_routes([*routes, *self._first_routes()])
        self.add_cuts(list(cuts))

    def add_cuts(self, cuts: list[Cut]) -> None:
        self._master.rows.extend(cuts)
        self._binding = np.append(self._binding, np.zeros(len(cuts)))
        add_cuts(self._lp, cuts)
        self._matrix = matrix_of(self._master.rows, self.equipment.size).T

    def add_routes(self, columns: Iterable[Column]) -> int:
        fresh = {column: self._entries(column) for column in columns if column not in self.routes}
        self.routes |= fresh
        if fresh:
            self._lp.add_columns([0.0] * len(fresh), entries=list(fresh.values()))
        return len(fresh)

    def _step(self, column: Column) -> float:
        """The amount of its commodity in one unit of the column: whole lightpaths come a route at a time."""
        over_fibres, _, route = column
        return len(route) / self.arrays.fibres.copies if over_fibres else 1.0

    def _entries(self, column: Column) -> tuple[list[int], list[float]]:
        over_fibres, commodity, route = column
        if over_fibres:
            usage, rows, own = self.arrays.fibres.usage(route), self._fibre_rows, self._bundle_rows[commodity]
        else:
            usage, rows, own = self.arrays.links.usage(route), self._link_rows, self._pair_rows[commodity]
        step = self._step(column)
        load = step * (self.arrays.size[commodity] if over_fibres else 1.0)
        return [own, *(rows[edge] for edge in usage)], [step, *(-load * share for share in usage.values())]

    def columns_of(self, plan: Plan) -> dict[Column, float]:
        """A plan's routes with their values, but for lightpaths that do not come as disjoint paths."""
        width = self.arrays.fibres.width
        columns = {(False, *key): amount for key, amount in plan.tunnels.items()}
        columns |= {(True, *key): amount for key, amount in plan.lightpaths.items() if len(key[1]) >= width}
        return {column: amount / self._step(column) for column, amount in columns.items()}

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Bounds on the equipment, for the relaxation and for the search alike."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self._lp.set_column_bounds(changed, lower[changed], upper[changed])
        self.lower, self.upper = lower.copy(), upper.copy()

    def keep_spare(self, spare: Floats | float) -> None:
        """Relaxations then leave this much of each link's capacity unused, as room for rounding."""
        self._lp.set_row_bounds(self._link_rows, spare, math.inf)

    def relax(self, budget: Budget, rounds: int = 1000, give_up: float = math.inf) -> Solution:
        """After at most `rounds` of pricing. It has a bound only if no route was left to add.

        It stops with nothing once the routes at hand cost more than `give_up`.
        """
        self._lp.configure(objective_bound=give_up)
        while True:
            solution = self._lp.solve(budget)
            self.iterations += solution.iterations + _ITERATIONS_A_SOLVE
            if solution.ending is not Ending.OPTIMAL:
                return Solution(solution.ending)
            assert solution.duals is not None and solution.values is not None
            if (rounds := rounds - 1) < 0:
                return Solution(
                    Ending.STOPPED, solution.objective, -math.inf, solution.values, solution.duals
                )
            if not self._price(solution.duals):
                self._note_use(solution.values, solution.duals)
                return solution

    def lacks_capacity(self, values: Floats) -> bool:
        return bool(values[self._shortfalls].sum() > 1e-6)

    def _first_routes(self) -> list[Column]:
        arrays = self.arrays
        fibre_prices = arrays.fibres.unit_prices() + 1e-9
        tunnels = arrays.links.cheapest_routes(
            arrays.links.unit_prices() + arrays.link_weights(fibre_prices)
        )[1]
        layers = ((False, tunnels), (True, arrays.fibres.cheapest_routes(fibre_prices)[1]))
        return [(lower, k, route) for lower, routes in layers for k, route in enumerate(routes) if route]

    def _price(self, duals: Floats) -> int:
        arrays, found = self.arrays, []
        for over_fibres, layer, edge_rows, rows, sizes in (
            (False, arrays.links, self._link_rows, self._pair_rows, 1.0),
            (True, arrays.fibres, self._fibre_rows, self._bundle_rows, arrays.size),
        ):
            weights, worth = np.maximum(duals[edge_rows], 0.0), duals[rows]
            gains = worth - self._lengths[over_fibres](weights) * sizes
            if len(cheaper := np.flatnonzero(gains > 1e-7 * (1 + np.abs(worth)))):
                # A trace of weight on every edge makes the shorter of two equally cheap routes win.
                listed = np.where(layer.usable, weights + 1e-10, math.inf).tolist()
                found += [(over_fibres, k, layer.cheapest_route(listed, k)) for k in cheaper.tolist()]
        return self.add_routes(found)

    def add_triples(self, solution: Solution) -> None:
        """Three disjoint paths let a link have an odd number of modules and still keep half."""
        assert solution.duals is not None
        fibres = self.arrays.fibres
        weights = (solution.duals[self._fibre_rows].clip(0) + 1e-9).tolist()
        triples = [disjoint_paths(fibres.graph, weights, *pair, 3, fibres.excused) for pair in fibres.pairs]
        self.add_routes((True, bundle, triple) for bundle, triple in enumerate(triples) if triple)

    def equipment_margins(self, duals: Floats) -> Floats:
        """The reduced costs of the equipment."""
        return self.costs - self._matrix @ duals

    def promising(self, solution: Solution) -> list[Column]:
        """The routes of least reduced cost, a few for each commodity."""
        assert solution.duals is not None
        duals, columns = solution.duals.tolist(), list(self.routes)
        margins = [-sum(duals[r] * v for r, v in zip(*each, strict=True)) for each in self.routes.values()]
        chosen, taken = [], Counter[tuple[bool, int, int]]()
        for place in np.argsort(margins, kind="stable").tolist():
            over_fibres, commodity, route = columns[place]
            taken[kind := (over_fibres, commodity, len(route))] += 1
            if margins[place] < 1e-6 or taken[kind] <= _ROUTES_A_COMMODITY:
                chosen.append(columns[place])
        return chosen

    def used_routes(self) -> list[Column]:
        """Those that carried flow in any relaxation so far."""
        columns = list(self.routes)
        return [columns[place] for place in np.flatnonzero(self._used).tolist()]

    def binding_cuts(self, most: int) -> list[Cut]:
        """Those that most often held a relaxation up."""
        order = np.argsort(-self._binding, kind="stable")[:most]
        return [self._master.rows[self._first_cut + place] for place in order[self._binding[order] > 0]]

    def forget_cuts_but(self, solution: Solution) -> None:
        """Only the cuts that hold this relaxation up count as binding so far."""
        assert solution.duals is not None
        self._binding[:] = solution.duals[self._first_cut :] > 1e-9

    def _note_use(self, values: Floats, duals: Floats) -> None:
        self._binding += duals[self._first_cut :] > 1e-9
        used = values[self._first_route :] > 1e-9
        used[: len(self._used)] |= self._used
        self._used = used

    def search(
        self,
        budget: Budget,
        columns: list[Column],
        gap: float,
        seed: int,
        cutoff: float = math.inf,
    ) -> tuple[Solution, Plan | None]:
        """The best whole point on these routes."""
        master, integer = self._master, np.array(self._master.integer)
        integer[self.equipment.links] &= not self.arrays.whole  # whole lightpaths imply it
        program = Program(seed, objective_bound=cutoff, mip_allow_restart=False, mip_pscost_minreliable=2)
        program.add_columns(master.costs, self.lower, self.upper, integer)
        add_cuts(program, master.rows)
        whole = [column[0] and self.arrays.whole for column in columns]
        program.add_columns([0.0] * len(columns), integer=whole, entries=[self.routes[c] for c in columns])
        solution = program.solve(budget, gap)
        self.iterations += solution.iterations
        if solution.values is None:
            return solution, None
        values = np.where([*integer, *whole], np.rint(solution.values), solution.values)
        return solution, self._plan(values, zip(columns, values[self.equipment.size :].tolist(), strict=True))

    def rounded(self, values: Floats) -> Plan | None:
        """A plan from a point of the relaxation, with more modules wherever rounding leaves too few."""
        amounts = zip(self.routes, values[self._first_route :].tolist(), strict=False)
        if self.arrays.whole:
            amounts = zip(self.routes, self._rounded_lightpaths(values[self._first_route :]), strict=False)
        return self._plan(values, amounts)

    def _rounded_lightpaths(self, values: Floats) -> list[float]:
        return [round(v) if column[0] else v for column, v in zip(self.routes, values.tolist(), strict=False)]

    def _plan(self, values: Floats, amounts: Iterable[tuple[Column, float]]) -> Plan | None:
        flows: tuple[dict[tuple[int, Route], float], ...] = ({}, {})
        for column, amount in amounts:
            if amount > 0:
                flows[column[0]][column[1:]] = amount * self._step(column)
        link_counts, fibre_counts = self.equipment.counts(values)
        return complete(self.arrays, flows[False], link_counts, flows[True], fibre_counts)
