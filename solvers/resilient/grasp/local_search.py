"""The local search (section 5.3.4). The draft survives after every step, so it can stop at any."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.compiled import Array
from solvers.resilient.grasp.draft import Draft
from solvers.resilient.search.links import UNBUILT


def local_search(draft: Draft, go_on: Callable[[], bool]) -> None:
    for step in (_remove, _shrink):
        for link in _by_falling_cost(draft):
            if go_on():
                step(draft, link)


def _by_falling_cost(draft: Draft) -> Array:
    built = np.flatnonzero(draft.built)
    return built[np.argsort(-draft.link_costs[built], kind="stable")]


def _remove(draft: Draft, link: int) -> None:
    _try(draft, link, UNBUILT)


def _shrink(draft: Draft, link: int) -> None:
    """The paper has one speed. With a catalogue, bisect for the cheapest technology that still survives."""
    prices = draft.prices(link)
    best_buys = prices < np.append(np.minimum.accumulate(prices[::-1])[::-1][1:], np.inf)
    cheaper = np.flatnonzero(best_buys & (prices < prices[draft.links.technology[link]]))
    while len(cheaper):
        middle = len(cheaper) // 2
        cheaper = cheaper[:middle] if _try(draft, link, cheaper[middle]) else cheaper[middle + 1 :]


def _try(draft: Draft, link: int, technology: int) -> bool:
    before, draft.links.technology[link] = draft.links.technology[link], technology
    if draft.survives():
        return True
    draft.links.technology[link] = before
    return False
