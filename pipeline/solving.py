"""Solves one case on this machine's cores, with no Ray."""

from __future__ import annotations

import math
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.case_folder import DESIGN_FILE, INSTANCE_FILE, RESULT_FILE, VIEW_FILES, read_record, write_case
from pipeline.cases import Case
from pipeline.documents import Document, write_atomically
from pipeline.kept_files import keep_files
from pipeline.warm_up import WarmRunner
from solvers.core.errors import Complaint, InputError
from solvers.core.method import Options
from solvers.core.result import Progress, Result, Status
from solvers.core.runner import Runner

# A run under a work limit repeats only with as many workers, so their number must not depend on the machine.
_REPEATABLE_WORKERS = 2
# As shares of the time limit.
_OVERRUN_ALLOWED, _MOST_RESERVED = 0.04, 0.25
_CASE_FILES = (INSTANCE_FILE, DESIGN_FILE, RESULT_FILE, *VIEW_FILES)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's quota
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def workers_for(case: Case) -> int:
    return case.workers or (available_cores() if case.options.work_limit is None else _REPEATABLE_WORKERS)


def solve_case(
    case: Case,
    on_progress: Callable[[Progress], None] | None = None,
    on_compiling: Callable[[], None] = lambda: None,
) -> Result[Any]:
    """On Ctrl-C, the best so far. A fault of the method is a result too, with the status `error`."""
    instance, result = case.instance(), None
    runner = WarmRunner(workers_for(case), on_progress)
    try:
        with runner, interruptible(runner):
            runner.warm_up(case, available_cores(), on_compiling)
            result = case.method.run(instance, _leaving_time_to_store(case), runner)
    except InputError:
        raise
    except Exception as fault:  # one in stopping the workers leaves the result as it is
        reason = f"{type(fault).__name__}: {fault}"
        result = result or Result(Status.ERROR, reason=reason, seconds=runner.elapsed())
    return runner.with_first_design(case, result)


def _leaving_time_to_store(case: Case) -> Options:
    """On a large network the method stops early, so that the whole command keeps close to the time limit."""
    limit = case.options.time_limit
    overrun = case.problem.storing_seconds(case.instance()) - _OVERRUN_ALLOWED * limit
    return replace(case.options, time_limit=limit - min(max(0.0, overrun), _MOST_RESERVED * limit))


@contextmanager
def interruptible(runner: Runner) -> Iterator[None]:
    """The first signal asks the method for its best design. It takes three to give that up."""
    count = 0

    def interrupt(*_: object) -> None:
        nonlocal count
        runner.interrupted, count = True, count + 1
        if count >= 3:  # `make` and `timeout` pass a signal on, so one key press may arrive twice
            raise KeyboardInterrupt

    with _handling_signals(interrupt):
        yield


@contextmanager
def _handling_signals(handler: Callable[..., None]) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    before = {each: signal.signal(each, handler) for each in (signal.SIGINT, signal.SIGTERM) if in_main}
    try:
        yield
    finally:
        for each, previous in before.items():
            signal.signal(each, signal.SIG_DFL if previous is None else previous)


def claim_folder(folder: Path, case: Case) -> None:
    """Before any solving: the folder can be written, and holds no work of the user's that would be lost."""

    def refusal(cause: str) -> InputError:
        return InputError(Complaint(cause, "Give --out another folder.", file=str(folder)))

    if (folder / "sweep.json").exists():
        raise refusal("it holds a sweep")
    holds_input = _holds_input(folder, case)
    if holds_input and case.instance() != case.source.instance:
        raise refusal(f"its {INSTANCE_FILE} is the input, which the changed instance would replace")
    there = [name for name in _CASE_FILES[holds_input:] if (folder / name).exists()]
    if there and read_record(folder) is None:
        raise refusal(f"it holds a {there[0]} that is no part of an earlier result")
    try:
        write_atomically(probe := folder / ".writable", b"")
        probe.unlink()
    except OSError as fault:
        raise refusal(f"it cannot be written: {fault.strerror}") from None


def _holds_input(folder: Path, case: Case) -> bool:
    stored = folder / INSTANCE_FILE
    return bool(case.source.file) and stored.exists() and stored.samefile(case.source.file)


def store(folder: Path, case: Case, result: Result[Any], say: Callable[[str], None]) -> Document:
    """Write the case's folder. Neither a Ctrl-C nor a folder that fails may lose a design, new or earlier."""
    with _handling_signals(lambda *_: None):
        extra = {"workers": workers_for(case)}
        try:
            if (folder / DESIGN_FILE).exists():
                say(f"The result that was there is kept in {keep_files(folder, _CASE_FILES)}")
            for name in VIEW_FILES:
                (folder / name).unlink(missing_ok=True)
            return write_case(folder, case, result, extra, keep_instance=_holds_input(folder, case))
        except OSError as fault:
            if result.design is None or not (spare := _stored_elsewhere(case, result, extra)):
                raise
            words = f"{folder} could not be written ({fault.strerror}), so the result is in {spare}"
            raise OSError(words) from fault


def _stored_elsewhere(case: Case, result: Result[Any], extra: Document) -> Path | None:
    for parent in (None, Path.cwd()):
        with suppress(OSError):
            spare = Path(tempfile.mkdtemp(prefix="overlay-result-", dir=parent))
            write_case(spare, case, result, extra)
            return spare
    return None


def add_report(folder: Path, case: Case, result: Result[Any], record: Document) -> str:
    """A warning if it failed, which is all that it deserves: the report only shows what is already stored."""
    try:
        from pipeline.report.case import write_case_report

        write_case_report(folder, case.problem, case.instance(), result.design, record)
    except Exception as fault:
        return f"The report could not be written ({fault!r}); `overlay report` tries again."
    return ""
