"""Rows that every problem's JSON formats have."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pipeline.documents import Document, Fields
from pipeline.stated_fields import stated_fields
from solvers.resilient.instance import Site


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
