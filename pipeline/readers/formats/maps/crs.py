"""Brings a layer from its own coordinate system to longitude and latitude."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pipeline.readers.formats.maps.features import Feature, Map, Positions, library
from pipeline.readers.text.units import unit_named

_CODE = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(?:(EPSG|ESRI|OGC|IGNF)[:/](?:[\d.]*[:/])?)?"
    r"(\d+|CRS:?84h?|(?<=IGNF:)\w+)",
    re.IGNORECASE,
)
# WGS 84, and the datums of Europe and North America, which are within two metres of it.
_DEGREES = re.compile(r"EPSG:(4326|4979|4258|4269)|\w+:CRS:?84H?")
_WKT = re.compile(
    r"\s*(GEOGCS|PROJCS|COMPD_CS|GEOGCRS|GEODCRS|PROJCRS|COMPOUNDCRS|BOUNDCRS)\s*\[", re.IGNORECASE
)
# The ways in which a definition can make PROJ open another file.
_REFERENCE = re.compile(
    r"PARAMETERFILE|_GRIDS|GEOIDMODEL|PROJ-based|(?:init|file|model|grids)\s*=(?!@null[\s\"])", re.IGNORECASE
)
_CURE = (
    "Name its system, as in read.crs=EPSG:32633. "
    "If you know only that it is in metres, set read.coordinates=plane."
)


def to_degrees(chart: Map, features: Sequence[Feature], stated: str | None, file: Path) -> None:
    """`stated` is a code, or a definition in WKT; None if the file does not say."""
    arrays = [array for feature in features for array in (*feature.points, *feature.lines)]
    if not arrays:
        return
    log, positions = chart.log, np.concatenate(arrays)
    system = _usable(stated)
    if log.options.coordinates == "plane":
        unit = log.options.unit("length") or unit_named("m", "length")
        assert unit
        log.note(f"The coordinates were read as {unit.name} on a plane (read.length_unit changes that).")
        chart.flat, positions = True, positions * unit.factor
    else:
        if system is None and log.options.crs is not None:
            if (system := _usable(str(log.options.crs))) is None:
                raise log.fail(
                    "", f"read.crs cannot be {log.options.crs!r}", "Use a code such as EPSG:32633."
                )
        elif system is None and stated:
            cause = f"the coordinate system of {file.name} is unknown, or is defined in another file"
            raise log.fail("", f"{cause}, which is never opened", _CURE)
        if system and not _DEGREES.fullmatch(system):
            positions = _transformed(chart, positions, system, file)
        _check_on_globe(chart, features, positions, system)
        positions[:, 0] -= 360 * np.sign(positions[:, 0]) * (np.abs(positions[:, 0]) > 180)
    start = 0
    for array in arrays:
        array[:] = positions[start : (start := start + len(array))]


def _usable(stated: str | None) -> str | None:
    """Only a code or plain WKT ever reaches PROJ."""
    if stated and (code := _CODE.fullmatch(stated.strip())):
        return f"{code[1] or 'EPSG'}:{code[2]}".upper()
    is_plain = stated and len(stated) < 100_000 and _WKT.match(stated) and not _REFERENCE.search(stated)
    return stated if is_plain else None


def _transformed(chart: Map, positions: Positions, system: str, file: Path) -> Positions:
    pyproj = library("pyproj", "this coordinate system")
    try:
        crs = (
            pyproj.CRS.from_wkt(system)
            if _WKT.match(system)
            else pyproj.CRS.from_authority(*system.split(":"))
        )
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        cure = "Check its code, or export the map in WGS 84."
        raise chart.log.fail(
            "", f"the coordinate system of {file.name} is unknown: {system[:60]}", cure
        ) from None
    if crs.is_projected:
        chart.log.note(f"The coordinates were converted from {crs.name}.")
    return np.column_stack(transformer.transform(*positions.T.tolist())).round(9)


def _check_on_globe(
    chart: Map, features: Sequence[Feature], positions: Positions, system: str | None
) -> None:
    """Maps of the Pacific count longitudes on past 180."""
    fits = (np.abs(positions[:, 0]) <= 360) & (np.abs(positions[:, 1]) <= 90)
    if fits.all():
        return
    first = int(np.argmin(fits))
    for feature in features:
        for array in (*feature.points, *feature.lines):
            if first < len(array):
                x, y = array[first]
                cure = "Correct it, or the coordinate system that the file states."
                if abs(x) <= 90 and abs(y) <= 180:
                    cure = "The longitude comes first: check that the two are not swapped."
                elif system is None and not fits.any():
                    cure = f"The file states no coordinate system. {_CURE}"
                raise chart.log.fail(feature, f"the position {x:.10g}, {y:.10g} is not on the globe", cure)
            first -= len(array)
