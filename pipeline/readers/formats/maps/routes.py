"""Measures along lines, and finds where they pass given positions. All the lines are held in one array."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pipeline.geography import EARTH_RADIUS_KM, great_circle_km
from pipeline.readers.formats.maps.features import Positions
from solvers.core.array_types import Floats, Ints

# The lines are searched in stretches: one for each segment, and at most this many more.
_STRETCHES = 200_000
_AT_ONCE = 100_000
# How many positions are looked for near each stretch, so that a crowd of them takes no quadratic time.
_NEAREST = 12


def in_space(positions: Positions, flat: bool) -> Floats:
    """[position, x y z] in km. Distances there know of no poles and no antimeridian."""
    if flat:
        return np.column_stack([positions, np.zeros(len(positions))])
    lon, lat = np.radians(positions.T)
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def distances_km(a: Positions, b: Positions, flat: bool) -> Floats:
    """From each row of `a` to that of `b`, along a great circle or on the plane."""
    chords = np.linalg.norm(in_space(a, flat) - in_space(b, flat), axis=1)
    return chords if flat else 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, chords / (2 * EARTH_RADIUS_KM)))


def gap_km(a: Floats, b: Floats, flat: bool) -> float:
    """Between two single positions; NaN if either is."""
    (x0, y0), (x1, y1) = a.tolist(), b.tolist()
    return math.hypot(x1 - x0, y1 - y0) if flat else great_circle_km(x0, y0, x1, y1)


class Routes:
    """A spot on a line is given by its km from the line's start."""

    def __init__(self, lines: Sequence[Positions], flat: bool) -> None:
        self.flat = flat
        self._positions = np.concatenate(lines)
        sizes = np.array([len(line) for line in lines])
        self._last = np.cumsum(sizes) - 1
        self._first = self._last - sizes + 1
        # By segment, which has the index of its first position. One between two lines has no length.
        self._line = np.repeat(np.arange(len(lines)), sizes)[:-1]
        self._km = distances_km(self._positions[:-1], self._positions[1:], flat)
        self._km[self._last[:-1]] = 0
        self._before = np.concatenate([[0], np.cumsum(self._km)])
        self.lengths: list[float] = (self._before[self._last] - self._before[self._first]).tolist()
        # [2 * line + end, axis]
        self.ends = self._positions[np.column_stack([self._first, self._last]).ravel()]

    def stretch(self, line: int, start: float, end: float) -> Positions:
        first, last = self._first[line], self._last[line]
        if start == 0 and end == self.lengths[line]:
            return self._positions[first : last + 1]
        along = self._before[first : last + 1] - self._before[first]
        low, high = np.searchsorted(along, [start + 1e-6, end - 1e-6])
        segments = first + np.minimum(np.searchsorted(along, [start, end], "right"), last - first) - 1
        shares = (np.array([start, end]) - along[segments - first]) / np.maximum(self._km[segments], 1e-12)
        ends = self._between(segments, shares).round(9)
        return np.concatenate([ends[:1], self._positions[first + low : first + high], ends[1:]])

    def passes(self, positions: Positions, within: float) -> Iterator[tuple[float, int, int, float]]:
        """Each time that a line comes near a position between its ends: (gap, position, line, spot)."""
        from scipy.spatial import KDTree

        tree = KDTree(in_space(positions, self.flat))
        step = max(within, self._before[-1] / _STRETCHES, 1e-6)
        counts = np.ceil(self._km / step).astype(np.int64)
        starts = np.concatenate([[0], np.cumsum(counts)])
        found = []
        for low in range(0, starts[-1], _AT_ONCE):
            stretches = np.arange(low, min(low + _AT_ONCE, starts[-1]))
            segments = np.searchsorted(starts, stretches, "right") - 1
            index, count = stretches - starts[segments], counts[segments]
            a, b = (in_space(self._between(segments, (index + end) / count), self.flat) for end in (0, 1))
            middles = (a + b) / 2
            near = np.flatnonzero(tree.query(middles, distance_upper_bound=within + step)[1] < tree.n)
            nearest = tree.query(middles[near], _NEAREST, distance_upper_bound=within + step)[1]
            at, which = near[np.nonzero(nearest < tree.n)[0]], nearest[nearest < tree.n]
            way, offset = (b - a)[at], tree.data[which] - a[at]
            share = np.clip((way * offset).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-24), 0, 1)
            gaps = np.linalg.norm(offset - share[:, None] * way, axis=1)
            lines = self._line[segments[at]]
            spots = self._before[segments[at]] - self._before[self._first[lines]]
            spots += self._km[segments[at]] * (index[at] + share) / count[at]
            found.append(np.column_stack([gaps, which, lines, spots, stretches[at]])[gaps <= within])
        for gap, position, line, spot, _ in _closest_of_runs(np.concatenate([np.empty((0, 5)), *found])):
            if 1e-4 < spot < self.lengths[int(line)] - 1e-4:
                yield gap, int(position), int(line), spot

    def shared_km(self) -> Counter[tuple[int, int]]:
        """For two lines that are drawn over the same segments, how long those are."""
        grid = np.round(self._positions * 1e6).astype(np.int64).view(np.uint64)
        keys = grid[:, 0] * np.uint64(0x9E3779B97F4A7C15) + grid[:, 1]
        keys = (keys ^ keys >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        keys ^= keys >> np.uint64(32)
        real = np.flatnonzero(self._km)
        either_way = (keys[:-1] + keys[1:])[real]
        order = np.argsort(either_way, kind="stable")
        repeats = np.flatnonzero(np.diff(either_way[order]) == 0)
        first, second = real[order[repeats]], real[order[repeats + 1]]
        shared: Counter[tuple[int, int]] = Counter()
        for a, b, km in zip(
            *(each.tolist() for each in (*self._line[[first, second]], self._km[first])), strict=True
        ):
            shared[a, b] += km
        return shared

    def _between(self, segments: Ints, shares: Floats) -> Positions:
        """A segment is straight in longitude and latitude, as maps draw it, and goes the short way round."""
        start = self._positions[segments]
        way = self._positions[segments + 1] - start
        if self.flat:
            return start + shares[:, None] * way
        way[:, 0] -= 360 * np.round(way[:, 0] / 360)
        spots = start + shares[:, None] * way
        spots[:, 0] -= 360 * np.sign(spots[:, 0]) * (np.abs(spots[:, 0]) > 180)
        return spots


def _closest_of_runs(rows: Floats) -> list[list[float]]:
    """Rows are (gap, position, line, spot, stretch). Stretches in a row, near one position, are one pass."""
    rows = rows[np.lexsort((rows[:, 4], rows[:, 1]))]
    steps = np.diff(rows, axis=0, prepend=np.full((1, 5), -2.0))
    runs = np.cumsum((steps[:, 1] != 0) | (steps[:, 2] != 0) | (steps[:, 4] != 1))
    order = np.lexsort((rows[:, 0], runs))
    return rows[order[np.diff(runs[order], prepend=0) != 0]].tolist()
