"""Methods that take their time. As a program, this is `overlay` with one of them as the default."""

import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from solvers.core.hub import Hub
from solvers.core.method import Method
from solvers.core.result import Result, Status
from solvers.core.runner import Task
from solvers.resilient.methods import METHODS
from solvers.resilient.verifier import verify
from tests.pipeline.triangle import DESIGN

COMPILE_SECONDS = 1.0


def compile_slowly():
    time.sleep(COMPILE_SECONDS)
    Path("compiled").touch()


def read_the_clock(instance, options, runner):
    return Result(Status.NO_DESIGN, seconds=runner.elapsed(), details={"limit": options.time_limit})


def triangle_design(instance):
    from pipeline.problems.resilient.formats import parse_design

    # A method sees scaled prices.
    cost = sum(instance.technologies[0].cost(fibre.km) for fibre in instance.fibres[:3])
    return replace(parse_design(DESIGN), cost=cost)


def known_design(instance, options, runner):
    """The triangle's design if it will do, with no worker to start."""
    design = triangle_design(instance)
    return Result(Status.NO_DESIGN) if verify(instance, design) else Result(Status.FEASIBLE, design)


KNOWN_DESIGN = Method(f"{__name__}:known_design")


def design_then_wait(instance, options, runner):
    hub = Hub(partial(verify, instance), options, runner)
    hub.offer(triangle_design(instance))
    runner.run_all([Task(time.sleep, (options.time_limit,))])
    return hub.result()


if __name__ == "__main__":
    from pipeline.cli import main

    METHODS["auto"] = Method("__main__:design_then_wait")
    code = main()
    assert not {"ray", "mlflow"} & set(sys.modules)
    sys.exit(code)
