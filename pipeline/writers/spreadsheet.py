"""The one way to write a spreadsheet. A user's text stays text: it never becomes a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pipeline.documents import write_atomically
from pipeline.readers.limits import SHEET_ROWS
from pipeline.readers.tables import long_cells
from pipeline.readers.tables.cells import HELP_MARK
from pipeline.readers.tables.long_cells import CELL_LENGTH
from solvers.core.errors import Complaint, InputError, cure_of

Value = str | float | bool | None

_SHEET_COLUMNS = 16_384
# Excel counts some characters twice.
_PIECE = CELL_LENGTH // 2
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Value]]
    # A line beside the header, which stays in the first row for the programs that read it.
    help: str = ""


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs up to 17 to read back the same."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_sheets(path: str | Path, sheets: Iterable[Sheet]) -> None:
    from xlsxwriter import Workbook

    with Workbook(content := io.BytesIO(), {"constant_memory": True}) as workbook:
        # With a quote prefix, text stays text even when someone edits the cell.
        bold, quoted = workbook.add_format({"bold": True}), workbook.add_format({"quote_prefix": True})
        wrapped = workbook.add_format(
            {"italic": True, "font_color": "#555555", "text_wrap": True, "valign": "top"}
        )
        bold_wrapped = workbook.add_format({"bold": True, "text_wrap": True})
        pieces: list[Sequence[Value]] = []
        for sheet in chain(sheets, _sheet_of(pieces)):
            worksheet = workbook.add_worksheet(re.sub(r"[\\/*?:\[\]']", " ", sheet.name)[:31])
            rows = iter(sheet.rows)
            first = list(islice(rows, 200))
            _lay_out(worksheet, sheet, first, wrapped)
            style = bold_wrapped if sheet.help else bold
            _write_row(worksheet, 0, _fitted(sheet.header, worksheet.name, 0, pieces), style, style)
            for index, row in enumerate(chain(first, rows), 1):
                if index == SHEET_ROWS:
                    cause = f"{sheet.name} has more rows than the {SHEET_ROWS:,} that a sheet holds"
                    raise InputError(Complaint(cause, "Write JSON instead.", file=str(path)))
                if len(row) > _SHEET_COLUMNS:
                    cause = f"{sheet.name} has more columns than the {_SHEET_COLUMNS:,} that a sheet holds"
                    raise InputError(Complaint(cause, "Write JSON instead.", file=str(path)))
                _write_row(worksheet, index, _fitted(row, worksheet.name, index, pieces), None, quoted)
    write_whole(path, content.getvalue())


def write_whole(path: str | Path, content: bytes) -> None:
    """A file that is there already stays as it is until the new one is complete."""
    try:
        write_atomically(Path(path), content)
    except OSError as error:
        cure = cure_of(error) or "Close it if it is open, or choose another path."
        raise InputError(Complaint(f"it cannot be written: {error.strerror}", cure, file=str(path))) from None


def _fitted(row: Sequence[Value], sheet: str, index: int, pieces: list[Sequence[Value]]) -> Sequence[Value]:
    """A text that is too long for a cell shows its start there, and goes whole into `pieces`."""
    for column, text in enumerate(row):
        if (
            isinstance(text, str)
            and len(text) > _PIECE
            and len(text.encode("utf-16-le", "replace")) > 2 * CELL_LENGTH
        ):
            pieces += [
                (sheet, index + 1, column + 1, text[at : at + _PIECE]) for at in range(0, len(text), _PIECE)
            ]
            row = [*row[:column], text[:1000] + long_cells.CONTINUED, *row[column + 1 :]]
    return row


def _sheet_of(pieces: Sequence[Sequence[Value]]) -> Iterator[Sheet]:
    """Asked for last, once every other sheet has been written."""
    if pieces:
        yield Sheet(long_cells.SHEET, long_cells.HEADER, pieces)


def _lay_out(worksheet: Any, sheet: Sheet, rows: Sequence[Sequence[Value]], wrapped: Any) -> None:
    worksheet.freeze_panes(1, 0)
    for column, title in enumerate(sheet.header):
        # Beside a line of help, the headings wrap, so that it stays in sight.
        heading = max(title.split() or [""], key=len) if sheet.help else title
        widest = max(
            len(str(text)) for text in (heading, *(row[column] for row in rows if column < len(row)))
        )
        worksheet.set_column(column, column, min(max(widest + 2, 10), 60))
    if sheet.help:
        column = len(sheet.header)
        worksheet.set_column(column, column, 2)
        worksheet.set_column(column + 1, column + 1, 70)
        worksheet.set_row(0, 48)
        worksheet.write_string(0, column + 1, HELP_MARK + sheet.help, wrapped)


def _write_row(worksheet: Any, index: int, row: Sequence[Value], plain: Any, quoted: Any) -> None:
    for column, value in enumerate(row):
        if isinstance(value, str):
            text = value if value.isascii() else value.encode(errors="replace").decode()
            if text.startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would copy this into the sheet as XML; in pieces, it is escaped.
                worksheet.write_rich_string(index, column, text[0], text[1], text[2:])
            else:
                worksheet.write_string(
                    index, column, text, quoted if text.startswith(_FORMULA_STARTS) else plain
                )
        elif isinstance(value, bool):
            worksheet.write_boolean(index, column, value)
        elif value is not None and math.isfinite(value):
            worksheet.write_number(index, column, _Exact(value))
        elif value is not None:
            worksheet.write_string(index, column, str(value))
