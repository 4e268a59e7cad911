"""What the commands that take one case print: what was assumed, the course of the run, and its outcome."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pipeline.cases import Case, Plan
from pipeline.cases.plan import plan_one
from pipeline.report.words import amount, percent, verdict
from pipeline.solving import workers_for
from solvers.core.result import Progress, relative_gap

# Where the output is a log and not a terminal, a line at most this often.
_SECONDS_BETWEEN_LINES = 2.0


def announced_case(file: Path | None, overrides: Sequence[str]) -> Case:
    return announced(plan_one(file, overrides))


def announced(plan: Plan) -> Case:
    """The plan's one case, checked, once the user has been told what was read and assumed."""
    for note in (*plan.check(), *plan.notes):
        print(note)
    case = plan.cases[0]
    instance = case.instance()
    print(
        f"Instance {instance.name} (problem={case.problem.name}): {case.problem.describe(instance)}.",
        flush=True,
    )
    return case


def _figures(cost: float | None, lower_bound: float | None) -> str:
    gap = relative_gap(cost, lower_bound)
    cost_text, bound_text = ("-" if value is None else amount(value) for value in (cost, lower_bound))
    return f"cost {cost_text}  bound {bound_text}  gap {'-' if gap is None else percent(gap)}"


def caveat(details: Mapping[str, Any]) -> str:
    """What a design needs that its price does not show, to follow the words that call it valid."""
    return f" ({details['caveat']})" if details.get("caveat") else ""


def outcome(record: Mapping[str, Any], obstacles: Sequence[str] = ()) -> str:
    """Several obstacles get a line each, in place of the reason that joins them."""
    reason = f"Reason: {record['reason']}" if record["reason"] and record["status"] != "optimal" else ""
    if len(obstacles) > 1:
        reason = "\n".join(["Reasons:", *(f"  {n}. {each}" for n, each in enumerate(obstacles, 1))])
    figures = _figures(record["cost"], record["lower_bound"])
    lines = [
        f"{record['status']}: {figures}  after {record['seconds']:.1f} s{caveat(record['details'])}",
        verdict(record),
        reason,
        *record["details"].get("remarks", ()),
    ]
    return "\n".join(filter(None, lines))


class LiveProgress:
    """One line that keeps changing on a terminal; elsewhere, a line now and then."""

    def __init__(self, case: Case) -> None:
        options = case.options
        limit = f"time_limit={options.time_limit:g}"
        if options.work_limit is not None:
            limit = f"work_limit={options.work_limit:g}"
        self._heading = f"Solving with method={case.method_name} {limit} workers={workers_for(case)}."
        self._live: Any = None
        self._latest = Progress(0.0, None, None)
        self._latest_at = time.monotonic()
        self._printed: Progress | None = None

    def __enter__(self) -> Self:
        print(f"{self._heading} Ctrl-C keeps the best design so far.", flush=True)
        if sys.stdout.isatty():
            from rich.live import Live

            self._live = Live(get_renderable=self._ticking_line, transient=True, refresh_per_second=4)
            self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, progress: Progress) -> None:
        self._latest, self._latest_at = progress, time.monotonic()
        if not self._live and self._is_due(progress):
            self._printed = progress
            with suppress(OSError):  # a reader that has left must not end the run
                print(self._line(progress.seconds), flush=True)

    def say_compiling(self) -> None:
        print("Getting the compiled kernels ready, off the clock. The first time takes longest.", flush=True)

    def _is_due(self, progress: Progress) -> bool:
        last = self._printed
        if last is None or (last.cost is None and progress.cost is not None):
            return True
        return progress.seconds - last.seconds >= _SECONDS_BETWEEN_LINES

    def _ticking_line(self) -> str:
        return self._line(self._latest.seconds + time.monotonic() - self._latest_at)

    def _line(self, seconds: float) -> str:
        return f"{seconds:7.1f} s  {_figures(self._latest.cost, self._latest.lower_bound)}"
