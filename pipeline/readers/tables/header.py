"""Finds a table in a sheet: its header, which column is which, and which rows are data."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, product

from pipeline.readers.tables.cells import HELP_MARK, Book, Cell, Grid, is_empty, is_rule, text_of
from pipeline.readers.tables.headings import HINTED, NAMED, Column, Heading, Table, is_ignored, named_heading
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.money import money_in
from pipeline.readers.text.names import fold, skeleton
from pipeline.readers.text.numbers import parse_number
from pipeline.readers.text.options import ReadOptions
from pipeline.readers.text.units import STANDARD, Unit, unit_named
from solvers.core.errors import Complaint

HEADER_ROWS = 50
_WIDEST_HEADER = 500
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|suma|gesamt)( \w+)?:?", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(notes?|sources?|remarks?) ?:|(exported|generated|updated|printed|all \w+( are)? in) |\*", re.IGNORECASE
)
_COMMENT = re.compile(r"#(?![\dA-Z/]+[!?]?$)|//|```")


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text.strip()))


def looks_like_remark(text: str) -> bool:
    return is_total(text) or bool(_FOOTNOTE.match(text) or _COMMENT.match(text))


def remarks_around(grid: Grid, rows: Sequence[int]) -> list[str]:
    return [cell for row in rows[:200] for cell in grid.rows[row] if isinstance(cell, str) and cell]


@dataclass(eq=False)
class Frame:
    """`rivals` has, for each column found, the (rank, position) of every heading that fits it, best first."""

    book: Book
    grid: Grid
    table: Table
    header: int
    rivals: dict[str, list[tuple[int, int]]]

    # By position: the unit that the format prescribes where the heading gives none.
    usual_units: dict[int, Unit] = field(default_factory=dict)
    # The positions that were read other than as the best of some column's rivals.
    taken: set[int] = field(default_factory=set)

    def has(self, *names: str) -> bool:
        return any(name in self.rivals for name in names)

    def position(self, name: str) -> int:
        return self.rivals[name][0][1]

    def heading(self, position: int) -> Heading:
        return named_heading(
            text_of(self.grid.cell(self.header, position)), self.book.options, self.grid.name
        )

    @cached_property
    def headings(self) -> dict[int, Heading]:
        cells = self.grid.rows[self.header][:_WIDEST_HEADER]
        return {position: self.heading(position) for position, cell in enumerate(cells) if _is_heading(cell)}

    def is_passed_over(self, position: int) -> bool:
        """Whether the user leaves this column out, or it is a standard field that the user has not named."""
        heading = self.heading(position)
        if is_ignored(heading.text, self.book.options, self.grid.name):
            return True
        return not heading.role and skeleton(heading.text) in map(skeleton, self.grid.standard)

    def option(self, position: int, role: str, alone: bool = False) -> str:
        """The option that gives this column a role, with those given so far unless it stands `alone`."""
        sheet = self.grid.name if len(self.book.grids) > 1 else ""
        return columns_option(
            ReadOptions() if alone else self.book.options, self.heading(position).text, role, sheet
        )

    def cells(self, position: int) -> list[Cell]:
        return [self.grid.cell(row, position) for row in self.body]

    def take(self, name: str) -> list[int]:
        """The positions of a column's rivals, which the caller then reads in its own way."""
        positions = [position for _, position in self.rivals.pop(name, [])]
        self.taken.update(positions)
        return positions

    @property
    def titles(self) -> list[str]:
        """The text above and below the table."""
        return remarks_around(self.grid, [*range(self.header), *self.remarks])

    def complaint(self, cause: str, cure: str, row: int, position: int | None) -> Complaint:
        title = "" if position is None else self.heading(position).text
        return self.grid.complaint(cause, cure, row, position, title)

    @property
    def body(self) -> list[int]:
        return self._rows[0]

    @property
    def remarks(self) -> list[int]:
        """The rows below the header that are totals, comments or footnotes."""
        return self._rows[1]

    @cached_property
    def unit_row(self) -> int | None:
        """The row under the header, if it holds only units."""
        row = self.header + 1
        if row == len(self.grid.rows):
            return None
        own = self.grid.rows[self.header]
        texts = {
            position: text
            for position, cell in enumerate(self.grid.rows[row])
            if (text := text_of(cell).strip(" ()[]-")) and (position >= len(own) or cell != own[position])
        }
        named = any(
            self.table.column(name).kind == "text" and self.position(name) in texts for name in self.rivals
        )
        units = any(unit_named(text, kind) for text in texts.values() for kind in (*STANDARD, "delay"))
        units = units or any(money_in(text)[0] for text in texts.values())
        return row if units and not named and not any(map(parse_number, texts.values())) else None

    def unit_below(self, position: int) -> str:
        return (
            "" if self.unit_row is None else text_of(self.grid.cell(self.unit_row, position)).strip(" ()[]-")
        )

    @cached_property
    def _rows(self) -> tuple[list[int], list[int]]:
        body: list[int] = []
        remarks: list[int] = []
        header = list(self.grid.rows[self.header])
        is_telling = any(len(heading.key) > 1 for heading in self.headings.values())
        for index in range(self.header + 1 + (self.unit_row is not None), len(self.grid.rows)):
            row = self.grid.rows[index]
            first = next((cell for cell in row if not is_empty(cell)), None)
            if first is None or (is_rule([first]) and is_rule(row) and not self.book.verbatim):
                continue
            if is_telling and first in header and list(row) == header:
                continue
            is_remark = (
                isinstance(first, str) and not self.book.verbatim and self._is_remark(first.strip(), index)
            )
            (remarks if is_remark else body).append(index)
        return body, remarks

    def _is_remark(self, first: str, index: int) -> bool:
        if " " not in first and not looks_like_remark(first):
            return False
        filled = sum(not is_empty(cell) for cell in self.grid.rows[index])
        if _COMMENT.match(first):
            return filled == 1 or bool(self.grid.delimiter)
        if self.has("a") and self.has("b"):
            ends = sum(not is_empty(self.grid.cell(index, self.position(end))) for end in "ab")
            return ends < 2 and (looks_like_remark(first) or (filled == 1 and first.count(" ") > 2))
        if fold(first) in self.book.named:
            return False
        return is_total(first) or (filled == 1 and bool(_FOOTNOTE.match(first)))


