"""The options that settle what a file leaves open. Each is a config key under `read`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pipeline.readers import limits
from pipeline.readers.text.names import skeleton
from pipeline.readers.text.units import STANDARD, Unit, unit_named
from solvers.core.errors import Complaint, InputError, refuse

_CHOICES = {
    "decimal": ("point", "comma"),
    "coordinates": ("degrees", "plane"),
    "routers": ("all", "pops"),
    "fibre_directions": ("merge", "keep"),
    "demand_directions": ("merge", "keep"),
}
_UNITS = {"length": "km, m, mi or ft", "traffic": "bps, kbps, Mbps, Gbps or Tbps"}


@dataclass(frozen=True)
class ReadOptions:
    """With None, the file decides. The two units apply to the numbers that state none."""

    encoding: str | None = None
    decimal: str | None = None
    length_unit: str | None = None
    traffic_unit: str | None = None
    default_km: float | None = None
    coordinates: str | None = None
    fibre_directions: str | None = None
    demand_directions: str | None = None
    layer: str | int | Sequence[str | int] | None = None
    ignore: Sequence[str] | None = None
    # What a column, sheet, attribute, setting or status stands for, by its name. It is kept as pairs.
    columns: Mapping[str, str] | Sequence[tuple[str, str]] | str | None = None
    snap_km: float | None = None
    routers: str | None = None
    crs: str | int | None = None

    def __post_init__(self) -> None:
        if self.ignore is not None:
            names = [self.ignore] if isinstance(self.ignore, str | int | float) else self.ignore
            object.__setattr__(self, "ignore", tuple(map(str, names)))
        if isinstance(self.layer, list):
            object.__setattr__(self, "layer", tuple(self.layer))
        if self.columns is not None:
            object.__setattr__(self, "columns", column_pairs(self.columns))
        refuse(self._complaints())

    def role(self, name: str, sheet: str = "") -> str | None:
        """What `columns` says that a name stands for. "Fibres.Cost" holds on that sheet only."""
        if not self.columns:
            return None
        return self._roles.get(skeleton(sheet + name)) or self._roles.get(skeleton(name))

    @cached_property
    def _roles(self) -> dict[str, str]:
        return {skeleton(name): role for name, role in column_pairs(self.columns or ())}

    def unit(self, kind: str) -> Unit | None:
        """The unit that the user set for "length" or "traffic"."""
        name = getattr(self, f"{kind}_unit")
        return None if name is None else unit_named(str(name), kind)

    def _complaints(self) -> Iterator[Complaint]:
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in (None, *choices):
                yield self._invalid(key, " or ".join(choices))
        for kind in STANDARD:
            if getattr(self, f"{kind}_unit") is not None and self.unit(kind) is None:
                yield self._invalid(f"{kind}_unit", _UNITS[kind])
        km = self.default_km
        if km is not None and not (type(km) in (int, float) and 0 < km < limits.LARGEST_NUMBER):
            yield self._invalid("default_km", "a number above 0")
        km = self.snap_km
        if km is not None and not (type(km) in (int, float) and 0 <= km < limits.LARGEST_NUMBER):
            yield self._invalid("snap_km", "a number of 0 or more")
        if self.encoding is not None and not is_encoding(str(self.encoding)):
            yield self._invalid("encoding", "a name such as utf-8, cp1252, cp1250 or shift_jis")

    def _invalid(self, key: str, valid: str) -> Complaint:
        return Complaint(f"read.{key} cannot be {getattr(self, key)!r}", f"Use {valid}.")


def column_pairs(columns: object) -> tuple[tuple[str, str], ...]:
    """From a mapping, from pairs, or from text such as {Precio: fixed cost, Notas: ignore}."""
    if isinstance(columns, str):
        parts = re.findall(r"""(?:(?<!\w)"[^"]*"|(?<!\w)'[^']*'|\([^()]*\)|[^,;\n])+""", columns.strip(" {}"))
        columns = [re.split(r"[:=](?=[^:=]*$)", part) for part in parts if part.strip()]
    pairs = list(columns.items()) if isinstance(columns, Mapping) else columns
    if isinstance(pairs, list | tuple) and all(
        isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[1], str) and skeleton(pair[1])
        for pair in pairs
    ):
        return tuple((str(name).strip(" '\""), role.strip(" '\"")) for name, role in pairs)
    cure = 'Give each name what it stands for, as in "read.columns={weight:length,remarks:ignore}".'
    raise InputError(Complaint("read.columns is not a list of names and their meanings", cure))


def is_encoding(name: str) -> bool:
    try:
        b"name".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True
