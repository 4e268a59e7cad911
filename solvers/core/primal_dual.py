"""A first-order method for linear programmes.

It is the primal-dual hybrid gradient with Halpern's anchor and reflection (Lu and Yang, 2024), and the steps
of Pock and Chambolle (2011). Its answers are approximate and prove nothing by themselves. But they move
smoothly as rows and columns come and go, and an iteration costs only two passes over the matrix.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.core.array_types import Floats, Ints
from solvers.core.compiled import inlined, kernel

_TINY = 0.1  # a row or column with smaller entries takes no longer steps for that


class Covering(NamedTuple):
    """Minimise costs · x, where matrix @ x >= needs and 0 <= x <= upper."""

    matrix: csr_array
    needs: Floats
    costs: Floats
    upper: Floats


class _Side(NamedTuple):
    """The variables or the prices, each with its row of the matrix that leads from the other side."""

    start: Ints
    other: Ints
    entry: Floats
    offset: Floats
    step: Floats
    upper: Floats
    anchor: Floats
    current: Floats
    projected: Floats
    reflected: Floats


def iterate(
    program: Covering, point: Floats, prices: Floats, weight: float, count: int
) -> tuple[Floats, Floats]:
    """The point and the prices after `count` iterations. With a larger `weight`, the prices move faster."""
    live = np.diff(program.matrix.indptr) > 0
    matrix, start, prices = program.matrix[live], prices[live], np.zeros(len(prices))
    # Any positive scale of the rows keeps the steps safe (Schur's test). Large prices have further to go.
    scale = start + 2 * (start[start > 0].mean() if start.any() else 1.0)
    scale, sizes = scale / (scale.mean() if len(scale) else 1.0), abs(matrix)
    primal_steps = 1 / np.maximum(scale @ sizes, _TINY) / weight
    dual_steps = scale / np.maximum(sizes.sum(axis=1), _TINY) * weight
    primal = _side(csr_array(matrix.T), -program.costs, primal_steps, program.upper, point)
    dual = _side(-matrix, program.needs[live], dual_steps, np.full(len(start), np.inf), start)
    _iterate(primal, dual, count)
    prices[live] = dual.projected
    return primal.projected, prices


def _side(matrix: csr_array, offset: Floats, step: Floats, upper: Floats, start: Floats) -> _Side:
    rows = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(np.float64)
    return _Side(*rows, offset + 0.0, 0.99 * step, upper + 0.0, *(start + 0.0 for _ in range(4)))


@kernel
def _iterate(primal: _Side, dual: _Side, count: int) -> None:
    for done in range(count):
        _step(primal, dual.current, 1.0 / (done + 2))
        _step(dual, primal.reflected, 1.0 / (done + 2))


@inlined
def _step(side: _Side, values: Floats, pull: float) -> None:
    for row in range(len(side.current)):
        gradient = side.offset[row]
        for place in range(side.start[row], side.start[row + 1]):
            gradient += side.entry[place] * values[side.other[place]]
        before = side.current[row]
        after = min(max(before + side.step[row] * gradient, 0.0), side.upper[row])
        side.projected[row], side.reflected[row] = after, 2.0 * after - before
        side.current[row] = (1.0 - pull) * side.reflected[row] + pull * side.anchor[row]
