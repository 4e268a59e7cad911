"""The tasks that raise the bound: the relaxation's root, its search tree, and the exact model."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.core.allowance import ITERATIONS_PER_WORK, Allowance
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut, add_cuts
from solvers.core.milp import Ending
from solvers.layered.arrays import Arrays
from solvers.layered.auto.degrees import MOST_DEGREE_COLUMNS, Degrees, degree_columns
from solvers.layered.auto.relaxation import Relaxation
from solvers.layered.model.answer import Answer
from solvers.layered.model.capacity import add_wavelengths
from solvers.layered.model.realise import realise
from solvers.layered.model.stretches import TooLarge, list_stretches
from solvers.layered.model.traffic import Traffic, columns_per_stretch
from solvers.layered.plain import spanning_forest

_MOST_ROUNDS = 60
MOST_EXACT_COLUMNS = 20_000


def solve_root(arrays: Arrays, cuts: Sequence[Cut], allowance: Allowance, seed: int) -> Answer:
    """The linear relaxation, with cuts until none is violated."""
    budget, relaxation = allowance.budget(), Relaxation(arrays)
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
        return Answer()
    tight = tuple(cut for cut in found if cut.violation(last.values) > -0.2)
    return Answer(
        None,
        last.bound,
        solved,
        iterations / ITERATIONS_PER_WORK,
        tight,
        _rounded(arrays, relaxation, last.values),
    )


def _rounded(arrays: Arrays, relaxation: Relaxation, point: Floats) -> Floats:
    """To the nearest unit, and with the fibres that the tree leans on most."""
    capacities, fibres = relaxation.purchases.installed(np.floor(point + 0.5)), len(arrays.fibres)
    in_tree = point[relaxation.tree.arcs].reshape(2, fibres).sum(axis=0)
    chosen = spanning_forest(arrays, np.where(in_tree > 1e-6, -in_tree, math.inf))
    capacities[:fibres] = np.maximum(capacities[:fibres], chosen)
    return capacities


def solve_relaxation(
    arrays: Arrays, cuts: Sequence[Cut], cutoff: float, allowance: Allowance, gap: float, seed: int
) -> Answer:
    """With whole purchases."""
    budget, relaxation = allowance.budget(), Relaxation(arrays)
    relaxation.master.rows += cuts
    solution = relaxation.master.solve_below(cutoff, budget, gap, seed)
    capacities = None if solution.values is None else relaxation.purchases.installed(np.rint(solution.values))
    solved = solution.ending is not Ending.STOPPED
    return Answer(
        None, solution.bound, solved, solution.iterations / ITERATIONS_PER_WORK, capacities=capacities
    )


def bound_by_degrees(arrays: Arrays, cuts: Sequence[Cut], allowance: Allowance, seed: int) -> Answer:
    """One large linear program, on which the interior point method is much the faster."""
    if degree_columns(arrays) > MOST_DEGREE_COLUMNS:
        return Answer(solved=True)
    budget, relaxation = allowance.budget(), Relaxation(arrays, flows=False)
    relaxation.master.rows += cuts
    Degrees(arrays, relaxation)
    solution = relaxation.master.program(seed, solver="ipm", run_crossover="off").solve(budget, relax=True)
    bound, work = solution.bound * (1 - 1e-6), degree_columns(arrays) / 2000
    return Answer(None, bound, solution.ending is Ending.OPTIMAL, work)


def solve_exactly(
    arrays: Arrays,
    by_arc: bool,
    cuts: Sequence[Cut],
    cutoff: float,
    allowance: Allowance,
    gap: float,
    seed: int,
) -> Answer:
    """The compact model, tightened by the relaxation on the same purchases."""
    budget = allowance.budget()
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
    solution = master.solve_below(cutoff, budget, gap, seed)
    design = None
    if solution.values is not None:
        design = realise(arrays, stretches, solution.values[wavelengths], budget, seed)
    return Answer(
        design,
        solution.bound,
        solution.ending is not Ending.STOPPED,
        solution.iterations / ITERATIONS_PER_WORK,
    )
