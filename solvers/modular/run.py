"""What every method does before and after its own search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from solvers.core.allowance import Allowance, RunLimit
from solvers.core.hub import Hub, Unsound
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.modular.arrays import Arrays
from solvers.modular.design import Design
from solvers.modular.diagnosis import diagnose
from solvers.modular.instance import Instance
from solvers.modular.lightpaths import shorten
from solvers.modular.plan import Plan, design_of
from solvers.modular.verifier import verify
from solvers.modular.wavelengths import assign_wavelengths

# Kept back from the search for the wavelengths: a share of the time limit, but no more than these seconds.
_FINISHING_SHARE = 0.08
_FINISHING_SECONDS = 3.0


class Run:
    """A search offers plans and bounds here. It may set `infeasible`, `reason` and `details`."""

    def __init__(self, instance: Instance, options: Options, runner: Runner) -> None:
        self.instance, self.runner, self._time_limit = instance, runner, options.time_limit
        self.arrays = Arrays(instance)
        self.shared_arrays = runner.share(self.arrays)
        reserve = min(_FINISHING_SHARE * options.time_limit, _FINISHING_SECONDS) if self.arrays.whole else 0.0
        self.options = replace(options, time_limit=options.time_limit - reserve)
        self.hub: Hub[Design] = Hub(partial(verify, instance), self.options, runner)
        self.limit = RunLimit(self.hub, self.options, runner)
        self.plan: Plan | None = None
        self.infeasible, self.reason = False, ""
        self.details: dict[str, Any] = {}

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost < self.hub.cost and self.hub.offer(design_of(self.arrays, plan)):
            self.plan = plan

    def solve(self, search: Callable[[Run], None]) -> Result[Design]:
        if not len(self.arrays.traffic):
            self.hub.offer(Design(0.0, (), {}, {}, {}))
            self.hub.raise_bound(0.0)
        elif proof := diagnose(self.arrays):
            return self.hub.infeasible(proof)
        else:
            search(self)
        if self.infeasible:
            return self.hub.infeasible(
                "The solver proved that no choice of modules carries the traffic. Lift a limit: "
                "one_module, the wavelengths on a fibre, or the largest router."
            )
        if self.plan is None or not self.arrays.whole:
            return self.hub.result(self.reason, details=self.details)
        design = self._with_wavelengths(self.plan)
        if faults := verify(self.instance, design):
            raise Unsound(f"the verifier refused the wavelength assignment: {faults[0]}")
        self.hub.offer(design)
        return replace(self.hub.result(self.reason, details=self.details), design=design)

    def _with_wavelengths(self, plan: Plan) -> Design:
        allowance, until = Allowance(_FINISHING_SECONDS, counted=True), None
        if self.options.work_limit is None:
            until = self._time_limit
            allowance = Allowance(min(_FINISHING_SECONDS, max(0.0, until - self.runner.elapsed())) / 3)
        task = Task(_finish, (self.shared_arrays, plan, allowance, self.options.seed), _FINISHING_SECONDS)
        finished = None if self.runner.interrupted else self.runner.run_all([task], until)[0].unwrap()
        return finished or assign_wavelengths(self.instance, design_of(self.arrays, plan))


def _finish(arrays: Arrays, plan: Plan, allowance: Allowance, seed: int) -> Design:
    return assign_wavelengths(
        arrays.instance, design_of(arrays, shorten(arrays, plan, allowance)), allowance, seed
    )
