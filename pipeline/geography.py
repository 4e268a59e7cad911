"""Distances between sites, and positions for the sites that have none."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

from solvers.resilient.instance import Site

EARTH_RADIUS_KM = 6371.0
_SMOOTHING_ROUNDS = 100
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def has_position(site: Site) -> bool:
    return site.lon is not None or site.x is not None


def great_circle_km(lon_a: float, lat_a: float, lon_b: float, lat_b: float) -> float:
    north, east = math.radians(lat_b - lat_a), math.radians(lon_b - lon_a)
    narrowing = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))


def distance_km(a: Site, b: Site) -> float | None:
    """Along a great circle, or straight on the plane; None unless both have a position of one kind."""
    if a.lon is not None and a.lat is not None and b.lon is not None and b.lat is not None:
        return great_circle_km(a.lon, a.lat, b.lon, b.lat)
    if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
        return math.hypot(a.x - b.x, a.y - b.y)
    return None


@dataclass(frozen=True)
class Placement:
    """`beside` has the placed sites that lie between no others, so that their distances are pure guesses."""

    placed: Mapping[str, Site]
    beside: frozenset[str]


def place_among_neighbours(sites: Sequence[Site], pairs: Iterable[tuple[str, str]]) -> Placement:
    """Put each site with no position at the centre of its neighbours, if fibres lead to any position."""
    on_globe = any(site.lon is not None for site in sites)
    known = {site.id: point for site in sites if (point := _point(site, on_globe)) is not None}
    if on_globe:
        known = _unwrapped(known)
    neighbours: dict[str, list[str]] = defaultdict(list)
    for a, b in sorted({(min(pair), max(pair)) for pair in pairs}):
        neighbours[a].append(b)
        neighbours[b].append(a)
    points = _spread(known, neighbours)
    free = [site for site in sites if site.id in points and site.id not in known]
    for _ in range(_SMOOTHING_ROUNDS):
        for site in free:
            around = neighbours[site.id]
            points[site.id] = sum(points[other] for other in around) / len(around)
    spans = [abs(points[a] - points[b]) for a in known for b in neighbours[a] if b in known]
    step = median([span for span in spans if span > 0] or [1.0]) / 2
    beside = [
        site.id
        for site in free
        if any(abs(points[site.id] - points[other]) < step / 100 for other in neighbours[site.id])
    ]
    for turn, name in enumerate(beside):
        points[name] += step * complex(math.cos(turn * _GOLDEN_ANGLE), math.sin(turn * _GOLDEN_ANGLE))
    return Placement({site.id: _moved(site, points[site.id], on_globe) for site in free}, frozenset(beside))


def _point(site: Site, on_globe: bool) -> complex | None:
    first, second = (site.lon, site.lat) if on_globe else (site.x, site.y)
    return None if first is None or second is None else complex(first, second)


def _unwrapped(points: dict[str, complex]) -> dict[str, complex]:
    """Longitudes from 0 to 360 where that keeps the network together, as it does across the Pacific."""
    usual = [point.real for point in points.values()]
    eastward = [lon % 360 for lon in usual]
    if max(eastward) - min(eastward) >= max(usual) - min(usual) - 1e-9:
        return points
    return {name: complex(point.real % 360, point.imag) for name, point in points.items()}


def _spread(known: Mapping[str, complex], neighbours: Mapping[str, list[str]]) -> dict[str, complex]:
    """Each site that fibres reach starts at the nearest known position."""
    points, frontier = dict(known), deque(known)
    while frontier:
        here = frontier.popleft()
        for other in neighbours[here]:
            if other not in points:
                points[other] = points[here]
                frontier.append(other)
    return points


def _moved(site: Site, point: complex, on_globe: bool) -> Site:
    if on_globe:
        lon, lat = (point.real + 180) % 360 - 180, max(-90.0, min(90.0, point.imag))
        return replace(site, lon=round(lon, 5), lat=round(lat, 5))
    return replace(site, x=round(point.real, 5), y=round(point.imag, 5))
