"""Builds the formulation, solves it, and reads a design from it."""

from __future__ import annotations

import numpy as np

from solvers.core.formulation import solve_model
from solvers.core.milp import Budget, Ending
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.model.answer import Answer
from solvers.layered.model.realise import realise
from solvers.layered.model.stretches import TooLarge, list_stretches
from solvers.layered.nff.formulation import Formulation

# Pyomo and HiGHS together take some 3 kB for each.
_MOST_VARIABLES = 700_000


def solve_formulation(
    arrays: Arrays, by_arc: bool, shortest: int | None, budget: Budget, gap: float, seed: int
) -> Answer:
    demands = sum(len(commodity.demands) for commodity in arrays.commodities)
    if demands == 0:
        return Answer(assemble(arrays, []), 0.0, solved=True)
    try:
        stretches = list_stretches(arrays, by_arc, _MOST_VARIABLES / demands, budget, shortest)
        model = Formulation(arrays, stretches, budget).model
    except TooLarge:
        return Answer(too_large=budget.seconds_left > 0)
    solution = solve_model(model, budget, gap / 2, seed)
    design = None
    if solution.values is not None:
        wavelengths = np.array([variable.value or 0 for variable in model.wavelengths.values()])
        design = realise(arrays, stretches, wavelengths, budget, seed)
    return Answer(design, solution.bound, solution.ending is Ending.OPTIMAL)
