"""A relaxation that only counts lightpaths: n[f, t] of technology t pass fibre f, and e[r, f, t] of them
end there at router r.

Minimise Σ km[f] · cost_per_km[t] · n[f, t] + Σ fixed_cost[t] / 2 · e[r, f, t], plus the leases and keep costs
of `counts`, over whole numbers. That is the cost of any design, whose counts meet the inequalities of
`fibre_cuts`, `scenario_rows`, `metrics`, `packings` and `whole_demands`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Mask
from solvers.core.milp import NO_HEURISTICS, Ending, Program
from solvers.resilient.bounds.capacities import additive
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.fibre_cuts import PortCuts
from solvers.resilient.bounds.layer import Layer, failures
from solvers.resilient.bounds.metrics import MOST_FLOWS, Metrics
from solvers.resilient.bounds.packings import Packings, Tuning, worth_trying
from solvers.resilient.bounds.rows import CuttingPlanes, Row, Summary
from solvers.resilient.bounds.site_cuts import SiteCuts
from solvers.resilient.bounds.units import UnitLayer, in_units
from solvers.resilient.routing.arrays import Arrays

_ROWS_PER_ROUND = 150
# A long task, whose bound is far below the ceiling, first tries branching for this share of its time.
_LONG_TASK, _FAR, _TRIAL_SHARE = 12.0, 0.94, 0.1


def is_far_below(bound: float, ceiling: float) -> bool:
    """So far that branching is unlikely to close the gap."""
    return bound < _FAR * ceiling < math.inf


@dataclass
class FibreBound:
    """What is known so far; `improve` goes on from it. An infinite `value` proves that there is no design."""

    by_units: bool = False  # only for a catalogue that comes in steps
    value: float = 0.0
    finished: bool = False
    counts: Floats | None = None  # [fibre, technology]: the lightpaths bought, at the last point found
    rows: list[Row] = field(default_factory=list)
    summaries: list[Summary] = field(default_factory=list)  # for an instance with port costs
    tuning: Tuning = field(default_factory=Tuning)  # for one with few, large demands

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """There is no need to prove more than `ceiling`."""
        model = _Model(additive(arrays), self.rows, self.by_units, self.tuning, seed)
        model.planes.add([model.summary_row(summary) for summary in self.summaries if summary.need > 0])
        if self._tighten(model, ceiling, effort):
            if effort.left > _LONG_TASK and is_far_below(self.value, ceiling):
                self._try_branching(model, ceiling, effort)
            while not self.finished and effort.left > 0:
                self._branch(model, ceiling, effort)
        self.rows, self.summaries = model.planes.rows, []

    def _tighten(self, model: _Model, ceiling: float, effort: Effort) -> bool:
        """Add violated inequalities to the linear relaxation; True once that no longer pays."""
        history: list[float] = []
        while effort.left > 0:
            relaxed = model.program.solve(effort.budget(), relax=True)
            effort.count(0.03 + 2e-8 * relaxed.iterations * model.program.column_count)
            if relaxed.ending is Ending.INFEASIBLE:
                self.value, self.finished = math.inf, True
            if relaxed.values is None or relaxed.duals is None:
                return False
            self.value, self.counts = max(self.value, relaxed.bound), model.counts.bought(relaxed.values)
            self.finished = self.value >= ceiling
            history.append(relaxed.bound)
            stalled = [
                len(history) > rounds and history[-1] <= history[-1 - rounds] * 1.0002 for rounds in (2, 6)
            ]
            # Leave the branching some time.
            if effort.left < effort.spent and not is_far_below(self.value, ceiling):
                stalled[1] |= len(history) > 6 and history[-1] <= history[-7] * 1.002
            rows = [] if self.finished or stalled[1] else model.violated(relaxed.values, effort, stalled[0])
            if not rows:
                return True
            if len(model.planes.rows) > 4 * _ROWS_PER_ROUND:
                model.planes.drop_idle(relaxed.duals, 5)
            model.planes.add(rows)
        return False

    def _try_branching(self, model: _Model, ceiling: float, effort: Effort) -> None:
        """Where branching barely narrows a wide gap, the core is of more use to the search."""
        before = self.value
        self._branch(model, ceiling, effort, _TRIAL_SHARE)
        self.finished |= self.value < before * 1.0015

    def _branch(self, model: _Model, ceiling: float, effort: Effort, share: float = 1.0) -> None:
        model.program.configure(objective_bound=ceiling)
        solution = model.program.solve(effort.budget(share), gap=1e-7)
        model.program.configure(objective_bound=math.inf)
        stopped = solution.ending is Ending.STOPPED
        effort.count(share * effort.left if stopped else 0.2 + 2e-4 * solution.iterations)
        # HiGHS does not look past the ceiling, so what it reports beyond is not proven.
        proven = ceiling if solution.ending is Ending.INFEASIBLE else min(solution.bound, ceiling)
        self.value = max(self.value, proven)
        points = [np.rint(point) for point in model.program.incumbents()[-4:]]
        if solution.values is not None:
            self.counts = model.counts.bought(np.rint(solution.values))
            points.append(np.rint(solution.values))
        rows: list[Row] = []
        for point in points:
            rows = model.violated(point, effort, False)
            model.planes.add(rows)
        self.finished = self.value >= ceiling or (solution.ending is Ending.OPTIMAL and not rows)


class _Model:
    def __init__(self, arrays: Arrays, rows: list[Row], by_units: bool, tuning: Tuning, seed: int) -> None:
        pieces = arrays.catalogue.capacity[-1] / arrays.catalogue.capacity[0] if by_units else 1.0
        layer, arrays = (UnitLayer(arrays, seed), in_units(arrays)) if by_units else (None, arrays)
        self._arrays, catalogue, km = arrays, arrays.catalogue, arrays.plant.km
        self.program = Program(seed, mip_improving_solution_save=True)
        self.counts = counts = Counts(arrays)
        self._site_cuts = SiteCuts(arrays, counts, seed, layer)
        has_prices, packs = bool(catalogue.fixed_cost.any()), worth_trying(arrays) and not by_units
        # Several small links may hold as much volume as a large one, but not the same demands.
        replaced = _replaceable(arrays) & (not has_prices and not packs)
        upper = counts.upper.copy()
        upper[counts.passing[(km[:, None] > catalogue.reach_km * (1 + 1e-7)) | replaced]] = 0.0
        self.program.add_columns(counts.costs, 0, upper, True)
        self._has_ports = has_prices or failures(arrays)[len(km) :].nnz > 0
        if self._has_ports:
            self._add_ports(seed)
        if has_prices:  # the relaxation's own solutions then lie far above its bound
            self.program.configure(**NO_HEURISTICS)
        # Each link is one lightpath, unless it is counted as several smaller ones.
        if replaced.any():
            pieces = catalogue.usable.max() / catalogue.usable[catalogue.usable > 0].min()
        fixed = counts.fibre_rules(len(arrays.mesh.ends) * math.ceil(pieces))
        self.program.add_rows([(row.columns, row.coefficients) for row in fixed], [row.need for row in fixed])
        flows = 2 * len(km) * len(arrays.plant.distance)
        self._metrics = Metrics(arrays, self._site_cuts.layer, counts) if 0 < flows <= MOST_FLOWS else None
        self._packings = Packings(arrays, self._site_cuts.layer, tuning) if packs else None
        self.planes = CuttingPlanes(self.program)
        self.planes.add(rows)

    def _add_ports(self, seed: int) -> None:
        """At each site, p[f] = n[f, t] - Σ_r e[r, f, t] lightpaths go on from fibre f into another fibre.

        So 0 <= p[f] <= Σ p[g] over the site's other fibres g.
        """
        arrays, passing = self._arrays, self.counts.passing
        routers, technologies = len(arrays.mesh.site), passing.shape[1]
        self._port_cuts = PortCuts(arrays, Layer(arrays, np.arange(routers), routers, seed))
        self._ports = [
            self.program.add_columns(
                np.tile(arrays.catalogue.fixed_cost / 2, len(fibres)), integer=True
            ).reshape(-1, technologies)
            for fibres in self._port_cuts.fibres_at
        ]
        self.counts.add_ports(self._ports, self._port_cuts.fibres_at)
        rows = []
        for site in range(len(arrays.plant.distance)):
            fibres = arrays.plant.arcs[arrays.plant.arc_start[site] : arrays.plant.arc_start[site + 1], 0]
            ports = [
                self._ports[router][: len(fibres)] for router in np.flatnonzero(arrays.mesh.site == site)
            ]
            columns, signs = np.stack([passing[fibres], *ports]), np.array([1.0, *[-1.0] * len(ports)])
            for index, technology in np.ndindex(len(fibres), technologies):
                others = np.where(np.arange(len(fibres)) == index, -1.0, 1.0)
                rows.append((columns[:, index, technology], signs))
                rows.append((columns[:, :, technology].ravel(), np.outer(signs, others).ravel()))
        self.program.add_rows(rows, lower=0.0)

    def summary_row(self, summary: Summary) -> Row:
        others = np.zeros(len(self.counts.costs) - summary.fibre_prices.size)
        prices = np.concatenate([summary.fibre_prices, others, *summary.port_prices], axis=None)
        scale = max(float(np.abs(prices).max()), 1e-9)
        # Rounding up what is next to nothing keeps the row valid where the solver would drop it.
        coefficients = np.where(np.abs(prices) < 1e-7 * scale, 1e-7 * (prices > 0), prices / scale)
        return Row(np.flatnonzero(coefficients), coefficients[coefficients != 0], summary.need / scale)

    def violated(self, point: Floats, effort: Effort, thorough: bool) -> list[Row]:
        """The costlier kinds are looked for only if `thorough`, or if no cut is violated."""
        rows = self._site_cuts.violated(point, _ROWS_PER_ROUND)
        rows += self.counts.lease_cuts([*self.planes.rows, *rows], point)[:_ROWS_PER_ROUND]
        if self._has_ports:
            cuts = self._port_cuts.violated([point[ports] for ports in self._ports])
            rows += [cut.as_row(self._ports[cut.cut]) for cut in cuts]
        if self._packings and (thorough or len(rows) < 20):
            rows += self._site_cuts.of_whole_demands(point, effort)
            rows += self._packings.violated(self.counts.bought(point), effort)
        if self._metrics and (thorough or not rows):
            rows += self._metrics.violated(point, effort)
        return rows


def _replaceable(arrays: Arrays) -> Mask:
    """By technology: whether several of one smaller technology give as much, as cheaply and as far."""
    catalogue = arrays.catalogue
    with np.errstate(divide="ignore", invalid="ignore"):
        units = np.ceil(catalogue.usable[:, None] / catalogue.usable - 1e-9)
        as_cheap = units * catalogue.cost_per_km <= catalogue.cost_per_km[:, None] * (1 + 1e-12)
        if np.isfinite(arrays.rules.free_channels).any():
            as_cheap &= units * arrays.rules.channels <= arrays.rules.channels[:, None]
    return np.asarray(np.tril(as_cheap & (catalogue.reach_km >= catalogue.reach_km[:, None]), -1).any(axis=1))
