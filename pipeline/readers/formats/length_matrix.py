"""Lengths as a matrix, with or without names. A blank or a 0 means no fibre."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import DerivedGrid
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Cell, Grid, Spot, Unreadable, is_empty, text_of
from pipeline.readers.tables.header import is_total
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.text.names import fold, tidy
from pipeline.readers.text.numbers import parse_number

_NO_FIBRE = re.compile(r"|[-\u2013\u2014]+|x|inf|infinity|∞|nan|n/?a|none|-1(\.0+)?|0([.,]0+)?(e\+00)?", re.I)
_TITLE_ROWS = 10
# A row's index in its sheet, and its cells.
Rows = list[tuple[int, Sequence[Cell]]]


@dataclass(frozen=True)
class _Matrix:
    """The name of each row of `rows`, and of each column by its position."""

    rows: Rows
    row_names: list[str]
    columns: dict[int, str]


def speaks_of_lengths(grid: Grid) -> bool:
    return any(schema.LENGTH.rank(heading) is not None for heading in _titles(grid, 1))


def matrix_as_fibres(grid: Grid, draft: Draft) -> Grid | None:
    if len(grid.rows) > limits.SITES + _TITLE_ROWS:
        return None
    rows = _filled_rows(grid)
    if (matrix := _with_names(rows) or _without_names(rows)) is None:
        return None
    entries = _entries(matrix, grid, draft)
    values = {pair: _value(cell) for pair, (cell, _) in entries.items()}
    differs = any(values.get((b, a), value) != value for (a, b), value in values.items())
    titles = _titles(grid, matrix.rows[0][0])
    of_lengths = [heading for heading in titles if schema.LENGTH.rank(heading) is not None]
    if not of_lengths and (differs or any(schema.TRAFFIC.rank(heading) is not None for heading in titles)):
        cure = "Give the network, and this as demands=FILE. If it holds lengths, write km in its corner."
        raise draft.fail(Spot(grid), "this seems to be a matrix of traffic, with no fibres", cure)
    unit = next(filter(None, map(schema.LENGTH.unit, of_lengths)), None)
    # A matrix of ones only says which sites are joined.
    width = 2 if set(values.values()) == {1} and not of_lengths else 3
    header: list[Cell] = ["from", "to", f"length ({unit.name})" if unit else "length"]
    table, places, done = [header[:width]], [], set()
    for a, b in entries:
        if (b, a) not in done:
            done.add((a, b))
            cell, spot = entries[max((a, b), (b, a), key=lambda pair: (pair in values, values.get(pair, 0)))]
            table.append([a, b, cell][:width])
            places.append(spot)
    if differs:
        draft.note("Where the two directions differ in the matrix, the larger length was taken.")
    if (count := len(matrix.columns)) > 3 and 2 * len(done) == count * (count - 1):
        draft.note("Every two sites have a length, and so a fibre. Leave a cell blank where there is none.")
    return table_of_fibres(grid, table, places)


def table_of_fibres(source: Grid, rows: Sequence[Sequence[Cell]], places: Sequence[Spot]) -> Grid:
    """As in a comma-separated file, a point is the decimal mark, unless some cell has a comma."""
    has_commas = any("," in text_of(cell) for row in rows for cell in row)
    delimiter = "," if source.delimiter in (" ", "\t") and not has_commas else source.delimiter
    return DerivedGrid(schema.FIBRES.name, rows, source.file, delimiter, places=places)


def _entries(matrix: _Matrix, grid: Grid, draft: Draft) -> dict[tuple[str, str], tuple[Cell, Spot]]:
    entries: dict[tuple[str, str], tuple[Cell, Spot]] = {}
    spellings = {fold(name): name for name in (*matrix.columns.values(), *matrix.row_names)}
    columns = {at: spellings[fold(name)] for at, name in matrix.columns.items()}
    for (index, cells), a in zip(matrix.rows, matrix.row_names, strict=True):
        for at, b in columns.items():
            if at < len(cells) and a != b and _is_fibre(cells[at]):
                entries[a, b] = cells[at], Spot(grid, index)
        limits.enforce(len(entries) / 2, limits.FIBRES, "fibres")
    sides = [list(map(fold, names)) for names in (matrix.row_names, matrix.columns.values())]
    # A triangle may leave out its empty first row and last column.
    is_triangle = any(one[1:] == other[:-1] for one, other in (sides, sides[::-1]))
    for side, other in (sides, sides[::-1]):
        known, seen = set(other), set[str]()
        for name in side:
            if name in seen or (name not in known and not is_triangle):
                cause = "comes twice on one side" if name in seen else "stands on only one side"
                draft.complain(
                    Spot(grid), f"{spellings[name]!r} {cause} of the matrix", "Name each site once on each."
                )
            seen.add(name)
    draft.stop_if_faulty()
    return entries


def _titles(grid: Grid, above: int) -> list[Heading]:
    """The first cell of each row above the numbers, and the sheet's name."""
    rows = grid.rows[: min(above, _TITLE_ROWS)]
    firsts = [next((text_of(cell) for cell in row[:2] if not is_empty(cell)), "") for row in rows]
    return [heading_of(text) for text in (*firsts, grid.name)]


