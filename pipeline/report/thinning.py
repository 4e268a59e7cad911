"""Thins the routes of fibres to the points that show on a map."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

MOST_POINTS = 12_000


def thinned(routes: Mapping[str, Sequence[complex]], tolerance: float) -> dict[str, list[complex]]:
    """Douglas and Peucker's method on all routes at once, so that `MOST_POINTS` go where they matter most.

    It keeps the ends, and then the point furthest from what is drawn, until all are within `tolerance`.
    """
    lines = {name: np.asarray(route, dtype=complex) for name, route in routes.items()}
    kept = {name: {0, len(line) - 1} for name, line in lines.items()}
    stretches: list[tuple[float, str, int, int, int]] = []

    def examine(name: str, first: int, last: int) -> None:
        if last - first < 2:
            return
        line = lines[name]
        inner, chord = line[first + 1 : last] - line[first], line[last] - line[first]
        along = (inner / chord).real.clip(0, 1) if chord else 0
        distances = np.abs(inner - along * chord)
        if distances[furthest := int(distances.argmax())] > tolerance:
            heapq.heappush(stretches, (-float(distances[furthest]), name, first, first + 1 + furthest, last))

    for name, line in lines.items():
        examine(name, 0, len(line) - 1)
    for _ in range(MOST_POINTS):
        if not stretches:
            break
        _, name, first, middle, last = heapq.heappop(stretches)
        kept[name].add(middle)
        examine(name, first, middle)
        examine(name, middle, last)
    return {name: lines[name][sorted(indices)].tolist() for name, indices in kept.items()}
