"""Tables as a map: with shapes in WKT, as a GIS exports them, or with the sites of a map of lines."""

from __future__ import annotations

import re
from pathlib import Path

from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.formats.signatures import shape_column
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid, Unreadable, text_of
from pipeline.readers.tables.header import find_frame
from pipeline.readers.tables.rows import read_column

_WKT = re.compile(r"(?:SRID=\d+;)?(\w+?) ?(?:Z?M?|EMPTY)\s*(?:\((.*)\))?", re.IGNORECASE | re.DOTALL)
_LONGEST_CELL = 32_767


def add_tables(grids: list[Grid], file: Path, chart: Map) -> None:
    """Those that hold no shapes or sites are kept for later."""
    book = Book(grids, chart.log.options)
    for grid in grids:
        start, source = len(chart.features), Path(grid.file or file)
        frame = find_frame(book, grid, schema.SITES)
        if (column := shape_column(grid)) is not None:
            headings = [text_of(cell).strip() for cell in grid.rows[0]]
            headings += [""] * (column + 1 - len(headings))
            headings[column] = "WKT"
            for row, record in records(grid, 0, headings):
                feature = chart.add(Feature(source, grid.complaint("", "", row).place, (grid.name,), record))
                add_wkt(record.pop("WKT", ""), feature, chart)
            chart.formats["CSV" if grid.delimiter else "a workbook"] = None
            to_degrees(chart, chart.features[start:], None, source)
        elif frame and frame.has("lon") and frame.has("lat") and not find_frame(book, grid, schema.FIBRES):
            axes = {frame.position(name): schema.SITES.column(name) for name in ("lon", "lat")}
            values = [read_column(frame, axis, at, chart.log) for at, axis in axes.items()]
            headings = [
                "" if at in axes else text_of(c).strip() for at, c in enumerate(grid.rows[frame.header])
            ]
            found = dict(records(grid, frame.header, headings))
            for row, *position in zip(frame.body, *values, strict=True):
                feature = Feature(source, grid.complaint("", "", row).place, (grid.name,), found.get(row, {}))
                chart.add(feature, {"type": "Point", "coordinates": position})
            to_degrees(chart, chart.features[start:], "EPSG:4326", source)
        else:
            chart.tables.append(grid)


def records(grid: Grid, header: int, headings: list[str]) -> list[tuple[int, dict[str, str]]]:
    """Each row under the header, by its index, but for comments."""
    found = []
    for index in range(header + 1, len(grid.rows)):
        texts = [
            str(cell.year or "") if isinstance(cell, Unreadable) else text_of(cell).strip()
            for cell in grid.rows[index]
        ]
        record = {heading: text for heading, text in zip(headings, texts, strict=False) if heading and text}
        if record and not re.match(r"#(?!\d)", texts[0]):
            found.append((index, record))
    return found


def is_whole(text: str, feature: Feature, chart: Map) -> bool:
    if len(text) == _LONGEST_CELL:
        cause = f"the route was cut off at {_LONGEST_CELL:,} characters, which is all that a cell holds"
        chart.log.complain(feature, cause, "Give this network as JSON or GeoJSON.")
    return len(text) != _LONGEST_CELL


def add_wkt(text: str, feature: Feature, chart: Map) -> None:
    if text and is_whole(text, feature, chart):
        kind, body = match.groups("") if (match := _WKT.fullmatch(text)) else ("unknown", "")
        chart.check_room_for(body.count(","))
        parts = [part.strip("() ") for part in re.split(r"\)\s*,\s*\(", body) if part]
        lines = [[position.split() for position in part.split(",")] for part in parts]
        if kind.lower() in ("point", "multipoint"):
            chart.add_geometry(
                feature, {"type": "MultiPoint", "coordinates": [p for line in lines for p in line]}
            )
        else:
            kind = "MultiLineString" if kind.lower() == "linestring" else kind
            chart.add_geometry(feature, {"type": kind, "coordinates": lines})
