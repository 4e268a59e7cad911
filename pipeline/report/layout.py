"""Where each site stands on the map."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from solvers.resilient.instance import Fibre, Site

# x + iy, with y growing downwards as on a screen.
Points = dict[str, complex]

# A site is far away when it is this many times further from the centre than the next one in.
_FAR = 2.2
_MOST_FAR_SHARE = 0.2


@dataclass(frozen=True)
class Layout:
    """`points` start at 0 on both axes and end at 1 on the longer. `note` says what is not to scale."""

    points: Points
    note: str


def lay_out(sites: Sequence[Site], fibres: Sequence[Fibre]) -> Layout:
    return _lay_out(tuple(sites), tuple(fibres))


@lru_cache(maxsize=8)  # the cases of a sweep share their plant
def _lay_out(sites: tuple[Site, ...], fibres: tuple[Fibre, ...]) -> Layout:
    points = _given_points(sites)
    far = _pull_in(points)
    notes = [f"Drawn nearer than in reality: {_some(far)}."] if far else []
    if missing := [site.id for site in sites if site.id not in points]:
        from pipeline.report.placement import place_by_fibres  # NumPy, which most maps do without

        notes.append(
            f"Placed by the fibres, for want of a position: {_some(missing)}."
            if points
            else "The sites have no positions, so the map is a diagram drawn from the fibres."
        )
        points = place_by_fibres([site.id for site in sites], fibres, points)
    return Layout(_fit(_separate(_fit(points))), " ".join(notes))


def _given_points(sites: Sequence[Site]) -> Points:
    globe = {s.id: complex(s.lon, s.lat) for s in sites if s.lon is not None and s.lat is not None}
    plane = {s.id: complex(s.x, -s.y) for s in sites if s.x is not None and s.y is not None}
    points = _project(globe) if len(globe) >= max(len(plane), 1) else plane
    return points if len(set(points.values())) > 1 else {}


def _project(globe: Points) -> Points:
    """Equirectangular, opened at the widest span of longitudes that holds no site."""
    longitudes = sorted(point.real % 360 for point in globe.values())
    west = max(range(len(longitudes)), key=lambda i: (longitudes[i] - longitudes[i - 1]) % 360)
    squeeze = max(0.2, math.cos(math.radians(median(point.imag for point in globe.values()))))
    return {
        site: complex((point.real % 360 - longitudes[west]) % 360 * squeeze, -point.imag)
        for site, point in globe.items()
    }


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


def _fit(points: Points) -> Points:
    if not points:
        return {}
    corner = complex(min(p.real for p in points.values()), min(p.imag for p in points.values()))
    extent = max(max((p - corner).real, (p - corner).imag) for p in points.values()) or 1.0
    return {site: (point - corner) / extent for site, point in points.items()}


def _some(sites: Sequence[str]) -> str:
    return ", ".join(sites[:4]) + (f" and {len(sites) - 4} more" if len(sites) > 4 else "")
