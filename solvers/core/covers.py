"""The cheapest purchase that covers a load: a small knapsack."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

# A load this little above a capacity still fits. It is far inside the tolerances of HiGHS and the verifier.
SLACK = 1e-8
_MOST_BRANCHES = 20_000


@dataclass(frozen=True)
class Offer:
    """Capacity for sale. Its id is unique where it is offered."""

    id: str
    capacity: float
    cost: float

    @property
    def rate(self) -> float:
        return self.cost / self.capacity


OfferT = TypeVar("OfferT", bound=Offer)


@dataclass(frozen=True)
class Cover:
    """How many of each offer to buy. No cover costs less than `floor`, which is `cost` once proven."""

    counts: dict[str, int]
    cost: float
    floor: float
    capacity: float


def whole(load: float) -> int:
    """The units that a load needs."""
    return math.ceil(load * (1 - SLACK))


def cheapest_cover(offers: Sequence[Offer], load: float, limit: float = math.inf) -> Cover:
    """By branch and bound, the best value first. Its cost is infinite if none holds at most `limit`."""
    if load <= 0:
        return Cover({}, 0.0, 0.0, 0.0)
    ranked = sorted(offers, key=lambda offer: (offer.rate, -offer.capacity))
    needed, best_cost, branches = load * (1 - SLACK), math.inf, 0
    best: tuple[int, ...] = ()

    def branch(counts: tuple[int, ...], cost: float, missing: float) -> None:
        nonlocal best, best_cost, branches
        offer, later = ranked[len(counts)], ranked[len(counts) + 1 :]
        enough = math.ceil(missing / offer.capacity)
        within = needed - missing + enough * offer.capacity <= limit * (1 + SLACK)
        if within and cost + enough * offer.cost < best_cost:
            best, best_cost = (*counts, enough), cost + enough * offer.cost
        for count in reversed(range(enough if later else 0)):
            spent, left = cost + count * offer.cost, missing - count * offer.capacity
            branches += 1
            if spent + left * later[0].rate >= best_cost or branches > _MOST_BRANCHES:
                break
            branch((*counts, count), spent, left)

    branch((), 0.0, needed)
    bought = [(offer, count) for offer, count in zip(ranked, best, strict=False) if count]
    return Cover(
        {offer.id: count for offer, count in bought},
        best_cost,
        best_cost if branches <= _MOST_BRANCHES else needed * ranked[0].rate,
        sum(offer.capacity * count for offer, count in bought),
    )


def undominated(offers: Sequence[OfferT]) -> list[OfferT]:
    """Without those that several smaller ones, or a larger one, replace at no more cost."""
    kept: list[OfferT] = []
    for offer in sorted(offers, key=lambda offer: (offer.capacity, offer.cost)):
        if not kept or cheapest_cover(kept, offer.capacity).cost > offer.cost:
            kept = [each for each in kept if each.cost < offer.cost] + [offer]
    return kept
