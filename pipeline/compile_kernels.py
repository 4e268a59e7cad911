"""Compiles every method's kernels into the cache, so that no later run waits for that."""

from __future__ import annotations

import pkgutil
import sys

from pipeline.problem import PROBLEM_NAMES, problem_named
from pipeline.solving import available_cores
from solvers.core.kernel_cache import kernel_folder
from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import Task


def main() -> int:
    if (folder := kernel_folder()) is None:
        print("error: there is no cache folder to write to. Set NUMBA_CACHE_DIR.", file=sys.stderr)
        return 1
    problems = [problem_named(name) for name in PROBLEM_NAMES]
    # A problem's methods share kernels, so they take turns, and the problems go side by side.
    tasks = [Task(_warm_up, ([each.warm_up for each in problem.methods.values()],)) for problem in problems]
    with ProcessRunner(available_cores()) as runner:
        for problem, outcome in zip(problems, runner.run_all(tasks), strict=True):
            outcome.unwrap()
            print(f"{problem.name}: {outcome.seconds:.0f} s")
    print(f"The kernels are in {folder}")
    return 0


def _warm_up(names: list[str]) -> None:
    for name in dict.fromkeys(filter(None, names)):
        pkgutil.resolve_name(name)()


if __name__ == "__main__":
    sys.exit(pkgutil.resolve_name("pipeline.compile_kernels:main")())  # by a name that the workers can import
