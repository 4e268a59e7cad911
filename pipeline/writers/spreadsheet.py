"""The one way to write a spreadsheet. A user's text stays text: it never becomes a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pipeline.documents import write_atomically
from pipeline.readers.limits import SHEET_ROWS
from solvers.core.errors import Complaint, InputError, cure_of

Value = str | float | bool | None

_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Value]]


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs up to 17 to read back the same."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_sheets(path: str | Path, sheets: Iterable[Sheet]) -> None:
    from xlsxwriter import Workbook

    with Workbook(content := io.BytesIO(), {"constant_memory": True}) as workbook:
        # With a quote prefix, text stays text even when someone edits the cell.
        bold, quoted = workbook.add_format({"bold": True}), workbook.add_format({"quote_prefix": True})
        for sheet in sheets:
            worksheet = workbook.add_worksheet(re.sub(r"[\\/*?:\[\]']", " ", sheet.name)[:31])
            rows = iter(sheet.rows)
            first = list(islice(rows, 200))
            _lay_out(worksheet, sheet.header, first)
            _write_row(worksheet, 0, sheet.header, bold, bold)
            for index, row in enumerate(chain(first, rows), 1):
                if index == SHEET_ROWS:
                    cause = f"{sheet.name} has more rows than the {SHEET_ROWS:,} that a sheet holds"
                    raise InputError(Complaint(cause, "Write JSON instead.", file=str(path)))
                _write_row(worksheet, index, row, None, quoted)
    write_whole(path, content.getvalue())


def write_whole(path: str | Path, content: bytes) -> None:
    """A file that is there already stays as it is until the new one is complete."""
    try:
        write_atomically(Path(path), content)
    except OSError as error:
        cure = cure_of(error) or "Close it if it is open, or choose another path."
        raise InputError(Complaint(f"it cannot be written: {error.strerror}", cure, file=str(path))) from None


def _lay_out(worksheet: Any, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    worksheet.freeze_panes(1, 0)
    for column in range(len(header)):
        widest = max(len(str(row[column])) for row in (header, *rows) if column < len(row))
        worksheet.set_column(column, column, min(max(widest + 2, 10), 60))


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
