"""Reads a table from a workbook as people really type it. Problems read tables of their own with it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.readers.tables.amounts import plain_amounts
from pipeline.readers.tables.cells import (
    Book,
    Cell,
    Grid,
    Unreadable,
    column_letters,
    flag_of,
    is_empty,
    text_of,
)
from pipeline.readers.tables.header import Frame, find_frame, unit_positions
from pipeline.readers.tables.headings import HINTED, Column, Table, ignore_option
from pipeline.readers.tables.missing import missing_header
from pipeline.readers.tables.quantities import Quantities, is_blank
from pipeline.readers.tables.unused import review_columns
from pipeline.readers.tables.vocabulary import status_of, year_in
from pipeline.readers.text.log import Log
from pipeline.readers.text.names import listed, tidy
from pipeline.readers.text.units import STANDARD, Unit, unit_named
from solvers.core.errors import Complaint

__all__ = ["Column", "Row", "Table", "read_table"]

_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}


@dataclass(frozen=True, slots=True)
class Row:
    """`row["cost"]` is None where the cell is blank or the sheet has no such column."""

    frame: Frame
    columns: dict[str, Sequence[Any]]
    index: int

    def __getitem__(self, column: str) -> Any:
        values = self.columns.get(column)
        return None if values is None else values[self.index]

    def complaint(self, column: str, cause: str, cure: str = "") -> Complaint:
        position = self.frame.position(column) if self.frame.has(column) else None
        return self.frame.complaint(cause, cure, self.frame.body[self.index], position)


def read_table(book: Book | None, table: Table) -> list[Row]:
    """The rows of the sheet with the table's name; none if there is no such sheet."""
    if book is None:
        return []
    log = Log(book.options)
    grid = book.homes.get(table.name) or next(
        (grid for grid in book.grids if table.is_called(grid.name)), None
    )
    frame = grid and require_frame(book, grid, table, log)
    rows = read_rows(frame, log) if frame else []
    if frame:
        review_columns(frame, log)
    log.stop_if_faulty()
    return rows


def require_frame(book: Book, grid: Grid, table: Table, log: Log) -> Frame | None:
    """The table in this sheet. Its absence is a fault, unless the sheet is empty."""
    frame = find_frame(book, grid, table)
    if frame is None and (complaint := missing_header(book, grid, table)):
        log.add(complaint)
    return frame


def read_rows(frame: Frame, log: Log) -> list[Row]:
    """A row that lacks a required cell is logged and left out."""
    _refuse_split_numbers(frame, log)
    columns: dict[str, Sequence[Any]] = {}
    incomplete = set()
    for column in frame.table.columns:
        if frame.has(column.name):
            _refuse_rivals(frame, column, log)
            values = columns[column.name] = read_column(frame, column, frame.position(column.name), log)
            for index in (index for index, value in enumerate(values) if value is None and column.required):
                incomplete.add(index)
                if not isinstance(
                    frame.grid.cell(frame.body[index], frame.position(column.name)), Unreadable
                ):
                    cure = "Fill it in, or delete the row."
                    log.complain(Row(frame, columns, index), "this cell is empty", cure, column.name)
    above = frame.grid.rows[: frame.header]
    if sum(sum(not is_empty(cell) for cell in row) > 1 for row in above) > 2:
        log.note(f"{frame.grid.name}: the header is row {frame.header + 1}; the rows above it were not read.")
    if frame.remarks:
        rows = listed([str(row + 1) for row in frame.remarks])
        log.note(f"{frame.grid.name}: skipped as totals or remarks, rows {rows}.")
    return [Row(frame, columns, index) for index in range(len(frame.body)) if index not in incomplete]


def rows_with_ids(frame: Frame, log: Log) -> list[Row]:
    """Names that repeat, such as those of cables or customers, are descriptions rather than ids."""
    if frame.has("id") and not frame.heading(frame.position("id")).key.endswith("id"):
        names = [cell for cell in frame.cells(frame.position("id")) if not is_empty(cell)]
        if len(set(names)) < len(names):
            del frame.rivals["id"]
    return read_rows(frame, log)


def read_column(frame: Frame, column: Column, position: int, log: Log) -> list[Any]:
    def complain(index: int, cause: str, cure: str) -> None:
        log.add(frame.complaint(cause, cure, frame.body[index], position))

    cells = frame.cells(position)
    if column.kind == "price":
        return plain_amounts(frame, position, log)
    if column.kind in ("text", "flag", "year"):
        texts = {cell: _text(cell, column, frame.book) for cell in set(cells)}
        for index, cell in enumerate(cells):
            if isinstance(fault := texts[cell], Unreadable):
                complain(index, fault.cause, fault.cure)
        return [None if isinstance(text := texts[cell], Unreadable) else text for cell in cells]
    return Quantities(
        frame.book,
        frame.grid,
        log,
        column.kind,
        f"{frame.grid.name}, {frame.heading(position).text}",
        complain,
        unit=_heading_unit(frame, column, position, log),
        row_units=_row_units(frame, column, log),
        remarks=frame.titles,
        may_be_unlimited=column.may_be_unlimited,
    ).read(cells)


