"""How far traffic can grow before a design fails."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from solvers.core.milp import Budget
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.routing.built import BuiltNetwork
from solvers.resilient.whatif.attempt import Attempt
from solvers.resilient.whatif.findings import GROWTH_STEPS, MOST_STEPS, Finding, Headroom, Trial, Verdict
from solvers.resilient.whatif.judging import verified_findings, working_tunnels

# The part of the time left that one trial may take.
_SHARE = 0.25


def find_headroom(
    instance: Instance, design: Design, states: Sequence[Trial], seconds: float, provisional: bool = False
) -> Headroom:
    """The quick search runs to its end; the rest of `seconds` goes into narrowing what it leaves open."""
    search = _Search(instance, design, states, Budget(seconds), provisional)
    search.lower_to_fit(insist=False)
    search.tighten_proof()
    search.lower_to_fit(insist=True)
    return search.headroom()


class _Search:
    def __init__(
        self, instance: Instance, design: Design, states: Sequence[Trial], budget: Budget, provisional: bool
    ) -> None:
        @lru_cache(maxsize=2)
        def built(steps: int) -> BuiltNetwork:
            growth = steps / GROWTH_STEPS
            nominal = working_tunnels(instance, design, growth, 0.0) if provisional else design.nominal
            return BuiltNetwork(instance, replace(design, nominal=nominal), growth)

        self._built, self._provisional = built, provisional
        self._budget = budget
        self._fitted = dict.fromkeys(states, 0)
        self._failed: dict[tuple[int, Trial | None], Finding] = {}

    def lower_to_fit(self, insist: bool) -> None:
        """Start just below what is refuted, and come down whenever a state does not fit."""
        most = self._first_failure(proven=True)[0] - 1
        tightest = self._first_failure(proven=False)[1]
        for state in sorted(self._fitted, key=lambda state: (self._fitted[state], state != tightest)):
            if self._fitted[state] < most and not self._fits(state, most, insist):
                most = _last(partial(self._fits, state, insist=insist), self._fitted[state], most)

    def tighten_proof(self) -> None:
        """Find the least growth that is refuted, in the states that have failed first."""
        for proven in (False, True):
            if state := self._first_failure(proven)[1]:
                refuted = self._first_failure(proven=True)[0]
                if not self._unrefuted(state, refuted - 1):
                    _last(partial(self._unrefuted, state), self._fitted[state], refuted - 1)

    def _unrefuted(self, state: Trial, steps: int) -> bool:
        if steps <= self._fitted[state]:
            return True
        attempt = self._attempt(state, steps)
        if attempt.verdict is Verdict.NO_ROUTING_FOUND and self._budget.seconds_left > 0:
            attempt.relax(Budget(_SHARE * self._budget.seconds_left))
        return self._note(attempt, state, steps) is not Verdict.PROVEN_NOT_TO_FIT

    def headroom(self) -> Headroom:
        limit, proof = (self._failed.get(self._first_failure(proven)) for proven in (False, True))
        return Headroom(min(self._fitted.values()) / GROWTH_STEPS, limit, proof)

    def _first_failure(self, proven: bool) -> tuple[int, Trial | None]:
        failures = [
            (steps, state)
            for (steps, state), finding in self._failed.items()
            if state
            and steps > self._fitted[state]
            and (finding.verdict is Verdict.PROVEN_NOT_TO_FIT or not proven)
        ]
        return min(failures, key=lambda failure: failure[0], default=(MOST_STEPS + 1, None))

    def _fits(self, state: Trial, steps: int, insist: bool) -> bool:
        if insist and self._budget.seconds_left <= 0:
            return False
        attempt = self._attempt(state, steps)
        if insist and attempt.verdict is Verdict.NO_ROUTING_FOUND:
            attempt.insist(Budget(_SHARE * self._budget.seconds_left))
        return self._note(attempt, state, steps) is Verdict.FITS

    def _attempt(self, state: Trial, steps: int) -> Attempt:
        return Attempt(self._built(steps), replace(state, growth=steps / GROWTH_STEPS), self._provisional)

    def _note(self, attempt: Attempt, state: Trial, steps: int) -> Verdict:
        (finding,) = verified_findings(self._built(steps), [attempt])
        if finding.verdict is Verdict.FITS:
            self._fitted[state] = max(self._fitted[state], steps)
        else:
            self._failed[steps, state] = finding
        return finding.verdict


def _last(holds: Callable[[int], bool], low: int, high: int) -> int:
    """Bisect between `low`, which holds, and `high`, which does not. Today's traffic is tried first."""
    while high - low > 1:
        middle = GROWTH_STEPS if low < GROWTH_STEPS < high else min((low + high) // 2, 2 * low or high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
