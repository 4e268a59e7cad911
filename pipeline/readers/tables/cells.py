"""The sheets of a workbook, or the CSV files of a folder, as plain cells."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pipeline.readers.text.money import Money
from pipeline.readers.text.options import ReadOptions
from solvers.core.errors import Complaint


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds nothing that we can use. That is a fault only in a column that we read."""

    cause: str
    cure: str
    # If it is a date.
    year: int | None = None


@dataclass(frozen=True)
class Measured:
    """A number whose cell format shows a unit or a currency."""

    value: float
    unit: str


_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "on", "si", "sí", "sim", "ja", "oui", "✓", "✔"), True),
    **dict.fromkeys(("no", "n", "false", "0", "off", "nein", "non", "não"), False),
}
# Starts the line of help that we write beside a header.
HELP_MARK = "Note: "
# The unit of a number that its format shows as a percentage: 0.3 shows as 30%.
PERCENT = "percent"

Cell = str | float | Unreadable | Measured | None


@dataclass(eq=False)
class Grid:
    """One sheet. A CSV file has a `delimiter`."""

    name: str
    rows: Sequence[Sequence[Cell]]
    file: str = ""
    delimiter: str = ""
    hidden: bool = False
    # The headings that a public format prescribes. Where we do not use one, that is no more than a note.
    standard: Collection[str] = ()

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def complaint(
        self, cause: str, cure: str, row: int | None = None, column: int | None = None, title: str = ""
    ) -> Complaint:
        parts = [] if self.delimiter else [f"sheet {self.name}"]
        if row is not None:
            parts.append(f"row {row + 1}")
        if column is not None:
            parts.append(f"column {column_letters(column)}" + (f" ({title})" if title else ""))
        return Complaint(cause, cure, ", ".join(parts), self.file)


@dataclass(frozen=True, slots=True)
class Spot:
    """A row or a cell, as the place of a fault."""

    grid: Grid
    row: int | None = None
    column: int | None = None

    def complaint(self, column: str, cause: str, cure: str = "") -> Complaint:
        return self.grid.complaint(cause, cure, self.row, self.column)


@dataclass(eq=False)
class Book:
    grids: list[Grid]
    options: ReadOptions
    verbatim: bool = False
    # The sheet in which each of the network's tables was found, by the table's name.
    homes: dict[str, Grid] = field(default_factory=dict)
    # The further sheets of a table, such as the traffic of later years.
    also: dict[str, list[Grid]] = field(default_factory=dict)
    # Whether the fibres and sites come from elsewhere, such as a map beside these tables.
    has_plant: bool = False
    # Whether we wrote it, by its settings.
    is_ours: bool = False
    # What the settings say of prices that state no currency.
    money: Money | None = None
    # The names that the fibres use, folded: a site may really be called SUM.
    named: set[str] = field(default_factory=set)
    # The columns known to hold numbers, as (sheet, first row, column). They show the book's decimal mark.
    numeric: list[tuple[Grid, int, int]] = field(default_factory=list)

    def sheets_of(self, table: str) -> list[Grid]:
        return ([self.homes[table]] if table in self.homes else []) + self.also.get(table, [])

    def assign(self, table: str, grid: Grid) -> None:
        if self.homes.setdefault(table, grid) is not grid:
            self.also.setdefault(table, []).append(grid)

    def promote(self) -> None:
        """A table that has only further sheets gets the first of them as its home."""
        for table, grids in self.also.items():
            if grids and table not in self.homes:
                self.homes[table] = grids.pop(0)

    @property
    def unassigned(self) -> list[Grid]:
        """The sheets that hold something, but none of the network's tables."""
        assigned = [grid for table in (*self.homes, *self.also) for grid in self.sheets_of(table)]
        return [grid for grid in self.grids if grid not in assigned and not all(map(is_rule, grid.rows))]


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Measured):
        return text_of(cell.value)
    return "" if cell is None or isinstance(cell, Unreadable) else repr(cell).removesuffix(".0")


def flag_of(cell: Cell) -> bool | None:
    return _FLAGS.get(text_of(cell).strip().casefold())


def is_empty(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_rule(row: Sequence[Cell]) -> bool:
    """Whether a row is empty, or only a line of dashes."""
    return all(cell is None or (isinstance(cell, str) and not cell.strip(" -=_\u2014")) for cell in row)


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
