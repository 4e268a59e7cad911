"""A sweep from start to end: resume, solve, learn, then the tables and the views."""

from __future__ import annotations

import os
import pickle
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from pipeline.case_folder import REPORT_FILE, versions
from pipeline.cases import Case, Plan
from pipeline.cases.case import digest
from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.results.folder import CASES, claimed, read_manifest, update_manifest
from pipeline.results.tables import FORMATS, results_table, table_path, write_tables
from pipeline.sweep.agenda import Agenda
from pipeline.sweep.costs import meanings_of
from pipeline.sweep.learning import learn
from pipeline.sweep.store import Store
from pipeline.sweep.watcher import Watcher
from pipeline.tracking.settings import TrackingSettings
from pipeline.tracking.tracker import Tracker


@dataclass(frozen=True)
class Summary:
    folder: Path
    results: pa.Table
    # Cases solved in this run, and those that an earlier run had finished.
    solved: int
    resumed: int
    interrupted: bool
    warnings: tuple[str, ...]
    # The MLflow experiment that holds the runs; None if tracking is off or failed.
    experiment_id: str | None
    # Whether a fault has cost a case.
    faulty: bool


def default_folder(plan: Plan) -> Path:
    """The same for the same grid, so that a command resumes itself and replaces no other's tables."""
    return Path("outputs", f"{plan.name}-{digest(sorted(case.folder for case in plan.cases))[:6]}")


def run_sweep(plan: Plan, out: Path | None = None, watcher: Watcher | None = None) -> Summary:
    """Solve the cases of `plan` that `out` does not hold yet. Ctrl-C ends it early, with what it has."""
    sweep = _Sweep(plan, out or default_folder(plan), watcher or Watcher())
    with claimed(sweep.folder):
        return sweep.run()


