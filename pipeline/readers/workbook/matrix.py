"""Demands as a matrix: names along the top and down the side."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import islice

from pipeline.readers import limits
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.tables.cells import Book, Cell, Grid, Spot, is_empty, is_rule, text_of
from pipeline.readers.tables.header import HEADER_ROWS, is_total, looks_like_remark, remarks_around
from pipeline.readers.tables.headings import heading_of, ignore_option, is_ignored
from pipeline.readers.tables.quantities import Quantities
from pipeline.readers.tables.schema import LENGTH, TRAFFIC
from pipeline.readers.text.names import Names, tidy
from pipeline.readers.text.numbers import parse_number


@dataclass(frozen=True)
class Matrix:
    """`labels` is the column of names. With `shift` 1 the header has no corner cell, as R writes it."""

    grid: Grid
    header: int
    labels: int
    shift: int


def find_matrix(grid: Grid, names: Names) -> Matrix | None:
    filled = list(
        islice((at for at, row in enumerate(grid.rows) if not all(map(is_empty, row))), HEADER_ROWS)
    )
    for index in filled:
        named = [at for at, cell in enumerate(grid.rows[index]) if _is_name(cell, names)]
        cells = sum(not is_empty(cell) for cell in grid.rows[index])
        if len(named) < 2 or len(named) < (cells - 1) / 2:
            continue
        below = [row for row in filled if row > index]
        hits = Counter(
            at for row in below for at in range(max(named[0], 1)) if _is_name(grid.cell(row, at), names)
        )
        if not hits:
            return None
        # A list has names under its header too, which here are numbers or nothing.
        inside = [grid.cell(row, at) for row in below for at in named[1:4]]
        if any(_is_name(cell, names) and not parse_number(text_of(cell)) for cell in inside):
            return None
        if named[0] == 0 and max(len(grid.rows[row]) for row in below) != len(grid.rows[index]) + 1:
            return None
        return Matrix(grid, index, hits.most_common(1)[0][0], shift=int(named[0] == 0))
    return None


def read_matrix(book: Book, matrix: Matrix, names: Names, draft: Draft) -> None:
    grid = matrix.grid
    rows, remarks = _row_ends(matrix, names, draft)
    columns = _column_ends(matrix, names, rows, draft)
    # The diagonal often holds a dash or a cross.
    spots = [
        (row, column)
        for row, a in rows.items()
        for column, cell in enumerate(grid.rows[row])
        if column in columns and not is_empty(cell) and (a != columns[column] or parse_number(text_of(cell)))
    ]
    limits.enforce(len(spots), limits.DEMANDS + limits.SITES, "demands")
    corner = heading_of("" if matrix.shift else text_of(grid.cell(matrix.header, matrix.labels)))
    titles = remarks_around(grid, [*range(matrix.header), *remarks])
    if corner.is_scaled and draft.options.traffic_unit is None:
        cause = f"the unit in {corner.text!r} is not one that we know"
        draft.complain(Spot(grid, matrix.header, matrix.labels), cause, "Set read.traffic_unit.")
    if LENGTH.rank(corner) is not None:
        cure = f"Leave it out with {ignore_option(grid.name)}."
        draft.complain(
            Spot(grid, matrix.header, matrix.labels), "this matrix holds lengths, not traffic", cure
        )
    values = Quantities(
        book,
        grid,
        draft,
        "traffic",
        grid.name,
        lambda index, cause, cure: draft.complain(Spot(grid, *spots[index]), cause, cure),
        unit=None if corner.is_scaled else TRAFFIC.unit(corner),
        remarks=titles,
    ).read([grid.rows[row][column] for row, column in spots])
    words = {word for text in (grid.name, corner.text, *titles) for word in heading_of(text).words}
    is_excess = "excess" in words and "committed" not in words
    draft.note(f"{grid.name}: read as a matrix of {'excess' if is_excess else 'committed'} traffic.")
    for (row, column), value in zip(spots, values, strict=True):
        if value:
            parts = (0.0, value) if is_excess else (value, 0.0)
            draft.demands.append(
                DemandEntry(None, rows[row], columns[column], Spot(grid, row, column), *parts)
            )


def _is_name(cell: Cell, names: Names) -> bool:
    return not is_empty(cell) and names.find(tidy(text_of(cell))) is not None


def _row_ends(matrix: Matrix, names: Names, draft: Draft) -> tuple[dict[int, str], list[int]]:
    grid, ends, remarks = matrix.grid, {}, []
    for index in range(matrix.header + 1, len(grid.rows)):
        label = tidy(text_of(grid.cell(index, matrix.labels)))
        has_values = not is_rule(grid.rows[index][matrix.labels + 1 :])
        if not _is_name(label, names) and (looks_like_remark(label) or not has_values):
            remarks.append(index)
        elif found := _end(label, Spot(grid, index, matrix.labels), names, draft):
            ends[index] = found
    _refuse_repeats({Spot(grid, row, matrix.labels): name for row, name in ends.items()}, draft)
    return ends, remarks


def _column_ends(matrix: Matrix, names: Names, rows: dict[int, str], draft: Draft) -> dict[int, str]:
    grid, ends = matrix.grid, {}
    for column in range(matrix.labels + 1, max((len(grid.rows[row]) for row in rows), default=0)):
        label = tidy(text_of(grid.cell(matrix.header, column - matrix.shift)))
        if not _is_name(label, names):
            has_values = any(parse_number(text_of(grid.cell(row, column))) for row in rows)
            if is_total(label) or is_ignored(label, draft.options) or not has_values:
                continue
        if found := _end(label, Spot(grid, matrix.header, column - matrix.shift), names, draft):
            ends[column] = found
    _refuse_repeats({Spot(grid, matrix.header, column): name for column, name in ends.items()}, draft)
    return ends


def _end(label: str, spot: Spot, names: Names, draft: Draft) -> str | None:
    if not label:
        draft.complain(spot, "these values have no name", "Name their site, or delete them.")
        return None
    return draft.find(names, "router" if draft.routers else "site", label, spot)


def _refuse_repeats(ends: dict[Spot, str], draft: Draft) -> None:
    seen = set()
    for spot, name in ends.items():
        if name in seen:
            draft.complain(spot, f"{name!r} comes twice on this side of the matrix", "Keep one.")
        seen.add(name)
