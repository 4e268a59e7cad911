"""Improves a good design a few routers at a time.

A trial heats one small region and cools it again, judged by the cuts alone. Unlike a cycle it is undone
unless it saves money, so no region loses what another gains. Few trials get that far, which leaves the time
to route them patiently.
"""

from __future__ import annotations

import copy

from solvers.core.allowance import Effort
from solvers.core.compiled import new_generator
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import Links
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.recombination import cheaper_parts, joined
from solvers.resilient.search.settings import settings_for
from solvers.resilient.search.stage import WORK_PER_SECOND, Checkpoint, Spell

_FEWEST_ROUTERS, _MOST_ROUTERS = 4, 8
_SHORTEST, _LONGEST = 0.004, 0.012  # a trial's seconds of work, for each router
_HOT, _COLD, _MARGIN, _PERSISTENCE = 0.12, 0.03, 0.01, 6
_FORGETTING = 0.1  # a failed routing is most of a trial's work, so what it taught is kept for some trials


class Refinement(Spell):
    def __init__(self, arrays: Arrays, checkpoint: Checkpoint, effort: Effort, *seed: int) -> None:
        assert checkpoint.routed is not None
        settings = settings_for(arrays)._replace(persistence=_PERSISTENCE)
        super().__init__(annealer := Annealer(arrays, settings, _MARGIN, *seed), effort)
        self._arrays, self._random, self._state = arrays, new_generator(*seed, 1), annealer.state
        annealer.resume(checkpoint.routed)
        for inside, least in zip(*checkpoint.cuts, strict=True):
            self._state.learn(inside, least)
        self._state.lower_unmet_needs()
        annealer.record()
        self._keep()

    def take_over(self, other: Links) -> None:
        """What another search has gained on the same design meanwhile."""
        for part in cheaper_parts(self._arrays, self._kept, other):
            self._state.move_to(joined(self._kept, other, part))
            self._settle()

    def refine(self) -> None:
        annealer, random = self.annealer, self._random
        while self._go_on() and self._effort.left > 0:
            region = annealer.region(int(random.integers(_FEWEST_ROUTERS, _MOST_ROUTERS + 1)))
            length = WORK_PER_SECOND * len(region) * _SHORTEST * (_LONGEST / _SHORTEST) ** random.random()
            start = annealer.work
            while (phase := (annealer.work - start) / length) < 1:
                annealer.step(_HOT * (_COLD / _HOT) ** phase, strict=False, focus=region)
            self._settle()

    def _keep(self) -> None:
        self._kept, self._cost = (
            copy.deepcopy(self._state.walker.current),
            self._state.walker.state.current_cost,
        )

    def _settle(self) -> None:
        """Keep the current links if they survive at a lower cost, and else go back."""
        if self.annealer.route_below(self._cost * (1 - 1e-9), self._go_on):
            self._keep()
        else:
            self._state.move_to(self._kept)
        self._state.forget_guesses(_FORGETTING)
        self._state.lower_unmet_needs()

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self.annealer.routed, None, self._state.known_cuts())
