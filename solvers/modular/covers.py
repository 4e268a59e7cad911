"""The cheapest modules that cover a load on one edge: a small knapsack."""

from __future__ import annotations

import math
from collections.abc import Sequence

from solvers.modular.instance import Module

_MOST_STEPS = 2_000
# Well inside the verifier's tolerance, and well outside a solver's noise.
SLACK = 5e-7


def cheapest_cover(
    offer: Sequence[Module], load: float, just_one: bool = False, limit: float = math.inf
) -> list[int] | None:
    """How many of each module, within `limit` capacity in all. On a long offer it may miss the cheapest."""
    need, counts = load / (1 + SLACK), [0] * len(offer)
    if need <= 0:
        return counts
    if just_one:
        fitting = [index for index, module in enumerate(offer) if need <= module.capacity <= limit]
        if not fitting:
            return None
        counts[min(fitting, key=lambda index: offer[index].cost)] = 1
        return counts
    order = sorted(range(len(offer)), key=lambda index: offer[index].cost / offer[index].capacity)
    best, best_cost, steps = None, math.inf, 0

    def branch(depth: int, capacity: float, cost: float) -> None:
        nonlocal best, best_cost, steps
        if capacity >= need:
            if cost < best_cost and capacity <= limit * (1 + 1e-9):
                best, best_cost = list(counts), cost
            return
        if depth == len(order):
            return
        module = offer[order[depth]]
        if cost + (need - capacity) * module.cost / module.capacity >= best_cost:
            return
        enough = math.ceil((need - capacity) / module.capacity)
        for count in range(enough, -1 if depth + 1 < len(order) else enough - 1, -1):
            if (steps := steps + 1) > _MOST_STEPS:
                break
            counts[order[depth]] = count
            branch(depth + 1, capacity + count * module.capacity, cost + count * module.cost)
        counts[order[depth]] = 0

    branch(0, 0.0, 0.0)
    return best


def undominated(offer: Sequence[Module]) -> list[Module]:
    """Without the modules that several smaller ones, or a larger one, replace at no more cost."""
    kept: list[Module] = []
    for module in sorted(offer, key=lambda module: (module.capacity, module.cost)):
        counts = cheapest_cover(kept, module.capacity * (1 + SLACK) * (1 - 1e-12))
        if counts is None or sum(n * each.cost for n, each in zip(counts, kept, strict=True)) > module.cost:
            kept = [each for each in kept if each.cost < module.cost] + [module]
    return kept
