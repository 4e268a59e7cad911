"""Searches for small whole edge weights whose metric inequality is nearly tight, and so pays to round.

Weights other than a cut's 0 and 1 also see the detours that diversification forces.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints

_POOL_FOR_EACH_CUT = 200
_SMALLEST_POOL = 500
_PARENTS = 60
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Metrics:
    """A row of edge weights for each, and the weighted capacity that it needs."""

    weights: Ints
    need: Floats

    def joined(self, other: Metrics) -> Metrics:
        return Metrics(np.vstack([other.weights, self.weights]), np.concatenate([other.need, self.need]))

    def extended(
        self,
        need_of: Callable[[Floats], float],
        capacity: Floats,
        module: float,
        tries: int,
        cuts: int,
        random: np.random.Generator,
    ) -> Metrics:
        """With what about `tries` evaluations find, and only as many of the tightest as `cuts` call for."""
        seen = {row.tobytes(): need for row, need in zip(self.weights, self.need.tolist(), strict=True)}
        parents = self.weights[np.argsort(self._slack(capacity, module), kind="stable")[:_PARENTS]]

        def slack(weights: Ints) -> float:
            if (need := seen.get(key := weights.tobytes())) is None:
                need = seen[key] = need_of(weights.astype(np.float64))
            return (
                float(weights @ capacity) - (need + math.ceil(need / module - 1e-6) * module) / 2
                if need
                else math.inf
            )

        room = _SMALLEST_POOL + _POOL_FOR_EACH_CUT * cuts
        while tries >= len(capacity) and len(parents):
            tries -= _descend(np.maximum(*random.choice(parents, 2)), slack, tries, random)
        weights = np.frombuffer(b"".join(seen), np.int8).reshape(len(seen), len(capacity))
        found = Metrics(weights, np.array(list(seen.values())))
        kept = np.argsort(found._slack(capacity, module), kind="stable")[:room]
        return Metrics(weights[kept], found.need[kept])

    def _slack(self, capacity: Floats, module: float) -> Floats:
        """Halfway between the plain and the rounded inequality's: the latter alone is too rugged a guide."""
        rounded = np.ceil(self.need / module - 1e-6) * module
        return np.where(self.need > 0, self.weights @ capacity - (self.need + rounded) / 2, np.inf)


def _descend(
    weights: Ints,
    slack: Callable[[Ints], float],
    most: int,
    random: np.random.Generator,
) -> int:
    """Changes one weight at a time while the slack falls. Returns the evaluations made."""
    least, tries = slack(weights), 1
    for _ in range(_PASSES):
        before = least
        for edge, luck in zip(random.permutation(len(weights)), random.random(len(weights)), strict=True):
            change = 1 if weights[edge] == 0 or (luck < 0.3 and weights[edge] < 4) else -1
            weights[edge] += change
            if (value := slack(weights)) < least:
                least = value
            else:
                weights[edge] -= change
        tries += len(weights)
        if least == before or tries >= most:
            break
    return tries
