"""The tasks that raise the bound: the relaxation's root, its search tree, and the exact model."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.allowance import Grant
from solvers.core.benders_master import Cut, Master, add_cuts
from solvers.core.milp import Budget, Ending, Floats, Solution
from solvers.layered.arrays import Arrays
from solvers.layered.auto.relaxation import Relaxation
from solvers.layered.model.answer import Answer
from solvers.layered.model.capacity import add_wavelengths
from solvers.layered.model.realise import realise
from solvers.layered.model.stretches import TooLarge, list_stretches
from solvers.layered.model.traffic import Traffic, columns_per_stretch
from solvers.layered.plain import spanning_forest

_MOST_ROUNDS = 60
MOST_EXACT_COLUMNS = 20_000


@dataclass(frozen=True)
class Relaxed(Answer):
    cuts: tuple[Cut, ...] = ()
    # What the relaxation would buy of each resource, as a start for the search.
    capacities: Floats | None = None


def solve_root(arrays: Arrays, cuts: tuple[Cut, ...], grant: Grant, seed: int) -> Relaxed:
    """The linear relaxation, with cuts until none is violated."""
    budget, relaxation = grant.budget(), Relaxation(arrays)
    separate, found = relaxation.separator(np.random.default_rng(seed % 2**32)), list(cuts)
    program = relaxation.master.program(seed)
    add_cuts(program, found)
    last, solved, iterations = None, True, 0
    for _ in range(_MOST_ROUNDS):
        solution = program.solve(budget, relax=True)
        iterations += solution.iterations
        if solution.ending is not Ending.OPTIMAL or solution.values is None:
            solved = False
            break
        last = solution
        if not (violated := separate(solution.values)):
            break
        found += violated
        add_cuts(program, violated)
    if last is None or last.values is None:
        return Relaxed(cuts=cuts)
    tight = tuple(cut for cut in found if cut.violation(last.values) > -0.2)
    return Relaxed(
        None,
        last.bound,
        solved,
        iterations=iterations,
        cuts=tight,
        capacities=_rounded(arrays, relaxation, last.values),
    )


def _rounded(arrays: Arrays, relaxation: Relaxation, point: Floats) -> Floats:
    """To the nearest unit, and with the fibres that the tree leans on most."""
    capacities, fibres = relaxation.purchases.installed(np.floor(point + 0.5)), len(arrays.fibres)
    in_tree = point[relaxation.tree].reshape(2, fibres).sum(axis=0)
    chosen = spanning_forest(arrays, np.where(in_tree > 1e-6, -in_tree, math.inf))
    capacities[:fibres] = np.maximum(capacities[:fibres], chosen)
    return capacities


def solve_relaxation(
    arrays: Arrays, cuts: tuple[Cut, ...], cutoff: float, grant: Grant, gap: float, seed: int
) -> Relaxed:
    """With whole purchases."""
    budget, relaxation = grant.budget(), Relaxation(arrays)
    relaxation.master.rows += cuts
    solution, bound = _solve_below(relaxation.master, cutoff, budget, gap, seed)
    capacities = None if solution.values is None else relaxation.purchases.installed(np.rint(solution.values))
    return Relaxed(
        None,
        bound,
        solution.ending is not Ending.STOPPED,
        iterations=solution.iterations,
        cuts=cuts,
        capacities=capacities,
    )


def solve_exactly(
    arrays: Arrays, by_arc: bool, cuts: tuple[Cut, ...], cutoff: float, grant: Grant, gap: float, seed: int
) -> Answer:
    """The compact model, tightened by the relaxation on the same purchases."""
    budget = grant.budget()
    try:
        stretches = list_stretches(
            arrays, by_arc, MOST_EXACT_COLUMNS / (1 + columns_per_stretch(arrays)), budget
        )
    except TooLarge:
        return Answer(too_large=budget.seconds_left > 0)
    relaxation = Relaxation(arrays)
    master, purchases = relaxation.master, relaxation.purchases
    wavelengths = add_wavelengths(master, arrays, purchases, stretches)
    traffic = Traffic(master, arrays, stretches)
    master.rows += [
        *cuts,
        *traffic.within(purchases, wavelengths),
        *relaxation.tied_to(stretches, wavelengths),
    ]
    solution, bound = _solve_below(master, cutoff, budget, gap, seed)
    design = None
    if solution.values is not None:
        design = realise(arrays, stretches, solution.values[wavelengths], budget, seed)
    return Answer(design, bound, solution.ending is not Ending.STOPPED, iterations=solution.iterations)


def _solve_below(
    master: Master, cutoff: float, budget: Budget, gap: float, seed: int
) -> tuple[Solution, float]:
    """HiGHS prunes all that is not below the cutoff, so it proves no more than that."""
    solution = master.program(seed, objective_bound=cutoff).solve(budget, gap)
    return solution, cutoff if solution.ending is Ending.INFEASIBLE else min(solution.bound, cutoff)
