"""Bipartition cuts (5.4.3), found by moving sites while the ratio of traffic to capacity across rises."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.graphs import Graph
from solvers.core.graphs_cuts import Sides, pair_matrix, tight_sides
from solvers.layered.benders.decomposition import Decomposition
from solvers.layered.model.capacity import wavelengths_for

_MOST_CUTS = 4


def bipartition_cuts(parts: Decomposition, point: Floats, random: np.random.Generator) -> list[Cut]:
    """Those that the point violates: on the fibres' modules, and on the lightpaths each way."""
    arrays, count = parts.arrays, parts.arrays.site_count
    traffic = arrays.traffic + arrays.traffic.T
    starts = np.vstack([np.eye(count, dtype=bool), random.random((count, count)) < 0.5])
    lit = pair_matrix(arrays.graph, parts.purchases.installed(point)[: len(arrays.fibres)])
    on_fibres = parts.purchases.bipartition_cuts(tight_sides(lit, traffic, starts))

    starting = [stretch.starts for stretch in parts.stretches]
    pairs, columns = (
        Graph(count, [each.pair for each in parts.stretches if each.starts]),
        parts.wavelengths[starting],
    )
    sides: Sides = np.vstack(
        [tight_sides(pair_matrix(pairs, point[columns]), traffic, starts), starts[:count]]
    )
    on_lightpaths = [
        Cut.of(
            columns[side[pairs.tails] & ~side[pairs.heads]],
            1.0,
            wavelengths_for(arrays.traffic[side][:, ~side].sum()),
        )
        for side in (*sides, *~sides)
    ]
    return [
        cut
        for family in (on_fibres, on_lightpaths)
        for cut in [each for each in family if each.violation(point) > 1e-6][:_MOST_CUTS]
    ]
