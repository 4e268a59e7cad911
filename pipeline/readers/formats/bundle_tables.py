"""The CSV files of a folder or a zip: the network's own tables, or further ones beside a map."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.bundles import ZIP_STARTS, Bundle
from pipeline.readers.formats.repetita import read_demands
from pipeline.readers.formats.signatures import is_ofds_table, shape_column
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid
from pipeline.readers.tables.csv_files import text_grid
from pipeline.readers.tables.excel import xls_grids, xlsx_grids
from pipeline.readers.tables.header import find_frame
from pipeline.readers.text.decoding import decode, is_legacy, naming
from pipeline.readers.text.names import listed


def grids_of(bundle: Bundle, draft: Draft) -> list[Grid]:
    """A text file counts only if it is named after a table; otherwise it is someone's notes."""
    found = bundle.with_suffix(".csv", ".tsv", ".tab", ".txt")
    limits.enforce(len(found), limits.SHEETS, "CSV files")
    contents = {path: bundle.read(path) for path in found if path.suffix.lower() != ".txt" or _is_table(path)}
    related = b"\n".join([data for data in contents.values() if is_legacy(data)])
    grids = []
    for path, data in contents.items():
        if data.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
            with naming(path):
                grids.append(grid_of(decode(data, draft, related), path, draft))
    if grids and (skipped := [path.name for path in found if str(path) not in {grid.file for grid in grids}]):
        draft.note(f"Files that are empty, or no tables: {listed(skipped)}.")
    return grids


def grid_of(text: str, path: Path, draft: Draft) -> Grid:
    """The Open Fibre Data Standard's cells are full of semicolons and commas, so its header must tell."""
    if not (mark := re.search(r'([,;\t|]) *"?(?:networks/0/)?(?:nodes|spans)/0/', text[:5000].lower())):
        return text_grid(text, path, draft)
    grid = text_grid(f"sep={mark[1]}\n{text}", path, draft)
    grid.rows = grid.rows[1:]
    return grid


def _is_table(path: Path) -> bool:
    return any(table.is_called(path.stem) for table in schema.NETWORK_TABLES)


def hold_fibres(grids: list[Grid], draft: Draft) -> bool:
    book = Book(grids, draft.options)

    def holds(grid: Grid) -> bool:
        if is_ofds_table(grid) or (schema.FIBRES.is_called(grid.name) and shape_column(grid) is None):
            return True
        frame, demands = (find_frame(book, grid, table) for table in (schema.FIBRES, schema.DEMANDS))
        is_other = any(
            table.is_mentioned_in(grid.name) for table in schema.NETWORK_TABLES if table is not schema.FIBRES
        )
        has_traffic = demands and demands.has("committed", "excess", "traffic")
        return bool(
            frame
            and (
                schema.FIBRES.is_mentioned_in(grid.name)
                or (not is_other and (frame.has("km") or not has_traffic))
            )
        )

    return any(map(holds, grids))


def workbooks_beside_map(bundle: Bundle, draft: Draft) -> list[Grid]:
    """A workbook counts if it is named after a table, such as traffic.xlsx."""
    grids, others = [], []
    for path in bundle.with_suffix(".xlsx", ".xls"):
        if any(table.is_mentioned_in(path.stem) for table in schema.NETWORK_TABLES):
            with naming(path):
                data = bundle.read(path)
                sheets = (xlsx_grids if data.startswith(ZIP_STARTS) else xls_grids)(data, draft)
            grids += [
                replace(g, name=path.stem if len(sheets) == 1 else g.name, file=str(path)) for g in sheets
            ]
        else:
            others.append(path.name)
    if others:
        draft.note(
            f"Not read with the map: {', '.join(others)}. If one holds traffic, give it as demands=FILE."
        )
    return grids


def read_beside_graph(bundle: Bundle, draft: Draft) -> None:
    """REPETITA keeps the traffic in files of its own."""
    paths = bundle.with_suffix(".demands")
    if len(paths) > 1:
        cure = f"Give the .graph file, and one of them as demands={paths[0]}."
        raise draft.fail("", f"it has {len(paths)} files of demands", cure)
    for path in paths:
        with naming(path):
            read_demands(decode(bundle.read(path), draft), draft)
            draft.stop_if_faulty()
