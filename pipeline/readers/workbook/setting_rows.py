"""Finds the settings on a sheet, however they are laid out."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pipeline.readers.tables.cells import PERCENT, Cell, Grid, Measured, Spot, Unreadable, is_empty, text_of
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.text.units import unit_named
from pipeline.readers.workbook.setting_values import key_of

_VALUE_HEADINGS = {"value", "values", "valor", "wert", "valeur", "valore"}


def settings_in(grid: Grid) -> Iterator[tuple[str, str, Spot]]:
    """Each setting that has a value: down two columns, along two rows, or as "name: value" in one cell."""
    filled = [at for at, row in enumerate(grid.rows[:1000]) if not all(map(is_empty, row))]
    if 2 <= len(filled) <= 3 and sum(bool(key_of(_heading(cell))) for cell in grid.rows[filled[-2]]) > 1:
        for at, cell in enumerate(grid.rows[filled[-2]]):
            if value := _shown(grid.cell(filled[-1], at)):
                yield text_of(cell), value, Spot(grid, filled[-1], at)
        return
    value_at = 0
    for index in filled:
        headed = (
            at for at, cell in enumerate(grid.rows[index][:20]) if _heading(cell).key in _VALUE_HEADINGS
        )
        if not value_at and (value_at := next(headed, 0)):
            continue
        name, value, column = _setting(grid, index, value_at)
        if value:
            yield name, value, Spot(grid, index, column)


def _setting(grid: Grid, index: int, value_at: int) -> tuple[str, str, int]:
    """A row's name, its value with the unit beside it, and the value's column."""
    row = grid.rows[index]
    at = next(at for at, cell in enumerate(row) if not is_empty(cell))
    # A column of groups or of numbers may stand before the names.
    if value_at > at and not is_empty(before := grid.cell(index, value_at - 1)) and not _is_unit(before):
        at = value_at - 1
    column = max(value_at, at + 1)
    name, value = text_of(row[at]).strip(), _shown(grid.cell(index, column)).strip()
    if value:
        units = [text_of(cell).strip() for cell in row[at + 1 : column + 2] if _is_unit(cell)]
        is_bare = re.fullmatch(r"[\d.,]+", value) and not (units[:1] == ["%"] and value.startswith("0."))
        return name, f"{value} {units[0]}" if units and is_bare else value, column
    if match := re.fullmatch(r"([^:=#]{2,60})[:=] ?(.{1,40})", name):
        return match[1], match[2].strip(), at
    is_rule_in_prose = re.search(r"\d ?(?:%|ms\b)", name) and not name.startswith("#")
    return name, name if is_rule_in_prose else "", at


def _heading(cell: Cell) -> Heading:
    return heading_of(text_of(cell))


def _is_unit(cell: Cell) -> bool:
    text = text_of(cell).strip()
    return text in ("%", "years", "months") or any(unit_named(text, kind) for kind in ("delay", "traffic"))


def _shown(cell: Cell) -> str:
    if isinstance(cell, Measured):
        return f"{cell.value * 100:.15g}%" if cell.unit == PERCENT else f"{text_of(cell)} {cell.unit}"
    return f"({cell.year or cell.cause})" if isinstance(cell, Unreadable) else text_of(cell)
