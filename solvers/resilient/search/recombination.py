"""Joins two designs: a part of the second, and the rest of the first."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.graphs import Graph
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import UNBUILT, Links

_REGIONS = 300
_SIZES = (0.15, 0.5)  # as shares of the routers
# A link across the border that only one design has will need some repair: this share of its cost.
_MISFIT = 0.25


def recombine(arrays: Arrays, first: Links, second: Links, random: np.random.Generator) -> Links:
    """Of some regions round a router, take that in which the second saves most for its misfit at the border.

    Across the border the larger of the two links stays, so that little is lacking.
    """
    site, ends = arrays.mesh.site, arrays.mesh.ends
    saving = _link_costs(arrays, first) - _link_costs(arrays, second)
    differ = np.flatnonzero(saving)
    nearness = arrays.plant.distance[random.choice(site, _REGIONS)][:, site].argsort(axis=1).argsort(axis=1)
    regions = nearness < np.maximum(1, len(site) * random.uniform(*_SIZES, (_REGIONS, 1)))
    ends_inside = regions[:, ends[differ]].sum(axis=2)
    gains = (ends_inside / 2) @ saving[differ] - _MISFIT * (ends_inside == 1) @ np.abs(saving[differ])
    # A region in which they agree would give the first design again.
    gains[~ends_inside.any(axis=1)] = -np.inf
    inside = regions[random.choice(np.argsort(-gains)[:5])][ends].sum(axis=1)
    return joined(first, second, (inside == 2) | ((inside == 1) & (saving < 0)))


def cheaper_parts(arrays: Arrays, first: Links, second: Links) -> list[Mask]:
    """Of the parts in which they differ, which share no router, those where the second is cheaper."""
    ends, saving = arrays.mesh.ends, _link_costs(arrays, first) - _link_costs(arrays, second)
    differ = (saving != 0) | (first.technology != second.technology)
    part = np.where(differ, Graph(len(arrays.mesh.site), ends[differ].tolist()).components()[ends[:, 0]], -1)
    return [part == each for each in np.unique(part[differ]) if saving[part == each].sum() > 0]


def joined(first: Links, second: Links, taken: Mask) -> Links:
    """The second's links where `taken`."""
    return Links(
        *(np.where(taken, own.T, other.T).T.copy() for own, other in zip(second, first, strict=True))
    )


def _link_costs(arrays: Arrays, links: Links) -> Floats:
    per_km, fixed = (
        np.pad(each, (0, 2)) for each in (arrays.catalogue.cost_per_km, arrays.catalogue.fixed_cost)
    )
    kept = arrays.rules.keep_cost * (links.technology != UNBUILT)
    return per_km[links.technology] * links.km + fixed[links.technology] + kept
