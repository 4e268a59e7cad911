"""`method=nff` and `method=eff`: the thesis's two formulations, each as one MILP."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.core.allowance import Allowance, RunLimit
from solvers.core.hub import Hub
from solvers.core.milp import Ending
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.design import Design
from solvers.layered.diagnosis import diagnose
from solvers.layered.instance import Instance
from solvers.layered.model.answer import Answer
from solvers.layered.model.realise import realise
from solvers.layered.model.stretches import TooLarge, arc_forms, list_stretches
from solvers.layered.options import PathOptions
from solvers.layered.plain import along_shortest_paths
from solvers.layered.verifier import verify

# HiGHS must stop early enough for its solution to be read and handed back.
_SHARE = 0.9
# Pyomo and HiGHS together take some 3 kB for each.
_MOST_VARIABLES = 700_000


@dataclass(frozen=True)
class NffOptions(PathOptions):
    # Begin with every demand on its shortest path, groomed at each site, so that a design is always at hand.
    start: bool = True


def solve_explicit(instance: Instance, options: NffOptions, runner: Runner) -> Result[Design]:
    return solve(instance, options, runner, explicit=True)


def solve(instance: Instance, options: NffOptions, runner: Runner, explicit: bool = False) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    arrays, limit = Arrays(instance), RunLimit(hub, options, runner)
    if proof := diagnose(arrays):
        return hub.infeasible(proof)
    if options.start:
        hub.offer(assemble(arrays, along_shortest_paths(arrays, arrays.km, groom=True)))
    start_cost, answer = hub.cost, Answer()
    for by_arc in (False,) if explicit else arc_forms(arrays, options.shortest):
        answer = limit.run(_solve_model, arrays, by_arc, explicit, options, limit.grant(_SHARE)) or Answer()
        if answer.design is not None:
            hub.offer(answer.design)
        if options.shortest is None:
            hub.raise_bound(answer.lower_bound)
        if not answer.solved or limit.spent:
            break
    only_start = hub.design is not None and hub.cost == start_cost and not answer.solved
    return hub.result(
        _reason(hub, answer, options, only_start), details={"only_start": only_start, **answer.size}
    )


def _solve_model(
    arrays: Arrays, by_arc: bool, explicit: bool, options: NffOptions, allowance: Allowance
) -> Answer:
    budget, demands = allowance.budget(), sum(len(commodity.demands) for commodity in arrays.commodities)
    # Pyomo is slow to import.
    from solvers.core.formulation import solve_model
    from solvers.layered.nff.explicit import ExplicitFormulation
    from solvers.layered.nff.formulation import Formulation

    if demands == 0:
        return Answer(assemble(arrays, []), 0.0, solved=True)
    try:
        stretches = list_stretches(arrays, by_arc, _MOST_VARIABLES / demands, budget, options.shortest)
        model = (ExplicitFormulation if explicit else Formulation)(arrays, stretches, budget).model
    except TooLarge:
        return Answer(too_large=budget.seconds_left > 0)
    solution, design = solve_model(model, budget, options.gap / 2, options.seed), None
    if solution.values is not None:
        wavelengths = np.array([variable.value or 0 for variable in model.wavelengths.values()])
        design = realise(arrays, stretches, wavelengths, budget, options.seed)
    size = {"stretches": len(stretches), "rows": model.nconstraints(), "columns": model.nvariables()}
    return Answer(design, solution.bound, solution.ending is Ending.OPTIMAL, size=size)


def _reason(hub: Hub[Design], answer: Answer, options: NffOptions, only_start: bool) -> str:
    if hub.gap_closed:
        return ""
    if answer.solved and options.shortest is not None:
        return f"solved for the {options.shortest} shortest lightpaths, which bounds nothing"
    reason = hub.result().reason
    if answer.too_large:
        reason = "the formulation is too large to build; try shortest=3, or method=auto"
    return reason + ("; the design is the plain start" if only_start else "")
