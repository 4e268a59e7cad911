"""The nodes of the search tree, and the short form in which they wait and travel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats

# A node's bound, its column bounds where they differ from the root's, and the branch that made it.
Packed = tuple[float, bytes, tuple[int, int, float] | None]
ROOT: Packed = (0.0, b"", None)


@dataclass(frozen=True, eq=False)
class Node:
    """Bounds on the equipment, and a proven bound on any design within them."""

    bound: float
    lower: Floats
    upper: Floats
    # The branch that made it: up or not, the column, and how far that had to move.
    origin: tuple[int, int, float] | None = None


def packed(node: Node, root: Node) -> Packed:
    changed = np.flatnonzero((node.lower != root.lower) | (node.upper != root.upper))
    return (
        node.bound,
        np.array([changed, node.lower[changed], node.upper[changed]], np.float32).tobytes(),
        node.origin,
    )


def unpacked(short: Packed, root: Node) -> Node:
    bound, changes, origin = short
    columns, lows, highs = np.frombuffer(changes, np.float32).reshape(3, -1)
    lower, upper = root.lower.copy(), root.upper.copy()
    lower[columns.astype(np.int64)], upper[columns.astype(np.int64)] = lows, highs
    return Node(bound, lower, upper, origin)
