"""KML: placemarks in folders. Its positions are always longitude and latitude."""

from __future__ import annotations

import html
import re
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.text.names import tidy
from pipeline.readers.text.xml_tree import Element

_SHAPES = {"point": "Point", "linestring": "LineString", "linearring": "LineString", "polygon": "Polygon"}
# ArcGIS writes the attributes as a table in the description.
_TABLE_ROW = re.compile(
    r"<t[dh][^<>]{0,200}>([^<>]{1,80})</t[dh]>\s*<td[^<>]{0,200}>([^<>]*)</td>\s*</tr>", re.I
)


def add_kml(root: Element, file: Path, chart: Map, beside: Collection[str] = ()) -> None:
    """`beside` has the names of the files that are read with it."""
    chart.formats["KML"] = None
    start = len(chart.features)
    _add_folder(root, file, (file.stem,), chart)
    to_degrees(chart, chart.features[start:], "EPSG:4326", file)
    targets = [
        link.text_at("link", "href") or link.text_at("url", "href")
        for link in root.descendants("networklink")
    ]
    chart.links += [each[:100] for each in targets if "//" in each or PurePosixPath(each).name not in beside]


def _add_folder(folder: Element, file: Path, layers: tuple[str, ...], chart: Map) -> None:
    if name := tidy(folder.text_at("name")):
        layers += (name,)
    for child in folder.children:
        if child.tag in ("document", "folder"):
            _add_folder(child, file, layers, chart)
        elif child.tag == "placemark":
            _add_shapes(
                child, chart.add(Feature(file, f"line {child.line}", layers, _attributes(child))), chart
            )


def _attributes(placemark: Element) -> dict[str, str]:
    rows = _TABLE_ROW.findall(placemark.text_at("description"))
    found = {tidy(html.unescape(key)): html.unescape(value) for key, value in rows}
    for data in placemark.all("extendeddata", "data"):
        found[data.get("name")] = data.text_at("value")
    for data in placemark.all("extendeddata", "schemadata", "simpledata"):
        found[data.get("name")] = data.text
    if (name := placemark.text_at("name")) and not any(found[key] for key in found if key.lower() == "name"):
        found["name"] = name
    return found


def _add_shapes(parent: Element, feature: Feature, chart: Map) -> None:
    for shape in parent.children:
        if shape.tag in ("multigeometry", "multitrack"):
            _add_shapes(shape, feature, chart)
        elif shape.tag == "track":
            track = [coord.text.split() for coord in shape.all("coord") if coord.text]
            chart.add_geometry(feature, {"type": "LineString", "coordinates": track})
        elif shape.tag in _SHAPES:
            text = " ".join(shape.text_at("coordinates").split()).replace(", ", ",").replace(" ,", ",")
            chart.check_room_for(text.count(" "))
            positions = [each.split(",") for each in text.split()]
            kind = "MultiPoint" if shape.tag == "point" else _SHAPES[shape.tag]
            # A run of numbers with no spaces would pass for one position.
            is_sound = all(len(position) <= 4 for position in positions)
            chart.add_geometry(feature, {"type": kind, "coordinates": positions if is_sound else [[]]})
