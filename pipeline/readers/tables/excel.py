"""The cells of .xlsx and .xls workbooks."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from pipeline.readers import limits
from pipeline.readers.tables.cells import PERCENT, Cell, Grid, Measured, Unreadable
from pipeline.readers.tables.strict_excel import as_transitional
from pipeline.readers.text.log import Log
from pipeline.readers.text.money import money_in
from pipeline.readers.text.units import STANDARD, unit_named
from solvers.core.errors import InputError

_NO_RESULT = Unreadable("this formula has no saved result", "Open the workbook in a spreadsheet and save it.")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CHUNK = 2**22
_SURELY_SMALL = 2**24
_MOST_PARTS = 10_000


def xlsx_grids(data: bytes, log: Log) -> list[Grid]:
    with _damage_as_input_error(log), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _inspect(archive, log)
        data = as_transitional(archive) or data
        sheets, formulas = _worksheets(data, results=True), None
        limits.enforce(len(sheets), limits.SHEETS, "sheets")
        grids, cells = [], 0
        for index, sheet in enumerate(sheets):
            rows: list[list[Cell]] = []
            for row in sheet.iter_rows():
                rows.append([_xlsx_cell(cell) for cell in row])
                cells += len(row) + 1
                if cells > limits.CELLS or len(rows) > limits.SHEET_ROWS:
                    limits.enforce(cells, limits.CELLS, "cells")
                    limits.enforce(len(rows), limits.SHEET_ROWS, "rows", f"sheet {sheet.title}")
            has_formulas, merged = _survey(archive, sheet._worksheet_path)
            if has_formulas:
                formulas = formulas or _worksheets(data, results=False)
                _mark_missing_results(rows, formulas[index])
            _fill_merged(rows, merged)
            grids.append(Grid(sheet.title, rows, hidden=sheet.sheet_state != "visible"))
        return grids


def xls_grids(data: bytes, log: Log) -> list[Grid]:
    import xlrd

    with _damage_as_input_error(log):
        workbook = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
        )
        limits.enforce(workbook.nsheets, limits.SHEETS, "sheets")
        grids, cells = [], 0
        for index in range(workbook.nsheets):
            sheet = workbook.sheet_by_index(index)
            cells += sum(map(sheet.row_len, range(sheet.nrows)))
            limits.enforce(cells, limits.CELLS, "cells")
            rows = [[_xls_cell(cell, workbook) for cell in row] for row in sheet.get_rows()]
            _fill_merged(
                rows, [(left, top, end) for top, end, left, right in sheet.merged_cells if right == left + 1]
            )
            grids.append(Grid(sheet.name, rows, hidden=sheet.visibility != 0))
            workbook.unload_sheet(index)
        return grids


@contextmanager
def _damage_as_input_error(log: Log) -> Iterator[None]:
    """On a damaged file these libraries raise nearly any kind of error."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = str(error)[:100] or type(error).__name__
        cause = f"this workbook is damaged, or protected by a password ({detail})"
        raise log.fail(
            "", cause, "Open it in a spreadsheet and save it as .xlsx, with no password."
        ) from None


def _inspect(archive: zipfile.ZipFile, log: Log) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    parts = archive.infolist()
    limits.enforce(len(parts), _MOST_PARTS, "parts")
    unpacked, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    allowed = min(limits.UNPACKED_BYTES, max(_SURELY_SMALL, limits.PACKING_RATIO * packed))
    limits.enforce(unpacked, allowed, "bytes once unpacked")
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise log.fail("", "this archive is not an .xlsx workbook", "Save it as .xlsx, or unpack it.")
    for part in parts:
        with archive.open(part) as content:
            if b"<!ENTITY" in content.read(2**16) and part.filename.endswith((".xml", ".rels")):
                raise log.fail(part.filename, "it defines XML entities, which are not read", "Save it again.")


def _worksheets(data: bytes, results: bool) -> list[Any]:
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # Some tools state a wrong size, which would cut the table short.
    return sheets


