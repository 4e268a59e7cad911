"""Metric inequalities on the fibre layer: what cuts miss, above all in a dense plant.

Σ length[f] · usable[t] · n[f, t] over the fibres that a failure leaves >= Σ volume[d] · distance[d], for any
lengths >= 0: each tunnel's lightpaths form a walk between its sites. A routing LP proposes the lengths, and
the inequality is worked out from them alone, so it holds whatever the LP's accuracy.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints
from solvers.core.graphs import distances
from solvers.core.graphs_cuts import mixed_integer_rounding
from solvers.core.milp import Program
from solvers.resilient.bounds.layer import Layer, fibre_failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.routing.arrays import Arrays

MOST_FLOWS = 6000


class Metrics:
    """The LP routes each site's traffic as one flow, and pays for capacity that it lacks."""

    def __init__(self, arrays: Arrays, layer: Layer) -> None:
        self._arrays, self._layer = arrays, layer
        self._cut = fibre_failures(arrays).T.toarray() > 0
        self._unit = float(arrays.catalogue.usable.max())
        sites, fibres = len(layer.between), len(arrays.plant.km)
        incidence = sparse.csr_array(
            (np.tile([1.0, -1.0], fibres), (arrays.plant.ends.ravel(), np.repeat(np.arange(fibres), 2))),
            shape=(sites, fibres),
        )
        conservation = sparse.kron(sparse.eye(sites), sparse.hstack([incidence, -incidence]))
        self._program = Program(presolve="off")
        self._program.add_columns(np.zeros(2 * fibres * sites))
        self._lacking = self._program.add_columns(arrays.plant.km + 0.1 * arrays.plant.km.mean() + 1e-6)
        self._balances = self._program.add_rows(conservation.tocsr())
        self._capacities = self._program.add_rows(
            sparse.hstack([*[-sparse.eye(fibres)] * (2 * sites), sparse.eye(fibres)]).tocsr()
        )

    def violated(self, counts: Floats, effort: Effort) -> list[Row]:
        arrays, program, rows = self._arrays, self._program, []
        capacity = counts @ arrays.catalogue.usable
        for scenario, cut in enumerate(self._cut):
            volumes = np.triu(self._layer.between_in(scenario))
            supply = (np.diag(volumes.sum(axis=1)) - volumes).ravel() / self._unit
            program.set_row_bounds(self._balances, supply, supply)
            program.set_row_bounds(self._capacities, np.where(cut, 0.0, -capacity / self._unit), np.inf)
            program.set_column_bounds(self._lacking, 0.0, np.where(cut, 0.0, np.inf))
            routing = program.solve(effort.budget())
            effort.count(1e-3 + 1e-8 * program.column_count * (routing.iterations + 30))
            if routing.duals is not None and routing.objective > 1e-6:
                lengths = np.maximum(routing.duals[self._capacities], 0.0)
                rows += self._rows(lengths[~cut], np.flatnonzero(~cut), volumes, counts)
        return rows

    def _rows(self, lengths: Floats, fibres: Ints, volumes: Floats, counts: Floats) -> list[Row]:
        ends, usable = self._arrays.plant.ends[fibres], self._arrays.catalogue.usable
        distance = distances(len(volumes), ends, lengths)
        need = float(volumes[volumes > 0] @ distance[volumes > 0])
        if not 0 < need < np.inf:
            return []
        supplies = np.minimum(np.outer(distance[ends[:, 0], ends[:, 1]], usable).ravel(), need)
        present = counts[fibres].ravel()
        best = (supplies / supplies.max(), need / supplies.max())
        for divisor in np.unique(supplies[(present > 1e-6) & (supplies > 1e-3 * supplies.max())].round(9)):
            coefficients, lower = mixed_integer_rounding(supplies, need, divisor)
            coefficients, lower = coefficients / coefficients.max(), lower / coefficients.max()
            if lower - coefficients @ present > best[1] - best[0] @ present:
                best = coefficients, float(lower)
        if best[1] - best[0] @ present < 1e-3:
            return []
        columns = (fibres[:, None] * len(usable) + np.arange(len(usable))).ravel()
        return [Row(columns[best[0] > 0], np.maximum(best[0][best[0] > 0], 1e-7), best[1])]
