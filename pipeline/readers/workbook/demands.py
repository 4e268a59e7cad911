"""A workbook's demands: lists, matrices, or GNPy's services, for one year or for several."""

from __future__ import annotations

from collections.abc import Mapping

from pipeline.readers.building.assembly import router_names, site_names
from pipeline.readers.building.draft import Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid, Spot, text_of
from pipeline.readers.tables.header import Frame, find_frame, remarks_around
from pipeline.readers.tables.headings import ignore_option
from pipeline.readers.tables.rows import require_frame
from pipeline.readers.tables.unused import review_columns
from pipeline.readers.tables.vocabulary import year_in
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.names import Names
from pipeline.readers.workbook.demand_list import read_demand_list
from pipeline.readers.workbook.gnpy import read_services
from pipeline.readers.workbook.matrix import Matrix, find_matrix, read_matrix
from pipeline.readers.workbook.settings import read_settings_above
from pipeline.readers.workbook.sheet_roles import may_hold_traffic


def read_traffic(book: Book, frames: Mapping[Grid, Frame], draft: Draft, gnpy: bool = False) -> None:
    tables = _tables(book, frames, names := router_names(draft, site_names(draft)), draft)
    years = {table.grid: _year_of(table) for table in tables}
    by_year = len(set(years.values())) > 1 and all(years.values())
    seen: dict[int | None, Grid] = {}
    for table in tables:
        grid, first = table.grid, len(draft.demands)
        rival = seen.setdefault(years[grid] if by_year else None, grid)
        if rival is not grid and not any(draft.options.role(each.name) for each in (grid, rival)):
            cure = (
                f"To add them up, add {columns_option(draft.options, grid.name, 'demands')}; if they are "
                f"for two years, put its year in each one's name; "
                f"or leave one out, as in {ignore_option(grid.name)}."
            )
            draft.complain(Spot(grid), f"this and {rival.name!r} could both hold the demands", cure)
        if isinstance(table, Matrix):
            read_settings_above(book, grid, table.header, draft)
            read_matrix(book, table, names, draft)
        elif (
            gnpy and table.has("traffic") and table.heading(table.position("traffic")).key == "pathbandwidth"
        ):
            read_services(table, draft)
        else:
            read_demand_list(table, draft)
            review_columns(table, draft)
        for demand in draft.demands[first:] if by_year else ():
            demand.year = demand.year or years[grid]
    if len(set(years.values())) == 1:
        draft.traffic_year = draft.traffic_year or years[tables[0].grid]


def _tables(book: Book, frames: Mapping[Grid, Frame], names: Names, draft: Draft) -> list[Frame | Matrix]:
    """Those of the sheets that are named for traffic, and any other matrix or year's list."""
    tables: list[Frame | Matrix] = []
    for grid in book.sheets_of(schema.DEMANDS.name):
        frame, matrix = frames.get(grid), find_matrix(grid, names)
        # With sites called A and B, the top of a matrix also passes for the header of a list.
        if matrix and (frame is None or frame.header >= matrix.header):
            tables.append(matrix)
        elif frame := frame or require_frame(book, grid, schema.DEMANDS, draft):
            tables.append(frame)
    is_named, is_dated = schema.DEMANDS.name in book.homes, any(map(_year_of, tables))
    for grid in filter(may_hold_traffic, book.unassigned):
        found: Frame | Matrix | None = find_matrix(grid, names)
        if not found and is_dated and (frame := find_frame(book, grid, schema.DEMANDS)):
            is_traffic = schema.DEMANDS.is_mentioned_in(grid.name) or grid.name.strip(" FY").isdigit()
            found = frame if is_traffic and frame.has("traffic", "committed", "excess") else None
        if found and (not is_named or _year_of(found) or schema.DEMANDS.is_mentioned_in(grid.name)):
            book.assign(schema.DEMANDS.name, grid)
            tables.append(found)
    return tables


def _year_of(table: Frame | Matrix) -> int | None:
    """From the sheet's name, or else from its title or a matrix's corner."""
    titles = remarks_around(table.grid, range(table.header))
    if isinstance(table, Matrix):
        titles.append(text_of(table.grid.cell(table.header, table.labels)))
    return year_in(table.grid.name) or year_in(" ".join(titles))
