"""`method=auto`: one worker raises the bound while the others search for designs, until the gap closes."""

from __future__ import annotations

from functools import partial

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.layered.arrays import Arrays
from solvers.layered.auto.schedule import Schedule
from solvers.layered.design import Design
from solvers.layered.diagnosis import diagnose
from solvers.layered.instance import Instance
from solvers.layered.verifier import verify


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    arrays = Arrays(instance)
    if proof := diagnose(arrays):
        return hub.infeasible(proof)
    Schedule(arrays, hub, options, runner).run()
    return hub.result()
