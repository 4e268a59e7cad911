"""The Open Fibre Data Standard as a workbook or as CSV files, whose headings are paths such as spans/0/id."""

from __future__ import annotations

import re
from pathlib import Path

from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.formats.maps.ofds import GEOMETRY
from pipeline.readers.formats.maps.tables import add_wkt, is_whole, records
from pipeline.readers.tables.cells import Grid, text_of
from pipeline.readers.text.names import skeleton

_READ = "networks|nodes|spans|id|name|start|end|location|route|type|coordinates|fibreLength|directed"
_FIELDS = {name.lower(): name for name in _READ.split("|")}
_PATH = re.compile(r"(?:networks/0/)?(?:(node|span)s/0/)?(.*)", re.DOTALL)


def add_tables(grids: list[Grid], file: Path, chart: Map) -> None:
    start = len(chart.features)
    tables = [(grid, *_headings(grid)) for grid in grids]
    names = {
        record.get("id", ""): record["name"]
        for grid, header, kind, paths in tables
        if grid.name.casefold() == "networks"
        for _, record in records(grid, header, [text_of(cell).strip() for cell in grid.rows[header]])
        if "name" in record
    }
    for grid, header, kind, paths in tables:
        is_nested = kind or any("/0/" in text_of(cell) for row in grid.rows[:20] for cell in row)
        if not is_nested and grid.name.strip("#").casefold() not in ("networks", "meta"):
            chart.tables.append(grid)
        # A table such as spans_networkProviders only lists more about the spans of another.
        if not kind or all(
            path in ("id", "") or "/0/" in path or path.startswith("network/") for path in paths
        ):
            continue
        chart.expect(*((len(grid.rows) - 1) * (kind == each) for each in GEOMETRY))
        for row, record in records(grid, header, paths):
            record |= {"featureType": kind, "network/name": names.get(record.get("network/id", ""), "")}
            where = grid.complaint("", "", row).place
            feature = chart.add(Feature(Path(grid.file or file), where, (file.stem,), record))
            _add_geometry(feature, GEOMETRY[kind], chart)
    to_degrees(chart, chart.features[start:], "EPSG:4326", file)


def _as_in_standard(heading: str) -> str:
    steps = re.sub(r"(?i)^(nodes|spans) 0 ", r"\1/0/", heading.strip()).split("/")
    return "/".join(_FIELDS.get(skeleton(step), step) for step in steps)


def _headings(grid: Grid) -> tuple[int, str, list[str]]:
    """The row of the header, whether the table is of nodes or of spans, and each column's path within one."""
    for index, row in enumerate(grid.rows[:20]):
        matches = [_PATH.fullmatch(_as_in_standard(text_of(cell))) for cell in row]
        if kind := next((match[1] for match in matches if match and match[1]), ""):
            paths = [(m[2] if m[1] or not m[2] else f"network/{m[2]}") if m else "" for m in matches]
            return index, kind, paths
    return 0, "", []


def _add_geometry(feature: Feature, field: str, chart: Map) -> None:
    """WKT, or as versions up to 0.2 have it: 1;2 for a point, and 1,2;3,4 for a line."""
    wkt, _, listed = (feature.attributes.pop(field + tail, "") for tail in ("", "/type", "/coordinates"))
    if wkt:
        add_wkt(wkt, feature, chart)
    elif listed and field == "location":
        chart.add_geometry(feature, {"type": "Point", "coordinates": re.split("[;,]", listed.strip("[]"))})
    elif listed and is_whole(listed, feature, chart):
        positions = [part.split(",") for part in re.split(r";|\],\s*\[", listed.strip("[] "))]
        chart.add_geometry(feature, {"type": "LineString", "coordinates": positions})
