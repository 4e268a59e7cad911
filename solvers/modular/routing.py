"""Whether a layer's capacities carry its commodities: the subproblem of 4.7, by column generation (4.8)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.milp import Budget, Ending, Program
from solvers.modular.arrays import Arrays, Layer, Route
from solvers.modular.plan import Flows, Plan, complete

Key = tuple[int, Route]

# Less shortfall than this is a solver's noise, and within the verifier's tolerance.
SHORTFALL_NOISE = 2e-7


@dataclass(frozen=True, eq=False)
class Routing:
    shortfall: float  # the least capacity that every edge would need on top (alpha)
    weights: Floats  # the edges' duals
    flows: Flows
    generated: list[Key]
    iterations: int

    @property
    def fits(self) -> bool:
        return self.shortfall <= SHORTFALL_NOISE


def route(
    layer: Layer, amounts: Floats, capacities: Floats, known: Iterable[Key] = (), budget: Budget | None = None
) -> Routing | None:
    """Starts from the `known` routes. None if the budget ends first."""
    wanted, edge_count = np.flatnonzero(amounts > 0).tolist(), layer.graph.edge_count
    row_of = {commodity: edge_count + place for place, commodity in enumerate(wanted)}
    program = Program(presolve="off", simplex_strategy=4)
    program.add_rows([((), ())] * edge_count, upper=capacities)
    program.add_rows([((), ())] * len(wanted), amounts[wanted], amounts[wanted])
    program.add_columns([1.0], entries=[(np.arange(edge_count), -1.0)])

    keys: dict[Key, None] = {}
    first = layer.cheapest_routes(1 / (capacities + 1e-3))[1]
    fresh = [*(key for key in known if key[0] in row_of), *((k, r) for k in wanted if (r := first[k]))]
    iterations = 0
    while True:
        fresh = [key for key in dict.fromkeys(fresh) if key not in keys]
        keys |= dict.fromkeys(fresh)
        usages = [(row_of[commodity], layer.usage(paths)) for commodity, paths in fresh]
        program.add_columns(
            [0.0] * len(fresh), entries=[([*u, row], [*u.values(), 1.0]) for row, u in usages]
        )
        solution = program.solve(budget)
        if solution.ending is not Ending.OPTIMAL:
            return None
        assert solution.values is not None and solution.duals is not None
        iterations += solution.iterations
        weights = np.maximum(-solution.duals[:edge_count], 0.0)
        if solution.objective > 1e-9:
            # A trace of weight on every edge makes the shorter of two equally cheap routes win.
            lengths, routes = layer.cheapest_routes(weights + 1e-12)
            cheaper = [k for k in wanted if lengths[k] < solution.duals[row_of[k]] - 1e-9]
            if fresh := [(k, r) for k in cheaper if (r := routes[k]) and (k, r) not in keys]:
                continue
        flows = {
            key: value for key, value in zip(keys, solution.values[1:].tolist(), strict=True) if value > 0
        }
        return Routing(solution.objective, weights, flows, list(keys), iterations)


def route_bundles(
    arrays: Arrays,
    link_counts: Floats,
    fibre_counts: Floats,
    known: Iterable[Key] = (),
    budget: Budget | None = None,
) -> Routing | None:
    """The links' capacity over the fibres, as if lightpaths could split."""
    amounts = arrays.bundle_amounts(link_counts) * arrays.size
    return route(arrays.fibres, amounts, arrays.fibres.capacities(fibre_counts), known, budget)


def realise(
    arrays: Arrays, link_counts: Floats, fibre_counts: Floats, lightpaths: Flows | None
) -> Plan | None:
    """The plan for modules that are known to be enough. Whole `lightpaths` must be given."""
    tunnels = route(arrays.links, arrays.traffic, arrays.links.capacities(link_counts))
    if not arrays.whole and (laid := route_bundles(arrays, link_counts, fibre_counts)):
        lightpaths = laid.flows
    return complete(arrays, tunnels.flows if tunnels else None, link_counts, lightpaths, fibre_counts)
