"""A cell holds 32,767 characters. A longer text is written in pieces, on a sheet of its own."""

from __future__ import annotations

from collections import defaultdict

from pipeline.readers.tables.cells import Grid, text_of

CELL_LENGTH = 32_767
SHEET, HEADER = "Long cells", ("sheet", "row", "column", "text, in order")
CONTINUED = f" ... (in full on the sheet {SHEET})"


def rejoin_long_cells(grids: list[Grid]) -> list[Grid]:
    pieces = next(
        (grid for grid in grids if grid.name == SHEET and grid.rows and tuple(grid.rows[0]) == HEADER), None
    )
    if pieces is None:
        return grids
    texts = defaultdict(list)
    for row in range(1, len(pieces.rows)):
        *place, text = (text_of(pieces.cell(row, column)) for column in range(len(HEADER)))
        texts[tuple(place)].append(text)
    for grid in grids:
        if any(grid.name == sheet for sheet, _, _ in texts):
            grid.rows = [
                [
                    "".join(texts.get((grid.name, str(row), str(column)), [cell]))
                    if isinstance(cell, str) and cell.endswith(CONTINUED)
                    else cell
                    for column, cell in enumerate(cells, 1)
                ]
                for row, cells in enumerate(grid.rows, 1)
            ]
    return [grid for grid in grids if grid is not pieces]
