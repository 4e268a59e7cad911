"""Joins the ends of lines to points and to other lines, and cuts the lines where that happens.

A node is a point of the map, or a place where lines end. The narrowest gaps are closed first, and none
that the lines already bridge, so that a route drawn in many short lines keeps its length."""

from __future__ import annotations

import heapq
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.readers.formats.maps.features import Positions
from pipeline.readers.formats.maps.routes import Routes, in_space
from solvers.core.array_types import Ints

# Closer than this, two things touch.
TOUCHING_KM = 0.01
# A way along the lines bridges a gap if it is at most this many times as long.
_DETOUR = 3
_MOST_STEPS = 50
_NEAREST = 6


@dataclass(slots=True)
class Piece:
    """A part of a line between two nodes."""

    line: int
    a: int
    b: int
    route: Positions
    km: float


class Joining:
    """Nodes below len(points) are the points; one with no position is NaN. `stated` has, for each line's two
    ends in turn, the point that the file names for it."""

    def __init__(
        self, points: Positions, routes: Routes, stated: Sequence[int | None], snap_km: float
    ) -> None:
        self._routes, self._points = routes, len(points)
        self._snap, self._touching = max(snap_km, 1e-6), min(max(snap_km, 1e-6), TOUCHING_KM)
        places: dict[tuple[float, ...], int] = {}
        ends = [
            places.setdefault(tuple(position), len(points) + len(places)) if node is None else node
            for node, position in zip(stated, routes.ends.tolist(), strict=True)
        ]
        self.positions = np.concatenate([points, np.array(list(places)).reshape(-1, 2)])
        self._parent = list(range(len(self.positions)))
        # The nodes along each line, as (spot, node); and each node's spots, as (line, spot).
        self._stops = [[(0.0, ends[2 * at]), (km, ends[2 * at + 1])] for at, km in enumerate(routes.lengths)]
        self._spots: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for line, stops in enumerate(self._stops):
            for spot, node in stops:
                self._spots[node].append((line, spot))
        self._loose = {node for node in places.values() if len(self._spots[node]) == 1}
        self._gaps: list[tuple[float, int]] = []
        self._cuts: list[int] = []
        if places:
            self._placed = np.flatnonzero(~np.isnan(self.positions[:, 0]))
            self._join_ends()
            self._cut_lines(
                [a is not None and b is not None for a, b in zip(*[iter(stated)] * 2, strict=True)]
            )

    def pieces(self) -> list[Piece]:
        pieces = []
        for line, stops in enumerate(self._stops):
            for (start, a), (end, b) in pairwise(stops):
                route = self._routes.stretch(line, start, end)
                pieces.append(Piece(line, self._root(a), self._root(b), route, end - start))
        return pieces

    @property
    def gaps(self) -> list[tuple[float, int]]:
        """The gaps that were closed, as (km, node), the widest first."""
        return sorted(
            ((km, self._root(node)) for km, node in self._gaps if km > self._touching), reverse=True
        )

    @property
    def cuts(self) -> Counter[int]:
        """How many lines were cut at each node."""
        return Counter(map(self._root, self._cuts))

    def _join_ends(self) -> None:
        places = np.arange(self._points, len(self.positions))
        for gap, place, point in self._near(places, self._placed[self._placed < self._points], 1):
            if not self._is_bridged([(0.0, place)], point, gap):
                self._unite(place, point, gap)
                self._loose.discard(place)
        for gap, place, other in self._near(places, places, _NEAREST):
            is_allowed = place in self._loose or gap <= self._touching
            is_free = max(self._root(place), self._root(other)) >= self._points
            if is_allowed and is_free and not self._is_bridged([(0.0, place)], other, gap):
                self._unite(place, other, gap)

    def _cut_lines(self, is_stated: list[bool]) -> None:
        nodes = [
            node for node in self._placed.tolist() if node < self._points or self._root(node) >= self._points
        ]
        landed = set()
        for gap, at, line, spot in sorted(self._routes.passes(self.positions[nodes], self._snap)):
            node, root, touches = nodes[at], self._root(nodes[at]), gap <= self._touching
            beside = list(self._beside(line, spot))
            if node < self._points:
                # Lines that leave a site all pass near its neighbour, which has lines of its own.
                is_leaving = min(spot, self._routes.lengths[line] - spot) < self._snap and self._spots[node]
                is_wanted = not is_stated[line] and (touches or not is_leaving)
            else:
                is_wanted = touches or (node in self._loose and root not in landed)
            has_stop = any(self._root(other) == root and km <= 2 * self._snap for km, other in beside)
            if not is_wanted or has_stop or self._is_bridged(beside, node, gap):
                continue
            landed.add(root)
            km, other = min(beside)
            if km <= self._touching and max(root, self._root(other)) >= self._points:
                self._unite(node, other, gap)
            else:
                insort(self._stops[line], (spot, node))
                self._spots[root].append((line, spot))
                self._gaps.append((gap, node))
                self._cuts.append(node)

    def _near(self, nodes: Ints, others: Ints, most: int) -> list[tuple[float, int, int]]:
        """(gap, node, other) within the snapping distance, the narrowest first."""
        from scipy.spatial import KDTree

        if not len(others):
            return []
        tree = KDTree(in_space(self.positions[others], self._routes.flat))
        wanted = in_space(self.positions[nodes], self._routes.flat)
        gaps, found = tree.query(wanted, list(range(1, most + 1)), distance_upper_bound=self._snap)
        real = found < tree.n
        columns = gaps[real], nodes[np.nonzero(real)[0]], others[found[real]]
        return sorted(
            row for row in zip(*(each.tolist() for each in columns), strict=True) if row[1] != row[2]
        )

    def _is_bridged(self, starts: list[tuple[float, int]], target: int, gap: float) -> bool:
        frontier, seen, target = sorted(starts), set[int](), self._root(target)
        while frontier and frontier[0][0] <= _DETOUR * gap and len(seen) < _MOST_STEPS:
            km, node = heapq.heappop(frontier)
            if (node := self._root(node)) == target:
                return True
            if node not in seen:
                seen.add(node)
                for line, spot in self._spots[node][:_MOST_STEPS]:
                    for further, other in self._beside(line, spot):
                        heapq.heappush(frontier, (km + further, other))
        return False

    def _beside(self, line: int, spot: float) -> Iterator[tuple[float, int]]:
        """The nodes next to a spot on a line, and how far they are."""
        stops = self._stops[line]
        at = bisect_left(stops, (spot, -1))
        return ((abs(other - spot), node) for other, node in stops[max(0, at - 1) : at + 2])

    def _root(self, node: int) -> int:
        while (parent := self._parent[node]) != node:
            self._parent[node] = node = self._parent[parent]
        return node

    def _unite(self, a: int, b: int, gap: float) -> None:
        """The lower node stands for both, so a point stays one."""
        kept, gone = sorted((self._root(a), self._root(b)))
        self._parent[gone] = kept
        self._spots[kept] += self._spots.pop(gone, [])
        self._gaps.append((gap, kept))


