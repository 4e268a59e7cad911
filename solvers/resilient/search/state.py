"""The links under construction, kept in step with the cuts that are known."""

from __future__ import annotations

import copy
import math

import numpy as np

from solvers.core.array_types import Floats, Mask, Singles
from solvers.core.compiled import Random
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import Links
from solvers.resilient.routing.obstacles import Obstacle
from solvers.resilient.search.learning import learn
from solvers.resilient.search.moves import REROUTE
from solvers.resilient.search.needs import TIGHT, forget_guesses, lower_unmet_needs, raise_need
from solvers.resilient.search.pool import NOISE, new_pool
from solvers.resilient.search.purchase import buy_capacity
from solvers.resilient.search.separation import activate_cut, new_separator, set_current
from solvers.resilient.search.walk import walk
from solvers.resilient.search.walker import link_unit, new_walker

_POOL_SIZE, _ARCHIVE_SIZE = 192, 2048


class SearchState:
    """A cut is named by its place in the archive. The cuts see usable capacity less a share of `margin`."""

    def __init__(self, arrays: Arrays, margin: float, random: Random) -> None:
        self.arrays = arrays._replace(rules=arrays.rules._replace(usable=arrays.rules.usable * (1 - margin)))
        self.may_overuse = False  # whether a purchase may take channels that are not free
        # A small network has few cuts, and every one in a pool costs time.
        cuts = max(32, 2 ** min(len(arrays.mesh.site) // 2 + 1, 20))
        self.walker = new_walker(arrays, random)
        self.pool = new_pool(arrays, min(_POOL_SIZE, cuts))
        self.separator = new_separator(arrays, min(_ARCHIVE_SIZE, 4 * cuts))
        self.archive = self.separator.archive
        self.parts = self.arrays, self.walker, self.pool, self.separator

    def move_to(self, links: Links) -> None:
        set_current(*self.parts, links)

    def known_cuts(self) -> tuple[Mask, Singles]:
        """What `learn` takes, for each cut, the longest unused first."""
        order = np.argsort(self.archive.last_use, kind="stable")
        order = order[self.archive.key[order] != 0]
        return self.archive.inside.T[order] > 0, self.archive.least[order]

    def learn(self, inside: Floats | Mask, least: float) -> int:
        return learn(self.arrays, self.archive, inside.astype(np.float64), float(least), self.walker.current)

    def activate(self, cut: int) -> None:
        activate_cut(*self.parts, cut)

    def slack(self, cut: int) -> float:
        return float(self.archive.surplus[cut] - self.archive.worst[0, cut] + NOISE)

    def raise_need(self, cut: int, amount: float) -> None:
        raise_need(*self.parts, cut, amount)

    def raise_need_if_tight(self, cut: int) -> None:
        """If the cut is barely met, guess that it needs more."""
        if 0 <= (spare := self.slack(cut)) < TIGHT:
            self.raise_need(cut, spare + 1)

    def lower_unmet_needs(self) -> None:
        lower_unmet_needs(*self.parts)

    def forget_guesses(self, chance: float = 1.0) -> None:
        forget_guesses(*self.parts, chance)

    def buy(self, span: Floats, least: float, shortfall: float, scenario: int) -> bool:
        links, mover = copy.deepcopy(self.walker.current), self.walker.mover
        bought = buy_capacity(self.arrays, mover, links, span, least, shortfall, scenario, self.may_overuse)
        self.walker.state.work += 0.02 * links.fibres.size + 20.0 * np.count_nonzero(span)
        if bought:
            self.move_to(links)
        return bought

    def retreat(self, routed: Links, obstacle: Obstacle | None = None) -> None:
        """Go back to links that were routed, and learn the cut at which the routing of these ended."""
        if obstacle is None:
            self.move_to(routed)
            return self.lower_unmet_needs()
        cut = learn(
            self.arrays, self.archive, obstacle.cuts.inside, obstacle.state.least, self.walker.current
        )
        spare = self.slack(cut)
        self.retreat(routed)
        if 0.0 <= spare < min(TIGHT, self.slack(cut) - 1.0):
            self.raise_need(cut, spare + 1)
        return self.activate(cut)

    def buy_until_met(self, cut: int) -> bool:
        """Buy capacity until the cut is met. False if there is none left to buy."""
        archive, (a, b) = self.archive, self.arrays.mesh.ends.T
        span = (archive.inside[a, cut] != archive.inside[b, cut]) * float(archive.unit[cut])
        while self.slack(cut) < 0:
            if not self.buy(
                span, float(archive.least[cut]), -self.slack(cut), int(archive.worst_scenario[0, cut])
            ):
                return False
        return True

    def rearrange(self) -> bool:
        """Move lightpaths, at any cost, until they meet the pool. False if they do not yet."""
        walker, state, odds = self.walker, self.walker.state, self.walker.mover.odds.copy()
        state.penalty, state.temperature, state.growth = 100 * link_unit(walker), 2 * link_unit(walker), 1.3
        walker.mover.odds[:] = np.arange(len(odds)) >= REROUTE
        met = walk(self.arrays, walker, self.pool, np.arange(len(self.arrays.mesh.site)), math.inf, 2000)
        walker.mover.odds[:], self.pool.weight[:] = odds, 1.0
        self.move_to(walker.links)
        return met
