"""ESRI shapefiles: the shapes in .shp, with .dbf for attributes, .prj for coordinates and .cpg for text."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.readers import limits
from pipeline.readers.formats.attributes import text_of_value
from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map, library
from pipeline.readers.text.decoding import decode
from pipeline.readers.text.log import Log
from pipeline.readers.text.options import is_encoding
from solvers.core.errors import InputError

# By the last digit of the shape type; the tens add a height or a measure.
_POINT, _LINE, _POINTS = 1, 3, 8
_MULTIPATCH = 31


def add_shapefile(parts: Mapping[str, bytes], file: Path, chart: Map) -> None:
    """`parts` has the content of each of its files, by suffix."""
    chart.formats["a shapefile"] = None
    start, log = len(chart.features), chart.log
    pyshp = library("shapefile", "a shapefile")
    try:
        with warnings.catch_warnings(action="ignore"):
            _add_shapes(pyshp, parts, file, chart)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # On a damaged file the library raises nearly any kind.
        cause = f"the shapefile {file.name} is damaged ({str(error)[:100] or type(error).__name__})"
        raise log.fail("", cause, "Export it again, with its .shx and .dbf files.") from None
    features = chart.features[start:]
    _decode_attributes(features, parts.get(".cpg", b""), log)
    system = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    to_degrees(chart, features, system, file)
    if ".dbf" not in parts:
        log.note(f"{file.name} has no .dbf file beside it, so its shapes have no names or other attributes.")
    if system is None and log.options.crs is None and not chart.flat:
        log.note(
            f"{file.name} has no .prj file, so it was read as longitude and latitude (read.crs changes that)."
        )


def _add_shapes(pyshp: Any, parts: Mapping[str, bytes], file: Path, chart: Map) -> None:
    files = {suffix[1:]: io.BytesIO(parts[suffix]) for suffix in (".shp", ".dbf") if suffix in parts}
    if 2 * int.from_bytes(parts[".shp"][24:28]) > len(parts[".shp"]):
        raise ValueError("it is cut short")
    reader = pyshp.Reader(**files, encoding="ascii", encodingErrors="surrogateescape")
    kind = 0 if reader.shapeType == _MULTIPATCH else reader.shapeType % 10
    count = max(len(parts.get(".shx", b"")) // 8 - 12, len(reader) if "dbf" in files else 0)
    chart.expect(count * (kind in (_POINT, _POINTS)), count * (kind == _LINE))
    records = []
    if "dbf" in files:
        limits.enforce(len(reader) * len(reader.fields), limits.CELLS, "cells")
        records = list(reader.iterRecords(deleted_as_None=True))
    shapes = 0
    for shapes, shape in enumerate(reader.iterShapes(), 1):
        record = records[shapes - 1] if shapes <= len(records) else ()
        if record is not None:
            values = record.as_dict() if record else {}
            attributes = {name: text_of_value(value) for name, value in values.items()}
            feature = chart.add(Feature(file, f"feature {shapes}", (file.stem,), attributes))
            if shape.points and kind in (_POINT, _LINE, _POINTS):
                chart.add_geometry(feature, shape.__geo_interface__)
    if "dbf" in files and shapes != len(records):
        raise ValueError(f"it has {shapes:,} shapes, and attributes for {len(records):,}")


def _decode_attributes(features: list[Feature], code_page: bytes, log: Log) -> None:
    texts = {
        text for each in features for pair in each.attributes.items() for text in pair if not text.isascii()
    }
    if not texts:
        return
    raw = {text: text.encode("ascii", "surrogateescape") for text in sorted(texts)}
    named = code_page.decode("utf-8-sig", "replace").strip().lower().removeprefix("ansi ")
    named = re.sub(r"^(?=\d{3,5}$)", "cp", re.sub(r"^8859[-_]?", "iso8859-", named))
    if is_encoding(named) and not log.options.encoding:
        # A field of fixed width may cut its last letter in half.
        decoded = [data.decode(named, "ignore") for data in raw.values()]
    else:
        decoded = decode(b"\n".join(b" ".join(data.split()) for data in raw.values()), log).split("\n")
    plain = dict(zip(raw, decoded, strict=False))
    for each in features:
        each.attributes = {
            plain.get(key, key): plain.get(text, text) for key, text in each.attributes.items()
        }
