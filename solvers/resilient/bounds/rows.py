"""The inequalities that a relaxation gathers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from solvers.core.compiled import Array
from solvers.core.milp import Program


@dataclass(frozen=True)
class Row:
    """`coefficients . variables[columns] >= need`."""

    columns: Array
    coefficients: Array
    need: float


@dataclass(frozen=True)
class Summary:
    """What the router layer's cuts imply for the counts alone: at these prices, they cost at least `need`."""

    passing: Array  # [fibre, technology]
    ending: list[Array]  # by router: [fibre at its site, technology]
    need: float


class HasNeed(Protocol):
    @property
    def need(self) -> float: ...


RowT = TypeVar("RowT", bound=HasNeed)


class CuttingPlanes(Generic[RowT]):
    """The last rows of a program. Those that stay without a price are dropped, which keeps it small."""

    def __init__(self, program: Program) -> None:
        self._program, self.first = program, program.row_count
        self.rows: list[RowT] = []
        self._idle = np.zeros(0, dtype=np.int64)

    def add(self, rows: Sequence[RowT], entries: object) -> None:
        self._program.add_rows(entries, lower=[row.need for row in rows])
        self.rows += rows
        self._idle = np.concatenate([self._idle, np.zeros(len(rows), dtype=np.int64)])

    def drop_idle(self, duals: Array, rounds: int) -> list[RowT]:
        """Returns the rows that are dropped."""
        self._idle = np.where(duals[self.first :] > 1e-9, 0, self._idle + 1)
        stale = self._idle > rounds
        self._program.delete_rows(self.first + np.flatnonzero(stale))
        dropped = [row for row, drop in zip(self.rows, stale, strict=True) if drop]
        self.rows = [row for row, drop in zip(self.rows, stale, strict=True) if not drop]
        self._idle = self._idle[~stale]
        return dropped
