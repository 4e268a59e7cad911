"""`method=nff`: the thesis's network flow formulation, as one MILP."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from solvers.core.allowance import Grant, RunLimit
from solvers.core.hub import Hub
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.design import Design
from solvers.layered.diagnosis import diagnose
from solvers.layered.instance import Instance
from solvers.layered.model.answer import Answer
from solvers.layered.model.stretches import arc_forms
from solvers.layered.options import PathOptions
from solvers.layered.plain import along_shortest_paths
from solvers.layered.verifier import verify

# HiGHS must stop early enough for its solution to be read and handed back.
_SHARE = 0.9


@dataclass(frozen=True)
class NffOptions(PathOptions):
    # Begin with every demand on its shortest path, groomed at each site, so that a design is always at hand.
    start: bool = True


def solve(instance: Instance, options: NffOptions, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    arrays, allowance = Arrays(instance), RunLimit(hub, options, runner)
    if proof := diagnose(arrays):
        return hub.infeasible(proof)
    if options.start:
        hub.offer(assemble(arrays, along_shortest_paths(arrays, arrays.km, groom=True)))
    start_cost, answer = hub.cost, Answer()
    for by_arc in arc_forms(arrays, options.shortest):
        answer = allowance.run(_solve_model, arrays, by_arc, options, allowance.grant(_SHARE)) or Answer()
        if answer.design is not None:
            hub.offer(answer.design)
        if options.shortest is None:
            hub.raise_bound(answer.lower_bound)
        if not answer.solved or allowance.spent:
            break
    only_start = hub.design is not None and hub.cost == start_cost and not answer.solved
    return hub.result(_reason(hub, answer, options, only_start), details={"only_start": only_start})


def _solve_model(arrays: Arrays, by_arc: bool, options: NffOptions, grant: Grant) -> Answer:
    budget = grant.budget()
    from solvers.layered.nff.task import solve_formulation  # Pyomo is slow to import

    return solve_formulation(arrays, by_arc, options.shortest, budget, options.gap, options.seed)


def _reason(hub: Hub[Design], answer: Answer, options: NffOptions, only_start: bool) -> str:
    if hub.gap_closed:
        return ""
    if answer.solved and options.shortest is not None:
        return f"solved for the {options.shortest} shortest lightpaths, which bounds nothing"
    reason = hub.result().reason
    if answer.too_large:
        reason = "the formulation is too large to build; try shortest=3, or method=auto"
    return reason + ("; the design is the plain start" if only_start else "")
