"""The options that settle what a file leaves open. Each is a config key under `read`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.readers import limits
from pipeline.readers.text.units import STANDARD, Unit, unit_named
from solvers.core.errors import Complaint, refuse

_CHOICES = {
    "decimal": ("point", "comma"),
    "coordinates": ("degrees", "plane"),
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
    layer: str | int | None = None
    ignore: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.ignore is not None:
            names = [self.ignore] if isinstance(self.ignore, str | int | float) else self.ignore
            object.__setattr__(self, "ignore", tuple(map(str, names)))
        refuse(self._complaints())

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
        if self.encoding is not None and not is_encoding(str(self.encoding)):
            yield self._invalid("encoding", "a name such as utf-8, cp1252, cp1250 or shift_jis")

    def _invalid(self, key: str, valid: str) -> Complaint:
        return Complaint(f"read.{key} cannot be {getattr(self, key)!r}", f"Use {valid}.")


def is_encoding(name: str) -> bool:
    try:
        b"name".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True
