"""Rewrites an edge list with no header, or a matrix of lengths, as a table of fibres."""

from __future__ import annotations

import ast
import re
from collections import Counter

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import flattened
from pipeline.readers.formats.length_matrix import matrix_as_fibres, speaks_of_lengths, table_of_fibres
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Cell, Grid, Spot, text_of
from pipeline.readers.tables.header import find_frame
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.numbers import parse_number

_COMMENT = ("#", "%", "//", "```")
# A number with decimals or an exponent, as numpy writes even whole ones.
_DECIMAL = re.compile(r"\d{1,9}(?=[.eE])(?:\.\d+)?(?:[eE][+-]\d\d)?")
_SAMPLE_ROWS = 60
# A row's index in its sheet, and its cells.
Rows = list[tuple[int, list[str]]]


def with_headers(grids: list[Grid], draft: Draft) -> tuple[list[Grid], str]:
    """The same sheets, but for one that holds the fibres in a bare form; and the name of that form."""
    book = Book([grid for grid in grids if not is_ignored(grid.name, draft.options)], draft.options)
    filled = [grid for grid in book.grids if any(map(any, grid.rows))]
    suspects = filled if len(filled) == 1 else [grid for grid in filled if schema.FIBRES.is_called(grid.name)]
    if not suspects:
        others = [
            g for g in filled if not speaks_of_lengths(g) and not schema.DEMANDS.is_mentioned_in(g.name)
        ]
        if not any(find_frame(book, grid, schema.FIBRES) for grid in others):
            suspects = [grid for grid in filled if speaks_of_lengths(grid)]
    for grid in suspects:
        table, form = matrix_as_fibres(grid, draft), "a matrix of lengths"
        if table is None and _has_no_header(book, grid):
            table, form = _list_as_fibres(grid, draft), "an edge list"
        if table:
            return [table if each is grid else each for each in grids], form
    return grids, ""


def _rows(grid: Grid, most: int | None = None) -> Rows:
    """Without comments. Spaces part the cells where nothing else does so evenly."""
    rows = []
    for index, row in enumerate(grid.rows[:most]):
        cells = [text for cell in row if (text := text_of(cell).strip())]
        if cells and not cells[0].startswith(_COMMENT):
            rows.append((index, cells))
    widths = {len(cells) for _, cells in rows[4:] or rows[2:] or rows}
    if grid.delimiter and rows and "{" in "".join(rows[0][1]):
        return [(index, grid.delimiter.join(cells).split(None, 2)) for index, cells in rows]
    if grid.delimiter and (
        widths == {1} or grid.delimiter == " " or (grid.delimiter == "\t" and _mixes_spaces(rows))
    ):
        return [(index, " ".join(cells).partition(" #")[0].split()) for index, cells in rows]
    return rows


def _mixes_spaces(rows: Rows) -> bool:
    """Whether spaces stand for some of the tabs."""
    widest = max(len(cells) for _, cells in rows) if rows else 0
    return any(
        (len(cells) < widest and " " in "".join(cells)) or re.search(r"\d \d", cells[-1]) for _, cells in rows
    )


def _without_counts(rows: Rows) -> tuple[list[int], Rows]:
    """A title, and the numbers of nodes and of edges, may stand above the list."""
    counts: list[int] = []
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
    for at, (_, cells) in enumerate(rows[:6]):
        numbers = " ".join(cells).split()
        if width > 2 and not counts and len(cells) != width and _is_title(cells):
            continue
        if (
            len(numbers) >= width
            or len(counts) + len(numbers) > 2
            or not all(re.fullmatch(r"\d{1,9}", n) for n in numbers)
        ):
            return counts, rows[at:]
        counts += map(int, numbers)
    return counts, []


def _is_title(cells: list[str]) -> bool:
    return sum(word.strip(":,.").isalpha() for word in " ".join(cells).split()) > 1 and len(cells) != 2


def _has_no_header(book: Book, grid: Grid) -> bool:
    """The first of three rows or more is like the rest, and names a site that another row names too."""
    _, rows = _without_counts(_rows(grid, _SAMPLE_ROWS))
    widths = Counter(len(cells) for _, cells in rows)
    if len(rows) < 3 or (width := len(rows[0][1])) < 2 or widths[width] < 0.6 * len(rows):
        return False
    frame, first = find_frame(book, grid, schema.FIBRES), rows[0][1]
    if frame and text_of(grid.cell(frame.header, 0)).strip() not in _COMMENT:
        return False
    if any(
        _DECIMAL.fullmatch(cell.lstrip("-")) and float(cell) % 1 for _, cells in rows for cell in cells[:2]
    ):
        return False
    later = {cell for _, cells in rows[1:] for cell in cells[:3]}
    is_like_the_rest = width == 2 or first[2].startswith("{") or any(map(parse_number, first[2:]))
    return is_like_the_rest and (
        (len(grid.rows) > _SAMPLE_ROWS and width > 2) or not later.isdisjoint(first[:3])
    )


