"""One run of one method. As a program, it is the process that is measured: a run in, its record out."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from pipeline.documents import write_atomically
from pipeline.problem import problem_named
from pipeline.solving import available_cores
from solvers.core.kernel_loading import call
from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import Task

Record = dict[str, Any]
FORMAT = "overlay-bench/1"
_SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Run:
    problem: str
    name: str
    label: str
    method: str
    options: dict[str, Any]
    workers: int
    instance: dict[str, Any]

    def path(self, out: Path) -> Path:
        """Named for its content, so that a run with other settings or data is never taken for this one."""
        digest = hashlib.sha256(json.dumps(vars(self), sort_keys=True).encode()).hexdigest()
        return out / "runs" / f"{self.name}.{self.label}.{digest[:12]}.json"


def saved(run: Run, out: Path) -> Record | None:
    with suppress(OSError, ValueError):
        record = json.loads(run.path(out).read_bytes())
        if isinstance(record, dict) and record.get("format") == FORMAT:
            return record
    return None


def warm_up(run: Run) -> None:
    """Fill the cache of kernels, which the run's own workers then load on its clock."""
    problem = problem_named(run.problem)
    _compile(problem.methods[run.method].warm_ups(problem.parse_instance(run.instance)))


@cache
def _compile(names: tuple[str, ...]) -> None:
    with ProcessRunner(available_cores()) as runner:
        for outcome in runner.run_all(Task(call, (name,)) for name in names):
            outcome.unwrap()


def measure(run: Run, out: Path) -> Record:
    """Do the run and save its record. A crash is a record too."""
    with tempfile.TemporaryDirectory() as scratch:
        request, answer, log = (Path(scratch, name) for name in ("run.json", "record.json", "log.txt"))
        request.write_text(json.dumps(vars(run)))
        started = time.monotonic()
        peak = _watch([str(request), str(answer)], log, patience=2 * run.options["time_limit"] + 120)
        if answer.exists():
            record = json.loads(answer.read_bytes())
        else:
            last_words = log.read_text(errors="replace").strip().splitlines()[-1:]
            reason = last_words[0] if last_words else "the process died or hung"
            record = {"status": "error", "reason": reason, "seconds": time.monotonic() - started}
    record |= {"format": FORMAT, "options": run.options, "workers": run.workers, "peak_mb": peak / 2**20}
    run.path(out).parent.mkdir(parents=True, exist_ok=True)
    write_atomically(run.path(out), json.dumps(record))
    return record


def _watch(arguments: list[str], log: Path, patience: float) -> int:
    """The largest sum seen of the resident memory of the process and its workers, in bytes."""
    search_path = [str(Path(__file__).parents[1]), *filter(None, sys.path)]
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "benchmarks.harness_run", *arguments],
            stdout=output,
            stderr=subprocess.STDOUT,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        )
    peak, give_up = 0, time.monotonic() + patience
    try:
        while process.poll() is None and time.monotonic() < give_up:
            peak = max(peak, _resident_bytes(process.pid))
            time.sleep(_SAMPLE_SECONDS)
    finally:
        process.kill()  # its workers end with it
        process.wait()
    return peak


def _resident_bytes(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def _perform(run: Run) -> Record:
    problem = problem_named(run.problem)
    instance, method = problem.parse_instance(run.instance), problem.methods[run.method]
    options = method.options_type(**run.options)
    with ProcessRunner(run.workers) as runner:
        result = method.run(instance, options, runner)
        seconds = runner.elapsed()
    if result.design is not None and (faults := problem.verify(instance, result.design)):
        raise RuntimeError(f"the verifier refused the design: {faults[0]}")
    return {
        "status": result.status.value,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "seconds": seconds,
        "first_design_seconds": result.first_design_seconds,
        "reason": result.reason,
        "course": [asdict(moment) for moment in result.course],
    }


if __name__ == "__main__":
    write_atomically(
        Path(sys.argv[2]), json.dumps(_perform(Run(**json.loads(Path(sys.argv[1]).read_bytes()))))
    )
