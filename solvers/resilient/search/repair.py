"""Buys what the current links lack, once a routing has failed. Each way returns False if it buys nothing."""

from __future__ import annotations

import copy
import math

import numpy as np

from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import Checker
from solvers.resilient.routing.relief import congested_links, relief
from solvers.resilient.search.shortcuts import buy_shortcut
from solvers.resilient.search.state import SearchState

_MANY_OVERLOADS = 10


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

    def relieve(self, scenario: int, bulk: float) -> bool:
        """Buy capacity where the last check failed; `bulk` is the links to buy per overloaded one."""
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
        span = relief(checker, self._arrays.mesh.ends)
        return state.buy(span, 0.0, float(self._arrays.catalogue.usable[0]), scenario)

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
