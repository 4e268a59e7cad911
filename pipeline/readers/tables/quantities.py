"""Turns a column of cells into numbers. Its decimal mark and its unit are settled for the whole column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pipeline.readers.tables.cells import Book, Cell, Grid, Measured, Unreadable, text_of
from pipeline.readers.text.log import Log
from pipeline.readers.text.numbers import DECIMAL_CURE, Number, parse_angle, parse_number, range_fault
from pipeline.readers.text.units import STANDARD, Unit, unit_named

_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "n.a.", "none", "null", "nan", "\\n"}
_NO_LIMIT = {"unlimited", "inf", "infinity", "∞", "no limit", "any"}
_TIMES = re.compile(r"(\d{1,4}) ?[x\u00d7*] ?(\d+(?:[.,]\d\d?)? ?[A-Za-z/]+)")
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}
_PERCENT = Unit("%", 0.01)
_UNIT_CURES = {
    "length": "Write a length such as 120, 120 km or 75 mi.",
    "traffic": "Write a rate in bits, such as 2500, 2.5 Gbit/s or 10G.",
}
# A unit in a title: "(miles)", "in Gbps", "unit: km". "100 Gbps backbone" and "Last mile in MI" give none.
_REMARKED = {
    "length": re.compile(
        r"(?:^(?=\w+$)|[(\[:,] ?(?!\w+ \w)|\b(?i:in) )((?i:km|miles|(?:kilo)?met(?:er|re)s|feet)|mi?)\b"
    ),
    "traffic": re.compile(r"(?<![\d.a-z])(?<!\d[ -])([kmgt]b(?:it)?(?:ps|/s)|[kmgt]bits?)\b", re.IGNORECASE),
}


def is_blank(text: str) -> bool:
    return text.strip().casefold() in _BLANKS


@dataclass
class Quantities:
    """`what` names the column in notes, and `complain(index, cause, cure)` logs the fault of one cell."""

    book: Book
    grid: Grid
    log: Log
    kind: str
    what: str
    complain: Callable[[int, str, str], None]
    # The unit of the heading; the unit that stands beside each cell; and the text above and below the table.
    unit: Unit | None = None
    row_units: Sequence[Unit | None] = ()
    remarks: Sequence[str] = ()
    may_be_unlimited: bool = False

    def read(self, cells: Sequence[Cell]) -> list[float | None]:
        """None for a blank. A faulty cell is logged, and stands in as 1."""
        parsed = {cell: self._parse(cell) for cell in set(cells)}
        numbers = {cell: number for cell, number in parsed.items() if isinstance(number, Number)}
        mark = self._decimal_mark(cells, numbers)
        bare_unit = self._bare_unit(cells, numbers)
        values: list[float | None] = []
        known: dict[Cell, float | None] = {}
        for index, cell in enumerate(cells):
            beside = self.row_units[index] if self.row_units else None
            if beside or cell not in known:
                result = self._value(cell, parsed[cell], mark, beside or bare_unit)
                if isinstance(result, Unreadable):
                    self.complain(index, result.cause, result.cure)
                    values.append(1.0)
                    continue
                if beside:
                    values.append(result)
                    continue
                known[cell] = result
            values.append(known[cell])
        return values

    def _parse(self, cell: Cell) -> Number | Unreadable | None:
        if cell is None or isinstance(cell, Unreadable):
            return cell
        if isinstance(cell, Measured):
            is_unit = self.kind in STANDARD and any(unit_named(cell.unit, kind) for kind in STANDARD)
            return Number(float(cell.value), float(cell.value), cell.unit if is_unit else "")
        if not isinstance(cell, str):
            return Number(float(cell), float(cell))
        text = text_of(cell).strip()
        if text.casefold() in _BLANKS or (self.may_be_unlimited and text.casefold() in _NO_LIMIT):
            return None
        if self.kind in _HEMISPHERES:
            angle = parse_angle(text, _HEMISPHERES[self.kind])
            return self._not_a_number(cell) if angle is None else Number(angle, angle)
        if self.kind == "traffic" and (times := _TIMES.fullmatch(text)) and (each := parse_number(times[2])):
            value = int(times[1]) * each.value(None)
            return Number(value, value, each.suffix)
        return parse_number(text) or self._not_a_number(cell)

    def _not_a_number(self, cell: Cell) -> Unreadable:
        noun = {"traffic": "rate", "coordinate": "number", "count": "whole number"}.get(self.kind, self.kind)
        return Unreadable(
            f"{text_of(cell).strip()[:60]!r} is not a {noun}", _UNIT_CURES.get(self.kind, "Write a number.")
        )

    def _value(
        self, cell: Cell, number: Number | Unreadable | None, mark: str | None, unit: Unit | None
    ) -> float | Unreadable | None:
        if not isinstance(number, Number):
            return number
        value = number.value(mark)
        if number.suffix and (unit := self._unit_of(number.suffix)) is None:
            return self._not_a_number(cell)
        if fault := range_fault(value, signed=self.kind == "coordinate" or self.kind in _HEMISPHERES):
            return Unreadable(f"{text_of(cell).strip()} {fault}", "Correct it.")
        if self.kind == "count" and value % 1:
            return self._not_a_number(cell)
        if self.kind == "share" and unit is None and value > 1:
            unit = _PERCENT
        if self.kind == "traffic" and unit and unit != STANDARD["traffic"]:
            self.log.traffic_unit = self.log.traffic_unit or unit.name
        return unit.convert(value) if unit else value

    def _unit_of(self, suffix: str) -> Unit | None:
        if self.kind in (*STANDARD, "delay"):
            return unit_named(suffix.strip("()[]"), self.kind)
        return _PERCENT if suffix == "%" and self.kind != "count" else None

    def _bare_unit(self, cells: Sequence[Cell], numbers: dict[Cell, Number]) -> Unit | None:
        """The unit of the cells that have none of their own."""
        if self.kind not in STANDARD:
            return self.unit
        if self.unit:
            self.log.stated_unit(self.what, self.unit)
            return self.unit
        own = {cell: self._unit_of(number.suffix) for cell, number in numbers.items() if number.suffix}
        bare, stated = [], Counter[Unit]()
        for index, cell in enumerate(cells):
            if unit := own.get(cell) or (self.row_units[index] if self.row_units else None):
                stated[unit] += 1
            elif cell in numbers and cell not in own and numbers[cell].value(None):
                bare.append(index)
        if not bare:
            return None
        if self.log.options.unit(self.kind) is None:
            if remarked := _remarked_unit([self.grid.name, *self.remarks], self.kind):
                self.log.note(f"{self.what}: read as {remarked.name}, as the title or a remark says.")
                return remarked
            usual, uses = max(stated.items(), key=lambda item: item[1], default=(STANDARD[self.kind], 0))
            if uses > len(bare) and usual != STANDARD[self.kind]:
                cause = f"{text_of(cells[bare[0]])} has no unit, while most of this column is in {usual.name}"
                self.complain(bare[0], cause, f"Add its unit, or set read.{self.kind}_unit.")
        return self.log.unstated_unit(self.kind, self.what)

    def _decimal_mark(self, cells: Sequence[Cell], numbers: dict[Cell, Number]) -> str | None:
        """Needed only for a number such as 1.234, which may be one or a thousand."""
        doubtful = {str(cell): number for cell, number in numbers.items() if number.is_ambiguous}
        if not doubtful or self.log.options.decimal:
            return self.log.options.decimal
        mark = _only(number.mark for number in numbers.values()) or self._mark_from_context(doubtful, numbers)
        index, text = next((index, str(cell)) for index, cell in enumerate(cells) if cell in doubtful)
        number = doubtful[text]
        if mark is None:
            self.complain(index, f"{text.strip()} may be {number.point:g} or {number.comma:g}", DECIMAL_CURE)
        elif mark != "point" or self.grid.delimiter != "," or "," in text:
            self.log.note(
                f"{self.what}: {text.strip()} was read as {number.value(mark):g} (read.decimal changes that)."
            )
        return mark

    def _mark_from_context(self, doubtful: dict[str, Number], numbers: dict[Cell, Number]) -> str | None:
        # The mark under which the doubtful numbers have decimals, and the one under which they are thousands.
        decimal = _only("comma" if "," in text else "point" for text in doubtful)
        if decimal is None or any(number.mark for number in numbers.values()):
            return None
        grouping = "point" if decimal == "comma" else "comma"
        plain = [abs(number.value(None)) for number in numbers.values() if not number.is_ambiguous]
        round_ones = [number.value(grouping) % 10 == 0 for number in doubtful.values()]
        # Beside 120 and 80, nobody writes one and a half as 1.500.
        looks_grouped = any(round_ones) and any(plain) and max(plain) < 1000
        elsewhere = _mark_in(self.book, [self.grid]) or _mark_in(self.book, self.book.grids)
        if elsewhere is None and self.grid.delimiter == ",":
            elsewhere = "point" if decimal == "point" or plain or all(round_ones) else None
        if elsewhere == decimal:
            return None if looks_grouped else decimal
        return elsewhere or (grouping if looks_grouped and len(doubtful) > 1 else None)


def _only(marks: Iterable[str | None]) -> str | None:
    found = set(marks) - {None}
    return found.pop() if len(found) == 1 else None


def _mark_in(book: Book, grids: list[Grid]) -> str | None:
    cells = {
        grid.cell(row, column)
        for grid, first, column in book.numeric
        if grid in grids
        for row in range(first, len(grid.rows))
    }
    return _only(number.mark for cell in cells if isinstance(cell, str) and (number := parse_number(cell)))


def _remarked_unit(texts: Sequence[str], kind: str) -> Unit | None:
    units = {unit_named(word, kind) for text in texts for word in _REMARKED[kind].findall(text[:500])} - {
        None
    }
    return units.pop() if len(units) == 1 else None
