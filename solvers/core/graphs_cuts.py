"""Cuts of a graph, and the rounding of the inequalities that they give.

A set of cuts is a boolean matrix with a row for each cut and a column for each node: its `sides`.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.core.array_types import Floats
from solvers.core.graphs import Graph

Sides = NDArray[np.bool_]

# A right-hand side this little above a whole number is taken to be that number, which only weakens a cut.
_ROUNDING_NOISE = 1e-6


def connected_sides(graph: Graph, limit: int) -> Sides:
    """Up to `limit` cuts with a connected side of at most half the nodes, the smallest sides first."""
    size = graph.node_count
    around = [sum({1 << other for _, other in neighbours}) for neighbours in graph.neighbours]
    level = {1 << node: around[node] for node in range(size)}
    found: list[int] = []
    for _ in range(size // 2):
        found.extend(level)
        larger: dict[int, int] = {}
        for members, reach in level.items():
            if len(found) + len(larger) >= limit:
                break
            outside = reach & ~members
            while outside:
                node = outside.bit_length() - 1
                outside ^= 1 << node
                larger[members | 1 << node] = reach | around[node]
        level = larger
    rows = [[members >> node & 1 for node in range(size)] for members in found[:limit]]
    return distinct_sides(np.array(rows, dtype=bool).reshape(len(rows), size))


def distinct_sides(sides: Sides) -> Sides:
    """Each proper cut once, in the order given, as the side without node 0."""
    flipped = sides ^ sides[:, :1]
    flipped = flipped[flipped.any(axis=1)]
    first = {row.tobytes(): index for index, row in reversed(list(enumerate(flipped)))}
    return flipped[sorted(first.values())]


def crossing(graph: Graph, sides: Sides) -> NDArray[np.bool_]:
    """For each cut, the mask of the edges across it."""
    return sides[..., graph.tails] != sides[..., graph.heads]


def pair_matrix(graph: Graph, amounts: ArrayLike) -> Floats:
    """The symmetric node-by-node matrix of the sums of the edges' amounts."""
    matrix = np.zeros((graph.node_count, graph.node_count))
    np.add.at(matrix, (graph.tails, graph.heads), np.asarray(amounts, dtype=np.float64))
    np.fill_diagonal(matrix, 0.0)
    return matrix + matrix.T


def across(pairs: Floats, sides: Sides) -> Floats:
    """For each cut, the sum of a `pair_matrix` across it."""
    return ((sides @ pairs) * ~sides).sum(axis=-1)


def tight_sides(capacity: Floats, traffic: Floats, starts: Sides) -> Sides:
    """From each start, move one node at a time while traffic over capacity across the cut rises.

    `capacity` and `traffic` are pair matrices. The cuts come back with the highest ratio first.
    """
    sides, floor = starts.copy(), 1e-9 * max(float(traffic.max(initial=0.0)), 1e-9)

    def after_moves(pairs: Floats) -> Floats:
        spins = np.where(sides, 1.0, -1.0)
        return across(pairs, sides)[:, None] + spins * (spins @ pairs)

    def ratios(load: Floats, room: Floats) -> Floats:
        return np.where(load > floor, load, 0.0) / np.maximum(room, floor)

    for _ in range(2 * sides.shape[1]):
        moved = ratios(after_moves(traffic), after_moves(capacity))
        rising = moved.max(axis=1) > ratios(across(traffic, sides), across(capacity, sides)) * (1 + 1e-9)
        if not rising.any():
            break
        sides[rising, moved[rising].argmax(axis=1)] ^= True
    sides = distinct_sides(sides)
    return sides[np.argsort(-ratios(across(traffic, sides), across(capacity, sides)), kind="stable")]


def round_up(amount: ArrayLike) -> Floats:
    """The ceiling, but not for rounding noise."""
    return np.ceil(np.asarray(amount, dtype=np.float64) - _ROUNDING_NOISE)


def mixed_integer_rounding(
    coefficients: ArrayLike, lower: ArrayLike, divisor: float
) -> tuple[Floats, Floats]:
    """From `coefficients . x >= lower`, for whole x >= 0, the rounded inequality in units of `divisor`.

    Coefficients may have either sign. With a vector `lower`, there is a row of coefficients for each entry.
    """
    scaled, need = np.asarray(coefficients) / divisor, np.asarray(lower, dtype=np.float64) / divisor
    rounded = round_up(need)
    remainder = np.minimum(need - rounded + 1, 1.0)[..., None]
    whole = np.floor(scaled)
    return whole + np.minimum(1.0, (scaled - whole) / remainder), rounded


def divide_by_gcd(coefficients: ArrayLike, lower: float) -> tuple[Floats, float]:
    """From `coefficients . x >= lower`, for whole x and whole coefficients, the Chvatal-Gomory cut."""
    whole = np.rint(np.asarray(coefficients)).astype(np.int64)
    divisor = math.gcd(*whole.tolist()) or 1
    return whole / divisor, float(round_up(lower / divisor))
