"""A sweep in the terminal: progress on standard error, results on standard output."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Mapping
from typing import Any, Self

import pyarrow as pa
from rich import box
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from pipeline.cases import Case
from pipeline.report.words import amount, counted, percent
from pipeline.results.tables import YEAR_BOUNDS
from pipeline.sweep.costs import TextTable, cost_table, effect_table, grids_of, outcome_in_words, plan_table
from pipeline.sweep.watcher import Watcher
from solvers.core.result import Progress, relative_gap

_MOST_ROWS, _MOST_RUNNING, _MOST_NOTES, _MOST_REASONS = 64, 8, 12, 8
# A larger sweep gets a line for one case in so many, and for each that fails.
_MOST_LINES = 200


def plain_console(stderr: bool = False) -> Console:
    """Names are shown as typed, and nothing is folded to fit a pipe."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 1000
    return console


class TerminalWatcher(Watcher):
    """Use it in a `with` block. On a terminal the running cases are shown live."""

    def __init__(self) -> None:
        self._console = plain_console(stderr=True)
        self._running: dict[str, tuple[str, Progress]] = {}
        self._total = self._ended = self._notes = 0
        self._start = time.monotonic()
        self._live = Live(
            console=self._console, get_renderable=self._render, transient=True, refresh_per_second=2
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.stop()

    def note(self, message: str) -> None:
        self._notes += not self._total
        if self._total or self._notes <= _MOST_NOTES:
            self._console.print(message)
        elif self._notes == _MOST_NOTES + 1:
            self._console.print("Each case's result.json has the rest of what was assumed.")

    def warn(self, message: str) -> None:
        self._console.print(f"warning: {message}", style="yellow")

    def begin(self, total: int, finished: int) -> None:
        self._total, self._ended = total, finished
        earlier = f", of which {finished:,} finished earlier" if finished else ""
        self._console.print(f"{counted(total, 'case')}{earlier}.")
        if self._console.is_terminal:
            self._live.start()

    def progress(self, case: Case, progress: Progress) -> None:
        self._running[case.folder] = case.label, progress

    def case_ended(self, case: Case, row: Mapping[str, Any] | None) -> None:
        self._running.pop(case.folder, None)
        if row is None:
            return
        self._ended += 1
        failed = row["status"] == "error"
        if failed or self._ended % (1 + self._total // _MOST_LINES) == 0:
            why = f": {row['reason']}" if failed else ", interrupted" if row["interrupted"] else ""
            outcome = f"{outcome_in_words(row)}, {row['seconds']:.1f} s{why}"
            self._console.print(f"[{self._ended}/{self._total}] {case.label}: {outcome}")

    def _render(self) -> RenderableType:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        bar = Table.grid(padding=(0, 1))
        done = f"{self._ended:,} of {self._total:,} cases, {minutes}:{seconds:02}"
        bar.add_row(ProgressBar(self._total, self._ended, width=30), done)
        running = list(self._running.values())[:_MOST_RUNNING]
        return Group(bar, *(Text(f"  {label}: {_standing(now)}", "dim") for label, now in running))


def _standing(now: Progress) -> str:
    gap = relative_gap(now.cost, now.lower_bound)
    parts = [
        "solving" if now.cost is None else f"cost {amount(now.cost)}",
        "" if now.lower_bound is None else f"bound {amount(now.lower_bound)}",
        "" if gap is None else f"gap {percent(gap)}",
    ]
    return ", ".join(filter(None, parts))


def show_results(console: Console, results: pa.Table, meanings: Mapping[str, str] | None = None) -> None:
    if not results.num_rows:
        return
    if "previous" in results.column_names:
        _show(console, plan_table(results))
        console.print(YEAR_BOUNDS)
    else:
        grids = grids_of(results)
        for problem, grid in grids.items():
            if len(grids) > 1:
                console.print(f"problem={problem}")
            _show(console, cost_table(grid))
            _show(console, effect_table(grid))
    for setting, meaning in (meanings or {}).items():
        console.print(f"{setting}: {meaning}")
    rows = results.to_pylist()
    statuses = Counter(row["status"] for row in rows)
    console.print(", ".join(f"{count:,} {status}" for status, count in statuses.most_common()) + ".")
    if learned := sum(row["learned_from"] is not None for row in rows):
        console.print(f"{counted(learned, 'case')} took a cheaper design from a neighbouring case.")
    undesigned = sorted((row for row in rows if row["cost"] is None), key=lambda row: row["status"])
    for row in undesigned[:_MOST_REASONS]:
        console.print(f"{row['label']}: {row['status']}: {row['reason']}")
    if len(undesigned) > _MOST_REASONS:
        console.print(
            f"The `reason` column explains {len(undesigned) - _MOST_REASONS:,} more without a design."
        )


def _show(console: Console, table: TextTable) -> None:
    if not 0 < len(table.rows) <= _MOST_ROWS:
        return
    drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column, name in enumerate(table.header):
        drawn.add_column(Text(name), justify="right" if column in table.figures else "left", overflow="fold")
    for row in table.rows:
        drawn.add_row(*map(Text, row))
    console.print(drawn, soft_wrap=False)
