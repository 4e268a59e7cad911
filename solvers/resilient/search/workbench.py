"""The links under construction, kept in step with the cuts that are known."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.compiled import Array
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.learning import learn
from solvers.resilient.search.links import Links
from solvers.resilient.search.moves import REROUTE
from solvers.resilient.search.pool import NEED, NOISE, new_pool
from solvers.resilient.search.purchase import buy_capacity
from solvers.resilient.search.vetting import archive_walk, new_vetter, recall_cut
from solvers.resilient.search.walk import jump, new_walker, settle, walk

_POOL_SIZE, _ARCHIVE_SIZE = 192, 2048
# A cut with less than this share to spare is taken to be the cause when routing sticks at it.
_TIGHT = 0.05


class Workbench:
    """A cut is named by its place in the archive. The cuts see usable capacity less a share of `margin`."""

    def __init__(self, arrays: Arrays, margin: float, random: Array) -> None:
        catalogue = arrays.catalogue._replace(usable=arrays.catalogue.usable * (1 - margin))
        self.arrays = arrays._replace(catalogue=catalogue)
        # A small network has few cuts, and every one in a pool costs time.
        cuts = max(32, 2 ** min(len(arrays.mesh.site) // 2 + 1, 20))
        self.walker = new_walker(arrays, random)
        self.pool = new_pool(arrays, min(_POOL_SIZE, cuts))
        self.vetter = new_vetter(arrays, min(_ARCHIVE_SIZE, 4 * cuts))
        self.archive = self.vetter.archive

    @property
    def link_cost(self) -> float:
        return max(float(self.walker.state.base_cost), 1e-9) / max(
            1, int(self.walker.mover.degree.sum()) // 2
        )

    def move_to(self, links: Links) -> None:
        jump(self.arrays, self.walker, self.pool, links)
        archive_walk(self.arrays, self.walker, self.vetter)
        settle(self.walker)

    def go_back(self) -> None:
        jump(self.arrays, self.walker, self.pool, self.walker.base)

    def known_cuts(self) -> tuple[Array, Array]:
        """What `learn` takes, for each cut, the longest unused first."""
        order = np.argsort(self.archive.last_use, kind="stable")
        order = order[self.archive.key[order] != 0]
        return self.archive.inside.T[order] > 0, self.archive.least[order]

    def learn(self, inside: Array, least: float) -> int:
        return learn(self.arrays, self.archive, inside.astype(np.float64), float(least), self.walker.base)

    def recall(self, cut: int) -> None:
        recall_cut(self.arrays, self.walker, self.pool, self.vetter, cut)

    def slack(self, cut: int) -> float:
        return float(self.archive.surplus[cut] - self.archive.worst[0, cut] + NOISE)

    def raise_need(self, cut: int, amount: float) -> None:
        self.archive.surplus[cut] -= amount
        self.archive.raised[cut] += amount
        if self.archive.key[cut] in self.pool.key:
            self.recall(cut)

    def is_tight(self, slack: float) -> bool:
        return 0 <= slack < _TIGHT * float(NEED)

    def forgive(self) -> None:
        """Lower each need that the base does not meet to what it supplies."""
        for cut in np.flatnonzero(self.archive.surplus - self.archive.worst[0] + NOISE < 0).tolist():
            self.raise_need(cut, self.slack(cut))

    def forget_guesses(self, chance: float, random: np.random.Generator) -> None:
        for cut in np.flatnonzero(self.archive.raised > 0).tolist():
            if random.random() < chance:
                self.raise_need(cut, -float(self.archive.raised[cut]))

    def buy(self, span: Array, least: float, shortfall: float, scenario: int) -> bool:
        links, mover = Links(*(part.copy() for part in self.walker.base)), self.walker.mover
        bought = buy_capacity(
            self.arrays, mover.finder, links, span, least, shortfall, scenario, mover.random
        )
        self.walker.state.work += 0.02 * links.fibres.size + 20.0 * np.count_nonzero(span)
        if bought:
            self.move_to(links)
        return bought

    def mend(self, cut: int) -> bool:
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
        state.penalty, state.temperature, state.growth = 100 * self.link_cost, 2 * self.link_cost, 1.3
        walker.mover.odds[:] = np.arange(len(odds)) >= REROUTE
        met = walk(self.arrays, walker, self.pool, np.arange(len(self.arrays.mesh.site)), math.inf, 2000)
        walker.mover.odds[:], self.pool.weight[:] = odds, 1.0
        self.move_to(walker.links)
        return met
