"""What `auto` runs as tasks. A task's state travels pickled, so that the coordinator never imports numba."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance


@dataclass(frozen=True)
class SearchOrder:
    allowance: Allowance
    seed: tuple[int, ...]
    begin: float = 0.0  # phases of the annealing cycle
    end: float = 0.0  # with no stretch to anneal, the task ends at its first design
    to_beat: float = math.inf
    trail: bytes | None = None
    adopt: bytes | None = None  # a plan to go on from
    hints: tuple[bytes, ...] = ()  # or relaxations to start from


@dataclass(frozen=True)
class SearchReport:
    trail: bytes
    spent: float
    design: Design | None = None  # only if it beats the order's cost
    plan: bytes | None = None  # the same design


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


def search(instance: Instance, order: SearchOrder) -> SearchReport:
    effort = Effort(order.allowance)
    # Imported here, so that the import counts against the allowance.
    from solvers.resilient.auto import work

    return work.search(instance, order, effort)


def bound(instance: Instance, order: BoundOrder) -> BoundReport:
    effort = Effort(order.allowance)
    from solvers.resilient.auto import work

    return work.bound(instance, order, effort)


def warm_up() -> None:
    """Compile or load every kernel."""
    from solvers.resilient.auto import work

    work.warm_up()
