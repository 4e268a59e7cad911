"""What a sweep costs beyond its solving, each figure beside its baseline. It wants an idle machine.

python -m benchmarks.sweep [speedup] [busy] [task] [overhead] [--cases 1000 10000]
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from pipeline.cases import Case, Plan, plan_sweep
from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.sweep.driver import run_sweep
from pipeline.sweep.watcher import Watcher
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Progress
from solvers.core.runner import SerialRunner, Task

Row = tuple[str, str, str, str]  # measure, result, baseline, target

CORES = 2
TINY = ["network=tiny", "traffic=matrix", "topology=copy", "technologies=single", "method=two_step"]
EQUAL_WORK = ["network=abilene", "topology=copy", "excuse_severed=true", "method=two_step", "work_limit=1"]
UNEVEN = ["network=tiny,polska", "topology=copy", "method=two_step,complete", "time_limit=1,2,5", "nap=high"]
BASELINE_CASES, EMPTY_TASKS = 100, 2000


class Stopwatch(Watcher):
    """From the start of the first case to the end of the last."""

    first = last = 0.0

    def progress(self, case: Case, progress: Progress) -> None:
        self.first = self.first or time.monotonic()

    def case_ended(self, case: Case, row: Mapping[str, Any] | None) -> None:
        self.last = time.monotonic()


def plan_of(words: Sequence[str]) -> Plan:
    return plan_sweep(None, [*words, "tracking=off"])


def timed_sweep(words: Sequence[str]) -> tuple[float, list[dict[str, Any]]]:
    watch = Stopwatch()
    with tempfile.TemporaryDirectory() as folder:
        rows = run_sweep(plan_of(words), Path(folder), watch).results.to_pylist()
    assert not any(row["status"] == "error" or row["interrupted"] for row in rows)
    return watch.last - watch.first, rows


@contextmanager
def warm_cluster(cores: int) -> Iterator[None]:
    """Its workers have started and have imported the solvers."""
    with connected(ClusterSettings(cpus=cores)):
        timed_sweep([*TINY, "seed=range(10)"])
        yield


def speedup(_: argparse.Namespace) -> Iterator[Row]:
    runs = []
    for cores in (1, CORES):
        with warm_cluster(cores):
            runs.append(timed_sweep(EQUAL_WORK))
    (slow, (one,)), (fast, (two,)) = runs
    assert one["cost"] == two["cost"], "the work was not equal"
    result = f"{fast:.1f} s: {slow / fast:.2f} times as fast"
    yield "`two_step` on 2 cores, at equal work", result, f"{slow:.1f} s on 1 core", "1.7 times"


def busy(_: argparse.Namespace) -> Iterator[Row]:
    with warm_cluster(CORES):
        seconds, rows = timed_sweep(UNEVEN)
    share = sum(row["core_seconds"] for row in rows) / (CORES * seconds)
    start, before = time.monotonic(), os.times()
    for case in plan_of(UNEVEN).cases:
        with ProcessRunner(CORES) as runner:
            case.method.run(case.instance(), case.options, runner)
    in_turn, after = time.monotonic() - start, os.times()
    spent = after.children_user + after.children_system - before.children_user - before.children_system
    baseline = f"{spent / (CORES * in_turn):.0%} of {in_turn:.0f} s, one case at a time"
    yield f"Cores busy over {len(rows)} uneven cases", f"{share:.0%} of {seconds:.0f} s", baseline, "90%"


def task(_: argparse.Namespace) -> Iterator[Row]:
    with warm_cluster(CORES):
        import ray

        from pipeline.cluster.runner import RayRunner
        from pipeline.cluster.scheduler import Scheduler

        with Scheduler() as scheduler:
            start = time.process_time()
            RayRunner(scheduler, CORES).run_all([Task(abs, (1,))] * EMPTY_TASKS)
            ours = (time.process_time() - start) / EMPTY_TASKS
        bare, start = ray.remote(lambda: 1), time.process_time()
        for _number in range(EMPTY_TASKS):
            ray.get(bare.remote())
        theirs = (time.process_time() - start) / EMPTY_TASKS
    yield "The driver's CPU for a task", f"{ours * 1000:.1f} ms", f"{theirs * 1000:.1f} ms in bare Ray", ""


def overhead(args: argparse.Namespace) -> Iterator[Row]:
    solving = solving_seconds(plan_of([*TINY, f"seed=range({BASELINE_CASES})"]).cases) / CORES
    for count in args.cases:
        yield from overhead_of(count, solving)


def overhead_of(count: int, solving: float) -> Iterator[Row]:
    """The whole command, with the start of Ray and the making of MLflow's database."""
    words = [*TINY, f"seed=range({count})"]
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes, cpu = run_command(words, folder)
        resuming, _, _ = run_command(words, folder)
    own, baseline = seconds / count - solving, f"{solving * 1000:.0f} ms of solving on 2 cores"
    yield f"Own cost of a case, of {count:,}, MLflow included", f"{own * 1000:.0f} ms", baseline, "100 ms"
    yield "The driver's CPU for such a case", f"{cpu / count * 1000:.0f} ms", "", ""
    yield f"The driver's peak memory at {count:,} cases", f"{megabytes:.0f} MB", "", "1 GB"
    yield (
        f"Resuming {count:,} finished cases",
        f"{resuming:.1f} s",
        f"{seconds:.0f} s to solve",
        "10 s for 1,000",
    )


def solving_seconds(cases: Sequence[Case]) -> float:
    """Of one case, in a plain loop that stores nothing."""
    start = 0.0
    for case in [cases[0], *cases]:
        case.method.run(case.instance(), case.options, SerialRunner())
        start = start or time.process_time()
    return (time.process_time() - start) / len(cases)


def run_command(words: Sequence[str], folder: str) -> tuple[float, float, float]:
    """Its wall seconds, and the driver's peak megabytes and CPU seconds."""
    command = [sys.executable, "-m", "pipeline.cli", "sweep", *words, f"cluster.cpus={CORES}"]
    start, peak, cpu = time.monotonic(), 0, 0.0
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    with tempfile.TemporaryFile("w+") as log:
        driver = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=log)
        while driver.poll() is None:
            with suppress(psutil.Error):
                peak, cpu = max(peak, driver.memory_info().rss), sum(driver.cpu_times()[:2])
            time.sleep(0.1)
        log.seek(0)
        printed = log.read()
    assert driver.returncode == 0 and "warning:" not in printed, printed
    return time.monotonic() - start, peak / 1e6, cpu


def main() -> None:
    measures = {measure.__name__: measure for measure in (speedup, busy, task, overhead)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"of {', '.join(measures)}; default: all")
    parser.add_argument("--cases", type=int, nargs="+", default=[1000], help="the sizes for `overhead`")
    args = parser.parse_args()
    if unknown := set(args.measures) - measures.keys():
        parser.error(f"no such measure: {', '.join(unknown)}")
    print("| Measure | Result | Baseline | Target |\n| --- | --- | --- | --- |")
    for name in args.measures or measures:
        for row in measures[name](args):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
