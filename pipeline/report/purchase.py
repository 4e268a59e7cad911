"""The workbook for the purchase order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.report.view import Cell, Table, View
from pipeline.report.words import STATUS_WORDS, currency_of, notes_of, verdict
from pipeline.writers.spreadsheet import Sheet, write_sheets

PURCHASE_FORMAT = "overlay-purchase/1"
ROWS_PER_SHEET = 1_000_000
# About a second's writing. A longer table would hold up every solve, so it waits until it is asked for.
MOST_QUICK_ROWS = 50_000


def write_purchase(path: Path, view: View, record: Mapping[str, Any], whole: bool) -> None:
    summary = Sheet("Summary", ("Item", "Value"), _summary(view, record))
    write_sheets(path, [summary, *(sheet for table in view.sheets for sheet in _sheets(table, whole))])


def _summary(view: View, record: Mapping[str, Any]) -> list[Sequence[Cell]]:
    gap = record.get("gap")
    return [
        ("Network", view.name),
        ("Status", STATUS_WORDS[record["status"]]),
        *(("Warning", warning) for warning in view.warnings),
        ("Cost", record["cost"]),
        *([("Currency", currency_of(record))] if currency_of(record) else []),
        ("Proven lower bound", record.get("lower_bound")),
        ("Gap (%)", None if gap is None else round(100 * gap, 3)),
        ("In words", verdict(record)),
        ("Protection", view.promise),
        *([("Relies on", view.relies_on)] if view.relies_on else []),
        *view.highlights.items(),
        *(("Assumed", note) for note in notes_of(view, record)),
        *record.get("axes", {}).items(),
        *((f"Sheet {table.title}", table.note) for table in view.sheets if table.note),
        ("Format", PURCHASE_FORMAT),
    ]


def _sheets(table: Table, whole: bool) -> Iterator[Sheet]:
    """A table that is longer than a sheet goes on in the next."""
    rows = [*table.rows, table.total] if table.total else list(table.rows)
    if len(rows) > MOST_QUICK_ROWS and not whole:
        rows = [(f"Left out: {len(rows):,} rows. `overlay report` on this folder writes them.",)]
    for part, first in enumerate(range(0, max(len(rows), 1), ROWS_PER_SHEET), 1):
        name = table.title if part == 1 else f"{table.title[:26]} ({part})"
        yield Sheet(name, table.columns, rows[first : first + ROWS_PER_SHEET])