def mended(pieces: list[Piece], feature_of: Sequence[int], points: int) -> list[Piece]:
    """Where just two parts of one feature meet, as at the antimeridian, they are one piece."""
    meeting: dict[int, list[Piece]] = defaultdict(list)
    for piece in pieces:
        meeting[piece.a].append(piece)
        meeting[piece.b].append(piece)
    joints = {
        node
        for node, met in meeting.items()
        if node >= points and len(met) == 2 and feature_of[met[0].line] == feature_of[met[1].line]
    }
    whole, passed = [], set()
    for first in pieces:
        if id(first) in passed or {first.a, first.b} <= joints:
            continue
        start = node = first.b if first.a in joints else first.a
        piece, routes, km = first, [], 0.0
        while True:
            passed.add(id(piece))
            routes.append(piece.route if piece.a == node else piece.route[::-1])
            node, km = piece.b if piece.a == node else piece.a, km + piece.km
            if node not in joints:
                break
            piece = next(other for other in meeting[node] if other is not piece)
        whole.append(Piece(first.line, start, node, end_to_end(routes), km))
    return whole + [piece for piece in pieces if id(piece) not in passed]


def end_to_end(routes: Sequence[Positions]) -> Positions:
    rest = (route[int((route[0] == before[-1]).all()) :] for before, route in pairwise(routes))
    return np.concatenate([routes[0], *rest]) if len(routes) > 1 else routes[0]
