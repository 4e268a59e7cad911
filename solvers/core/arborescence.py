"""What is bought must hold a tree. Directed, its cuts prove the tree's whole cost; undirected, only half."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Cut, Master
from solvers.core.graphs import Graph

_FLOW_SCALE = 10**6


class Arborescence:
    """arc[a→b] + arc[b→a] ≤ the edge's purchases; one arc enters each terminal, and at most one any node.

    The terminals are the largest set of nodes that `pairs` join. Valid because the bought edges join them
    too, and so hold a tree that can be directed away from a root. `bought` has each edge's columns.
    """

    def __init__(
        self, master: Master, graph: Graph, pairs: Iterable[tuple[int, int]], bought: Sequence[Columns]
    ) -> None:
        self._size, edges = graph.node_count, graph.edge_count
        # Arc `edge` runs from its first end, and arc `edge + edge count` back.
        self._tails, self._heads = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
        group = Graph(self._size, pairs).components()
        self._root, *self._terminals = np.flatnonzero(group == np.bincount(group).argmax()).tolist()
        self.arcs = master.add_columns(np.zeros(2 * edges), (self._heads != self._root) * 1.0, False)
        for edge, columns in enumerate(bought):
            master.rows.append(at_most_bought(self.arcs[[edge, edge + edges]], columns))
        for node in range(self._size):
            master.add_row(self.into(node), 1.0, float(node in self._terminals), 1.0)

    def into(self, node: int) -> Columns:
        return self.arcs[self._heads == node]

    def cuts(self, point: Floats) -> Iterator[Cut]:
        """Σ arcs into a set ≥ 1, if the set has a terminal and not the root. The violated ones."""
        size, seen = self._size, set()
        # The 1 favours cuts of few arcs, which are the stronger.
        room = (np.maximum(point[self.arcs], 0) * _FLOW_SCALE).astype(np.int32) + 1
        graph = csr_matrix((room, (self._tails, self._heads)), shape=(size, size))
        for terminal in self._terminals:
            flow = maximum_flow(graph, self._root, terminal)
            if flow.flow_value < 0.999 * _FLOW_SCALE:
                inside = np.zeros(size, dtype=bool)
                inside[breadth_first_order((graph - flow.flow > 0).T, terminal, True, False)] = True
                if inside.tobytes() not in seen:
                    seen.add(inside.tobytes())
                    yield Cut.of(self.arcs[inside[self._heads] & ~inside[self._tails]], 1.0, 1.0)


def at_most_bought(arcs: Columns, bought: Columns) -> Cut:
    return Cut.of([*bought, *arcs], [*[1.0] * len(bought), *[-1.0] * len(arcs)], 0.0)