def _text(cell: Cell, column: Column, book: Book) -> str | bool | int | Unreadable | None:
    if isinstance(cell, Unreadable):
        return cell.year or cell if column.kind == "year" else cell
    text = text_of(cell) if book.verbatim else tidy(text_of(cell))
    if text in _ERRORS and not book.verbatim:
        return Unreadable(f"this cell shows the error {text}", "Mend its formula, or type the value.")
    if column.kind == "text" or not text:
        return text or None
    if column.kind == "year":
        if is_blank(text) or status_of(text) == "in service":
            return None
        return year_in(text) or Unreadable(f"{text[:60]!r} is not a year", "Write one such as 2029.")
    flag = flag_of(book.options.role(text) or text)
    return Unreadable(f"{text[:60]!r} is neither yes nor no", "Write yes or no.") if flag is None else flag


def _heading_unit(frame: Frame, column: Column, position: int, log: Log) -> Unit | None:
    heading = frame.heading(position)
    unit_below = (
        unit_named(frame.unit_below(position), column.kind) if column.kind in (*STANDARD, "delay") else None
    )
    if column.has_strange_unit(heading):
        if log.options.unit(column.kind) is None:
            cause = f"the unit in {heading.text!r} is not one that we know"
            cure = f"Head it {column.title!r} if that is its unit, or set read.{column.kind}_unit."
            log.add(frame.complaint(cause, cure, frame.header, position))
        return None
    return column.unit(heading) or unit_below or frame.usual_units.get(position)


def _row_units(frame: Frame, column: Column, log: Log) -> list[Unit | None]:
    """From a column headed `unit`."""
    for position in unit_positions(frame, column):
        texts = [text_of(cell).strip() for cell in frame.cells(position)]
        units = {text: unit_named(text, column.kind) for text in set(texts)}
        if any(units.values()):
            for index, text in enumerate(texts):
                if text and units[text] is None:
                    cause, cure = f"{text[:60]!r} is no unit of {column.kind}", "Correct it."
                    log.add(frame.complaint(cause, cure, frame.body[index], position))
            return [units[text] for text in texts]
    return []


def _refuse_rivals(frame: Frame, column: Column, log: Log) -> None:
    """Two headings that fit equally well, over different values."""
    (best, position), *others = frame.rivals[column.name]
    for rank, other in others:
        measured = column.kind in (*STANDARD, "price per km") and (rank < HINTED or best == HINTED)
        if not (measured or (rank == best and (column.required or column.kind != "text"))):
            continue
        if all(map(is_empty, frame.cells(other))) or frame.cells(other) == frame.cells(position):
            continue
        title = frame.heading(other).text
        first = f"column {column_letters(position)} ({frame.heading(position).text})"
        cause = f"this and {first} could both be the {column.label or column.name}"
        cure = "Rename one of them."
        if ignore_option(title) != ignore_option(frame.heading(position).text):
            cure = f"Rename one of them, or leave one out, as in {ignore_option(title)}."
        log.add(frame.complaint(cause, cure, frame.header, other))


def _refuse_split_numbers(frame: Frame, log: Log) -> None:
    """In a comma-separated file, 1,200 or 12,5 without quotation marks falls into two cells."""
    if frame.grid.delimiter not in (",", " "):
        return
    rows, width = frame.grid.rows, len(frame.grid.rows[frame.header])
    widths = Counter(len(rows[index]) for index in frame.body)
    numeric = [
        frame.position(name) for name in frame.rivals if frame.table.column(name).kind not in ("text", "year")
    ] + sorted(frame.taken)
    for index in frame.body:
        row = rows[index]
        spills = len(row) > width and (len(widths) > 1 or not is_empty(row[-1]))
        for position in numeric:
            if position + 1 < len(row) and (spills or position + 1 not in frame.headings):
                pair = ",".join(text_of(frame.grid.cell(index, at)) for at in (position, position + 1))
                if re.fullmatch(r"\s*-?\d+,\d[^,]*", pair):
                    cause = f"the row has a cell too many, so {pair.strip()[:40]} may be one number"
                    cure = "Put the number in quotation marks, or give the further column a heading."
                    log.add(frame.complaint(cause, cure, index, position))
                    break
