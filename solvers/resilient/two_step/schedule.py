"""Shares the time among the scenarios: first a quick routing for each, then its MILP as a task of its own."""

from __future__ import annotations

import hashlib
import math
from collections import deque
from dataclasses import dataclass

from solvers.core.method import Options
from solvers.core.milp import Ending
from solvers.core.result import Status, Subproblem
from solvers.core.runner import Outcome, Runner, Task, Ticket
from solvers.resilient.instance import Scenario
from solvers.resilient.milp.sizing import memory_mb, most_variables_in, sizing_of, tunnel_variables
from solvers.resilient.routing.overlay import Overlay, ScenarioDesign
from solvers.resilient.routing.scenarios import due
from solvers.resilient.two_step.task import ScenarioAnswer, quick_routings, solve_scenario

# The rest of the time limit is for HiGHS's overruns, the merge and the verifier.
_PLANNED_SHARE = 0.93
_MOST_VARIABLES = 500_000


@dataclass
class Job:
    """One scenario. `ending` is None until its MILP has answered."""

    scenario: Scenario
    variables: int
    routing: ScenarioDesign | None = None
    ending: Ending | None = None
    improved: bool = False  # on the quick routing
    seconds: float = 0.0
    node: str = ""

    @property
    def status(self) -> Status:
        if self.routing is None:
            return Status.NO_DESIGN
        return Status.OPTIMAL if self.ending is Ending.OPTIMAL else Status.FEASIBLE

    def row(self) -> Subproblem:
        cost = None if self.routing is None else self.routing.cost
        return Subproblem(self.scenario.name, self.status.value, self.seconds, self.node, cost)


class Schedule:
    def __init__(self, overlay: Overlay, options: Options, runner: Runner) -> None:
        self._overlay, self._options, self._runner = overlay, options, runner
        self._shared = runner.share(overlay)
        self._deadline = options.time_limit if options.work_limit is None else None
        instance, demands = overlay.instance, overlay.indexed.demands
        sizing = sizing_of(overlay.indexed, demands)
        per_link = len(overlay.indexed.technologies) + tunnel_variables(1, len(demands), sizing)
        self._jobs = [Job(each, per_link * int(overlay.up(each).sum())) for each in instance.scenarios]
        lengths = {link: lightpath.km for link, lightpath in overlay.lightpaths.items()}
        effort = options, runner.workers, len(self._jobs)
        leased = {fibre.id: fibre.use_cost for fibre in instance.fibres if fibre.use_cost}
        rules = instance.max_utilisation, leased, overlay.lightpaths if leased else None
        self._content = _digest(
            overlay.indexed.links, lengths, overlay.indexed.technologies, demands, instance.zq, rules, effort
        )

    def run(self) -> list[Job]:
        if not self._find_disconnection():
            nominal, *failures = self._jobs
            self._route_quickly([nominal], None)
            self._route_quickly(failures, nominal.routing)
            self._solve_milps()
        return self._jobs

    def _find_disconnection(self) -> bool:
        """Whether some scenario leaves a demand no path at all, which takes no MILP to see."""
        for job in self._jobs:
            if self._overlay.disconnects(job.scenario):
                job.ending = Ending.INFEASIBLE
        return any(job.ending for job in self._jobs)

    def _seconds_left(self) -> float | None:
        if self._deadline is None:
            return None
        return max(0.0, _PLANNED_SHARE * self._deadline - self._runner.elapsed())

    def _route_quickly(self, jobs: list[Job], nominal: ScenarioDesign | None) -> None:
        parts = min(self._runner.workers, math.ceil(len(jobs) / 10))
        batches, seconds = [jobs[first::parts] for first in range(parts)], self._seconds_left()
        tasks = [
            Task(quick_routings, (self._shared, [job.scenario for job in batch], nominal, seconds), seconds)
            for batch in batches
        ]
        for batch, outcome in zip(batches, self._runner.run_all(tasks, self._deadline), strict=True):
            for job, routing in zip(batch, outcome.unwrap() or (), strict=False):
                job.routing, job.node, job.seconds = routing, outcome.node, outcome.seconds / len(batch)

    def _solve_milps(self) -> None:
        """Tasks go out as workers fall free, so that time which one leaves unused goes to the others."""
        if any(job.routing is None and job.variables > _MOST_VARIABLES for job in self._jobs):
            return
        # Without a routing for each scenario there is no design, so those that lack one go first.
        waiting = deque(
            sorted(filter(self._worth_solving, self._jobs), key=lambda job: job.routing is not None)
        )
        running: dict[Ticket[ScenarioAnswer], Job] = {}
        try:
            while waiting or running:
                while waiting and len(running) < self._runner.workers and self._seconds_left() != 0:
                    task = self._task(waiting)
                    running[self._runner.submit(task)] = waiting.popleft()
                if not (finished := running and self._runner.wait(running, self._deadline)):
                    return
                done = [_record(running.pop(ticket), ticket.outcome) for ticket in finished]
                if any(job.routing is None for job in done):
                    return
        finally:
            self._runner.cancel(running)

    def _fair_share(self) -> float:
        """Of the limit, for each scenario; in seconds or in work."""
        limit = self._options.time_limit if self._options.work_limit is None else self._options.work_limit
        return limit / math.ceil(len(self._jobs) / self._runner.workers)

    def _worth_solving(self, job: Job) -> bool:
        affordable = min(_MOST_VARIABLES, most_variables_in(self._fair_share()))
        return job.routing is None or job.variables <= affordable

    def _task(self, waiting: deque[Job]) -> Task[ScenarioAnswer]:
        """For the first that waits. One with no routing yet shares the time only with others like it."""
        job, options, seconds, work = waiting[0], self._options, self._seconds_left(), None
        rivals = len(waiting) if job.routing else sum(other.routing is None for other in waiting)
        if seconds is not None:
            seconds /= math.ceil(rivals / self._runner.workers)
        else:
            work = self._fair_share() if job.routing else options.work_limit
        arguments = (self._shared, job.scenario, job.routing, seconds, work, options.seed, options.gap)
        return Task(solve_scenario, arguments, seconds, memory_mb(job.variables), self._key(job))

    def _key(self, job: Job) -> str:
        """Equal for equal MILPs with equal effort, whatever the case and the failure are called."""
        up, counted = self._overlay.up(job.scenario), due(self._overlay.indexed, job.scenario)
        start = job.routing and sorted(job.routing.tunnels.items())
        state = bool(self._overlay.instance.rules) and job.scenario.failure is None
        return "two_step:" + _digest(self._content, state, up.tobytes(), counted.tobytes(), start)


def _record(job: Job, outcome: Outcome[ScenarioAnswer] | None) -> Job:
    assert outcome is not None
    job.seconds += outcome.seconds
    if answer := outcome.unwrap():
        job.improved = answer.routing is not None and (
            not job.routing or answer.routing.cost < job.routing.cost
        )
        job.ending, job.routing, job.node = answer.ending, answer.routing, outcome.node
    return job


def _digest(*content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()
