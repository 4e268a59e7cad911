"""What one task of `auto` may spend: seconds, or else counted work, which repeats exactly."""

from __future__ import annotations

import time
from dataclasses import dataclass

from solvers.core.milp import Budget


@dataclass(frozen=True)
class Allowance:
    """A unit of work is roughly a second."""

    amount: float
    counted: bool = False

    @property
    def seconds(self) -> float | None:
        return None if self.counted else self.amount


class Effort:
    """An allowance that is being spent, from now."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance, self._start, self._work = allowance, time.monotonic(), 0.0

    def count(self, work: float) -> None:
        self._work += work

    @property
    def spent(self) -> float:
        return self._work if self._allowance.counted else time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self._allowance.amount - self.spent)

    def part(self, share: float) -> Allowance:
        """A share of what is left."""
        return Allowance(self.left * share, self._allowance.counted)

    def budget(self, share: float = 1.0) -> Budget:
        """For one call of the MILP solver."""
        return Budget(work=self.left * share) if self._allowance.counted else Budget(self.left * share)
