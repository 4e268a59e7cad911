"""GeoJSON (RFC 7946), and the `crs` member of its first edition, which QGIS still writes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pipeline.readers.formats.attributes import flattened
from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map


def add_geojson(document: dict[str, Any], file: Path, chart: Map) -> None:
    chart.formats["GeoJSON"] = None
    records = document.get("features", [document])
    if not isinstance(records, list):
        raise chart.log.fail("", 'its "features" are no list', "Export the map again.")
    layers = tuple(dict.fromkeys((file.stem, str(document.get("name") or file.stem))))
    features = []
    for number, record in enumerate(records, 1):
        feature = Feature(file, f"feature {number}", layers, {})
        if not isinstance(record, dict):
            chart.log.complain(feature, "this is no feature", "Remove it.")
            continue
        feature.attributes = flattened(record.get("properties"))
        if isinstance(record.get("id"), str | int):
            feature.attributes.setdefault("id", str(record["id"]))
        is_bare = "coordinates" in record or "geometries" in record
        features.append(chart.add(feature, record if is_bare else record.get("geometry")))
    to_degrees(chart, features, _system(document.get("crs")), file)


def _system(crs: object) -> str | None:
    fields = flattened(crs) if isinstance(crs, dict) else {"properties/name": str(crs or "")}
    if fields.get("type", "").casefold() == "link":
        return "a link"
    return fields.get("properties/name") or fields.get("properties/code") or None
