"""`method=arc`: the arc-flow MILP of both layers, solved in one piece from the top-down design (6.3.4)."""

from __future__ import annotations

import pyomo.environ as pyo

from solvers.core.allowance import Allowance
from solvers.core.formulation import solve_model
from solvers.core.method import Options
from solvers.core.milp import Ending
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.modular.arrays import Arrays
from solvers.modular.design import Design
from solvers.modular.formulation import (
    add_lower_layer,
    add_upper_layer,
    empty_model,
    memory_mb,
    plan_of,
    start_from,
    values_of,
)
from solvers.modular.instance import Instance
from solvers.modular.plan import Plan
from solvers.modular.run import Run
from solvers.modular.top_down import design_in_turn

# The rest of the time is for reading the design out of the solution.
_SOLVING_SHARE = 0.93
# For each of the two steps that make the start.
_START_SHARE = 0.2


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    return Run(instance, options, runner).solve(_search)


def _search(run: Run) -> None:
    design_in_turn(run, _START_SHARE, _START_SHARE)
    if run.infeasible or run.limit.spent:
        return
    allowance = run.limit.grant(_SOLVING_SHARE)
    arguments = (run.shared_arrays, run.plan, allowance, run.options.gap, run.options.seed)
    if answer := run.limit.run(_solve_jointly, *arguments, memory_mb=memory_mb(run.arrays)):
        ending, bound, plan = answer
        run.infeasible = ending is Ending.INFEASIBLE
        run.offer(plan)
        run.hub.raise_bound(bound)


def _solve_jointly(
    arrays: Arrays, start: Plan | None, allowance: Allowance, gap: float, seed: int
) -> tuple[Ending, float, Plan | None]:
    budget, model = allowance.budget(), empty_model()
    cost = add_upper_layer(model, arrays) + add_lower_layer(model, arrays, model.link_modules)
    model.cost = pyo.Objective(expr=cost)
    if start is not None:
        start_from(model, arrays, start)
    solution = solve_model(model, budget, gap, seed)
    plan = None if solution.values is None else plan_of(model, arrays, values_of(model.link_modules))
    return solution.ending, solution.bound, plan
