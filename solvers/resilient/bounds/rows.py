"""The inequalities that a relaxation gathers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.milp import Program


@dataclass(frozen=True)
class Row:
    """`coefficients . variables[columns] >= need`."""

    columns: Ints
    coefficients: Floats
    need: float

    @property
    def key(self) -> bytes:
        return np.concatenate([self.columns, self.coefficients, [self.need]]).round(7).tobytes()


@dataclass(frozen=True)
class RouterCut:
    """Σ over links l across `side` of (gain[t] - Σ loss[f, t] over `fibres` on l's lightpath) · y[l] >= need.

    Here t is l's technology. Valid because the links that outlive the cut of f must carry the traffic across;
    `rounding` then strengthens that.
    """

    side: Mask  # by router
    gain: Floats  # by technology
    loss: Floats  # [fibre of `fibres`, technology]
    fibres: Ints
    need: float
    router: int | None = None  # if it is that router alone, and `fibres` are at its site

    @property
    def key(self) -> bytes:
        return (
            np.concatenate([self.side, self.gain, self.loss.ravel(), self.fibres, [self.need]])
            .round(7)
            .tobytes()
        )


@dataclass(frozen=True)
class Summary:
    """Σ fibre_prices · n + Σ port_prices · e >= need, on the counts of `fibre_bound`.

    It is the bound of `lightpath_bound` without the cuts that the counts can state by themselves.
    """

    fibre_prices: Floats  # [fibre, technology]: money for one lightpath
    port_prices: list[Floats]  # by router: [fibre at its site, technology], money for one port
    need: float


class CuttingPlanes:
    """The last rows of a program. Those that stay without a price are dropped, which keeps it small."""

    def __init__(self, program: Program) -> None:
        self._program, self.first = program, program.row_count
        self.rows: list[Row] = []
        self._idle = np.zeros(0, dtype=np.int64)

    def add(self, rows: Sequence[Row]) -> None:
        self._program.add_rows(
            [(row.columns, row.coefficients) for row in rows], lower=[row.need for row in rows]
        )
        self.rows += rows
        self._idle = np.concatenate([self._idle, np.zeros(len(rows), dtype=np.int64)])

    def drop_idle(self, duals: Floats, rounds: int) -> None:
        self._idle = np.where(duals[self.first :] > 1e-9, 0, self._idle + 1)
        stale = self._idle > rounds
        self._program.delete_rows(self.first + np.flatnonzero(stale))
        self.rows = [row for row, drop in zip(self.rows, stale, strict=True) if not drop]
        self._idle = self._idle[~stale]