def _survey(archive: zipfile.ZipFile, part: str) -> tuple[bool, list[tuple[int, int, int]]]:
    """What openpyxl's fast mode does not tell: whether there are formulas, and the cells merged downwards."""
    from openpyxl.utils import column_index_from_string

    has_formulas, merged, tail = False, set(), b""
    with archive.open(part) as content:
        while chunk := content.read(_CHUNK):
            has_formulas = has_formulas or bool(_FORMULA.search(tail + chunk))
            merged.update(_MERGED_DOWN.findall(tail + chunk))
            tail = chunk[-60:]
    return has_formulas, [
        (column_index_from_string(c.decode()) - 1, int(top) - 1, int(end)) for c, top, end in merged
    ]


def _mark_missing_results(rows: list[list[Cell]], formulas: Any) -> None:
    for row, cells in zip(rows, formulas.iter_rows(), strict=True):
        for column, cell in enumerate(cells):
            if cell.data_type == "f" and row[column] is None:
                row[column] = _NO_RESULT


def _fill_merged(rows: list[list[Cell]], merged: list[tuple[int, int, int]]) -> None:
    """Text merged down a column holds for each of its rows. A number might be their total, so it does not."""
    spans = [(column, top, min(end, len(rows))) for column, top, end in merged if 0 <= top < len(rows)]
    limits.enforce(
        sum((end - top) * (column + 1) for column, top, end in spans), limits.CELLS, "merged cells"
    )
    for column, top, end in spans:
        if column < len(rows[top]) and isinstance(text := rows[top][column], str):
            for row in rows[top + 1 : end]:
                row.extend([None] * (column + 1 - len(row)))
                row[column] = text


def _xlsx_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None  # "str" is a formula whose result is empty text.
    if cell.data_type == "e":
        return _error(value)
    if isinstance(value, str):
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value) if "_x" in value else value
    if isinstance(value, bool):
        return str(value).upper()
    return (
        _number(value, cell.number_format)
        if isinstance(value, int | float)
        else _date(getattr(value, "year", None))
    )


def _xls_cell(cell: Any, workbook: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = workbook.format_map.get(workbook.xf_list[cell.xf_index].format_key)
        return _number(cell.value, style.format_str if style else None)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return _error(xlrd.error_text_from_code.get(cell.value, ""))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).upper()
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _date(
            xlrd.xldate_as_datetime(cell.value, workbook.datemode).year if 1 <= cell.value < 1e6 else None
        )
    return cell.value


def _date(year: int | None) -> Unreadable:
    cure = "The spreadsheet may have changed what was typed: type it again, as text or as a number."
    return Unreadable("this cell is a date or a time", cure, year)


def _error(code: str) -> Unreadable:
    return Unreadable(f"this cell shows the error {code}", "Mend its formula, or type the value.")


def _number(value: float, number_format: str | None) -> Cell:
    if abs(value) > 1e300:
        return Unreadable("this number is too large", "Correct it.")
    return Measured(value, unit) if (unit := _shown_unit(number_format)) else value


@lru_cache(maxsize=256)
def _shown_unit(number_format: str | None) -> str:
    """The unit in a format such as 0.0 "Gbps". A comma before it would scale what is shown, so has none."""
    shown = (number_format or "").split(";")[0]
    match = re.fullmatch(r"[#0,.]*[#0]([^#0,]+)", shown)
    unit = re.sub(r'["\\ ]', "", match[1]) if match else ""
    if any(unit_named(unit, kind) for kind in STANDARD):
        return unit
    if unit == "%":
        return PERCENT if '"' not in shown and "\\" not in shown else ""
    # [$€-407] is a currency with its locale, and [$-409] a locale alone.
    signs = re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", re.sub(r"\[\$([^-\]]*)[^\]]*\]", r"\1", shown))
    money = money_in(re.sub(r"[#0?,.]+", " ", signs))[0]
    if money is None or not money.currency:
        return ""
    scale = "" if re.search(r"[#0],+(?![#0,])", signs) else {1e3: "k", 1e6: "M"}.get(money.factor, "")
    return scale + money.currency
