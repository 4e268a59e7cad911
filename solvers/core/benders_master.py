"""A linear model as plain data, which can travel to a task, and the task that solves a Benders master."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats
from solvers.core.milp import Budget, Ending, Program, Solution

Columns = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Cut:
    """lower <= coefficients . x[columns] <= upper. No column may come twice."""

    columns: Columns
    coefficients: Floats
    lower: float
    upper: float = math.inf

    @staticmethod
    def of(columns: ArrayLike, coefficients: ArrayLike, lower: float, upper: float = math.inf) -> Cut:
        indices = np.asarray(columns, dtype=np.int64)
        values = np.broadcast_to(np.asarray(coefficients, dtype=np.float64), indices.shape)
        return Cut(indices[values != 0], values[values != 0], float(lower), float(upper))

    def violation(self, point: Floats) -> float:
        value = float(self.coefficients @ point[self.columns])
        return max(self.lower - value, value - self.upper)


@dataclass
class Master:
    """A minimisation over variables that are not negative."""

    costs: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Cut] = field(default_factory=list)

    def add_columns(
        self, costs: ArrayLike, upper: ArrayLike = math.inf, integer: ArrayLike = True
    ) -> Columns:
        """The new columns' indices, in the shape of `costs`."""
        prices, first = np.asarray(costs, dtype=np.float64), len(self.costs)
        self.costs.extend(prices.ravel().tolist())
        self.upper.extend(np.broadcast_to(upper, prices.shape).ravel().tolist())
        self.integer.extend(np.broadcast_to(integer, prices.shape).ravel().tolist())
        return np.arange(first, len(self.costs)).reshape(prices.shape)

    def add_row(
        self, columns: ArrayLike, coefficients: ArrayLike, lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        self.rows.append(Cut.of(columns, coefficients, lower, upper))
        return len(self.rows) - 1

    def copy(self) -> Master:
        return Master(list(self.costs), list(self.upper), list(self.integer), list(self.rows))

    def program(self, seed: int = 0, **highs_options: Any) -> Program:
        """Inside a task only."""
        program = Program(seed, **highs_options)
        program.add_columns(self.costs, 0.0, self.upper, self.integer)
        add_cuts(program, self.rows)
        return program

    def solve_below(self, cutoff: float, budget: Budget, gap: float, seed: int) -> Solution:
        """HiGHS prunes all that is not below the cutoff, so it proves no more than that."""
        solution = self.program(seed, objective_bound=cutoff).solve(budget, gap)
        bound = cutoff if solution.ending is Ending.INFEASIBLE else min(solution.bound, cutoff)
        return replace(solution, bound=bound)


def add_cuts(program: Program, cuts: Iterable[Cut]) -> NDArray[np.int32]:
    rows = list(cuts)
    matrix = matrix_of(rows, program.column_count)
    return program.add_rows(matrix, [row.lower for row in rows], [row.upper for row in rows])


def matrix_of(rows: Sequence[Cut], column_count: int) -> csr_matrix:
    coefficients = np.concatenate([np.zeros(0), *(row.coefficients for row in rows)])
    columns = np.concatenate([np.zeros(0, dtype=np.int64), *(row.columns for row in rows)])
    starts = np.cumsum([0, *(len(row.columns) for row in rows)])
    return csr_matrix((coefficients, columns, starts), shape=(len(rows), column_count))


def solve_master(
    master: Master,
    allowance: Allowance,
    gap: float,
    seed: int,
    start: Floats | None,
    relax: bool,
    stop_after: int | None,
) -> tuple[Solution, list[Floats]]:
    """The solution, and each incumbent on the way to it, best first. `stop_after` limits the incumbents."""
    budget = allowance.budget()
    program = master.program(seed, mip_improving_solution_save=True)
    if stop_after is not None:
        program.configure(mip_max_improving_sols=stop_after)
    solution = program.solve(budget, gap, start, relax)
    if solution.values is None:
        return solution, []
    if relax:
        return solution, [np.maximum(solution.values, 0.0)]
    points: dict[bytes, Floats] = {}
    for found in (solution.values, *reversed(program.incumbents())):
        point = np.abs(np.where(master.integer, np.rint(found), found))
        points.setdefault(point[master.integer].tobytes(), point)
    return solution, list(points.values())
