"""Lengths as a square matrix, with or without names. A blank or a 0 means no fibre."""

from __future__ import annotations

from collections.abc import Sequence

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import DerivedGrid
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Cell, Grid, Spot, is_empty, text_of
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.text.names import fold
from pipeline.readers.text.numbers import parse_number

_NO_FIBRE = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "x",
    "inf",
    "infinity",
    "∞",
    "nan",
    "na",
    "n/a",
    "none",
    "-1",
    "-1.0",
}
_TITLE_ROWS = 10
Rows = list[tuple[int, list[Cell]]]


def speaks_of_lengths(grid: Grid) -> bool:
    return any(schema.LENGTH.rank(heading) is not None for heading in _titles(grid, 1))


def matrix_as_fibres(grid: Grid, draft: Draft) -> Grid | None:
    if len(grid.rows) > limits.SITES + _TITLE_ROWS or not (found := _find(_filled_rows(grid))):
        return None
    names, rows = found
    titles = _titles(grid, rows[0][0])
    of_lengths = [heading for heading in titles if schema.LENGTH.rank(heading) is not None]
    entries = {
        (a, b): cell
        for a, (_, cells) in enumerate(rows)
        for b, cell in enumerate(cells)
        if a != b and _is_fibre(cell)
    }
    values = {pair: _value(cell) for pair, cell in entries.items()}
    differs = any(values.get((b, a), value) != value for (a, b), value in values.items())
    if not of_lengths and (differs or any(schema.TRAFFIC.rank(heading) is not None for heading in titles)):
        cure = "Give the network, and this as demands=FILE. If it holds lengths, write km in its corner."
        raise draft.fail(Spot(grid), "this seems to be a matrix of traffic, with no fibres", cure)
    pairs = sorted({(min(pair), max(pair)) for pair in entries})
    limits.enforce(len(pairs), limits.FIBRES, "fibres")
    unit = next(filter(None, map(schema.LENGTH.unit, of_lengths)), None)
    # A matrix of ones only says which sites are joined.
    width = 2 if set(values.values()) == {1} and not of_lengths else 3
    header: list[Cell] = ["from", "to", f"length ({unit.name})" if unit else "length"]
    table = [header[:width]]
    places = []
    for a, b in pairs:
        longer = max((pair for pair in ((a, b), (b, a)) if pair in entries), key=values.__getitem__)
        table.append([names[a], names[b], entries[longer]][:width])
        places.append(Spot(grid, rows[longer[0]][0]))
    if differs:
        draft.note("Where the two directions differ in the matrix, the larger length was taken.")
    if len(names) > 3 and 2 * len(pairs) == len(names) * (len(names) - 1):
        draft.note("Every two sites have a length, and so a fibre. Leave a cell blank where there is none.")
    return table_of_fibres(grid, table, places)


def table_of_fibres(source: Grid, rows: Sequence[Sequence[Cell]], places: Sequence[Spot]) -> Grid:
    """As in a comma-separated file, a point is the decimal mark, unless some cell has a comma."""
    has_commas = any("," in text_of(cell) for row in rows for cell in row)
    delimiter = "," if source.delimiter in (" ", "\t") and not has_commas else source.delimiter
    return DerivedGrid(schema.FIBRES.name, rows, source.file, delimiter, places=places)


def _titles(grid: Grid, above: int) -> list[Heading]:
    """The sheet's name, and the first cell of each row above the numbers."""
    firsts = (
        next((cell for cell in row[:2] if not is_empty(cell)), "")
        for row in grid.rows[: min(above, _TITLE_ROWS)]
    )
    return [heading_of(text) for text in (*map(text_of, firsts), grid.name)]


def _filled_rows(grid: Grid) -> Rows:
    rows: Rows = [
        (index, list(row))
        for index, row in enumerate(grid.rows)
        if not all(map(is_empty, row)) and not text_of(row[0]).lstrip().startswith(("#", "%"))
    ]
    if grid.delimiter == " " or (grid.delimiter and all(len(cells) == 1 for _, cells in rows)):
        return [(index, [*" ".join(map(text_of, cells)).split()]) for index, cells in rows]
    margin = min(
        (next(at for at, cell in enumerate(cells) if not is_empty(cell)) for _, cells in rows), default=0
    )
    return [(index, cells[margin:]) for index, cells in rows]


def _find(rows: Rows) -> tuple[list[str], Rows] | None:
    """The names, and the rows of numbers under them."""
    for top, (_, cells) in enumerate(rows[:_TITLE_ROWS]):
        header = [text.strip() for cell in cells if (text := text_of(cell)).strip()]
        for names in (header[1:], header):
            body = rows[top + 1 : top + 1 + len(names)]
            labels = [fold(text_of(cells[0])) for _, cells in body]
            is_last = all(
                sum(not is_empty(cell) for cell in cells) < 2 for _, cells in rows[top + 1 + len(names) :][:5]
            )
            if (
                len(names) > 2
                and is_last
                and len(set(labels)) == len(names)
                and set(labels) == set(map(fold, names))
            ):
                by_name = dict(zip(labels, body, strict=True))
                square = [
                    (index, cells[1 : len(names) + 1]) for index, cells in (by_name[fold(n)] for n in names)
                ]
                if _has_empty_diagonal(square):
                    return names, square
        square = [(index, cells[: len(header)]) for index, cells in rows[top:]]
        if len(header) == len(square) > 2 and _has_empty_diagonal(square) and _is_bare_matrix(rows[top:]):
            return [str(number) for number in range(1, len(square) + 1)], square
    return None


def _has_empty_diagonal(rows: Rows) -> bool:
    return not any(_is_fibre(cell) for at, (_, cells) in enumerate(rows) for cell in cells[at : at + 1])


def _is_bare_matrix(rows: Rows) -> bool:
    """With no names, only numbers will do, and three rows of three must not be a list of edges."""
    numbers = [[_value(cell) for cell in cells if not is_empty(cell)] for _, cells in rows]
    if any(len(row) != len(rows) for row in numbers):
        return False
    is_numeric = all(
        parse_number(text_of(cell)) or not _is_fibre(cell) for _, cells in rows for cell in cells
    )
    return is_numeric and (
        len(rows) > 3 or numbers == [list(column) for column in zip(*numbers, strict=True)]
    )


def _value(cell: Cell) -> float:
    number = parse_number(text_of(cell))
    return number.value(None) if number else -1.0


def _is_fibre(cell: Cell) -> bool:
    if not isinstance(cell, str | float | int):
        return cell is not None and _value(cell) != 0
    return text_of(cell).strip().casefold() not in _NO_FIBRE and cell not in ("0", 0) and _value(cell) != 0
