"""What every method does before and after its own search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from solvers.core.allowance import Allowance, Effort, RunLimit
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.modular.arrays import Arrays
from solvers.modular.design import Design
from solvers.modular.diagnosis import diagnose
from solvers.modular.instance import Instance
from solvers.modular.lightpaths import shorten
from solvers.modular.plan import Plan, design_of
from solvers.modular.rerouting import fit_spectrum
from solvers.modular.verifier import verify
from solvers.modular.wavelengths import assign_wavelengths

# Kept back from the search for the wavelengths: a share of the time limit, but no more than these seconds.
_FINISHING_SHARE = 0.08
_FINISHING_SECONDS = 4.0
_AT_ONCE = Allowance(0.5, counted=True)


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
        """Where converters are ruled out, `plan` may be cheaper than any design that the hub has."""
        if plan is None or (self.plan and plan.cost >= self.plan.cost):
            return
        design: Design | None = design_of(self.arrays, plan)
        if not self.instance.converters:
            design = _fitted(self.arrays, plan, None, Effort(_AT_ONCE), self.options.seed)
        if design is not None:
            self.hub.offer(design)
        self.plan = plan

    def solve(self, search: Callable[[Run], None]) -> Result[Design]:
        if not len(self.arrays.traffic):
            self.hub.offer(Design(0.0, (), {}, {}, {}))
            self.hub.raise_bound(0.0)
        elif proof := diagnose(self.arrays):
            return self.hub.infeasible(proof)
        else:
            try:
                search(self)
                self._finish()
            finally:  # also after a fault, which the design outlives
                if (design := self.hub.design) and self.arrays.whole and design.spectrum is None:
                    self.hub.offer(assign_wavelengths(self.instance, design), on_a_tie=True)
        if self.infeasible:
            return self.hub.infeasible(
                "The solver proved that no choice of modules carries the traffic. Lift a limit: "
                "one_module, the wavelengths on a fibre, or the largest router."
            )
        if self.plan and self.plan.cost < self.hub.cost and not self.hub.gap_closed:
            self.reason = (
                "the cheapest purchase found could not be made to fit the spectrum without converters"
            )
        return self.hub.result(self.reason, details=self.details)

    def _finish(self) -> None:
        if self.plan is None or not self.arrays.whole or self.runner.interrupted:
            return
        allowance, until = Allowance(_FINISHING_SECONDS, counted=True), None
        if self.options.work_limit is None:
            until = self._time_limit
            allowance = Allowance(0.85 * min(_FINISHING_SECONDS, max(0.0, until - self.runner.elapsed())))
        task = Task(
            _finished, (self.shared_arrays, self.plan, allowance, self.options.seed), _FINISHING_SECONDS
        )
        if design := self.runner.run_all([task], until)[0].unwrap():
            self.hub.offer(design, on_a_tie=True)


def _finished(arrays: Arrays, plan: Plan, allowance: Allowance, seed: int) -> Design | None:
    effort, part = Effort(allowance), replace(allowance, amount=allowance.amount / 5)
    return _fitted(arrays, shorten(arrays, plan, part), part, effort, seed)


def _fitted(
    arrays: Arrays, plan: Plan, colouring: Allowance | None, effort: Effort, seed: int
) -> Design | None:
    """With wavelengths, which fit a strand if they can be made to. None if they must and do not."""
    instance = arrays.instance
    design = assign_wavelengths(instance, design_of(arrays, plan), colouring, seed)
    if design.spectrum and design.spectrum.used <= instance.wavelengths:
        return design
    if instance.converters:
        return fit_spectrum(arrays, design, effort, seed) or design
    if colouring is None:
        return fit_spectrum(arrays, design, effort, seed, patience=0.5)
    half = Effort(replace(effort.allowance, amount=effort.left / 2))
    return fit_spectrum(arrays, design, half, seed) or fit_spectrum(
        arrays, design, effort, seed, patience=8.0
    )
