"""GeoPackage: an SQLite database, read from memory. Only its plain tables are queried."""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.readers import limits
from pipeline.readers.formats.attributes import text_of_value
from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.tables.cells import Cell, Grid
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.tables.schema import NETWORK_TABLES
from solvers.core.errors import InputError

# The bytes of the box between a geometry's header and its WKB, by the header's code for it.
_BOX_BYTES = {1: 32, 2: 48, 3: 48, 4: 64}
# WKB's types. Circular arcs are measured from each of their points to the next.
_POINT, _LINE, _POLYGON, _ARCS = 1, 2, 3, 8
_COLLECTIONS, _CURVED_AREAS = (4, 5, 6, 7, 9, 11), (10, 12)


def add_geopackage(data: bytes, file: Path, chart: Map) -> None:
    chart.formats["a GeoPackage"] = None
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # These two bytes would make SQLite look for a journal beside the file.
            database.deserialize(data[:18] + b"\x01\x01" + data[20:])
            database.text_factory = lambda text: text.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            _add_layers(database, file, chart)
    except (sqlite3.Error, UnicodeError) as error:
        raise chart.log.fail(
            "", f"this GeoPackage is damaged ({str(error)[:100]})", "Export it again."
        ) from None


def _add_layers(database: sqlite3.Connection, file: Path, chart: Map) -> None:
    # A view or a virtual table is a program, which may run for ever or read another file.
    tables = {
        str(name).lower()
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        )
    }

    def rows(table: str) -> list[dict[str, Any]]:
        if table.lower() not in tables:
            return []
        # This pragma leaves out the columns that are computed.
        names = [str(name) for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (table,))]
        (count,) = database.execute(f"SELECT count(*) FROM {_quoted(table)}").fetchone()
        limits.enforce(count, limits.FEATURES, "features")
        limits.enforce(count * len(names), limits.CELLS, "cells")
        found = database.execute(f"SELECT {', '.join(map(_quoted, names))} FROM {_quoted(table)}")
        return [dict(zip(names, row, strict=True)) for row in found]

    if "gpkg_contents" not in tables:
        raise chart.log.fail("", "this is an SQLite database, but no GeoPackage", "Export the map as one.")
    systems = {row.get("srs_id"): _system(row) for row in rows("gpkg_spatial_ref_sys")}
    networks = {row.get("id"): text_of_value(row.get("name")) for row in rows("networks")}
    layers = {str(row.get("table_name")): row for row in rows("gpkg_geometry_columns")}
    limits.enforce(len(layers), limits.SHEETS, "layers")
    read = [name for name in layers if name.lower() in tables]
    for name in (name for name in read if not is_ignored(name, chart.log.options)):
        start, records = len(chart.features), rows(name)
        kind = str(layers[name].get("geometry_type_name")).upper()
        chart.expect(len(records) * ("POINT" in kind), len(records) * ("LINE" in kind))
        for number, record in enumerate(records, 1):
            blob = record.pop(str(layers[name].get("column_name")), None)
            attributes = {key: text_of_value(value) for key, value in record.items()}
            if network := networks.get(record.get("network_id")):
                attributes["network/name"] = network
            feature = chart.add(
                Feature(file, f"layer {name}, feature {number}", (file.stem, name), attributes)
            )
            if blob is not None:
                _add_geometry(blob, feature, chart)
        to_degrees(chart, chart.features[start:], systems.get(layers[name].get("srs_id")), file)
    others = []
    for name in (str(row.get("table_name")) for row in rows("gpkg_contents")):
        if (
            name not in layers
            and name.lower() in tables
            and any(t.is_mentioned_in(name) for t in NETWORK_TABLES)
        ):
            if not networks and (records := rows(name)):
                header = [key for key in records[0] if key != "fid"]
                chart.tables.append(
                    Grid(name, [header, *([_cell(r[key]) for key in header] for r in records)], str(file))
                )
        elif name not in read:
            others.append(name)
    if others and not networks:
        chart.log.note(f"Not read, as they are views, images or other tables: {', '.join(others)}.")


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) else text_of_value(value)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _system(row: dict[str, Any]) -> str | None:
    """The standard gives the ids 0 and -1 to systems that are not defined."""
    if row.get("srs_id") in (0, -1):
        return None
    if (authority := str(row.get("organization")).upper()) in ("EPSG", "ESRI"):
        return f"{authority}:{row.get('organization_coordsys_id')}"
    definitions = (str(row.get(key) or "") for key in ("definition", "definition_12_063"))
    return next((text for text in definitions if text and "undefined" not in text[:30].lower()), None)


def _add_geometry(blob: object, feature: Feature, chart: Map) -> None:
    try:
        if not (isinstance(blob, bytes) and blob.startswith(b"GP")):
            raise ValueError
        _add_wkb(blob, 8 + _BOX_BYTES.get(blob[3] >> 1 & 7, 0), 0, feature, chart)
    except InputError:
        raise
    except (IndexError, ValueError, struct.error):
        chart.log.complain(feature, "this geometry is damaged", "Export the layer again.")


def _add_wkb(data: bytes, at: int, depth: int, feature: Feature, chart: Map) -> int:
    """Returns where the geometry ends. GEOS would crash on one that is nested deeply enough."""
    limits.enforce(depth, limits.NESTING, "levels of nesting")
    order = "<" if data[at] else ">"
    [code] = struct.unpack_from(f"{order}I", data, at + 1)
    # The thousands add a height, a measure or both; so do the top two bits in PostGIS's form.
    thousands, kind = divmod(code & 0xFFFF, 1000)
    axes, at = 2 + (thousands + 1) // 2 + (code >> 30).bit_count(), at + 5
    count = 1
    if kind != _POINT:
        [count], at = struct.unpack_from(f"{order}I", data, at), at + 4
    if kind in _COLLECTIONS:
        for _ in range(count):
            at = _add_wkb(data, at, depth + 1, feature, chart)
    elif kind == _POLYGON:
        for _ in range(count):
            at += 4 + 8 * axes * struct.unpack_from(f"{order}I", data, at)[0]
    elif kind in _CURVED_AREAS:
        outline = replace(feature, points=[], lines=[])
        for _ in range(count):
            at = _add_wkb(data, at, depth + 1, outline, chart)
    elif kind in (_POINT, _LINE, _ARCS):
        positions = np.frombuffer(data, f"{order}f8", count * axes, at).reshape(count, axes)[:, :2]
        # An empty point is written as NaN.
        if not np.isnan(positions).all():
            chart.add_positions(feature, positions.astype(np.float64), are_points=kind == _POINT)
        at += 8 * axes * count
    else:
        raise ValueError
    return at
