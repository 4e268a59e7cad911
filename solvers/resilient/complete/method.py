"""Runs the complete model within the user's limits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

from solvers.core.errors import Complaint, InputError
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.resilient.complete.task import ExactAnswer, exact_task, model_size, quick_design
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import Instance, Zq
from solvers.resilient.milp.sizing import most_variables_in
from solvers.resilient.routing.loads import load_alone
from solvers.resilient.verifier import verify

ZqModel = Literal["pooled", "per_demand"]
_NO_SOLUTION = (
    "No design exists: the complete model proves that no choice of links, technologies and lightpaths "
    "carries all the traffic in every failure. Add fibres or candidates, or allow more capacity with bundle=."
)


@dataclass(frozen=True)
class CompleteOptions(Options):
    # "per_demand" applies zQ to each demand, as the papers did. That proves nothing about the instance.
    zq_model: ZqModel = "pooled"
    # A larger model is not built.
    max_variables: int = 500_000

    def __post_init__(self) -> None:
        if self.zq_model not in get_args(ZqModel):
            cure = f"Use one of: {', '.join(get_args(ZqModel))}."
            raise InputError(Complaint(f"{self.zq_model!r} is not a model of zQ", cure, "zq_model"))
        if not self.max_variables > 0:
            cure = "Give a number above 0."
            raise InputError(Complaint(f"{self.max_variables} allows no model", cure, "max_variables"))


def solve(instance: Instance, options: CompleteOptions, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    pooled = options.zq_model == "pooled"
    modelled = instance if pooled else _zq_per_demand(instance)
    size = model_size(modelled)
    details = {"model_variables": size, "zq_model": options.zq_model}
    if size > options.max_variables:
        return hub.result(_too_large(size, options.max_variables), details=details)

    seconds = None if hub.deadline is None else hub.seconds_left / 4
    start = runner.run_all([Task(quick_design, (modelled, seconds), seconds)], hub.deadline)[0].unwrap()
    if start and verify(modelled, start):  # it took too many channels, or moved a tunnel that stands
        start = None
    if start and (pooled or not verify(instance, start)):
        hub.offer(start)
    answer = _run_model(modelled, start, options, hub, runner)
    if not pooled:
        return hub.result(_take_per_demand(answer, instance, hub), details=details)
    if answer.infeasible:
        return replace(hub.infeasible(_NO_SOLUTION), details=details)
    if answer.design:
        hub.offer(answer.design, on_a_tie=True)
    hub.raise_bound(answer.lower_bound)
    return hub.result(details=details)


def _run_model(
    instance: Instance, start: Design | None, options: Options, hub: Hub[Design], runner: Runner
) -> ExactAnswer:
    # A work limit counts nodes, and so would not end a large model's root node.
    too_large = options.work_limit is not None and model_size(instance) > most_variables_in(
        options.work_limit
    )
    if too_large or hub.should_stop:
        return ExactAnswer()
    # HiGHS overruns, and a task that is ended at the deadline takes its design and its bound with it.
    seconds = None if hub.deadline is None else max(0.93 * hub.seconds_left - 0.3, hub.seconds_left / 2)
    task = exact_task(instance, start, seconds, options.work_limit, options.seed, 0.9 * options.gap)
    grace = None if hub.deadline is None else 1.04 * hub.deadline
    return runner.run_all([task], grace)[0].unwrap() or ExactAnswer()


def _zq_per_demand(instance: Instance) -> Instance:
    """zQ embedded in the data. The excess stays, at no load, so that each demand still needs its tunnel."""
    demands = tuple(replace(each, committed=load_alone(each, instance.zq)) for each in instance.demands)
    return replace(instance, demands=demands, zq=Zq(((0.0, 0.0), (1.0, 0.0))))


def _take_per_demand(answer: ExactAnswer, instance: Instance, hub: Hub[Design]) -> str:
    """Takes the design but never the bound. Returns why the run ended, unless a limit ended it."""
    if answer.infeasible:
        return (
            "no design exists with zQ on each demand, which says nothing of the instance. Try zq_model=pooled"
        )
    if answer.design is None:
        return ""
    if faults := verify(instance, answer.design):
        return (
            f"zQ on each demand reserves too little with this table: in the model's design, {faults[0]}. "
            "Try zq_model=pooled"
        )
    hub.offer(answer.design)
    return "solved with zQ on each demand, which gives no bound on the instance" if answer.solved else ""


def _too_large(size: int, limit: int) -> str:
    return (
        f"the complete model would have about {size:,} variables, more than max_variables={limit}. "
        "Use method=auto, give it fewer candidates (topology=near or topology=copy), or raise max_variables"
    )
