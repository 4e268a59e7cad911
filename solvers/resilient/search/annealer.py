"""Simulated annealing. Walks propose links, cuts vet them, and routing has the last word."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.compiled import new_random
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.checker import FITS, PAUSED, new_checker
from solvers.resilient.search.links import Links
from solvers.resilient.search.obstacles import find_metric
from solvers.resilient.search.plan import Plan, restore_plan, take_plan
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.survival import check, keep
from solvers.resilient.search.vetting import PASSED, REFUSED, vet
from solvers.resilient.search.walk import settle, walk
from solvers.resilient.search.workbench import Workbench

# In the kernels' units of work: a call from Python, and the stretch between two looks at the clock.
_CALL, _WORK_BETWEEN_LOOKS = 1000.0, 3e6
_WALKS_PER_STEP = 5


class Annealer:
    """`routed` is the latest plan that was recorded, and `best` the cheapest.

    The anchor is the latest set of links that survived. A loose step only moves the base; a strict one soon
    has it routed, and goes back to the anchor if that fails.
    """

    def __init__(self, arrays: Arrays, settings: Settings, margin: float, *seed: int) -> None:
        self._arrays, self._settings = arrays, settings
        self.random = np.random.default_rng([part % 2**63 for part in seed])
        state = new_random(*seed)
        self._checker = new_checker(arrays, state)
        self.bench = Workbench(arrays, margin, state)
        self.routed: Plan | None = None
        self.best: Plan | None = None
        self._focus, self._refocus_at = np.arange(len(arrays.mesh.site)), 0.0
        self._stuck_moves: set[int] = set()
        self._stride = 1.0  # strict steps from one routing to the next
        self._drop_anchor()

    @property
    def work(self) -> float:
        return float(self._checker.overlay.state.work + self.bench.walker.state.work)

    def resume(self, routed: Plan) -> None:
        self.bench.move_to(restore_plan(self._arrays, routed, self._checker.routing))
        self.routed = routed
        self._drop_anchor()

    def record(self) -> None:
        """Take a plan of the anchor."""
        self.routed = take_plan(self._arrays, self._anchor, self._checker.routing)
        if self.best is None or self.routed.cost < self.best.cost:
            self.best = self.routed

    def _drop_anchor(self) -> None:
        self._anchor = Links(*(part.copy() for part in self.bench.walker.base))
        self._anchor_fingerprint, self._unrouted_steps = int(self.bench.walker.state.fingerprint), 0

    def _return_to_anchor(self) -> None:
        self.bench.move_to(self._anchor)
        self.bench.forgive()
        self._unrouted_steps = 0

    def route(self, go_on: Callable[[], bool]) -> bool:
        """Route every scenario over the base, and buy what it lacks. False if that has not succeeded."""
        bench, checker, resumed = self.bench, self._checker, 0
        checker.state.tidiness = 1.0
        while go_on():
            verdict = check(self._arrays, checker, bench.walker.links, resumed, _WORK_BETWEEN_LOOKS)
            keep(checker)
            bench.walker.state.work += 5 * _CALL
            if verdict == FITS:
                self._drop_anchor()
                self.record()
                return True
            resumed = int(checker.state.passed)
            if verdict != PAUSED and not self._relieve(int(checker.order[resumed])):
                if self.routed is not None:
                    return False
                if not bench.rearrange():
                    bench.forget_guesses(1.0, self.random)
                # Those that have just passed are the least likely to fail next.
                checker.order[1:] = np.roll(checker.order[1:], 1 - max(1, resumed))
                resumed = 0
        return False

    def _relieve(self, scenario: int) -> bool:
        """Buy capacity where the last check failed."""
        bench, checker = self.bench, self._checker
        cut = bench.learn(checker.obstacle.side, checker.obstacle.least[0])
        bench.recall(cut)
        if bench.is_tight(slack := bench.slack(cut)):
            bench.raise_need(cut, slack + 1)
        if bench.slack(cut) < 0:
            return bench.mend(cut)
        find_metric(checker.overlay, checker.obstacle)
        span = checker.obstacle.distance[tuple(self._arrays.mesh.ends.T)]
        return bench.buy(span, 0.0, float(self._arrays.catalogue.usable[0]), scenario)

    def step_loosely(self, heat: float) -> None:
        verdict = self._move_base(heat, set())
        if verdict not in (PASSED, REFUSED) and not self.bench.mend(verdict):
            self.bench.forgive()

    def step_strictly(self, heat: float) -> None:
        alone = self._stride < 2 and self._unrouted_steps == 0
        verdict = self._move_base(heat, self._stuck_moves if alone else set())
        if verdict == PASSED:
            self._unrouted_steps += 1
            record = self.best is None or self.bench.walker.state.cost < self.best.cost * (1 - 1e-9)
            if self._unrouted_steps >= int(self._stride) or (
                record and self._unrouted_steps > self._stride / 8
            ):
                self._confirm(record)
        elif verdict != REFUSED:
            self._return_to_anchor()

    def _move_base(self, heat: float, stuck_moves: set[int]) -> int:
        """Returns a verdict of `vet`."""
        bench, settings, state = self.bench, self._settings, self.bench.walker.state
        self._refocus()
        unit = bench.link_cost
        state.temperature, state.penalty, state.growth = (
            heat * unit,
            settings.penalty * unit,
            settings.penalty_growth,
        )
        bench.pool.weight[:] = 1.0
        ceiling = state.base_cost + settings.leniency * heat * unit * self.random.exponential()
        verdict = REFUSED
        for _ in range(_WALKS_PER_STEP):
            state.work += 3 * _CALL
            if not walk(bench.arrays, bench.walker, bench.pool, self._focus, ceiling, settings.tries):
                break
            if state.fingerprint ^ state.base_fingerprint in stuck_moves and self.random.random() < 0.9:
                continue
            if (
                verdict := vet(bench.arrays, bench.walker, bench.pool, bench.vetter, settings.searches)
            ) != REFUSED:
                break
        if verdict == PASSED:
            settle(bench.walker)
        else:
            bench.go_back()
        return verdict

    def _confirm(self, record: bool) -> None:
        """Route the base and make it the anchor; or learn why not, and go back."""
        bench, checker = self.bench, self._checker
        checker.state.tidiness = 0.2
        bench.walker.state.work += 3 * _CALL
        verdict = check(self._arrays, checker, bench.walker.base, 0, np.inf)
        # Most steps are kept for the work when about half the checks pass.
        self._stride = min(max(1.0, self._stride * (1.15 if verdict == FITS else 0.85)), 50.0)
        if verdict == FITS:
            keep(checker)
            self._drop_anchor()
            if record:
                self.record()
            bench.forget_guesses(self._settings.forgetting, self.random)
            return
        # The failure that has just refused is the most likely to refuse next.
        tried = checker.order[1 : checker.state.passed + 1]
        tried[:] = np.roll(tried, 1)
        self._stuck_moves.add(int(bench.walker.state.fingerprint) ^ self._anchor_fingerprint)
        cut = bench.learn(checker.obstacle.side, checker.obstacle.least[0])
        slack = bench.slack(cut)
        self._return_to_anchor()
        if bench.is_tight(slack) and slack + 1 < bench.slack(cut):
            bench.raise_need(cut, slack + 1)
        bench.recall(cut)

    def _refocus(self) -> None:
        site, size = self._arrays.mesh.site, self._settings.focus
        if len(site) > 1.3 * size and self.work >= self._refocus_at:
            self._focus = np.argsort(
                self._arrays.plant.distance[self.random.choice(site), site], kind="stable"
            )[:size]
            self._refocus_at = self.work + self._settings.dwell
