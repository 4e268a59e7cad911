"""Metric inequalities on the fibre layer: what cuts miss, above all in a dense plant.

Σ length · usable capacity over the fibres and the links in service that a failure leaves >= Σ volume[d] ·
distance[d], for any lengths >= 0: each tunnel is a walk over them between its sites. A routing LP proposes
the lengths, and the inequality is worked out from them alone, so it holds whatever the LP's accuracy.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Mask
from solvers.core.graphs import distances
from solvers.core.milp import Program
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.layer import Layer, fibre_failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.bounds.scenario_rows import scenario_row
from solvers.resilient.routing.arrays import Arrays

MOST_FLOWS = 6000


class Metrics:
    """The LP routes each site's traffic as one flow, and pays for capacity that the fibres lack."""

    def __init__(self, arrays: Arrays, layer: Layer, counts: Counts) -> None:
        self._usable, self._layer, self._counts, km = arrays.catalogue.usable, layer, counts, arrays.plant.km
        self._ends = np.concatenate([arrays.plant.ends, layer.existing.ends])  # [edge, 2]
        self._down = sparse.vstack([fibre_failures(arrays), layer.existing.down]).T.toarray() > 0
        self._unit = float(self._usable.max()) or 1.0
        sites, edges = layer.node_count, len(self._ends)
        incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], edges), (self._ends.ravel(), np.repeat(np.arange(edges), 2))),
            shape=(sites, edges),
        )
        conservation = sparse.kron(sparse.eye(sites), sparse.hstack([incidence, -incidence]))
        self._program = Program(presolve="off")
        self._program.add_columns(np.zeros(2 * edges * sites))
        self._lacking = self._program.add_columns(km + 0.1 * km.mean() + 1e-6)
        self._balances = self._program.add_rows(conservation.tocsr())
        self._capacities = self._program.add_rows(
            sparse.hstack([*[-sparse.eye(edges)] * (2 * sites), sparse.eye(edges, len(km))]).tocsr()
        )

    def violated(self, point: Floats, effort: Effort) -> list[Row]:
        program, rows, kept = self._program, [], self._counts.kept(point)
        for scenario, down in enumerate(self._down):
            bought = self._counts.bought(point, scenario) @ self._usable
            capacity = np.concatenate([bought, kept * self._layer.installed[:, scenario]])
            volumes = np.triu(self._layer.between_in(scenario))
            supply = (np.diag(volumes.sum(axis=1)) - volumes).ravel() / self._unit
            program.set_row_bounds(self._balances, supply, supply)
            program.set_row_bounds(self._capacities, np.where(down, 0.0, -capacity / self._unit), np.inf)
            program.set_column_bounds(self._lacking, 0.0, np.where(down[: len(bought)], 0.0, np.inf))
            routing = program.solve(effort.budget())
            effort.count(1e-3 + 1e-8 * program.column_count * (routing.iterations + 30))
            if routing.duals is not None and routing.objective > 1e-6:
                lengths = np.maximum(routing.duals[self._capacities], 0.0)
                rows += self._rows(point, scenario, lengths, ~down, volumes)
            if effort.left <= 0 and (rows or scenario > len(bought)):
                break
        return rows

    def _rows(self, point: Floats, scenario: int, lengths: Floats, up: Mask, volumes: Floats) -> list[Row]:
        distance = distances(len(volumes), self._ends[up], lengths[up])
        need = float(volumes[volumes > 0] @ distance[volumes > 0])
        if not 0 < need < np.inf:
            return []
        shortest = np.where(up, distance[self._ends[:, 0], self._ends[:, 1]], 0.0)
        fibres, existing = np.split(shortest, [len(self._lacking)])
        bought, kept = np.outer(fibres, self._usable), existing * self._layer.installed[:, scenario]
        return scenario_row(self._counts, point, scenario, bought, kept, need)
