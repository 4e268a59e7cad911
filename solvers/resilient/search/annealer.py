"""Simulated annealing. Walks propose links, cuts vet them, and routing has the last word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.core.compiled import new_random
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.learning import learn
from solvers.resilient.search.obstacles import find_metric
from solvers.resilient.search.plan import Plan, restore_plan, take_plan
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.survival import FITS, check, keep, new_checker
from solvers.resilient.search.vetting import PASSED, REFUSED, archive_walk, vet
from solvers.resilient.search.walk import settle, walk
from solvers.resilient.search.workbench import Workbench

# What a call from Python costs, in the units in which the kernels count their work.
_CALL = 1500.0


class Annealer:
    """`routed` is the latest plan that survives, and `best` the cheapest."""

    def __init__(self, arrays: Arrays, settings: Settings, margin: float, *seed: int) -> None:
        self._arrays, self._settings = arrays, settings
        self.random = np.random.default_rng([part % 2**63 for part in seed])
        state = new_random(*seed)
        self._checker = new_checker(arrays, state, settings.patience)
        c = self._checker.state
        c.straighten, c.pressure, c.step, c.spare, c.tidy = settings.straighten, settings.pressure, settings.hstep, settings.spare, settings.tidy
        self._checker.overlay.state.grudge = settings.grudge
        self.bench = Workbench(arrays, settings, margin, state)
        self.routed: Plan | None = None
        self.best: Plan | None = None
        self._focus, self._refocus_at = np.arange(len(arrays.mesh.site)), 0.0
        self._stuck_moves: set[int] = set()
        self.stats = Counter()

    @property
    def work(self) -> float:
        return float(self._checker.overlay.state.work + self.bench.walker.state.work)

    def resume(self, routed: Plan) -> None:
        self.bench.move_to(restore_plan(self._arrays, routed, self._checker.routing))
        self.routed = routed

    def record(self) -> None:
        """Take a plan of the base, which the kept routing must fit."""
        self.routed = take_plan(self._arrays, self.bench.walker.base, self._checker.routing)
        if self.best is None or self.routed.cost < self.best.cost:
            self.best = self.routed

    def route(self, go_on: Callable[[], bool]) -> bool:
        """Route every scenario over the base, and buy what it lacks. False if that has not succeeded."""
        bench, checker, resumed = self.bench, self._checker, 0
        c0 = bench.walker.state.cost
        while go_on():
            verdict = check(self._arrays, checker, bench.walker.links, resumed)
            keep(checker)
            bench.walker.state.work += 5 * _CALL
            self.stats["route", verdict] += 1
            if verdict == FITS:
                self.stats["bought"] += (bench.walker.state.cost - c0) / bench.link_cost
                self.record()
                return True
            resumed = int(checker.state.passed)
            if not self._relieve(int(checker.order[resumed])):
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
        cut = bench.learn(checker.obstacle.side)
        bench.recall(cut)
        if bench.is_tight(slack := bench.slack(cut)):
            bench.raise_need(cut, slack + 1)
        if bench.slack(cut) < 0:
            return bench.mend(cut)
        find_metric(checker.overlay, checker.obstacle, self._settings.mfloor)
        span = checker.obstacle.distance[tuple(self._arrays.mesh.ends.T)]
        return bench.buy(span, float(self._arrays.catalogue.usable[0]), scenario)

    def step(self, heat: float, strict: bool) -> None:
        """Try to move the base. If `strict`, the base survives before and after."""
        bench, settings, state = self.bench, self._settings, self.bench.walker.state
        self._refocus()
        unit = bench.link_cost
        state.temperature, state.penalty, state.growth = heat * unit, settings.penalty * unit, settings.penalty_growth
        bench.pool.weight[:] = 1.0
        ceiling = state.base_cost + settings.leniency * heat * unit * self.random.exponential()
        for _ in range(settings.attempts):
            state.work += 3 * _CALL
            if not walk(bench.arrays, bench.walker, bench.pool, self._focus, 1, ceiling, settings.tries):
                self.stats["lost"] += 1
                break
            if strict and state.fingerprint ^ state.base_fingerprint in self._stuck_moves and self.random.random() < 0.9:
                self.stats["known"] += 1
                continue
            verdict = vet(bench.arrays, bench.walker, bench.pool, bench.vetter, settings.searches, settings.growing, settings.pol)
            self.stats[min(0, verdict), strict] += 1
            if verdict == PASSED and not strict:
                settle(bench.walker)
                return
            if verdict == PASSED and self._confirm():
                return
            if verdict not in (PASSED, REFUSED):
                bench.go_back()
                if strict or not bench.mend(verdict):
                    bench.forgive(verdict)
                return
        bench.go_back()

    def _confirm(self) -> bool:
        """Route the walk's links and make them the base; or learn why not."""
        bench, checker, state = self.bench, self._checker, self.bench.walker.state
        w0 = self.work
        verdict = check(self._arrays, checker, bench.walker.links, 0)
        self.stats["c", verdict] += 1
        self.stats["w", verdict] += (self.work - w0) / 1e6
        if verdict == FITS:
            keep(checker)
            settle(bench.walker)
            if self.best is None or state.cost < self.best.cost * (1 - 1e-9):
                self.record()
            bench.forget_guesses(self._settings.forgetting, self.random)
            return True
        # The failure that has just refused is the most likely to refuse next.
        tried = checker.order[1 : checker.state.passed + 1]
        tried[:] = np.roll(tried, 1)
        cut = learn(bench.arrays, bench.archive, checker.obstacle.side, bench.walker.links)
        slack = bench.slack(cut)
        archive_walk(bench.arrays, bench.walker, bench.vetter, -1.0)
        bench.forgive(cut)
        if bench.is_tight(slack) and slack + 1 < bench.slack(cut):
            bench.raise_need(cut, slack + 1)
        bench.recall(cut)
        self._stuck_moves.add(state.fingerprint ^ state.base_fingerprint)
        return False

    def _refocus(self) -> None:
        site, size = self._arrays.mesh.site, self._settings.focus
        if len(site) > 1.3 * size and self.work >= self._refocus_at:
            self._focus = np.argsort(self._arrays.plant.distance[self.random.choice(site), site], kind="stable")[:size]
            self._refocus_at = self.work + self._settings.dwell
