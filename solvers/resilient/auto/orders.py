"""What `auto`'s tasks are told, and what they report. State travels pickled: the coordinator has no numba."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from solvers.core.allowance import Allowance
from solvers.resilient.auto.elite import Member
from solvers.resilient.design import Design


@dataclass(frozen=True)
class SearchOrder:
    allowance: Allowance
    seed: tuple[int, ...]
    begin: float = 0.0  # phases of the annealing cycle
    end: float = 0.0  # with no phases to anneal, the task ends at its first design
    refine: bool = False  # the adopted plan, in place of annealing
    to_beat: float = math.inf
    checkpoint: bytes | None = None
    adopt: bytes | None = None  # a plan to go on from
    mate: bytes | None = None  # and another, of which it takes a region
    hints: tuple[bytes, ...] = ()  # or relaxations to start from
    start: tuple[Design, bool] | None = None  # or the user's design, and whether it is valid


@dataclass(frozen=True)
class SearchReport:
    checkpoint: bytes
    spent: float
    design: Design | None = None  # only if it beats the order's cost
    best: Member | None = None  # the task's cheapest plan
    refinable: bool = False  # whether refining pays on this instance


@dataclass(frozen=True)
class BoundOrder:
    allowance: Allowance
    seed: int
    ceiling: float
    state: bytes | None = None


@dataclass(frozen=True)
class BoundReport:
    state: bytes = field(repr=False)
    spent: float
    value: float  # infinite if no design exists
    finished: bool
