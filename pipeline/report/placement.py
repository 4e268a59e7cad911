"""Positions for sites that have none: distances on the map follow distances along the fibres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.resilient.instance import Fibre

_ROUNDS = 60


def place_by_fibres(
    sites: Sequence[str], fibres: Sequence[Fibre], given: Mapping[str, complex]
) -> dict[str, complex]:
    """Stress majorization from a classical scaling. The `given` points stay where they are."""
    distances = _distances(sites, fibres)
    points = _classical_scaling(distances)
    fixed = np.array([site in given for site in sites])
    if given:
        anchors = np.array([given[site] for site in sites if site in given])
        distances *= np.abs(anchors[:, None] - anchors).sum() / distances[np.ix_(fixed, fixed)].sum()
        points = _aligned(points, fixed, anchors)
        points[fixed] = anchors
    free = np.flatnonzero(~fixed)
    wanted = distances[free]
    weights = np.divide(1.0, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    for _ in range(_ROUNDS if len(sites) > 1 else 0):
        apart = points[free, None] - points
        goals = points + wanted * apart / np.maximum(np.abs(apart), 1e-12)
        # Half steps: with whole ones, neighbours that move at once overshoot each other.
        points[free] = (points[free] + (weights * goals).sum(axis=1) / weights.sum(axis=1)) / 2
    return dict(zip(sites, points.tolist(), strict=True))


def _distances(sites: Sequence[str], fibres: Sequence[Fibre]) -> NDArray[np.float64]:
    """Shortest paths, with the lengths evened out so that no one fibre shapes the whole map."""
    number = {site: index for index, site in enumerate(sites)}
    usual = float(np.median([fibre.km for fibre in fibres if fibre.km > 0] or [1.0]))
    distances = np.full((len(sites), len(sites)), np.inf)
    for fibre in fibres:
        a, b = number[fibre.a], number[fibre.b]
        distances[a, b] = distances[b, a] = min(
            distances[a, b], max(0.6, min(2.5, (fibre.km / usual) ** 0.6))
        )
    np.fill_diagonal(distances, 0.0)
    for via in range(len(sites)):
        np.minimum(distances, distances[:, via, None] + distances[via], out=distances)
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() * 0.7 + 1
    return distances


def _classical_scaling(distances: NDArray[np.float64]) -> NDArray[Any]:
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors * np.sqrt(np.maximum(values, 0))
    # The spiral parts the sites that the scaling puts on one spot.
    spiral = 0.05 * np.exp(2.4j * np.arange(len(distances)))
    return axes[:, -1] + 1j * axes[:, -min(2, len(distances))] + spiral


def _aligned(points: NDArray[Any], fixed: NDArray[np.bool_], anchors: NDArray[Any]) -> NDArray[Any]:
    """`points` turned, scaled and perhaps mirrored, so that the fixed ones lie nearest to their anchors."""
    centred, goal = points - points[fixed].mean(), anchors - anchors.mean()
    fits = [
        each * np.vdot(each[fixed], goal) / np.vdot(each[fixed], each[fixed])
        for each in (centred, centred.conj())
    ]
    return anchors.mean() + min(fits, key=lambda fit: np.abs(fit[fixed] - goal).sum())
