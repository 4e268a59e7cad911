"""Colours groups of equal paths, so that no colour is on an edge more often than the edge has strands."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.core.array_types import Ints
from solvers.core.benders_master import Master
from solvers.core.milp import Budget

_LARGEST_MODEL = 1_500
_PATIENCE = 2_000


class Colouring:
    """`taken[group, colour]` counts lightpaths, and `free[edge, colour]` the strands that still have room."""

    def __init__(self, paths: Sequence[Sequence[int]], counts: Sequence[int], strands: Sequence[int]) -> None:
        self.paths, self.counts, self.strands = (
            [list(path) for path in paths],
            list(counts),
            np.array(strands),
        )
        self._hops = np.array([len(path) for path in paths])
        self._crosses = np.zeros((len(strands), len(paths)), dtype=bool)
        for group, path in enumerate(self.paths):
            self._crosses[path, group] = True
        self.lower_bound = int(np.ceil(self._crosses @ self.counts / self.strands).max(initial=0))
        self.taken = np.zeros((len(paths), self.lower_bound), dtype=np.int64)
        self.free = np.repeat(self.strands[:, None], self.lower_bound, axis=1)

    @property
    def used(self) -> int:
        return self.taken.shape[1]

    def fill(self, moves: int, seed: int) -> None:
        """Longest paths first. Before each new colour, some of the `moves` try to do without it."""
        random = np.random.default_rng(seed)
        waiting = dict(enumerate(self.counts))
        while waiting := self._place_all(waiting):
            for _ in range(min(moves, _PATIENCE)):
                moves -= 1
                if not (waiting := self._displace(waiting, random)):
                    return
            more = max(1, max(waiting.values()) // int(self.strands.max()) // 4)
            self.taken = np.pad(self.taken, ((0, 0), (0, more)))
            self.free = np.hstack([self.free, np.repeat(self.strands[:, None], more, axis=1)])

    def pull_below(self, available: int) -> None:
        """Moves each lightpath past the `available` colours to one of those, where its path has one free."""
        for group, offset in np.argwhere(self.taken[:, available:]).tolist():
            for _ in range(self.taken[group, available + offset]):
                if (room := self.free[self.paths[group], :available].min(axis=0)).any():
                    self._give(group, available + offset, -1)
                    self._give(group, int(room.argmax()), 1)

    def _give(self, group: int, colours: int | slice, count: int | Ints) -> None:
        self.taken[group, colours] += count
        self.free[self.paths[group], colours] -= count

    def _place_all(self, waiting: dict[int, int]) -> dict[int, int]:
        left = {
            group: self._place(group, waiting[group])
            for group in sorted(waiting, key=lambda g: -self._hops[g])
        }
        return {group: count for group, count in left.items() if count}

    def _place(self, group: int, count: int) -> int:
        """Into the roomiest colours first. Returns how many did not fit."""
        while count and (room := self.free[self.paths[group]].min(axis=0)).any():
            roomiest = room == room.max()
            chosen = (roomiest & (np.cumsum(roomiest) <= count)).astype(np.int64)
            self._give(group, slice(None), chosen)
            count -= int(chosen.sum())
        return count

    def _displace(self, waiting: dict[int, int], random: np.random.Generator) -> dict[int, int]:
        """A waiting lightpath takes the least blocked colour; short ones in its way must find another."""
        group = list(waiting)[random.integers(len(waiting))]
        path = self.paths[group]
        colour = int(((self.free[path] == 0).sum(axis=0) + 1.2 * random.random(self.used)).argmin())
        displaced = []
        for edge in path:
            if self.free[edge, colour] == 0:
                holders = np.flatnonzero(self._crosses[edge] & (self.taken[:, colour] > 0))
                displaced.append(int(holders[(self._hops[holders] * random.random(len(holders))).argmin()]))
                self._give(displaced[-1], colour, -1)
        self._give(group, colour, 1)
        waiting[group] -= 1
        for other in displaced:
            waiting[other] = waiting.get(other, 0) + self._place(other, 1)
        return {each: count for each, count in waiting.items() if count}

    def improve_exactly(self, budget: Budget) -> None:
        """The integer program of 6.2, if it is small: it finds fewer colours, or raises the bound."""
        if self.used == self.lower_bound or self.taken.size > _LARGEST_MODEL:
            return
        master = Master()
        opened, taken = (
            master.add_columns(np.ones(self.used), 1.0),
            master.add_columns(np.zeros(self.taken.shape)),
        )
        for group, count in enumerate(self.counts):
            master.add_row(taken[group], 1.0, count, count)
        for colour in range(self.used):
            master.add_row([opened[colour]], 1.0, float(colour < self.lower_bound))
            for groups, strands in zip(self._crosses, self.strands, strict=True):
                master.add_row(
                    [*taken[groups, colour], opened[colour]], [1] * groups.sum() + [-strands], upper=0
                )
        solution = master.program().solve(budget, start=np.append(np.ones(self.used), self.taken))
        if solution.values is not None and round(solution.objective) < self.used:
            self.taken = np.rint(solution.values[taken]).astype(np.int64)
            self.taken = self.taken[:, self.taken.any(axis=0)]
            self.free = self.strands[:, None] - self._crosses @ self.taken
        self.lower_bound = math.ceil(max(self.lower_bound, solution.bound - 1e-6))
