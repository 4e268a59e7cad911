"""The design as GeoJSON (RFC 7946), for QGIS: sites, fibres, and links along their lightpaths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pipeline.report.stress import worst_states
from pipeline.report.view import Facts, LinkView, View
from solvers.resilient.instance import Fibre

GEOJSON_FORMAT = "overlay-geojson/1"

Position = tuple[float, float]  # longitude, latitude


def geojson(view: View, record: Mapping[str, Any]) -> dict[str, Any] | None:
    """None unless some site has a place on the globe. Whatever has none is a feature with no geometry."""
    places = {s.id: (s.lon, s.lat) for s in view.sites if s.lon is not None and s.lat is not None}
    if not places:
        return None
    return {
        "type": "FeatureCollection",
        "format": GEOJSON_FORMAT,
        "name": view.name,
        "cost": record.get("cost"),
        "features": list(_features(view, places)),
    }


def _features(view: View, places: Mapping[str, Position]) -> Iterator[dict[str, Any]]:
    fibres = {fibre.id: fibre for fibre in view.fibres}
    lines = {fibre.id: _line(fibre, places) for fibre in view.fibres}
    for site in view.sites:
        facts = _named(view.site_facts.get(site.id, {}))
        yield _feature("Point", places.get(site.id), {**facts, "kind": "site", "id": site.id})
    for fibre in view.fibres:
        own = {"kind": "fibre", "id": fibre.id, "a": fibre.a, "b": fibre.b, "km": fibre.km}
        yield _feature("LineString", lines[fibre.id], own | _named(view.fibre_facts.get(fibre.id, {})) | own)
    for layer in view.layers:
        worst = worst_states(view, layer)
        for link in (*layer.links, *layer.retired):
            own = {"kind": "link", "id": link.id, "a": link.a, "b": link.b, "layer": layer.name}
            own |= {"action": link.action or "new", "capacity": link.capacity, "unit": layer.unit}
            if state := worst.get(link.id):
                own |= {"load": link.load, "worst_load": state.load, "worst_failure": state.failure}
            for route in link.lightpaths:
                line = _lightpath(link, [fibres[step] for step in route.steps], lines)
                properties = own | _named(link.facts) | own | {"fibres": ", ".join(route.steps)}
                yield _feature("LineString", line, properties)


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _named(facts: Facts) -> dict[str, Any]:
    """Under names that a GIS takes in an expression: "Length (km)" becomes length_km."""
    return {
        re.sub(r"\W+", "_", label.lower()).strip("_"): value
        for label, value in facts.items()
        if value is not None
    }


def _line(fibre: Fibre, places: Mapping[str, Position]) -> Sequence[Position]:
    if len(fibre.geometry) > 1:
        return fibre.geometry
    return (places[fibre.a], places[fibre.b]) if fibre.a in places and fibre.b in places else ()


def _lightpath(
    link: LinkView, fibres: Sequence[Fibre], lines: Mapping[str, Sequence[Position]]
) -> list[Position]:
    """The fibres' lines, joined from the end at which the lightpath is listed."""
    if not fibres or not all(lines[fibre.id] for fibre in fibres):
        return []
    here = link.a if link.a in (fibres[0].a, fibres[0].b) else link.b
    joined: list[Position] = []
    for fibre in fibres:
        line, here = (lines[fibre.id], fibre.b) if fibre.a == here else (lines[fibre.id][::-1], fibre.a)
        joined += line[1:] if joined and joined[-1] == line[0] else line
    return joined if len(joined) > 1 else []
