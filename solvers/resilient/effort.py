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
    # What may be spent beyond, to finish something that would else be lost.
    overtime: float = 0.0

    @property
    def seconds(self) -> float | None:
        return None if self.counted else self.amount + self.overtime


class Effort:
    """An allowance that is being spent, from now."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance, self._start, self._work = allowance, time.monotonic(), 0.0

    def count(self, work: float) -> None:
        self._work += work

    @property
    def spent(self) -> float:
        return self._work if self.allowance.counted else time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self.allowance.amount - self.spent)

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.allowance.amount + self.allowance.overtime

    def budget(self, share: float = 1.0) -> Budget:
        """For one call of the MILP solver."""
        return Budget(work=share * self.left) if self.allowance.counted else Budget(share * self.left)
