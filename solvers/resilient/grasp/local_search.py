"""The local search (section 5.3.4). The design survives after every step, so it can stop at any."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.array_types import Ints
from solvers.resilient.grasp.state import State
from solvers.resilient.routing.links import UNBUILT


def local_search(state: State, go_on: Callable[[], bool]) -> None:
    for step in (_remove, _shrink):
        for link in _by_falling_cost(state):
            if go_on():
                step(state, link)


def _by_falling_cost(state: State) -> Ints:
    built = np.flatnonzero(state.built)
    return built[np.argsort(-state.link_costs[built], kind="stable")]


def _remove(state: State, link: int) -> None:
    _try(state, link, UNBUILT)


def _shrink(state: State, link: int) -> None:
    """The paper has one speed. With a catalogue, bisect for the cheapest technology that still survives."""
    prices = state.prices(link)
    best_buys = prices < np.append(np.minimum.accumulate(prices[::-1])[::-1][1:], np.inf)
    cheaper = np.flatnonzero(best_buys & (prices < prices[state.links.technology[link]]))
    while len(cheaper):
        middle = len(cheaper) // 2
        cheaper = cheaper[:middle] if _try(state, link, cheaper[middle]) else cheaper[middle + 1 :]


def _try(state: State, link: int, technology: int) -> bool:
    before, state.links.technology[link] = state.links.technology[link], technology
    if state.survives():
        return True
    state.links.technology[link] = before
    return False
