"""The best design and the best bound of one run. Every design enters through the verifier."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Generic

from solvers.core.errors import Unsound
from solvers.core.method import Options
from solvers.core.result import (
    DesignT,
    Diagnosis,
    Progress,
    Result,
    Status,
    Subproblem,
    design_status,
    relative_gap,
)
from solvers.core.runner import Runner

# How far a solver's tolerances can lift a bound above the cost that it proves.
_BOUND_NOISE = 1e-5
# Methods count in normal units, so this is about a billionth of a typical price.
_LEAST_MONEY = 1e-6


class Hub(Generic[DesignT]):
    """`verify` returns a design's faults, none if it is valid."""

    def __init__(
        self, verify: Callable[[DesignT], Sequence[object]], options: Options, runner: Runner
    ) -> None:
        self._verify, self._options, self._runner = verify, options, runner
        self.design: DesignT | None = None
        self.lower_bound: float | None = None
        self._course: list[Progress] = []
        runner.best = runner.best or (lambda reason: self.result(reason).times(runner.money))

    @property
    def cost(self) -> float:
        return math.inf if self.design is None else self.design.cost

    @property
    def deadline(self) -> float | None:
        """When the run must end, on the runner's clock; None under a work limit."""
        return self._options.time_limit if self._options.work_limit is None else None

    @property
    def seconds_left(self) -> float:
        return math.inf if self.deadline is None else max(0.0, self.deadline - self._runner.elapsed())

    @property
    def gap_closed(self) -> bool:
        gap = relative_gap(None if self.design is None else self.cost, self.lower_bound)
        return gap is not None and gap <= max(self._options.gap, 1e-9)

    @property
    def should_stop(self) -> bool:
        return self.gap_closed or self._runner.interrupted or self.seconds_left <= 0

    def offer(self, design: DesignT, on_a_tie: bool = False) -> bool:
        """Keep the design if it is the cheapest so far. An invalid one is raised as a fault.

        `on_a_tie` also takes one of the same cost, such as the best design tidied up.
        """
        cheaper = design.cost < self.cost
        if not (cheaper or (on_a_tie and design.cost == self.cost)):
            return False
        if faults := self._verify(design):
            raise self._unsound(f"the verifier refused the method's design: {faults[0]}")
        self.design = design
        if cheaper:
            self._record()
        return True

    def raise_bound(self, lower_bound: float | None) -> None:
        """Take a bound that is proven for the instance as given."""
        if lower_bound is None or not math.isfinite(lower_bound):
            return
        if self.lower_bound is None or lower_bound > self.lower_bound:
            self.lower_bound = max(0.0, float(lower_bound))
            self._record()

    def _unsound(self, contradiction: str) -> Unsound:
        """The verified design stands, but nothing that the method claims to have proven."""
        self.lower_bound = None
        self._course = [replace(moment, lower_bound=None) for moment in self._course]
        return Unsound(contradiction)

    def _record(self) -> None:
        if self.lower_bound is not None and self.lower_bound > self.cost:
            if self.lower_bound > self.cost * (1 + _BOUND_NOISE) + _LEAST_MONEY:
                raise self._unsound(f"the bound {self.lower_bound} is above a verified cost of {self.cost}")
            self.lower_bound = self.cost
        cost = None if self.design is None else self.cost
        self._course.append(Progress(self._runner.elapsed(), cost, self.lower_bound))
        self._runner.report(self._course[-1])

    def result(
        self,
        reason: str = "",
        subproblems: Iterable[Subproblem] = (),
        details: Mapping[str, Any] | None = None,
    ) -> Result[DesignT]:
        """What the run achieved. With no `reason`, it says which limit ended the run."""
        status = Status.NO_DESIGN if self.design is None else design_status(self.cost, self.lower_bound)
        return Result(
            status,
            self.design,
            self.lower_bound,
            reason or self._why_stopped(status),
            self._runner.elapsed(),
            next((moment.seconds for moment in self._course if moment.cost is not None), None),
            tuple(self._course),
            subproblems=tuple(subproblems),
            details=details or {},
        )

    def infeasible(self, proof: Diagnosis | str) -> Result[DesignT]:
        """The result when it is proven that no design exists."""
        if self.design is not None:
            raise self._unsound(f"a verified design contradicts the proof that none exists: {proof}")
        seconds = self._runner.elapsed()
        if isinstance(proof, str):
            return Result(Status.INFEASIBLE, reason=proof, seconds=seconds)
        return Result(Status.INFEASIBLE, reason=proof.reason, seconds=seconds, diagnosis=proof)

    def _why_stopped(self, status: Status) -> str:
        if status is Status.OPTIMAL:
            return "the bound meets the cost"
        if self.gap_closed:
            return "the gap asked for was reached"
        if self._runner.interrupted:
            return "interrupted"
        limit = "time_limit" if self.deadline is not None else "work_limit"
        return f"{limit} was reached" + (" before a design was found" if self.design is None else "")
