"""A method whose two warm-ups end only if they run at once, and once the file `go` exists."""

import time
from dataclasses import replace
from pathlib import Path

from pipeline.problems.resilient.formats import parse_design
from solvers.core.result import Result, Status
from tests.pipeline.cluster.chores import compiled_kernel, wait_for
from tests.pipeline.triangle import DESIGN


def _meet(own, other):
    compiled_kernel()
    Path(own).touch()
    wait_for(lambda: Path(other).exists() and Path("go").exists(), 120)
    time.sleep(0.2)


def left():
    _meet("left", "right")


def right():
    _meet("right", "left")


def valid(instance):
    return parse_design(DESIGN)


def invalid(instance):
    Path("go").touch()
    return replace(valid(instance), links=())


def find_nothing(instance, options, runner):
    return Result(Status.NO_DESIGN, reason="time_limit was reached")
