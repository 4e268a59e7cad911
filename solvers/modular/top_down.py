"""`method=top_down` (6.3.4): the cheapest links and routers first, then the cheapest fibres under them."""

from __future__ import annotations

import numpy as np
import pyomo.environ as pyo

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats
from solvers.core.formulation import solve_model
from solvers.core.method import Options
from solvers.core.milp import Ending
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.modular.arrays import Arrays
from solvers.modular.design import Design
from solvers.modular.formulation import (
    Model,
    add_lower_layer,
    add_upper_layer,
    empty_model,
    load_pyomo,
    memory_mb,
    plan_of,
    values_of,
)
from solvers.modular.instance import Instance
from solvers.modular.plan import Plan
from solvers.modular.run import Run


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    return Run(instance, options, runner).solve(_search)


def _search(run: Run) -> None:
    top, bottom = design_in_turn(run, 0.5, 0.9)
    if bottom is Ending.INFEASIBLE:
        run.reason = (
            "the fibres cannot carry the links that were chosen without them; a joint method may succeed"
        )
    elif top is bottom is Ending.OPTIMAL:
        run.reason = "each layer was solved in its turn, which proves nothing about the two together"


def design_in_turn(run: Run, top_share: float, bottom_share: float) -> tuple[Ending, Ending]:
    """Offers the design, and says how each step ended. Each has its share of what is then left."""
    limit, arrays, settings = run.limit, run.shared_arrays, (run.options.gap, run.options.seed)
    limit.run(load_pyomo)
    top = limit.grant(top_share)
    answer = limit.run(_solve_top, arrays, top, *settings, memory_mb=memory_mb(run.arrays))
    top_ending, link_counts = answer or (Ending.STOPPED, None)
    run.infeasible = top_ending is Ending.INFEASIBLE
    if link_counts is None:
        return top_ending, Ending.STOPPED
    limit.charge(work=top.amount)
    bottom = limit.run(_solve_bottom, arrays, link_counts, limit.grant(bottom_share), *settings)
    bottom_ending, plan = bottom or (Ending.STOPPED, None)
    run.offer(plan)
    return top_ending, bottom_ending


def _solve_top(arrays: Arrays, allowance: Allowance, gap: float, seed: int) -> tuple[Ending, Floats | None]:
    """TDTOP. It is a relaxation of the instance, so if it has no solution, no design exists."""
    budget, model = allowance.budget(), empty_model()
    cost = add_upper_layer(model, arrays)
    if not arrays.links.cost.any():  # as under dwdm: then the fewest wavelength-kilometres
        km = arrays.link_weights([fibre.km + 1 for fibre in arrays.instance.fibres])[arrays.links.edge_of]
        cost += sum(
            float(km[index]) * model.link_modules[index] for index in np.flatnonzero(km < np.inf).tolist()
        )
    if arrays.paired:
        _add_parity(model, arrays)
    model.cost = pyo.Objective(expr=cost)
    solution = solve_model(model, budget, gap, seed)
    return solution.ending, None if solution.values is None else values_of(model.link_modules)


def _add_parity(model: Model, arrays: Arrays) -> None:
    """Only counts that can keep half through a cut: even ones, or over three disjoint paths, any but 1."""
    fibres = arrays.fibres
    model.halves = pyo.Var(range(len(fibres.pairs)), domain=pyo.NonNegativeIntegers)
    for module in range(len(fibres.pairs)):
        if (paths := arrays.lightpaths_apart(module)) < np.inf:
            model.rows.add(2 * model.halves[module] <= model.link_modules[module])
            model.rows.add(model.link_modules[module] <= paths * model.halves[module])


def _solve_bottom(
    arrays: Arrays, link_counts: Floats, allowance: Allowance, gap: float, seed: int
) -> tuple[Ending, Plan | None]:
    """TDBOT."""
    budget, model = allowance.budget(), empty_model()
    model.cost = pyo.Objective(expr=add_lower_layer(model, arrays, link_counts.tolist()))
    solution = solve_model(model, budget, gap, seed)
    return solution.ending, None if solution.values is None else plan_of(model, arrays, link_counts)