def _list_as_fibres(grid: Grid, draft: Draft) -> Grid:
    limits.enforce(len(grid.rows), 2 * limits.FIBRES, "rows of fibres")
    if schema.DEMANDS.is_mentioned_in(grid.name) and not schema.FIBRES.is_mentioned_in(grid.name):
        raise draft.fail(
            "", "by its name this is a list of demands", "Give the network, and this as demands=FILE."
        )
    counts, rows = _without_counts(every := _rows(grid))
    if titles := [" ".join(cells)[:60] for _, cells in every[: len(every) - len(rows)] if _is_title(cells)]:
        draft.note(f"Skipped as a title: {'; '.join(titles)}.")
    for _, cells in rows:
        cells[:2] = [
            f"{float(cell):.0f}" if _DECIMAL.fullmatch(cell) and float(cell) % 1 == 0 else cell
            for cell in cells[:2]
        ]
    width = len(rows[0][1])
    for index, cells in rows:
        if len(cells) != width:
            draft.complain(
                Spot(grid, index), f"this row has {len(cells)} values, and the first {width}", "Correct it."
            )
    if len(counts) == 2 and {len(rows), len(rows) / 2}.isdisjoint(counts):
        cause = f"it starts with the counts {counts[0]:,} and {counts[1]:,}, but lists {len(rows):,} edges"
        draft.complain(Spot(grid, 0), cause, "Check that the file is complete, or correct the counts.")
    draft.stop_if_faulty()
    if width == 3 and rows[0][1][2].startswith("{"):
        records = [_dictionary(cells[2], Spot(grid, index), draft) for index, cells in rows]
        keys = list(dict.fromkeys(key for record in records for key in record))
        limits.enforce(len(keys) * len(rows), limits.CELLS, "cells")
        body: list[list[Cell]] = [
            [*cells[:2], *map(record.get, keys)] for (_, cells), record in zip(rows, records, strict=True)
        ]
        table: list[list[Cell]] = [["from", "to", *keys], *body]
    else:
        table = [[*_header(grid, rows, draft)]]
        table += [[*cells] for _, cells in rows]
    return table_of_fibres(grid, table, [Spot(grid, index) for index, _ in rows])


def _header(grid: Grid, rows: Rows, draft: Draft) -> list[str]:
    """From a comment above the rows, if it has a word for each column and names the ends."""
    columns = list(zip(*(cells for _, cells in rows), strict=True))
    for row in reversed(grid.rows[: rows[0][0]]):
        words = re.findall(r"[^\s,;()#%]+(?: ?\([^()]*\))?", " ".join(map(text_of, row)))
        if len(words) == len(columns) and find_frame(
            Book([], draft.options), Grid("", [words]), schema.FIBRES
        ):
            return words
    names = [f"column {number}" for number in range(1, len(columns) + 1)]
    roles = [draft.options.role(name) for name in names]
    meanings = ["from", "to"]
    if len(columns) > 2 and len(set(columns[0])) == len(rows):
        second, third = set(columns[1]), set(columns[2])
        is_first_an_end = len(columns) == 3 and not second.isdisjoint(columns[0])
        if 2 * len(second & third) >= min(len(second), len(third)) and not is_first_an_end:
            meanings.insert(0, "id")
    if "from" in roles:
        return names
    if not any(roles) and len(columns) == len(meanings) + 1:
        meanings.append("length")
    elif not any(roles) and len(columns) > len(meanings):
        option = columns_option(draft.options, names[len(meanings)], "length")
        cause = f"with no header, any column from {len(meanings) + 1} on could be the length"
        raise draft.fail(
            Spot(grid, rows[0][0]), cause, f"Name the right one, as in {option}, or add a header."
        )
    draft.note(f"The file has no header, so its first columns were read as: {', '.join(meanings)}.")
    return [
        name if role else meaning or name
        for name, role, meaning in zip(names, roles, meanings + [""] * len(names), strict=False)
    ]


def _dictionary(text: str, spot: Spot, draft: Draft) -> dict[str, str]:
    """networkx writes an edge's attributes as Python does."""
    try:
        if isinstance(found := ast.literal_eval(text[:2000]), dict):
            return flattened(found)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        pass
    draft.complain(spot, f"{text[:60]!r} is no list of attributes", "Write it as {'length': 120}.")
    return {}
