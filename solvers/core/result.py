"""What a method returns, for every problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Generic, Protocol, TypeVar

OPTIMALITY_GAP = 1e-4


class Priced(Protocol):
    @property
    def cost(self) -> float: ...


DesignT = TypeVar("DesignT", bound=Priced)


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_DESIGN = "no_design"
    ERROR = "error"


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    """(cost - bound) / cost, or None while either is unknown."""
    if cost is None or lower_bound is None:
        return None
    return max(0.0, (cost - lower_bound) / cost) if cost > 0 else 0.0


@dataclass(frozen=True)
class Progress:
    """The best verified cost and the best proven bound at one moment of a run."""

    seconds: float
    cost: float | None
    lower_bound: float | None

    def times(self, money: float) -> Progress:
        return Progress(self.seconds, _times(self.cost, money), _times(self.lower_bound, money))


def _times(amount: float | None, money: float) -> float | None:
    return None if amount is None else amount * money


@dataclass(frozen=True)
class Diagnosis:
    """A short proof that no design exists, with the ids that a map should highlight."""

    kind: str
    cause: str
    cure: str
    sites: tuple[str, ...] = ()
    fibres: tuple[str, ...] = ()
    demands: tuple[str, ...] = ()
    # Config keys that get past it, such as "excuse_severed=true".
    keys: tuple[str, ...] = ()

    @property
    def reason(self) -> str:
        return f"{self.cause} {self.cure}"


@dataclass(frozen=True)
class Subproblem:
    """One piece of a method's work, such as a scenario of `two_step`: a row of the scenario table."""

    name: str
    status: str
    seconds: float
    node: str
    cost: float | None = None


@dataclass(frozen=True)
class Result(Generic[DesignT]):
    """`design` has passed the verifier and `lower_bound` holds for the instance as given."""

    status: Status
    design: DesignT | None = None
    lower_bound: float | None = None
    reason: str = ""
    seconds: float = 0.0
    first_design_seconds: float | None = None
    course: tuple[Progress, ...] = ()
    diagnosis: Diagnosis | None = None
    subproblems: tuple[Subproblem, ...] = ()
    # What only one method or problem has to say, as plain JSON values.
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def cost(self) -> float | None:
        return None if self.design is None else self.design.cost

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.lower_bound)

    def times(self, money: float) -> Result[DesignT]:
        """With every cost and bound multiplied. A design holds no money but its `cost`."""
        design: Any = self.design
        return replace(
            self,
            design=design and replace(design, cost=design.cost * money),
            lower_bound=_times(self.lower_bound, money),
            course=tuple(moment.times(money) for moment in self.course),
            subproblems=tuple(replace(each, cost=_times(each.cost, money)) for each in self.subproblems),
        )


def design_status(cost: float, lower_bound: float | None) -> Status:
    """The status of a verified design."""
    gap = relative_gap(cost, lower_bound)
    return Status.OPTIMAL if gap is not None and gap <= OPTIMALITY_GAP else Status.FEASIBLE
