"""The one place that talks to HiGHS. Pyomo models come through `formulation.py`."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.core.array_types import Floats

T = TypeVar("T")
Row = tuple[ArrayLike, ArrayLike]  # indices, coefficients

# For a model that only has to give a bound, where looking for solutions costs nodes.
NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_NODES_PER_WORK = 50
_Model = highspy.HighsModelStatus
_STOPPED = (
    _Model.kTimeLimit,
    _Model.kIterationLimit,
    _Model.kSolutionLimit,
    _Model.kInterrupt,
    _Model.kObjectiveBound,
    _Model.kObjectiveTarget,
    _Model.kUnknown,
)


class Ending(StrEnum):
    OPTIMAL = "optimal"  # within the gap asked for
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"  # by a limit, which proves nothing


class Budget:
    """What a task may spend, counted from now: seconds, or else work, which repeats exactly.

    Make it inside the task, first thing, so that building the model counts.
    """

    def __init__(self, seconds: float | None = None, work: float | None = None) -> None:
        self.work = work
        self._end = math.inf if seconds is None or work is not None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def in_time(self, steps: Iterable[T]) -> Iterator[T]:
        """The steps of building a model; `TimeoutError` once no time would be left to solve it."""
        for step in steps:
            if self.seconds_left <= 0:
                raise TimeoutError
            yield step


@dataclass(frozen=True)
class Solution:
    """Of a minimisation. `bound` is proven, or -inf; `values` is None if no feasible point is known."""

    ending: Ending
    objective: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    duals: Floats | None = None  # of the rows, for a solved relaxation
    iterations: int = 0


class Program:
    """A linear minimisation on one thread, which can grow between solves. It must be bounded below."""

    def __init__(self, seed: int = 0, **highs_options: Any) -> None:
        self._highs = highspy.Highs()
        self._integer = False
        self.configure(output_flag=False, threads=1, random_seed=seed % 2**31, **highs_options)

    def configure(self, **highs_options: Any) -> None:
        for name, value in highs_options.items():
            _check(self._highs.setOptionValue(name, value), f"the option {name}={value}")

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
        entries: Sequence[Row] | None = None,
    ) -> NDArray[np.int32]:
        """Returns the new columns' indices. `entries` gives each one's coefficients in the existing rows."""
        costs = np.asarray(costs, dtype=np.float64)
        count, first = len(costs), self.column_count
        packed = _pack(entries if entries is not None else [((), ())] * count)
        _check(
            self._highs.addCols(count, costs, _each(lower, count), _each(upper, count), *packed), "columns"
        )
        columns = np.arange(first, first + count, dtype=np.int32)
        self.make_integer(columns[np.broadcast_to(np.asarray(integer, dtype=bool), count)])
        return columns

    def add_rows(
        self, rows: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> NDArray[np.int32]:
        """Returns the new rows' indices. `rows` is a scipy CSR matrix, or a sequence of `Row`."""
        if hasattr(rows, "indptr"):
            count, packed = rows.shape[0], (rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        else:
            count, packed = len(rows), _pack(rows)
        first = self.row_count
        _check(self._highs.addRows(count, _each(lower, count), _each(upper, count), *packed), "rows")
        return np.arange(first, first + count, dtype=np.int32)

    def delete_rows(self, rows: ArrayLike) -> None:
        """`rows` must ascend. Later rows move up."""
        indices = np.asarray(rows, dtype=np.int32)
        _check(self._highs.deleteRows(len(indices), indices), "the rows to delete")

    def delete_columns(self, columns: ArrayLike) -> None:
        """`columns` must ascend. Later columns move up."""
        indices = np.asarray(columns, dtype=np.int32)
        _check(self._highs.deleteCols(len(indices), indices), "the columns to delete")

    def make_integer(self, columns: ArrayLike) -> None:
        indices = np.asarray(columns, dtype=np.int32)
        if len(indices):
            self._integer = True
            self._highs.changeColsIntegrality(len(indices), indices, np.ones(len(indices), dtype=np.uint8))

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        indices = np.asarray(columns, dtype=np.int32)
        _check(self._highs.changeColsCost(len(indices), indices, _each(costs, len(indices))), "costs")

    def set_column_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        indices = np.asarray(columns, dtype=np.int32)
        count = len(indices)
        _check(
            self._highs.changeColsBounds(count, indices, _each(lower, count), _each(upper, count)), "bounds"
        )

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        indices = np.asarray(rows, dtype=np.int32)
        count = len(indices)
        change = self._highs.changeRowsBounds  # type: ignore[attr-defined]
        _check(change(count, indices, _each(lower, count), _each(upper, count)), "bounds")

    def solve(
        self,
        budget: Budget | None = None,
        gap: float = 1e-6,
        start: ArrayLike | None = None,
        relax: bool = False,
    ) -> Solution:
        """`start` has a value for each column; completing any NaN in it can double the time."""
        highs, budget = self._highs, budget or Budget()
        if self.column_count == 0:
            return self._without_columns()
        if budget.seconds_left <= 0:
            return Solution(Ending.STOPPED)
        mixed = self._integer and not relax
        self.configure(
            # For a relaxation, HiGHS counts the time of all earlier solves of this program against the limit.
            time_limit=budget.seconds_left + (0.0 if mixed else highs.getRunTime()),
            mip_max_nodes=2**31 - 1
            if budget.work is None
            else int(min(1 + budget.work * _NODES_PER_WORK, 2e9)),
            mip_rel_gap=gap,
            solve_relaxation=relax,
        )
        if mixed:
            # Else HiGHS first tries to repair the last solve's point, for a whole time limit of its own.
            highs.clearSolver()
        if start is not None and mixed:
            given = np.asarray(start, dtype=np.float64)
            known = np.flatnonzero(~np.isnan(given)).astype(np.int32)
            highs.setSolution(len(known), known, given[known])
        highs.run()
        return self._solution(mixed)

    def row_room(self) -> Floats:
        """How far each row is above its lower bound, after a solve."""
        return np.array(self._highs.getSolution().row_value) - self._highs.getLp().row_lower_

    def incumbents(self) -> list[Floats]:
        """Each improving point of the last solve. It needs the option `mip_improving_solution_save`."""
        return [np.array(point.col_value) for point in self._highs.getSavedMipSolutions()]

    def _solution(self, mixed: bool) -> Solution:
        highs = self._highs
        status, info = highs.getModelStatus(), highs.getInfo()
        iterations = max(0, int(info.simplex_iteration_count))
        if status in (_Model.kInfeasible, _Model.kUnboundedOrInfeasible):
            return Solution(Ending.INFEASIBLE, iterations=iterations)
        if status != _Model.kOptimal and status not in _STOPPED:
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        solved = status == _Model.kOptimal
        found = solved or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        objective = float(info.objective_function_value) if found else math.inf
        if mixed:
            bound = min(float(info.mip_dual_bound), objective) if status != _Model.kUnknown else -math.inf
        else:
            bound = objective if solved else -math.inf
        point = highs.getSolution()
        return Solution(
            Ending.OPTIMAL if solved else Ending.STOPPED,
            objective,
            bound if math.isfinite(bound) else -math.inf,
            np.array(point.col_value) if found else None,
            np.array(point.row_dual) if solved and not mixed else None,
            iterations,
        )

    def _without_columns(self) -> Solution:
        lp = self._highs.getLp()
        if any(lower > 1e-9 for lower in lp.row_lower_) or any(upper < -1e-9 for upper in lp.row_upper_):
            return Solution(Ending.INFEASIBLE)
        return Solution(Ending.OPTIMAL, 0.0, 0.0, np.zeros(0), np.zeros(self.row_count))


def _each(value: ArrayLike, count: int) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(np.asarray(value, dtype=np.float64), count))


def _pack(rows: Sequence[Row]) -> tuple[Any, ...]:
    indices = [np.asarray(row[0], dtype=np.int32) for row in rows]
    values = [_each(row[1], len(index)) for row, index in zip(rows, indices, strict=True)]
    starts = np.cumsum([0, *map(len, indices)], dtype=np.int32)
    flat_indices = np.concatenate([*indices, np.zeros(0, dtype=np.int32)])
    return int(starts[-1]), starts[:-1], flat_indices, np.concatenate([*values, np.zeros(0)])


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")
