"""Compiles every method's kernels into the cache, on all cores, so that no later run waits for that."""

from __future__ import annotations

import sys

from pipeline.problem import PROBLEM_NAMES, problem_named
from pipeline.solving import available_cores
from solvers.core.kernel_cache import kernel_folder
from solvers.core.kernel_loading import call
from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import Task


def main() -> int:
    if (folder := kernel_folder()) is None:
        print("error: there is no cache folder to write to. Set NUMBA_CACHE_DIR.", file=sys.stderr)
        return 1
    methods = [method for name in PROBLEM_NAMES for method in problem_named(name).methods.values()]
    names = list(dict.fromkeys(name for method in methods for name in method.warm_ups()))
    with ProcessRunner(available_cores()) as runner:
        for name, outcome in zip(names, runner.run_all(Task(call, (name,)) for name in names), strict=True):
            outcome.unwrap()
            print(f"{outcome.seconds:4.0f} s  {name}")
    print(f"The kernels are in {folder}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
