"""Buys what the current links lack, once a routing has failed. Each way returns False if it buys nothing."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable

import numpy as np

from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import Checker
from solvers.resilient.routing.negotiation import FITS
from solvers.resilient.routing.relief import congested_links, overloaded_links, relief
from solvers.resilient.routing.survival import check, keep
from solvers.resilient.search.shortcuts import buy_shortcut
from solvers.resilient.search.state import SearchState

_MANY_OVERLOADS = 10
WORK_OF_A_CALL = 5000.0  # of a kernel from Python, in the kernels' units


class Repair:
    def __init__(
        self, arrays: Arrays, state: SearchState, checker: Checker, random: np.random.Generator
    ) -> None:
        self._arrays, self._state, self._checker, self._random = arrays, state, checker, random

    def shorten(self, scenario: int) -> bool:
        """Buy a short enough route for the demand that had none."""
        routing, links = self._checker.routing, copy.deepcopy(self._state.walker.current)
        demand = int(routing.obstacle.state.demand)
        limit = routing.graph.max_km[routing.graph.state.failed, demand]
        self._state.walker.state.work += 2e4 + 100 * len(links.km)
        if not buy_shortcut(self._arrays, links, demand, scenario, limit, self._random):
            return False
        self._state.move_to(links)
        return self._state.may_overuse or self._state.walker.state.current_overuse == 0

    def mend(self, position: int, go_on: Callable[[], bool]) -> bool:
        """Buy until the failure at this place in the checker's order fits. Then return what it did not need.

        Where no cut is violated, a purchase is a guess, and most guesses are wrong.
        """
        state, checker = self._state, self._checker
        bought: list[tuple[int, int]] = []  # each a link, and the technology that it had
        while not (bought and self._fits(position)):
            if checker.state.passed < position:
                return True
            before = state.walker.current.technology.copy()
            if not (go_on() and self.relieve(int(checker.order[position]), 0.0, len(bought) % 3 < 2)):
                return False
            changed = np.flatnonzero(before != state.walker.current.technology)
            bought += zip(changed.tolist(), before[changed].tolist(), strict=True)
        for link, technology in bought[-2::-1]:
            kept, fewer = (copy.deepcopy(state.walker.current) for _ in range(2))
            fewer.technology[link] = technology
            state.move_to(fewer)
            if not (go_on() and self._fits(position)):
                state.move_to(kept)
        state.lower_unmet_needs()
        return True

    def _fits(self, position: int) -> bool:
        checker, walker = self._checker, self._state.walker
        walker.state.work += WORK_OF_A_CALL
        checker.state.depth = position + 1
        if fits := check(self._arrays, checker, walker.links, position, math.inf) == FITS:
            keep(checker)
        checker.state.depth = len(checker.order)
        return fits

    def relieve(self, scenario: int, bulk: float, widen: bool = False) -> bool:
        """Buy capacity where the last check failed; `bulk` is the links to buy per overloaded one.

        With `widen` it prefers a larger link to a way round, which a large demand could not take.
        """
        state, checker = self._state, self._checker
        cut = state.learn(checker.routing.obstacle.cuts.inside, checker.routing.obstacle.state.least)
        state.activate(cut)
        state.raise_need_if_tight(cut)
        if bulk and self._buy_in_bulk(scenario, bulk):
            state.buy_until_met(cut)
            return True
        if state.slack(cut) < 0:
            return state.buy_until_met(cut)
        # A large demand that a failure breaks needs its room on one link, not on a new one beside it.
        if self._arrays.rules.stable and state.buy(congested_links(checker) ** 2, 0.0, math.inf, scenario):
            return True
        smallest = float(self._arrays.catalogue.usable[0])
        wider = overloaded_links(checker) ** 2
        if widen and state.buy(wider, 0.0, smallest, scenario):
            return True
        # After only a few rounds the overloads may show no way round.
        span = relief(checker, self._arrays.mesh.ends)
        return state.buy(span if span.any() else wider, 0.0, smallest, scenario)

    def _buy_in_bulk(self, scenario: int, bulk: float) -> bool:
        """For a first design, where many links are overloaded and a routing costs too much to repeat."""
        state, graph, ends = self._state, self._checker.routing.graph, self._arrays.mesh.ends
        overloaded = np.count_nonzero(graph.edges[: graph.state.edge_count]["overloads"])
        if overloaded < _MANY_OVERLOADS:
            return False
        span, size = relief(self._checker, ends, by_hops=True), float(self._arrays.catalogue.usable[-1])
        for count in range(int(bulk * overloaded)):
            before = state.walker.current.technology.copy()
            if not state.buy(span * (span >= 0.5 * span.max()), 0.0, size * span.max(), scenario):
                return count > 0
            span[np.isin(ends, ends[state.walker.current.technology != before]).any(axis=1)] *= 0.3
        return True
