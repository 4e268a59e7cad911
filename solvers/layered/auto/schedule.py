"""Which task each worker gets next. Tasks report only when they end, so they start short and grow."""

from __future__ import annotations

import time
from typing import Any

from solvers.core.allowance import Grant, RunLimit
from solvers.core.benders_master import Cut
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.milp import Floats
from solvers.core.runner import Runner, Task, Ticket
from solvers.layered.arrays import Arrays
from solvers.layered.auto.bounds import Relaxed, solve_exactly, solve_relaxation, solve_root
from solvers.layered.auto.opening import opening
from solvers.layered.design import Design
from solvers.layered.model.answer import Answer
from solvers.layered.model.stretches import arc_forms

# In seconds, or units of work.
_FIRST_SEARCH, _LONGEST_SEARCH, _FIRST_BOUND, _FIRST_ROOT, _SHORTEST = 1.5, 24.0, 4.0, 15.0, 0.1
_SHARE = 0.9
# Up to so many sites, the exact model has a turn before the search, whose kernels may need compiling.
_TINY = 5


class Schedule:
    def __init__(self, arrays: Arrays, hub: Hub[Design], options: Options, runner: Runner) -> None:
        self._arrays, self._shared = arrays, runner.share(arrays)
        self._hub, self._options, self._runner = hub, options, runner
        self._allowance = RunLimit(hub, options, runner)
        # What is left to solve for the bound, in order: the function, and its own arguments.
        self._stages: list[tuple[Any, ...]] = [(solve_root,), (solve_relaxation,)]
        self._stages += [(solve_exactly, by_arc) for by_arc in arc_forms(arrays)]
        self._cuts: tuple[Cut, ...] = ()
        self._guide: Floats | None = None
        self._guide_is_new = False
        self._attempts = self._searches = 0
        self._search_is_due = False
        self._bounding: Ticket[Any] | None = None

    def run(self) -> None:
        self._take(self._allowance.run(opening, self._shared))
        running: dict[Ticket[Any], Grant] = {}
        while not self._allowance.spent:
            while len(running) < self._runner.workers and (planned := self._next()) is not None:
                running[planned[0]] = planned[1]
            if not running:
                break
            iterations, work = 0, 0.0
            for ticket in self._wait(list(running)):
                grant, answer = running.pop(ticket), self._finish(ticket)
                # The workers ran side by side, and one that ended early has not used its grant.
                if answer.solved or answer.too_large:
                    iterations = max(iterations, answer.iterations)
                else:
                    work = max(work, grant.work or 0.0)
            self._allowance.charge(iterations, work)
        self._runner.cancel(running)

    def _wait(self, running: list[Ticket[Any]]) -> list[Ticket[Any]]:
        """Under a work limit for all, so that the order in which they end changes nothing."""
        if self._hub.deadline is not None:
            return self._runner.wait(running, self._hub.deadline)
        while (pending := [each for each in running if each.outcome is None]) and self._runner.wait(pending):
            pass
        return [each for each in running if each.outcome is not None]

    def _next(self) -> tuple[Ticket[Any], Grant] | None:
        if self._allowance.left < _SHORTEST or self._hub.design is None:
            return None
        alone = self._runner.workers == 1
        if self._stages and self._bounding is None and not (alone and self._search_is_due):
            return self._bound()
        exact_first = self._arrays.site_count <= _TINY and self._stages and not self._search_is_due
        return None if exact_first else self._search()

    def _bound(self) -> tuple[Ticket[Any], Grant]:
        function, *arguments = self._stages[0]
        seed, gap = self._options.seed + self._attempts, self._options.gap
        first = _FIRST_ROOT if function is solve_root else _FIRST_BOUND
        grant = self._allowance.grant(_SHARE, first * 3**self._attempts)
        if function is solve_root:
            arguments += [self._cuts, grant, seed]
        else:
            # Only a cheaper design by more than the gap is of interest.
            arguments += [self._cuts, self._hub.cost * (1 - 0.99 * gap), grant, min(gap, 1e-4) / 2, seed]
        self._bounding = self._runner.submit(Task(function, (self._shared, *arguments), grant.seconds, 1000))
        return self._bounding, grant

    def _search(self) -> tuple[Ticket[Any], Grant]:
        """From a new guide at once; after that from the guide and the best design in turn."""
        fresh = self._guide is not None and (self._guide_is_new or self._searches % 2 == 0)
        start = self._guide if fresh else self._hub.design
        grant = self._allowance.grant(
            _SHARE, min(_FIRST_SEARCH * 1.5 ** min(self._searches, 20), _LONGEST_SEARCH)
        )
        good_enough = (self._hub.lower_bound or 0.0) / max(1 - self._options.gap, 1e-9)
        arguments = (
            self._shared,
            start,
            good_enough,
            grant,
            _SHARE * self._hub.seconds_left,
            (self._options.seed, self._searches),
        )
        self._searches += 1
        self._guide_is_new = False
        self._search_is_due &= self._runner.workers > 1
        # No patience is set: the first one may have to compile, and must not be ended for that.
        return self._runner.submit(Task(_search, arguments)), grant

    def _finish(self, ticket: Ticket[Any]) -> Answer:
        assert ticket.outcome is not None
        answer = ticket.outcome.unwrap() or Answer()
        self._take(answer)
        if ticket is self._bounding:
            self._advance(answer)
        return answer

    def _advance(self, answer: Answer) -> None:
        """After a task for the bound: to the next stage, or to a longer try at the same."""
        self._bounding = None
        if isinstance(answer, Relaxed):
            self._cuts = answer.cuts
            if answer.capacities is not None:
                self._guide, self._guide_is_new = answer.capacities, True
        self._search_is_due |= self._arrays.site_count > _TINY or not answer.solved
        self._attempts = 0 if answer.solved else self._attempts + 1
        if answer.too_large:
            self._stages.clear()
        elif answer.solved:
            del self._stages[0]

    def _take(self, answer: Answer | None) -> None:
        if answer is not None:
            if answer.design is not None:
                self._hub.offer(answer.design)
            self._hub.raise_bound(answer.lower_bound)


def _search(
    arrays: Arrays,
    start: Design | Floats,
    good_enough: float,
    grant: Grant,
    seconds_left: float,
    seed: tuple[int, int],
) -> Answer:
    """Compiling does not shorten the spell, unless the run would end first."""
    # numba is slow to import.
    from solvers.layered.auto.search.task import search
    from solvers.layered.auto.search.warm_up import warm_up

    called = time.monotonic()
    warm_up()
    if grant.seconds is not None:
        grant = Grant(min(grant.seconds, seconds_left - (time.monotonic() - called)))
    return Answer(search(arrays, start, good_enough, grant.budget(), seed))
