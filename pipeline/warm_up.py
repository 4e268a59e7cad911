"""Gets a case's kernels ready before its method starts: on all cores, and with a first design meanwhile."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pipeline.cases import Case
from solvers.core.kernel_loading import call, compile_or_load, load
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Progress, Result, Status, design_status
from solvers.core.runner import Task, Ticket

# Loading compiled kernels takes less than this and counts as the case's time. Compiling them does not.
_LOADING_SECONDS = 3.0


class WarmRunner(ProcessRunner):
    """Compiling in a timed task would use up the limit, or be ended before it filled the cache."""

    _off_the_clock = 0.0
    _first_design: Any = None

    def elapsed(self) -> float:
        return super().elapsed() - self._off_the_clock

    def warm_up(self, case: Case, cores: int, on_compiling: Callable[[], None]) -> None:
        if not (names := case.method.warm_ups(case.instance())):
            return
        loading = [self.submit(Task(load, (names,))) for _ in range(self.workers)]
        if self._loaded(loading, _LOADING_SECONDS) or self.interrupted:
            return
        if not case.problem.obstacles(case.instance()):  # with one, the method says why at once
            on_compiling()
            if not (self._loaded(loading, None) or self.interrupted):
                self._compile(case, names, cores)
                self.run_all([Task(compile_or_load, (names,))] * self.workers)
        self.cancel(loading)
        self._off_the_clock = super().elapsed()

    def with_first_design(self, case: Case, result: Result[Any]) -> Result[Any]:
        """The first design stands if the method has none as cheap, unless the run must repeat exactly."""
        design = self._first_design
        if design is None or (case.options.work_limit is not None and not self.interrupted):
            return result
        if result.status is Status.INFEASIBLE or (result.cost is not None and result.cost <= design.cost):
            return result
        bound = result.lower_bound and min(result.lower_bound, design.cost)
        ending = "interrupted" if self.interrupted else result.reason
        return replace(
            result,
            status=design_status(design.cost, bound),
            design=design,
            lower_bound=bound,
            reason=f"{ending}; this is the quick design from before the search",
            first_design_seconds=0.0,
            course=(Progress(0.0, design.cost, None), Progress(result.seconds, design.cost, bound)),
        )

    def _loaded(self, loading: list[Ticket[bool]], until: float | None) -> bool:
        while pending := [ticket for ticket in loading if not ticket.outcome]:
            if not self.wait(pending, until):
                return False
        return not any(ticket.outcome and ticket.outcome.value is False for ticket in loading)

    def _compile(self, case: Case, names: tuple[str, ...], cores: int) -> None:
        first = [Task(call, (case.method.first_design, case.instance()))] if case.method.first_design else []
        # The case's own workers are idle, and have imported numba already.
        workers, self.workers = self.workers, max(self.workers, cores)
        designing = [self.submit(task) for task in first]
        compiling = [self.submit(Task(call, (name,))) for name in names]
        while (pending := [ticket for ticket in compiling if not ticket.outcome]) and not self.interrupted:
            self.wait([*pending, *designing])
            if designing and (outcome := designing[0].outcome):
                designing = []
                if outcome.value is not None and not case.problem.verify(case.instance(), outcome.value):
                    self._first_design = outcome.value
                    self.report(Progress(0.0, outcome.value.cost, None))
        self.cancel([*designing, *compiling])
        self.shrink_to(workers)
