"""The relaxation over routes, tightened by rounded inequalities until they stop paying."""

from __future__ import annotations

import math
from dataclasses import replace

from solvers.core.allowance import Allowance
from solvers.core.milp import Ending
from solvers.modular.arrays import Arrays
from solvers.modular.auto.workshop import Knowledge, Workshop

# Evaluations of new metrics in a round. They pay where diversification forces detours, and little elsewhere.
_TRIES = {True: 2_500, False: 300}
_CUTS_A_ROUND = 25
# The rounds stop when this many of them together raise the bound by less than this share.
_ROUNDS_COMPARED = 4
_LEAST_GAIN = 1e-4


def solve_root(arrays: Arrays, knowledge: Knowledge, allowance: Allowance, seed: int) -> Knowledge:
    shop, bounds = Workshop(arrays, knowledge, allowance, seed), [-math.inf] * _ROUNDS_COMPARED
    tries = min(_TRIES[bool(arrays.fibres.kept or arrays.links.kept)], 2 * arrays.fibres.graph.edge_count**2)
    while (solution := shop.model.relax(shop.budget)).ending is Ending.OPTIMAL:
        assert solution.values is not None
        bounds.append(solution.bound)
        shop.model.forget_cuts_but(solution)
        stalled = bounds[-1] - bounds[-1 - _ROUNDS_COMPARED] <= _LEAST_GAIN * bounds[-1]
        if stalled or shop.spent:
            return replace(shop.learnt(), bound=bounds[-1], finished=stalled)
        shop.separator.add_cut_sets(solution.values)
        shop.separate(solution, tries, _CUTS_A_ROUND)
    return replace(shop.learnt(), bound=bounds[-1], finished=solution.ending is Ending.INFEASIBLE)
