"""Fields that came after version 1 of the formats: they are written, and digested, only where they are set.

So an instance that uses none keeps its file and its fingerprint, and a stored sweep keeps its folders.
"""

from __future__ import annotations

from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any

from pipeline.network import Network
from solvers.resilient.instance import Demand, Fibre, RiskGroup, Technology

# Fields that only describe: they are in no digest.
DESCRIPTIONS = ("geometry", "currency", "traffic_unit")
# How many fields each had in version 1.
_FIRST_FIELDS = {Fibre: 4, Technology: 5, Demand: 5, RiskGroup: 2, Network: 13}


def stated_fields(item: Any) -> dict[str, Any]:
    """A dataclass's fields, but for the later ones that have their default."""
    later = _later_defaults(item.__class__)
    return {key: value for key, value in vars(item).items() if key not in later or value != later[key]}


@cache
def _later_defaults(kind: Any) -> dict[str, Any]:
    later: Any = fields(kind)[_FIRST_FIELDS[kind] :] if kind in _FIRST_FIELDS else ()
    return {each.name: each.default_factory() if each.default is MISSING else each.default for each in later}


def spelled(value: Any) -> str:
    """As `ascii`, with only the stated fields that do more than describe."""
    if is_dataclass(value):
        stated = stated_fields(value)
        names = [each.name for each in fields(value) if each.repr and each.name not in DESCRIPTIONS]
        inner = ", ".join(f"{name}={spelled(stated[name])}" for name in names if name in stated)
        return f"{type(value).__qualname__}({inner})"
    if isinstance(value, tuple):
        return f"({', '.join(map(spelled, value))}{',' * (len(value) == 1)})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!a}: {spelled(each)}" for key, each in value.items()) + "}"
    return ascii(value)
