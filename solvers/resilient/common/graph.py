"""The graph of the fibres or of the candidates, with shortest paths under weights that keep changing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solvers.core.graphs import Graph
from solvers.resilient.instance import Candidate, Demand, Fibre

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Mask = NDArray[np.bool_]


class NamedGraph(Graph):
    """Nodes and edges are numbered as given. An edge of infinite weight is not there."""

    def __init__(self, nodes: Iterable[str], edges: Sequence[Fibre] | Sequence[Candidate]) -> None:
        self.number = {node: number for number, node in enumerate(nodes)}
        self.a, self.b = self.ends_of(edges)
        super().__init__(len(self.number), zip(self.a.tolist(), self.b.tolist(), strict=True))
        tails, heads = np.concatenate([self.a, self.b]), np.concatenate([self.b, self.a])
        arcs = np.argsort(tails, kind="stable")
        self._edge_of_arc, self._heads = np.tile(np.arange(len(edges)), 2)[arcs], heads[arcs]
        self._first_arc = np.searchsorted(tails[arcs], np.arange(len(self.number) + 1)).astype(np.int32)
        self._between: dict[tuple[int, int], list[int]] = {}
        for edge, (a, b) in enumerate(self.ends):
            self._between.setdefault((min(a, b), max(a, b)), []).append(edge)

    def ends_of(self, pairs: Sequence[Fibre | Candidate | Demand]) -> tuple[Ints, Ints]:
        return (
            np.array([self.number[pair.a] for pair in pairs], dtype=np.int32),
            np.array([self.number[pair.b] for pair in pairs], dtype=np.int32),
        )

    def distances(self, weights: Floats, sources: Ints) -> Floats:
        """A row for each source."""
        return dijkstra(self._matrix(weights), indices=sources)

    def shortest_paths(self, weights: Floats, a: Sequence[int], b: Sequence[int]) -> list[list[int] | None]:
        """For each pair of ends, the edges from `a` to `b`; None if there is no path."""
        row = {target: number for number, target in enumerate(dict.fromkeys(b))}
        _, onward = dijkstra(self._matrix(weights), indices=list(row), return_predecessors=True)
        return [self._follow(onward[row[end]], weights, start, end) for start, end in zip(a, b, strict=True)]

    def shortest_path(self, weights: Floats, a: str, b: str) -> list[int] | None:
        return self.shortest_paths(weights, [self.number[a]], [self.number[b]])[0]

    def _follow(self, onward: Ints, weights: Floats, here: int, target: int) -> list[int] | None:
        path = []
        while here != target:
            if (there := int(onward[here])) < 0:
                return None
            path.append(min(self._between[min(here, there), max(here, there)], key=weights.__getitem__))
            here = there
        return path

    def _matrix(self, weights: Floats) -> csr_array:
        # Built from its parts, since scipy would otherwise add up the weights of parallel edges.
        parts = (weights[self._edge_of_arc], self._heads, self._first_arc)
        return csr_array(parts, shape=(len(self.number),) * 2)