def _filled_rows(grid: Grid) -> Rows:
    rows: Rows = [
        (index, row)
        for index, row in enumerate(grid.rows)
        if not all(map(is_empty, row)) and not re.match(r"\s*(#(?![A-Z]+[/!?])|%|```)", text_of(row[0]))
    ]
    if grid.delimiter == " " or (grid.delimiter and all(len(cells) == 1 for _, cells in rows)):
        return [(index, " ".join(map(text_of, cells)).split()) for index, cells in rows]
    starts = (next(at for at, cell in enumerate(cells) if not is_empty(cell)) for _, cells in rows)
    margin = min(starts, default=0)
    return [(index, cells[margin:]) for index, cells in rows]


def _with_names(rows: Rows) -> _Matrix | None:
    """Most names along the top come again down the side, and no site is far from itself."""
    labels = [tidy(text_of(cells[0])) for _, cells in rows]
    side = list(map(fold, labels))
    for top, (_, cells) in enumerate(rows[:_TITLE_ROWS]):
        header, below = [tidy(text_of(cell)) for cell in cells], set(side[top + 1 :]) - {""}
        # Where spaces part the cells, and as R writes it, the header has no corner.
        shift = int(fold(header[0]) in below and len(header) < max(len(row) for _, row in rows[top:]))
        names = {
            at + shift: name for at, name in enumerate(header) if name and at + shift and not is_total(name)
        }
        shared = below.intersection(map(fold, names.values()))
        if len(shared) < max(2, 0.6 * len(names), 0.6 * (len(rows) - top - 3)) or len(names) < 3:
            continue
        body = [
            at
            for at in range(top + 1, len(rows))
            if side[at] in shared or (not is_total(labels[at]) and _has_number(rows[at][1][1:]))
        ]
        columns = {
            at: name
            for at, name in names.items()
            if fold(name) in shared
            or _has_number([cell for row in body for cell in rows[row][1][at : at + 1]])
        }
        position = {fold(name): at for at, name in columns.items()}
        diagonal = [c for at in body if side[at] in position for c in rows[at][1][position[side[at]] :][:1]]
        if 2 * sum(map(_is_fibre, diagonal)) < len(shared) and not _is_a_row_of(header, rows[top + 1 :]):
            return _Matrix([rows[at] for at in body], [labels[at] for at in body], columns)
    return None


def _is_a_row_of(header: list[str], below: Rows) -> bool:
    """Numbers alone are a header only if the rows under it are named by just those numbers."""
    if not all(map(parse_number, header)):
        return False
    return header[1:] != [text_of(cells[0]).strip() for _, cells in below]


def _without_names(rows: Rows) -> _Matrix | None:
    """Only numbers will do, and three rows of three must not be a list of edges."""
    for square in (rows, rows[1:], rows[2:]):
        size = len(square)
        if size < 3 or any(sum(not is_empty(cell) for cell in cells) != size for _, cells in square):
            continue
        numbers = [[_value(cell) if _is_fibre(cell) else 0.0 for cell in cells[:size]] for _, cells in square]
        is_plain = min(map(min, numbers)) >= 0 and not any(row[at] for at, row in enumerate(numbers))
        if is_plain and (size > 3 or numbers == [list(column) for column in zip(*numbers, strict=True)]):
            names = [str(number) for number in range(1, size + 1)]
            return _Matrix(square, names, dict(enumerate(names)))
    return None


def _has_number(cells: Sequence[Cell]) -> bool:
    return any(parse_number(text_of(cell)) for cell in cells)


def _value(cell: Cell) -> float:
    number = parse_number(text_of(cell))
    return number.value(None) if number else -1.0


def _is_fibre(cell: Cell) -> bool:
    return isinstance(cell, Unreadable) or not _NO_FIBRE.fullmatch(text_of(cell).strip())
