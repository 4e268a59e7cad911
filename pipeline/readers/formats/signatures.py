"""The marks by which a format is told, before its reader is loaded."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from pipeline.readers import limits
from pipeline.readers.text.options import ReadOptions

if TYPE_CHECKING:
    from pipeline.readers.tables.cells import Grid
    from pipeline.readers.text.xml_tree import Element

SQLITE_START = b"SQLite format 3\0"
SHAPEFILE_START = b"\0\0\x27\x0a\0\0\0\0"
MAP_SUFFIXES = (".geojson", ".kml", ".shp", ".gpkg")
_GEOJSON_TYPES = re.compile(
    r"Feature(Collection)?|GeometryCollection|(Multi)?(Point|LineString|Polygon)", re.I
)
_MAP_JSON = re.compile(rb'"type"\s*:\s*"FeatureCollection"|"networks"\s*:\s*\[|"spans"\s*:\s*\[')
_OWN_KEYS = {
    "sites",
    "fibres",
    "candidates",
    "technologies",
    "routing",
    "lower_bound",
    "layers",
    "commodities",
}
_WKT_START = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?(?:POINT|LINESTRING) ?Z?M? ?\(", re.IGNORECASE)
_OFDS_HEADING = re.compile(r"(?:networks/0/)?(?:nodes|spans)[/ ]0[/ ]\w", re.IGNORECASE)


def json_kind(document: dict[str, Any]) -> str:
    """One of own, gnpy, geojson, ofds and graph; or empty."""
    keys = {key.strip().casefold() for key in document}
    if str(document.get("format")).startswith("overlay-"):
        return "" if "features" in document else "own"
    elements = document.get("elements")
    graph = elements if isinstance(elements, dict) else document
    has_nodes = isinstance(graph.get("nodes"), list)
    if _GEOJSON_TYPES.fullmatch(str(document.get("type"))[:30]):
        return "geojson"
    if isinstance(document.get("networks"), list) or (
        "spans" in document and (has_nodes or "id" in document)
    ):
        return "ofds"
    if has_nodes and not graph.keys().isdisjoint({"edges", "links", "adjacency"}):
        return "graph"
    if "format" not in keys and not keys.isdisjoint({"elements", "gnpy-network-topology:topology"}):
        return "gnpy"
    # One of ours whose format is missing or mistyped.
    return "own" if len(keys & _OWN_KEYS) > ("format" not in keys) or keys == {"format"} else ""


def is_map_json(data: bytes) -> bool:
    """Told without parsing it, since a map may be large. The design that we write as a map is no plant."""
    return bool(_MAP_JSON.search(data[:100_000] + data[-1000:])) and not is_ours(data)


def is_ours(data: bytes) -> bool:
    return bool(re.search(rb'"format"\s*:\s*"overlay-', data))


def refuse_crowds(data: bytes, options: ReadOptions) -> None:
    """A map with too many points or lines is refused by a count of words, unless layers are left out."""
    if options.layer is None and not options.ignore:
        lines = data.count(b'"LineString"') + data.count(b"<LineString")
        # A line may carry the two points at its ends, or one for its label.
        limits.enforce(data.count(b'"Point"') + data.count(b"<Point") - 2 * lines, limits.SITES, "sites")
        limits.enforce(lines, limits.FIBRES, "fibres")


def is_kml(root: Element) -> bool:
    return root.tag == "kml" or (root.tag in ("document", "folder") and any(root.descendants("placemark")))


def shape_column(grid: Grid) -> int | None:
    """Where the first rows have a point or a line in WKT."""
    cells = ((at, cell) for row in grid.rows[1:5] for at, cell in enumerate(row))
    return next((at for at, cell in cells if isinstance(cell, str) and _WKT_START.match(cell)), None)


def is_ofds_table(grid: Grid) -> bool:
    return any(
        isinstance(cell, str) and _OFDS_HEADING.match(cell.strip()) for row in grid.rows[:20] for cell in row
    )
