"""What every map format holds: points and lines, with attributes, in named layers."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.readers import limits
from pipeline.readers.tables.cells import Grid
from pipeline.readers.text.log import Log
from pipeline.readers.text.names import skeleton
from solvers.core.array_types import Floats
from solvers.core.errors import Complaint, InputError

# [position, axis]: longitude and latitude in degrees, or x and y.
Positions = Floats

# How many lists GeoJSON puts round each position.
_DEPTHS = {"point": 0, "multipoint": 1, "linestring": 1, "multilinestring": 2}


@dataclass(slots=True, eq=False)
class Feature:
    """`layers` goes from the file to the innermost folder. A point is an array of one position."""

    file: Path
    where: str
    layers: tuple[str, ...]
    attributes: dict[str, str]
    points: list[Positions] = field(default_factory=list)
    lines: list[Positions] = field(default_factory=list)

    @property
    def place(self) -> Feature:
        return self

    def complaint(self, column: str, cause: str, cure: str = "") -> Complaint:
        name = self.attributes.get("name", "")[:60]
        return Complaint(cause, cure, self.where + (f" ({name})" if name else ""), str(self.file))


@dataclass
class Map:
    """The features of all the files that are read together. On a `flat` map the positions are in km."""

    log: Log
    features: list[Feature] = field(default_factory=list)
    formats: dict[str, None] = field(default_factory=dict)
    flat: bool = False
    # What the files link to.
    links: list[str] = field(default_factory=list)
    # The tables that come with it, such as its demands.
    tables: list[Grid] = field(default_factory=list)
    _positions: int = 0

    def check_room_for(self, positions: int) -> None:
        limits.enforce(self._positions + positions, limits.POSITIONS, "positions")

    def expect(self, points: int, lines: int) -> None:
        """Refuses a file by a quick count, before it is parsed, unless some layers are to be left out."""
        if self.log.options.layer is None and not self.log.options.ignore:
            limits.enforce(points, limits.SITES, "sites")
            limits.enforce(lines, limits.FIBRES, "fibres")
        limits.enforce(points + lines, limits.FEATURES, "features")

    def add(self, feature: Feature, geometry: object = None) -> Feature:
        """`geometry` is as in GeoJSON."""
        self.features.append(feature)
        limits.enforce(len(self.features), limits.FEATURES, "features")
        self.add_geometry(feature, geometry)
        return feature

    def add_geometry(self, feature: Feature, geometry: object) -> None:
        fields = geometry if isinstance(geometry, Mapping) else {}
        kind, coordinates = skeleton(str(fields.get("type"))[:40]), fields.get("coordinates")
        if kind in _DEPTHS and isinstance(coordinates, list | tuple | None):
            parts: Any = [[[coordinates]], [coordinates], coordinates][_DEPTHS[kind]]
            for part in parts if parts and coordinates else ():
                self._add_part(feature, "point" in kind, part)
        elif isinstance(members := fields.get("geometries"), list):
            for member in members:
                self.add_geometry(feature, member)
        elif geometry and kind not in ("polygon", "multipolygon"):
            self.log.complain(feature, "this geometry is no point, line or polygon", "Draw it again.")

    def _add_part(self, feature: Feature, are_points: bool, part: Any) -> None:
        if part in ([], ()):
            return
        try:
            if isinstance(part[0], str) or min(map(len, part)) < 2:
                raise ValueError
            positions = np.array([position[:2] for position in part], dtype=np.float64).reshape(len(part), 2)
        except (LookupError, OverflowError, TypeError, ValueError):
            positions = np.array([[np.nan, np.nan]])
        self.add_positions(feature, positions, are_points)

    def add_positions(self, feature: Feature, positions: Positions, are_points: bool) -> None:
        if not np.abs(positions).max() <= limits.LARGEST_NUMBER:
            self.log.complain(feature, "its coordinates are not pairs of numbers", "Correct them.")
            return
        self.check_room_for(len(positions))
        self._positions += len(positions)
        if are_points:
            feature.points += list(positions[:, None])
        elif len(positions) > 1:
            feature.lines.append(positions)


def library(name: str, needed_for: str) -> Any:
    """One of the libraries of the `maps` extra."""
    try:
        return importlib.import_module(name)
    except ImportError:
        cause = f"reading {needed_for} needs the map libraries, which are not installed"
        raise InputError(Complaint(cause, 'Install them with: pip install "overlay-planner[maps]"')) from None
