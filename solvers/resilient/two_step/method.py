"""The two steps and the merge."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.milp import Ending
from solvers.core.result import Result, Status
from solvers.core.runner import Runner
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.two_step.schedule import Job, Schedule
from solvers.resilient.verifier import verify


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    indexed = Indexed(instance)
    overlay = Overlay(indexed, indexed.shortest_lightpaths())
    jobs = Schedule(overlay, options, runner).run()
    routings = [job.routing for job in jobs if job.routing is not None]
    if len(routings) == len(jobs):
        hub.offer(overlay.merge(routings))
    reason = _summary(jobs) if hub.design else _why_no_design(jobs, options)
    if runner.interrupted:
        reason = "interrupted"
    return hub.result(reason, [job.row() for job in jobs])


def _summary(jobs: Sequence[Job]) -> str:
    solved = sum(job.status is Status.OPTIMAL for job in jobs)
    unimproved = sum(job.status is Status.FEASIBLE and not job.improved for job in jobs)
    summary = f"merged {len(jobs)} scenarios, of which {solved} were solved to optimality"
    if unimproved:
        summary += f"; {unimproved} kept their quick routing, on which no MILP improved within the limit"
    return summary


def _why_no_design(jobs: Sequence[Job], options: Options) -> str:
    hopeless = next((job for job in jobs if job.ending is Ending.INFEASIBLE), None)
    if hopeless:
        return (
            f"with every candidate on its shortest lightpath, the traffic cannot be routed "
            f"{_when(hopeless)}. Other lightpaths may still give a design: try method=auto"
        )
    limit = "time_limit" if options.work_limit is None else "work_limit"
    unrouted = next(job for job in jobs if job.routing is None)
    return f"within {limit}, no routing was found {_when(unrouted)}. Raise {limit}, or try method=auto"


def _when(job: Job) -> str:
    if job.scenario.failure is None:
        return "in the nominal state"
    return f"when {job.scenario.failure} {'fails' if job.scenario.routers else 'is cut'}"