class _Sweep:
    def __init__(self, plan: Plan, folder: Path, watcher: Watcher) -> None:
        self._plan, self.folder, self._watcher = plan, folder, watcher
        self._cluster = ClusterSettings.from_config(plan.settings["cluster"])
        self._tracker = Tracker(folder, TrackingSettings.from_config(plan.settings["tracking"]), self._warn)
        self._store = Store(folder, self._warn)
        self._warnings: list[str] = []
        self._stop = threading.Event()
        self._solved = 0
        self._longest_first = _longest_first(plan.cases)
        for note in (*plan.notes, *plan.check()):
            watcher.note(note)

    def run(self) -> Summary:
        agenda = Agenda(self._longest_first, self._store, self._warn)
        unsolved = bool(agenda.ready)
        if unsolved:
            self._cluster = self._cluster.answering()
        self._begin()
        with self._tracker:
            self._watcher.begin(len(self._plan.cases), agenda.resumed)
            if unsolved:
                self._solve(agenda)
            results = self._conclude(agenda)
            experiment = self._tracker.finish(unchanged=not unsolved)
        return Summary(
            self.folder,
            results,
            self._solved,
            agenda.resumed,
            self._stop.is_set(),
            tuple(self._warnings),
            experiment,
            agenda.faulty or self._unfinished(),
        )

    def _warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)
            self._watcher.warn(message)

    def _unfinished(self) -> bool:
        """Whether a case that has run must be tried again."""
        stored = [case for case in self._plan.cases if case.folder in self._store.rows]
        return not (self._stop.is_set() or all(map(self._store.has_finished, stored)))

    def _begin(self) -> None:
        plan = self._plan
        update_manifest(
            self.folder,
            name=plan.name,
            config=plan.config,
            varied=_swept_first(plan),
            meanings=meanings_of(plan),
            versions=versions(),
            cases=[f"{CASES}/{case.folder}" for case in plan.cases],
        )
        if "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ and "runtime_resources" in self.folder.resolve().parts:
            self._warn(f"Ray may delete {self.folder.resolve()} after the job. Give --out a lasting folder.")

    def _solve(self, agenda: Agenda) -> None:
        with _signals_kept(), connected(self._cluster):
            from pipeline.cluster.scheduler import Scheduler
            from pipeline.sweep.solving import Solving

            with Scheduler(self._warn) as scheduler:
                scheduler.nodes.check()
                self._watcher.note(
                    _cluster_in_words(self._cluster, len(scheduler.nodes), scheduler.nodes.cores)
                )
                self._stop_on_signals()
                solving = Solving(scheduler, self._store, self._watcher, self._stored)
                solving.run(agenda, self._stop)

    def _stored(self, case: Case) -> None:
        self._solved += 1
        self._tracker.log(f"{CASES}/{case.folder}")

    def _stop_on_signals(self) -> None:
        def stop(*_: object) -> None:
            if self._stop.is_set():
                raise KeyboardInterrupt
            self._stop.set()

        with suppress(ValueError):  # only the main thread gets signals
            signal.signal(signal.SIGINT, stop)
            signal.signal(signal.SIGTERM, stop)

    def _conclude(self, agenda: Agenda) -> pa.Table:
        """Learn, and write the tables and the report, unless all that was done for these very results."""
        if len(agenda.reached) < len(self._plan.cases):  # their folders may hold the years of another chain
            reached = [f"{CASES}/{case.folder}" for case in self._plan.cases if case.folder in agenda.reached]
            update_manifest(self.folder, cases=reached)
        results = self._results()
        written = [self.folder / REPORT_FILE, *(table_path(self.folder, name) for name in FORMATS)]
        if read_manifest(self.folder).get("concluded") == _state(results) and all(map(Path.exists, written)):
            return results
        update_manifest(self.folder, concluded=None)
        if not self._stop.is_set():
            # A year keeps its design, since the next is built on it.
            alone = [case for case in self._plan.cases if not (case.previous or agenda.has_next_year(case))]
            for case in learn(alone, self._store, self._warn):
                self._tracker.log(f"{CASES}/{case.folder}")
            results = self._results()
        write_tables(self.folder, results)
        if results.num_rows:
            self._write_report()
        if not self._stop.is_set():
            update_manifest(self.folder, concluded=_state(results))
        return results

    def _results(self) -> pa.Table:
        rows, plan = self._store.rows, self._plan
        stored = [(case.axes, rows[case.folder]) for case in plan.cases if case.folder in rows]
        return results_table(stored, plan.axes, plan.varied)

    def _write_report(self) -> None:
        try:
            from pipeline.report.sweep import write_sweep_report

            write_sweep_report(self.folder)
        except Exception as fault:
            (self.folder / REPORT_FILE).unlink(missing_ok=True)  # an earlier one would show other results
            self._warn(f"The report could not be written (`overlay report` tries again): {fault}")


def _swept_first(plan: Plan) -> list[str]:
    """An axis that varies only because it does not apply to some cases tells least."""
    return sorted(
        plan.varied, key=lambda axis: len({case.axes.get(axis) for case in plan.cases} - {None}) < 2
    )


def _state(results: pa.Table) -> str:
    return digest(results.to_pydict())


def _longest_first(cases: Sequence[Case]) -> list[Case]:
    """By their limit, then by their size. Each instance is built once here, so bad input shows now."""
    sizes: dict[str, int] = {}
    for case in cases:
        if case.instance_digest not in sizes:
            sizes[case.instance_digest] = len(pickle.dumps(case.instance()))
        _ = case.notes  # while the instance is at hand

    def length(case: Case) -> tuple[float, int]:
        return case.options.work_limit or case.options.time_limit, sizes[case.instance_digest]

    return sorted(cases, key=length, reverse=True)


def _cluster_in_words(settings: ClusterSettings, nodes: int, cores: int) -> str:
    size = f"{cores} core{'s' * (cores != 1)}"
    if settings.address is None:
        return f"Running on this machine, with {size}."
    if cores == 0:
        return f"The cluster at {settings.address.text} has no cores yet. Waiting for nodes to join."
    return f"Running on the cluster at {settings.address.text}: {nodes} node{'s' * (nodes != 1)}, {size}."


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Both Ray and the sweep take over signals, and the program that called us wants them back."""
    before: dict[int, Any] = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            with suppress(ValueError, TypeError):
                signal.signal(number, handler)
