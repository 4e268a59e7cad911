"""One stage of an annealing cycle, which takes up where the last one stopped."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.allowance import Effort
from solvers.core.array_types import Mask, Singles
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.plan import Plan, take_plan
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.settings import settings_for

WORK_PER_SECOND = 2.5e7
_RESERVE = 2.0  # for a cycle's last routing, in lengths of the one before


@dataclass(frozen=True)
class Checkpoint:
    """Where a search stands."""

    routed: Plan | None = None  # the latest plan that survives
    unrouted: Plan | None = None  # links that it has moved on to since
    cuts: tuple[Mask, Singles] | tuple[()] = ()  # see `SearchState.known_cuts`
    routing_work: float = 0.0  # of the last time that it routed such links
    walking_work: float = 0.0  # since then


class Spell:
    """What one task does with an annealer, within its effort."""

    def __init__(self, annealer: Annealer, effort: Effort) -> None:
        self.annealer, self._effort, self._counted = annealer, effort, 0.0

    def _go_on(self) -> bool:
        self._effort.count((self.annealer.work - self._counted) / WORK_PER_SECOND)
        self._counted = self.annealer.work
        return not self._effort.exhausted


class Stage(Spell):
    """From phase `begin` to phase `end` of a cycle, which cools from 0 to 1."""

    def __init__(
        self, arrays: Arrays, checkpoint: Checkpoint, begin: float, end: float, effort: Effort, *seed: int
    ) -> None:
        self._arrays, self._begin, self._end = arrays, begin, end
        self._settings = settings = settings_for(arrays)
        margin = settings.lasting_margin + settings.fading_margin * max(0.0, 1 - (begin / 0.9) ** 4)
        super().__init__(annealer := Annealer(arrays, settings, margin, *seed), effort)
        self._strict = checkpoint.unrouted is None
        self._routing_work, self._routed_at = checkpoint.routing_work, -checkpoint.walking_work
        if checkpoint.routed is not None:
            annealer.resume(checkpoint.routed)
        if checkpoint.unrouted is not None:
            annealer.start_from(checkpoint.unrouted)
        for inside, least in zip(*checkpoint.cuts, strict=True):
            cut = annealer.state.learn(inside, least)
            if not self._strict and self._end > self._begin:
                annealer.state.buy_until_met(cut)
        if annealer.routed is not None:
            annealer.state.lower_unmet_needs()

    def find_first(self) -> None:
        """Only until a plan survives and has its channels."""
        self._route()
        while self._strict and self.annealer.best is None and self._go_on():
            self.annealer.step(self._settings.hot, strict=True)

    def anneal(self) -> None:
        annealer, settings, effort = self.annealer, self._settings, self._effort
        if annealer.routed is None:
            self._route()
        pace = (self._end - self._begin) / effort.allowance.amount
        while self._go_on() and effort.left > 0:
            phase = self._begin + pace * effort.spent
            loose = phase < min(settings.loose_share, 1 - self._last_routing(pace))
            due = annealer.work - self._routed_at > settings.walking_per_routing * self._routing_work
            if not self._strict and (due or not loose):
                self._route()
                continue
            if loose and self._strict:
                annealer.record()
                self._strict, self._routed_at = False, annealer.work
            annealer.step(settings.hot * (settings.cold / settings.hot) ** phase, strict=not loose)

    def _last_routing(self, pace: float) -> float:
        """The share of the cycle to keep for it. It is the tightest, and all is lost if it does not end."""
        latest = pace * self._routing_work / WORK_PER_SECOND
        return latest if self._settings.refines else _RESERVE * latest

    def _work_left(self) -> float:
        """Until the cycle ends or the task must, at the speed so far."""
        effort, allowance = self._effort, self._effort.allowance
        later = allowance.amount * (1 - self._end) / max(self._end - self._begin, 1e-9)
        left = allowance.amount + min(allowance.overtime, later + 0.2 * allowance.overtime) - effort.spent
        return left * (self.annealer.work + 1e6) / (effort.spent + 1e6 / WORK_PER_SECOND)

    def _route(self) -> None:
        annealer, before = self.annealer, self.annealer.work
        self._strict = annealer.route(self._go_on, work_left=self._work_left if annealer.routed else None)
        if not self._strict and annealer.routed is not None and self._go_on():
            annealer.resume(annealer.routed)
            annealer.state.forget_guesses()
            annealer.state.lower_unmet_needs()
            self._strict = True
        if self._strict:
            self._routing_work, self._routed_at = annealer.work - before, annealer.work

    def checkpoint(self) -> Checkpoint:
        annealer = self.annealer
        if self._strict:
            annealer.record()
        unrouted = None if self._strict else take_plan(self._arrays, annealer.state.walker.current)
        return Checkpoint(
            annealer.routed,
            unrouted,
            annealer.state.known_cuts(),
            self._routing_work,
            annealer.work - self._routed_at,
        )
