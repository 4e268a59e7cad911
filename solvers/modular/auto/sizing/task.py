"""One run of the annealing: from a plan to its sizes, down the temperatures, and back to a plan."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.array_types import Ints
from solvers.modular.arrays import Arrays
from solvers.modular.auto.ladders import fibre_ladders, link_ladders, module_counts
from solvers.modular.auto.sizing.separation import learn_metric
from solvers.modular.auto.sizing.state import new_sizing
from solvers.modular.auto.sizing.walk import walk
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.plan import Plan, complete
from solvers.modular.routing import route, route_bundles

_HOT, _COLD = 0.25, 0.07  # as shares of what an edge's first step costs
_ROUNDS_A_CALL, _WORK_PER_SECOND = 100, 4e8
_RISE, _FALL = (
    1.04,
    0.75,
)  # of the penalty after a call: if no sizes have carried the traffic, and if some have
# The run has so many stages. After each, LPs check a few of its records.
_STAGES, _RECORDS_CHECKED, _WORK_OF_A_CHECK = 8, 4, 0.03


def all_may_split(arrays: Arrays) -> bool:
    """Whether the metric inequalities on whole modules are all that a design must meet."""
    protects = arrays.links.kept or arrays.fibres.kept
    return not (arrays.whole or protects or arrays.routers or arrays.instance.fractional_links)


def improve_by_sizing(arrays: Arrays, knowledge: Knowledge, allowance: Allowance, seed: int) -> Knowledge:
    effort = Effort(allowance)
    assert knowledge.plan is not None
    return replace(knowledge, plan=_Annealing(arrays, knowledge.plan, seed).run(effort))


class _Annealing:
    def __init__(self, arrays: Arrays, start: Plan, seed: int) -> None:
        self._arrays, self._best = arrays, start
        # More capacity at the same price is better for a fibre, but not for a link, which the fibres carry.
        self._on_links, self._on_fibres = (
            link_ladders(arrays),
            [
                [
                    *(
                        each
                        for each, larger in pairwise(ladder)
                        if each.cost < larger.cost or not each.counts
                    ),
                    ladder[-1],
                ]
                for ladder in fibre_ladders(arrays)
            ],
        )
        held = np.append(
            arrays.links.capacities(start.link_counts), arrays.fibres.capacities(start.fibre_counts)
        )
        self._sizing = new_sizing(arrays, self._on_links + self._on_fibres, held, seed)

    def run(self, effort: Effort) -> Plan:
        sizing, state = self._sizing, self._sizing.state
        capacities, costs = sizing.ladders[sizing.tops > 0, :, 1].T
        unit = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        state.penalty = least_penalty = unit / float(
            np.median(capacities[: np.count_nonzero(sizing.tops[: state.links])])
        )
        length = max(effort.allowance.amount - 2 * _WORK_OF_A_CHECK, 0.8 * effort.allowance.amount)
        for stage in range(1, _STAGES + 1):
            records, state.best_cost = [], self._best.cost * (1 - 1e-9)
            while (progress := effort.spent / length) < stage / _STAGES:
                state.temperature = unit * _HOT * (_COLD / _HOT) ** progress
                if walk(sizing, _ROUNDS_A_CALL):
                    records.append(sizing.sizes.copy())
                    state.best_cost = state.cost * (1 - 1e-9)
                state.penalty = max(least_penalty, state.penalty * (_FALL if state.has_fitted else _RISE))
                state.has_fitted = False
                for counter in (state, sizing.over_links.state, sizing.over_fibres.state):
                    effort.count(counter.work / _WORK_PER_SECOND)
                    counter.work = 0.0
            for sizes in records[::-1][:_RECORDS_CHECKED]:
                effort.count(_WORK_OF_A_CHECK)
                if self._check(sizes) or effort.exhausted:
                    break
        return self._best

    def _check(self, sizes: Ints) -> bool:
        """Make a plan of the sizes, or else learn why they fail."""
        arrays, sizing, first = self._arrays, self._sizing, self._sizing.state.links
        link_counts = module_counts(arrays.links, self._on_links, sizes[:first])
        fibre_counts = module_counts(arrays.fibres, self._on_fibres, sizes[first:])
        tunnels = route(arrays.links, arrays.traffic, arrays.links.capacities(link_counts))
        laid = route_bundles(arrays, link_counts, fibre_counts)
        if tunnels is None or laid is None:
            return False
        if tunnels.fits and laid.fits:
            plan = complete(arrays, tunnels.flows, link_counts, laid.flows, fibre_counts)
            self._best = plan if plan and plan.cost < self._best.cost else self._best
            return plan is not None
        current, sizing.sizes[:] = sizing.sizes.copy(), sizes
        for routing, flows, edge in ((tunnels, sizing.over_links, 0), (laid, sizing.over_fibres, first)):
            if not routing.fits:
                sizing.metric[: len(routing.weights)] = routing.weights / routing.weights.max()
                learn_metric(sizing, flows, edge)
        sizing.sizes[:] = current
        return False
