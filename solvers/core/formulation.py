"""Solves a Pyomo model with HiGHS."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from solvers.core.milp import Budget, Ending, Program, Solution


def solve_model(
    model: Any, budget: Budget | None = None, gap: float = 1e-6, seed: int = 0, **highs_options: Any
) -> Solution:
    """Minimise. The variables' values, where set, are the start; the best point found is loaded into them.

    A variable that no constraint and no cost mentions keeps its value, which may be None.
    """
    if budget is not None and budget.seconds_left <= 0:
        return Solution(Ending.STOPPED)
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException:
        return Solution(Ending.INFEASIBLE)
    variables = form.columns
    program = Program(seed, **highs_options)
    program.add_columns(
        form.c.toarray()[0],
        [-math.inf if variable.lb is None else variable.lb for variable in variables],
        [math.inf if variable.ub is None else variable.ub for variable in variables],
        [variable.is_integer() for variable in variables],
    )
    sense = np.array([row.bound_type for row in form.rows])  # 1 is <=, -1 is >=, 0 is =
    rhs = np.asarray(form.rhs, dtype=np.float64)
    program.add_rows(
        form.A.tocsr(), np.where(sense <= 0, rhs, -math.inf), np.where(sense >= 0, rhs, math.inf)
    )
    start = np.array([math.nan if variable.value is None else variable.value for variable in variables])
    solution = program.solve(budget, gap, None if np.isnan(start).all() else start)
    if solution.values is not None:
        for variable, value in zip(variables, solution.values.tolist(), strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
    offset = float(form.c_offset[0])
    return replace(solution, objective=solution.objective + offset, bound=solution.bound + offset)
