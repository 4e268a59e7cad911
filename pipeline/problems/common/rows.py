"""Rows that every problem's JSON formats have."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import MISSING, fields
from functools import cache
from typing import Any

from pipeline.documents import Document, Fields
from pipeline.network import Network
from solvers.resilient.instance import Demand, Fibre, RiskGroup, Site, Technology

# Fields that only describe: they are in no digest.
DESCRIPTIONS = ("geometry", "currency", "traffic_unit")
# How many fields each had in format 1. A later one is written, and digested, only where it is set.
_FIRST_FIELDS = {Fibre: 4, Technology: 5, Demand: 5, RiskGroup: 2, Network: 13}


def id_and_ends(row: Fields) -> tuple[str, str, str]:
    return row.text("id"), row.text("a"), row.text("b")


def parse_site(row: Fields) -> Site:
    lon, lat, x, y = (row.number(key, None, least=None) for key in ("lon", "lat", "x", "y"))
    region = None if row.raw("region") == "" else row.text("region", None)
    return Site(row.text("id"), lon, lat, x, y, row.number("weight", None), region)


def table_rows(items: Iterable[Any]) -> list[Document]:
    """Flat dataclasses as JSON objects, without the fields that are not set."""
    return [
        {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in stated_fields(item).items()
            if value is not None
        }
        for item in items
    ]


def stated_fields(item: Any) -> dict[str, Any]:
    """A dataclass's fields, but for the later ones that have their default."""
    later = _later_defaults(type(item))
    return {key: value for key, value in vars(item).items() if key not in later or value != later[key]}


@cache
def _later_defaults(kind: Any) -> dict[str, Any]:
    later: Any = fields(kind)[_FIRST_FIELDS[kind] :] if kind in _FIRST_FIELDS else ()
    return {each.name: each.default_factory() if each.default is MISSING else each.default for each in later}
