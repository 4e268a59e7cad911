"""Simulated annealing. Walks propose links, cuts filter them, and routing has the last word."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from solvers.core.array_types import Ints
from solvers.core.compiled import new_generator, new_random
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import new_checker, try_passed_last, try_refuser_first
from solvers.resilient.routing.links import UNBUILT, fits_channels
from solvers.resilient.routing.negotiation import FITS, STUCK, TOO_LONG
from solvers.resilient.routing.obstacles import Obstacle
from solvers.resilient.routing.plan import Plan, links_of, restore_plan, take_plan
from solvers.resilient.routing.stable import check_for
from solvers.resilient.routing.survival import PAUSED, keep
from solvers.resilient.search.repair import WORK_OF_A_CALL, Repair
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.state import SearchState
from solvers.resilient.search.steps import ROUTE, SPENT, mark_routed, new_stepper, note_routing, take_steps
from solvers.resilient.search.walker import link_unit

# In the kernels' units of work: the stretch between two looks at the clock.
_WORK_BETWEEN_LOOKS = 3e6
_WORK_OF_STEPS = 1.5e5
# Most scenarios route at once, so one may take several shares of what is left. Some shares are kept back.
_HARD_SCENARIO, _SPARE_SCENARIOS = 4.0, 10


class Annealer:
    """`routed` is the latest plan that was recorded, and `best` the cheapest that overuses no channel."""

    def __init__(self, arrays: Arrays, settings: Settings, margin: float, *seed: int) -> None:
        self._arrays, self._settings = arrays, settings
        self._random = new_generator(*seed)
        random = new_random(*seed)
        self._checker, self._check = new_checker(arrays, random), check_for(arrays)
        self.state = SearchState(arrays, margin, random)
        self._repair = Repair(arrays, self.state, self._checker, self._random)
        self.routed: Plan | None = None
        self.best: Plan | None = None
        self._focus: Ints = np.arange(len(arrays.mesh.site))
        self._refocus_at = 0.0
        self._stepper, self.state.may_overuse = new_stepper(arrays), True

    @property
    def work(self) -> float:
        return float(self._checker.routing.graph.state.work + self.state.walker.state.work)

    def resume(self, routed: Plan) -> None:
        self.state.move_to(restore_plan(self._arrays, routed, self._checker.stored))
        self.routed, self.state.may_overuse = routed, False
        mark_routed(self._stepper, self.state.walker)

    def start_from(self, plan: Plan) -> None:
        """Links that are still to be routed, from the plan's own tunnels if it has any."""
        stored = self._checker.stored
        self.state.move_to(
            restore_plan(self._arrays, plan, stored) if plan.tunnels else links_of(self._arrays, plan)
        )

    def record(self) -> None:
        """Take a plan of the links that were routed last."""
        self.routed = take_plan(self._arrays, self._stepper.routed, self._checker.stored)
        self.state.may_overuse = False
        is_cheapest = self.routed.cost < self._stepper.state.record_cost
        if is_cheapest and fits_channels(self._arrays, self._stepper.routed):
            self.best, self._stepper.state.record_cost = self.routed, self.routed.cost

    def route(self, go_on: Callable[[], bool], work_left: Callable[[], float] | None = None) -> bool:
        """Route every scenario over the current links, and buy what they lack. False if that fails.

        It buys sooner as `work_left` runs out.
        """
        state, checker, resumed = self.state, self._checker, 0
        checker.state.tidiness = 1.0
        checker.routing.state.persistence = 1 if self.routed is None else self._settings.persistence
        bulk = self._settings.bulk if self.routed is None else 0.0
        mends = self._settings.mends and self.routed is not None
        while go_on():
            if work_left:
                to_go = len(checker.order) - resumed + _SPARE_SCENARIOS
                checker.routing.state.most_work = _HARD_SCENARIO * work_left() / to_go
            verdict = self._check(self._arrays, checker, state.walker.links, resumed, _WORK_BETWEEN_LOOKS)
            keep(checker)
            state.walker.state.work += WORK_OF_A_CALL
            if verdict == FITS:
                mark_routed(self._stepper, self.state.walker)
                self.record()
                return True
            resumed = int(checker.state.passed)
            if verdict == TOO_LONG:
                relieved, resumed = self._repair.shorten(int(checker.order[resumed])), 0
                try_passed_last(checker)
            elif verdict == STUCK and resumed and mends:
                relieved = self._repair.mend(resumed, go_on)
            else:
                relieved = verdict == PAUSED or self._repair.relieve(int(checker.order[resumed]), bulk)
            if not relieved:
                if self.routed is not None:
                    return False
                if not state.rearrange():
                    state.forget_guesses()
                try_passed_last(checker)
                resumed = 0
        return False

    def route_below(self, ceiling: float, go_on: Callable[[], bool]) -> bool:
        """Like `route`, but it gives up as soon as the cost passes the `ceiling`."""
        walk, checker = self.state.walker.state, self._checker
        if walk.current_cost > ceiling:
            return False
        if self.route(lambda: go_on() and walk.current_cost <= ceiling):
            return True
        if checker.state.passed < len(checker.order):
            try_refuser_first(checker)
        return False

    def step(self, heat: float, strict: bool, focus: Ints | None = None) -> None:
        """Take steps for a few milliseconds, at the routers in `focus` or else in a region that moves."""
        state, stepper, end = self.state, self._stepper, self.work + _WORK_OF_STEPS
        focus = self._moving_focus() if focus is None else focus
        built = np.count_nonzero(state.walker.current.technology != UNBUILT)
        state.walker.transit.state.price = self._settings.transit * link_unit(state.walker) * built
        stepper.state.heat, stepper.state.strict = heat, strict
        self._checker.routing.state.most_work = math.inf
        self._checker.state.tidiness, self._checker.routing.state.persistence = 0.2, 1
        state.walker.state.work += WORK_OF_A_CALL
        while (left := end - self.work) > 0:
            verdict = take_steps(*state.parts, stepper, self._settings, focus, left)
            if verdict == ROUTE:
                self._confirm()
            elif verdict != SPENT and strict:
                self._retreat()
            elif verdict != SPENT and not state.buy_until_met(verdict):
                state.lower_unmet_needs()

    def _confirm(self) -> None:
        """Route the current links, and go back to those that were routed last if that fails."""
        checker, walker = self._checker, self.state.walker
        verdict = self._check(self._arrays, checker, walker.current, 0, math.inf)
        is_record = note_routing(self._stepper, walker, verdict == FITS)
        if verdict != FITS:
            try_refuser_first(checker)
            self._retreat(None if verdict == TOO_LONG else checker.routing.obstacle)
            return
        keep(checker)
        self.state.forget_guesses(self._settings.forgetting)
        if is_record:
            self.record()

    def _retreat(self, obstacle: Obstacle | None = None) -> None:
        self.state.retreat(self._stepper.routed, obstacle)
        self._stepper.state.unrouted_steps = 0

    def region(self, size: int) -> Ints:
        """The routers nearest to a random one."""
        site = self._arrays.mesh.site
        return np.argsort(self._arrays.plant.distance[self._random.choice(site), site], kind="stable")[:size]

    def _moving_focus(self) -> Ints:
        if len(self._arrays.mesh.site) > 1.3 * self._settings.focus and self.work >= self._refocus_at:
            self._focus, self._refocus_at = (
                self.region(self._settings.focus),
                self.work + self._settings.dwell,
            )
        return self._focus
