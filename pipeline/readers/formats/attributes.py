"""The attributes of a graph's or a map's nodes and edges, matched and judged as a table's columns are."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft, FibreEntry, SiteEntry
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Cell, Grid, Measured
from pipeline.readers.tables.header import Frame, find_frame
from pipeline.readers.tables.headings import (
    HINTED,
    NAMED,
    Column,
    Table,
    ignore_option,
    is_ignored,
    named_heading,
)
from pipeline.readers.tables.unused import review_columns
from pipeline.readers.text.log import Log, Place
from pipeline.readers.text.names import tidy
from pipeline.readers.workbook.plant import read_fibres, read_sites
from solvers.core.errors import Complaint

LABEL = Column("label", synonyms=("name", "site", "city"))
ID = Column("id", synonyms=("name",))
_BLANKS = ("", "none", "nan", "null", "<null>", "n/a")
_DECIMAL = re.compile(r"-?\d+\.\d+(?:[eE][+-]?\d+)?")
# What each format reads in its own way.
_OWN_COLUMNS = {"id", "a", "b", "km", "lon", "lat", "x", "y", "weight", "region"}


class Attributed(Protocol):
    @property
    def attributes(self) -> Mapping[str, str]: ...
    @property
    def place(self) -> Place: ...


@dataclass(eq=False)
class DerivedGrid(Grid):
    """A table that we made of something else. A fault is placed where its row came from."""

    places: Sequence[Place] = ()

    def complaint(
        self, cause: str, cure: str, row: int | None = None, column: int | None = None, title: str = ""
    ) -> Complaint:
        log = Log()
        log.complain(self.places[row - 1] if row else "", cause, cure)
        [found] = log.complaints
        place = ", ".join(filter(None, (found.place, title and f"under {title!r}")))
        return replace(found, place=place, file=found.file or self.file)


def text_of_value(value: object) -> str:
    if value is None or isinstance(value, bytes):
        return ""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def flattened(record: object, prefix: str = "") -> dict[str, str]:
    """Nested JSON as text by its path, such as `owner/name`. Semicolons join a list of plain values."""
    if isinstance(record, list) and not any(isinstance(each, dict | list) for each in record):
        return {prefix[:-1]: ";".join(map(text_of_value, record))}
    if not isinstance(record, dict | list):
        return {prefix[:-1]: text_of_value(record)} if prefix else {}
    found: dict[str, str] = {}
    for key, value in record.items() if isinstance(record, dict) else enumerate(record):
        found.update(flattened(value, f"{prefix}{key}/"))
    return found


def value_of(item: Attributed, attribute: str | None) -> str:
    text = tidy(item.attributes.get(attribute, "")) if attribute else ""
    return "" if text.casefold() in _BLANKS else text


def names_in(items: Iterable[Attributed]) -> dict[str, Place]:
    """Each attribute that has a value somewhere, and a place where it has."""
    return {name: item.place for item in items for name, value in item.attributes.items() if value}


def attributes_for(names: Iterable[str], column: Column, log: Log, table: Table) -> dict[str, int]:
    """The attributes that may hold this column's value, with their ranks, best first."""
    ranks = {
        name: rank
        for name in names
        if not is_ignored(name, log.options, table.name)
        and (rank := column.rank(named_heading(name, log.options, table.name))) is not None
    }
    return dict(sorted(ranks.items(), key=lambda pair: pair[1]))


def attribute_for(names: Iterable[str], column: Column, log: Log, table: Table) -> str | None:
    return next(iter(attributes_for(names, column, log, table)), None)


def length_attribute(items: Sequence[Attributed], names: Mapping[str, Place], log: Log) -> str | None:
    ranks = attributes_for(names, schema.LENGTH, log, schema.FIBRES)
    best = next(iter(ranks), "")
    for other, rank in list(ranks.items())[1:]:
        equal_footing = rank == ranks[best] or (ranks[best] != NAMED and rank < HINTED)
        if equal_footing and any(item.attributes.get(other) != item.attributes.get(best) for item in items):
            cause = f"both {best!r} and {other!r} could be the length"
            log.complain(names[other], cause, f"Leave one out, as in {ignore_option(other)}.")
    return best or None


def read_rules(
    entries: Sequence[FibreEntry] | Sequence[SiteEntry],
    items: Sequence[Attributed],
    used: Collection[str | None],
    standard: str,
    draft: Draft,
) -> None:
    """Gives each entry the status, year, price, limits and risk groups in its item, and asks about whatever
    else could change the design. `standard` is a regular expression for the format's own fields."""
    names = [name for name in names_in(items) if name not in used and name.strip()]
    if not names:
        return
    of_fibres = isinstance(entries[0], FibreEntry)
    frame = _frame(schema.FIBRES if of_fibres else schema.SITES, names, entries, items, standard, draft)
    kept = draft.sites, draft.fibres, draft.risk_groups
    draft.sites, draft.fibres, draft.risk_groups = [], [], []
    (read_fibres if of_fibres else read_sites)(frame, draft)
    review_columns(frame, draft)
    # Where a fibre names another that shares its duct.
    by_id = {fibre.id: fibre for fibre in draft.fibres}
    for member in draft.risk_groups:
        by_id[member.of].risk_groups += (member.id,)
    found: Sequence[Any] = draft.fibres or draft.sites
    draft.sites, draft.fibres, draft.risk_groups = kept
    fields = ("service", "risk_groups", "price", "free_channels", "latency") if of_fibres else ("service",)
    for read in found:
        for name in fields:
            setattr(entries[frame.body[read.place.index] - 1], name, getattr(read, name))


def _frame(
    table: Table,
    names: list[str],
    entries: Sequence[Any],
    items: Sequence[Attributed],
    standard: str,
    draft: Draft,
) -> Frame:
    """Its first columns have no heading, and stand in for those that the format has read itself."""
    limits.enforce(len(names) * len(items), limits.CELLS, "cells")
    own = ("a", "b", "km", "id") if table is schema.FIBRES else ("id",)
    rows: list[Sequence[Cell]] = [[*("" for _ in own), *names]]
    for index, (entry, item) in enumerate(zip(entries, items, strict=True)):
        stand_ins: list[Cell] = [
            f"a{index}",
            f"b{index}",
            Measured(1.0, "km"),
            getattr(entry, "id", None) or f"#{index}",
        ]
        rows.append([*stand_ins[: len(own)], *(_cell(value_of(item, name)) for name in names)])
    fields = {name for name in names if re.fullmatch(standard, name, re.IGNORECASE)}
    grid = DerivedGrid(table.name, rows, standard=fields, places=[item.place for item in items])
    book = Book([grid], draft.options)
    rules = replace(table, columns=tuple(each for each in table.columns if each.name not in _OWN_COLUMNS))
    found = find_frame(book, replace(grid, rows=rows[:1]), rules)
    rivals = {name: [(0, position)] for position, name in enumerate(own)} | (found.rivals if found else {})
    return Frame(book, grid, table, 0, rivals)


def _cell(text: str) -> Cell:
    """In these formats the decimal mark is a point."""
    return float(text) if _DECIMAL.fullmatch(text) else text
