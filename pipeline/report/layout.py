"""Where each site stands on the map."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from statistics import median

from solvers.resilient.instance import Fibre, Site

# x + iy, with y growing downwards as on a screen.
Points = dict[str, complex]
Routes = Mapping[str, Sequence[complex]]

# A site is far away when it is this many times further from the centre than the next one in.
_FAR = 2.2
_MOST_FAR_SHARE = 0.2
# A route is drawn to within this share of the map: a pixel, when it is zoomed tenfold.
_FINEST = 1e-4


@dataclass(frozen=True)
class Layout:
    """`points` start at 0 on both axes and end at 1 on the longer. `note` says what is not to scale.

    `routes` has the fibres that are not drawn straight, each from its site `a` to its site `b`.
    """

    points: Points
    note: str
    routes: Routes


def lay_out(sites: Sequence[Site], fibres: Sequence[Fibre]) -> Layout:
    # Fibres that differ only in their geometry are equal, so the cache must be told of it.
    return _lay_out(tuple(sites), tuple(fibres), tuple(fibre.geometry for fibre in fibres))


@lru_cache(maxsize=8)  # the cases of a sweep share their plant
def _lay_out(sites: tuple[Site, ...], fibres: tuple[Fibre, ...], _: object) -> Layout:
    points, routes = _given(sites, fibres)
    far = [] if routes else _pull_in(points)
    notes = [f"Drawn nearer than in reality: {_some(far)}."] if far else []
    if missing := [site.id for site in sites if site.id not in points]:
        from pipeline.report.placement import place_by_fibres  # NumPy, which most maps do without

        notes.append(
            f"Placed by the fibres, for want of a position: {_some(missing)}."
            if points
            else "The sites have no positions, so the map is a diagram drawn from the fibres."
        )
        points = place_by_fibres([site.id for site in sites], fibres, points)
    points, routes = _fit(points, routes)
    points, routes = _fit(_separate(points), routes)
    return Layout(points, " ".join(notes), routes)


def _given(sites: Sequence[Site], fibres: Sequence[Fibre]) -> tuple[Points, Routes]:
    globe = {s.id: complex(s.lon, s.lat) for s in sites if s.lon is not None and s.lat is not None}
    plane = {s.id: complex(s.x, -s.y) for s in sites if s.x is not None and s.y is not None}
    if len(globe) < max(len(plane), 1):
        return plane if len(set(plane.values())) > 1 else {}, {}
    if len(set(globe.values())) == 1:
        return {}, {}
    project = _projection(globe)
    points = {site: project(point.real, point.imag) for site, point in globe.items()}
    routes: Routes = {f.id: [project(*each) for each in f.geometry] for f in fibres if len(f.geometry) > 2}
    if routes:
        from pipeline.report.thinning import thinned  # NumPy, which most maps do without

        routes = thinned(routes, _FINEST * _frame(list(points.values()))[1])
    return points, routes


def _projection(globe: Points) -> Callable[[float, float], complex]:
    """Equirectangular, opened in the middle of the widest span of longitudes that holds no site."""
    longitudes = sorted(point.real % 360 for point in globe.values())
    west = max(range(len(longitudes)), key=lambda i: (longitudes[i] - longitudes[i - 1]) % 360)
    squeeze = max(0.2, math.cos(math.radians(median(point.imag for point in globe.values()))))
    seam = longitudes[west] - ((longitudes[west] - longitudes[west - 1]) % 360 or 360) / 2
    return lambda lon, lat: complex((lon - seam) % 360 * squeeze, -lat)


def _pull_in(points: Points) -> list[str]:
    """Move the few sites that lie far from all others to the rim, in their direction, and name them."""
    if len(points) < 4:
        return []
    centre = complex(median(p.real for p in points.values()), median(p.imag for p in points.values()))
    outwards = sorted(points, key=lambda site: abs(points[site] - centre))
    radii = [abs(points[site] - centre) for site in outwards]
    for first in range(len(radii) - max(1, int(len(radii) * _MOST_FAR_SHARE)), len(radii)):
        rim = radii[first - 1]
        if 0 < rim * _FAR < radii[first]:
            for site, radius in zip(outwards[first:], radii[first:], strict=True):
                shown = rim * (1.7 - 0.35 * radii[first] / radius)
                points[site] = centre + (points[site] - centre) * shown / radius
            return outwards[first:]
    return []


def _separate(points: Points) -> Points:
    """Spread the sites that share a spot on a small circle."""
    spots = defaultdict(list)
    for site, point in points.items():
        spots[round(point.real, 4), round(point.imag, 4)].append(site)
    return {
        site: points[site] + (0.015 * 1j ** (4 * turn / len(together)) if len(together) > 1 else 0)
        for together in spots.values()
        for turn, site in enumerate(together)
    }


def _fit(points: Points, routes: Routes) -> tuple[Points, Routes]:
    corner, extent = _frame([*points.values(), *chain.from_iterable(routes.values())] or [0j])
    return (
        {site: (point - corner) / extent for site, point in points.items()},
        {fibre: [(point - corner) / extent for point in route] for fibre, route in routes.items()},
    )


def _frame(points: Sequence[complex]) -> tuple[complex, float]:
    """The corner and the side of the square around them."""
    corner = complex(min(p.real for p in points), min(p.imag for p in points))
    return corner, max(max((p - corner).real, (p - corner).imag) for p in points) or 1.0


def _some(sites: Sequence[str]) -> str:
    return ", ".join(sites[:4]) + (f" and {len(sites) - 4} more" if len(sites) > 4 else "")