def find_frame(book: Book, grid: Grid, table: Table) -> Frame | None:
    """The header is the first row near the top that names the most columns, among them all required ones."""
    best: Frame | None = None
    filled = (index for index, row in enumerate(grid.rows) if not all(map(is_empty, row)))
    for index in islice(filled, HEADER_ROWS):
        rivals = columns_in(book, table, grid, index)
        complete = all(column.name in rivals for column in table.columns if column.required)
        if rivals and complete and (not table.any_of or not rivals.keys().isdisjoint(table.any_of)):
            frame = Frame(book, grid, table, index, rivals)
            if best is None or _columns_named(frame) > _columns_named(best) or _is_title(best):
                best = frame
    return best


def unit_positions(frame: Frame, column: Column) -> list[int]:
    keys = {key + tail for key in ("", *column.ranks) for tail in ("unit", "units", "uom")}
    return [
        position
        for position, heading in frame.headings.items()
        if column.kind in STANDARD
        and heading.key in keys
        and not is_ignored(heading.text, frame.book.options)
    ]


def _is_heading(cell: Cell) -> bool:
    return not is_empty(cell) and not text_of(cell).startswith(HELP_MARK)


def _columns_named(frame: Frame) -> int:
    return sum(not frame.table.column(name).is_rule for name in frame.rivals)


def _is_title(frame: Frame) -> bool:
    """A lone "Sites" above a header is a title, although it could be a heading."""
    if len(frame.headings) > 1:
        return False
    is_guessed = all(rivals[0][0] == HINTED for rivals in frame.rivals.values())
    return is_guessed or frame.table.is_called(next(iter(frame.headings.values())).text)


def columns_in(book: Book, table: Table, grid: Grid, header: int) -> dict[str, list[tuple[int, int]]]:
    """The rivals for each of the table's columns, if this row is its header."""
    row = grid.rows[header]
    rivals: dict[str, list[tuple[int, int]]] = defaultdict(list)
    longest = 0
    for position, cell in enumerate(row[:_WIDEST_HEADER]):
        if isinstance(cell, str) and _is_heading(cell) and not is_ignored(cell, book.options, grid.name):
            heading = named_heading(cell, book.options, grid.name)
            is_standard = not heading.role and skeleton(cell) in map(skeleton, grid.standard)
            fits = [
                (rank, at)
                for at, column in enumerate(table.columns)
                if (rank := column.rank(heading)) is not None and not (is_standard and column.is_rule)
            ]
            if fits:
                rank, at = min(fits)
                rivals[table.columns[at].name].append((rank, position))
                longest = max(longest, len(heading.key))
    # "A, B, 120" is a fibre, not a header.
    if longest < 2 and any(parse_number(text_of(cell)) for cell in row[:_WIDEST_HEADER]):
        return {}
    found = {name: sorted(positions) for name, positions in rivals.items()}
    for name, positions in found.items():
        # A column that the user names has no rivals, nor has a name or an end those that are only guessed.
        if positions[0][0] == NAMED or (name in ("id", "a", "b") and positions[0][0] < HINTED):
            found[name] = [
                each for each in positions if each[0] < (0 if positions[0][0] == NAMED else HINTED)
            ]
    if "a" in found and "b" in found:
        _put_matching_ends_first(found)
    return found


def _put_matching_ends_first(found: dict[str, list[tuple[int, int]]]) -> None:
    """With `source` or `end` as a further column, the two ends are those that stand side by side."""
    pair = min(product(found["a"], found["b"]), key=lambda ends: ends[1][1] != ends[0][1] + 1)
    for name, chosen in zip("ab", pair, strict=True):
        found[name].sort(key=chosen.__ne__)
