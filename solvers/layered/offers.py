"""What can be bought for one resource, and the cheapest way to cover a load with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

# A load this little above a capacity still fits. It is far inside the tolerances of HiGHS and the verifier.
SLACK = 1e-8
_MOST_BRANCHES = 20_000


@dataclass(frozen=True)
class Offer:
    """A device or a module. Its capacity is in wavelengths."""

    id: str
    capacity: float
    cost: float

    @property
    def rate(self) -> float:
        return self.cost / self.capacity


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


def cheapest_cover(offers: Sequence[Offer], load: float) -> Cover:
    """Branch and bound over the offers, the best value first."""
    if load <= 0:
        return Cover({}, 0.0, 0.0, 0.0)
    ranked = sorted(offers, key=lambda offer: (offer.rate, -offer.capacity))
    best_cost, branches = math.inf, 0
    best: tuple[int, ...] = ()

    def branch(counts: tuple[int, ...], cost: float, missing: float) -> None:
        nonlocal best, best_cost, branches
        offer, later = ranked[len(counts)], ranked[len(counts) + 1 :]
        enough = math.ceil(missing / offer.capacity)
        if cost + enough * offer.cost < best_cost:
            best, best_cost = (*counts, enough), cost + enough * offer.cost
        for count in reversed(range(enough if later else 0)):
            spent, left = cost + count * offer.cost, missing - count * offer.capacity
            branches += 1
            if spent + left * later[0].rate >= best_cost or branches > _MOST_BRANCHES:
                break
            branch((*counts, count), spent, left)

    needed = load * (1 - SLACK)
    branch((), 0.0, needed)
    bought = [(offer, count) for offer, count in zip(ranked, best, strict=False) if count]
    return Cover(
        {offer.id: count for offer, count in bought},
        best_cost,
        best_cost if branches <= _MOST_BRANCHES else needed * ranked[0].rate,
        sum(offer.capacity * count for offer, count in bought),
    )
