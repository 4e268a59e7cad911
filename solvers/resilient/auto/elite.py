"""The pool of good and different designs that the searches of one run share."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

_SIZE = 8
_ALIKE = 0.9  # designs that share this much of their links count as one


@dataclass(frozen=True)
class Member:
    cost: float
    links: frozenset[tuple[int, int]]  # each as (candidate, technology)
    plan: bytes = field(repr=False)


class Elite:
    """`members` are the cheapest first."""

    def __init__(self) -> None:
        self.members: list[Member] = []

    @property
    def cost(self) -> float:
        return self.members[0].cost if self.members else math.inf

    def offer(self, new: Member) -> None:
        """Of designs that are alike, only the cheapest stays."""
        kept: list[Member] = []
        for member in sorted([*self.members, new], key=lambda member: member.cost):
            if not any(_are_alike(member, other) for other in kept):
                kept.append(member)
        self.members = kept[:_SIZE]


def _are_alike(first: Member, second: Member) -> bool:
    return len(first.links & second.links) >= _ALIKE * max(len(first.links), len(second.links))
