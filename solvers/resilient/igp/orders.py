"""What a task is told, and what it reports. State travels pickled: the coordinator has no numba."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from solvers.core.allowance import Allowance
from solvers.resilient.design import Design, Link


@dataclass(frozen=True)
class IgpOrder:
    allowance: Allowance
    seed: tuple[int, ...]
    begin: float = 0.0  # phases of the annealing cycle, which cools from 0 to 1
    end: float = 0.0  # with no phases to anneal, the task ends at its first design
    cycle: float = 1.0  # its length, in seconds or work
    to_beat: float = math.inf
    checkpoint: bytes | None = field(default=None, repr=False)
    links: tuple[Link, ...] = ()  # of an earlier design, which the first stage may start from


@dataclass(frozen=True)
class IgpReport:
    checkpoint: bytes = field(repr=False)
    spent: float
    design: Design | None  # only if it beats the order's cost
