"""Simulated annealing. Walks propose links, cuts vet them, and routing has the last word."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.compiled import new_generator, new_random
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.checker import FITS, PAUSED, new_checker, try_passed_last
from solvers.resilient.search.obstacles import find_metric
from solvers.resilient.search.plan import Plan, restore_plan, take_plan
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.steps import RECORD, SPENT, drop_anchor, new_stepper, take_steps
from solvers.resilient.search.survival import check, keep
from solvers.resilient.search.workbench import Workbench

# In the kernels' units of work: a call from Python, and the stretch between two looks at the clock.
_CALL, _WORK_BETWEEN_LOOKS = 1000.0, 3e6
_WORK_OF_STEPS = 1.5e5


class Annealer:
    """`routed` is the latest plan that was recorded, and `best` the cheapest."""

    def __init__(self, arrays: Arrays, settings: Settings, margin: float, *seed: int) -> None:
        self._arrays, self._settings = arrays, settings
        self._random = new_generator(*seed)
        state = new_random(*seed)
        self._checker = new_checker(arrays, state)
        self.bench = Workbench(arrays, margin, state)
        self.routed: Plan | None = None
        self.best: Plan | None = None
        self._focus, self._refocus_at = np.arange(len(arrays.mesh.site)), 0.0
        self._stepper = new_stepper(arrays)

    @property
    def work(self) -> float:
        return float(self._checker.overlay.state.work + self.bench.walker.state.work)

    def resume(self, routed: Plan) -> None:
        self.bench.move_to(restore_plan(self._arrays, routed, self._checker.routing))
        self.routed = routed
        drop_anchor(self._stepper, self.bench.walker)

    def record(self) -> None:
        """Take a plan of the anchor."""
        self.routed = take_plan(self._arrays, self._stepper.anchor, self._checker.routing)
        if self.best is None or self.routed.cost < self.best.cost:
            self.best, self._stepper.state.record_cost = self.routed, self.routed.cost

    def route(self, go_on: Callable[[], bool]) -> bool:
        """Route every scenario over the base, and buy what it lacks. False if that has not succeeded."""
        bench, checker, resumed = self.bench, self._checker, 0
        checker.state.tidiness = 1.0
        checker.state.persistence = 1 if self.routed is None else self._settings.persistence
        while go_on():
            verdict = check(self._arrays, checker, bench.walker.links, resumed, _WORK_BETWEEN_LOOKS)
            keep(checker)
            bench.walker.state.work += 5 * _CALL
            if verdict == FITS:
                drop_anchor(self._stepper, self.bench.walker)
                self.record()
                return True
            resumed = int(checker.state.passed)
            if verdict != PAUSED and not self._relieve(int(checker.order[resumed])):
                if self.routed is not None:
                    return False
                if not bench.rearrange():
                    bench.forget_guesses()
                try_passed_last(checker)
                resumed = 0
        return False

    def _relieve(self, scenario: int) -> bool:
        """Buy capacity where the last check failed."""
        bench, checker = self.bench, self._checker
        cut = bench.learn(checker.obstacle.side, checker.obstacle.least[0])
        bench.recall(cut)
        bench.suspect(cut)
        if bench.slack(cut) < 0:
            return bench.mend(cut)
        find_metric(checker.overlay, checker.obstacle)
        span = checker.obstacle.distance[tuple(self._arrays.mesh.ends.T)]
        return bench.buy(span, 0.0, float(self._arrays.catalogue.usable[0]), scenario)

    def step(self, heat: float, strict: bool) -> None:
        """Take steps for a few milliseconds."""
        bench, state = self.bench, self._stepper.state
        self._refocus()
        state.heat, state.strict = heat, strict
        bench.walker.state.work += 5 * _CALL
        verdict = take_steps(
            *bench.parts,
            self._arrays,
            self._checker,
            self._stepper,
            self._settings,
            self._focus,
            _WORK_OF_STEPS,
        )
        if verdict == RECORD:
            self.record()
        elif verdict != SPENT and not bench.mend(verdict):
            bench.forgive()

    def _refocus(self) -> None:
        site, size = self._arrays.mesh.site, self._settings.focus
        if len(site) > 1.3 * size and self.work >= self._refocus_at:
            self._focus = np.argsort(
                self._arrays.plant.distance[self._random.choice(site), site], kind="stable"
            )[:size]
            self._refocus_at = self.work + self._settings.dwell
