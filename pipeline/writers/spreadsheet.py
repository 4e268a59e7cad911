"""The one way to write a spreadsheet. A user's text stays text: it never becomes a formula."""

from __future__ import annotations

import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.core.errors import Complaint, InputError

Value = str | float | bool | None

_MOST_ROWS = 1_048_576
_FORMULA_STARTS = ("=", "+", "-", "@")
# What XML cannot hold is written as Excel writes it, _x0007_; so is the start of text that looks like that.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Value]]


def write_sheets(path: str | Path, sheets: Iterable[Sheet]) -> None:
    from openpyxl import Workbook

    tables = [(sheet, list(sheet.rows)) for sheet in sheets]
    for sheet, rows in tables:
        if len(rows) >= _MOST_ROWS:
            cause = f"{sheet.name} has {len(rows):,} rows, more than a sheet holds"
            raise InputError(Complaint(cause, "Write JSON instead.", file=str(path)))
    workbook = Workbook(write_only=True)
    for sheet, rows in tables:
        _fill(workbook.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", sheet.name)[:31]), sheet.header, rows)
    workbook.save(content := io.BytesIO())
    write_whole(path, content.getvalue())


def csv_text(value: Value) -> Value:
    """The value for a CSV cell: text that a spreadsheet would run gets an apostrophe in front."""
    runs = isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value[:1] in ("\t", "\r")
    )
    return f"'{value}" if runs else value


def write_whole(path: str | Path, content: bytes) -> None:
    """A file that is there already stays as it is until the new one is complete."""
    path = Path(path)
    partial = path.parent / f".{path.name}.{os.getpid()}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        cure = "Close it if it is open, or choose another path."
        raise InputError(Complaint(f"it cannot be written: {error.strerror}", cure, file=str(path))) from None


def _fill(worksheet: Any, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Value) -> Any:
        if value is None or isinstance(value, bool):
            return value
        written = WriteOnlyCell(worksheet)
        if isinstance(value, str) or not math.isfinite(value):
            written.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
            written.data_type = "s"
            if str(value).startswith(_FORMULA_STARTS):
                written.quotePrefix = True  # It stays text when someone edits the cell.
        else:
            # openpyxl would keep 16 digits, and a float needs up to 17 to read back the same.
            written.value = repr(float(value)).removesuffix(".0")
            written.data_type = "n"
        return written

    for index, title in enumerate(header):
        widest = max(len(str(row[index])) for row in ([title] * len(header), *rows[:200]) if index < len(row))
        worksheet.column_dimensions[get_column_letter(index + 1)].width = min(max(widest + 2, 10), 60)
    worksheet.freeze_panes = "A2"
    titles = [cell(title) for title in header]
    for title_cell in titles:
        title_cell.font = Font(bold=True)
    worksheet.append(titles)
    for row in rows:
        worksheet.append([cell(value) for value in row])
