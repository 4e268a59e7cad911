"""Decides which sheet holds which table: by its name, and failing that by its headings."""

from __future__ import annotations

from collections import defaultdict

from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid, Spot, is_empty
from pipeline.readers.tables.header import find_frame
from pipeline.readers.tables.headings import HINTED, Table, heading_of, ignore_option
from pipeline.readers.text.log import Log

_NOT_TRAFFIC = {
    "distance",
    "distances",
    "km",
    "miles",
    "length",
    "lengths",
    "cost",
    "costs",
    "latency",
    "adjacency",
    "connectivity",
    "hops",
    "delay",
}


def assign_sheets(book: Book, log: Log) -> None:
    """Fills `book.homes`."""
    grids = [grid for grid in book.grids if not all(is_empty(cell) for row in grid.rows for cell in row)]
    if len(grids) == 1:
        if _by_headings(book, grids[0]) is schema.DEMANDS and not schema.FIBRES.is_mentioned_in(
            grids[0].name
        ):
            cure = "Give the folder or workbook that holds the fibres too."
            raise log.fail(Spot(grids[0]), "this is a table of demands, with no fibres", cure)
        book.homes[schema.FIBRES.name] = grids[0]
        return
    grids = [grid for grid in grids if not schema.FOREIGN.is_called(grid.name)]
    for identify in (_by_name, _by_mention, _by_headings, _as_bare_pairs):
        claims: dict[str, list[Grid]] = defaultdict(list)
        for grid in grids:
            if grid not in book.homes.values() and (identify is _by_name or not grid.hidden):
                table = identify(book, grid)
                if table and table.name not in book.homes:
                    claims[table.name].append(grid)
        for name, (first, *others) in claims.items():
            book.homes[name] = first
            for other in others:
                cure = f"Rename one of them, or leave one out, as in {ignore_option(other.name)}."
                log.complain(Spot(other), f"this and {first.name!r} could both hold the {name.lower()}", cure)
    log.stop_if_faulty()
    if schema.FIBRES.name not in book.homes:
        cure = "Call it Fibres (fibres.csv in a folder), with the headings from, to and length."
        raise log.fail("", f"none of its sheets ({', '.join(g.name for g in grids)}) holds fibres", cure)


def may_hold_traffic(grid: Grid) -> bool:
    """For a matrix on a sheet whose name does not say what it is."""
    texts = [grid.name, *(cell for row in grid.rows[:5] for cell in row[:3] if isinstance(cell, str))]
    return not grid.hidden and all(_NOT_TRAFFIC.isdisjoint(heading_of(text).words) for text in texts)


def _by_name(book: Book, grid: Grid) -> Table | None:
    table = next((table for table in schema.NETWORK_TABLES if table.is_called(grid.name)), None)
    if table is schema.COSTS and not ((frame := find_frame(book, grid, table)) and len(frame.rivals) > 1):
        return None
    return table


def _by_mention(book: Book, grid: Grid) -> Table | None:
    """A name such as "Traffic 2030" or "polska_nodes"."""
    mentioned = [table for table in schema.NETWORK_TABLES[3:] if table.is_mentioned_in(grid.name)]
    for table in mentioned:
        if find_frame(book, grid, table) and (
            table is not schema.DEMANDS or _NOT_TRAFFIC.isdisjoint(heading_of(grid.name).words)
        ):
            return table
    is_table = sum(sum(not is_empty(cell) for cell in row) > 2 for row in grid.rows[:50]) > 1
    return schema.DEMANDS if schema.DEMANDS in mentioned and is_table and may_hold_traffic(grid) else None


def _by_headings(book: Book, grid: Grid) -> Table | None:
    for table, telling in (
        (schema.FIBRES, ("km",)),
        (schema.DEMANDS, ("committed", "excess", "traffic")),
        (schema.TECHNOLOGIES, ("cost_per_km", "fixed_cost")),
        (schema.SITES, ("lon", "x")),
    ):
        frame = find_frame(book, grid, table)
        if frame and any(
            frame.has(name) and (frame.rivals[name][0][0] < HINTED or name != "traffic") for name in telling
        ):
            return table
    return None


def _as_bare_pairs(book: Book, grid: Grid) -> Table | None:
    return schema.FIBRES if find_frame(book, grid, schema.FIBRES) and not _by_headings(book, grid) else None
