"""Traffic from a file of its own, for a network that has been read already."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pipeline.network import Network
from pipeline.network_years import in_year
from pipeline.readers.building.assembly import router_names, site_names
from pipeline.readers.building.draft import Draft, Member, SiteEntry
from pipeline.readers.building.service import in_service
from pipeline.readers.building.traffic import demands_of, settle_traffic
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Grid
from pipeline.readers.tables.csv_files import folder_grids, text_grid
from pipeline.readers.tables.excel import xls_grids, xlsx_grids
from pipeline.readers.tables.header import find_frame
from pipeline.readers.text.decoding import decode, file_bytes, naming, opening
from pipeline.readers.text.names import counted
from pipeline.readers.text.options import ReadOptions
from pipeline.readers.workbook.demands import read_traffic
from pipeline.readers.workbook.network import open_book
from pipeline.readers.workbook.sheet_roles import assign_named_sheets, is_foreign
from pipeline.readers.workbook.unused_sheets import review_sheets

_NO_TABLE = re.compile(
    r"\A\s*[<{\[]|^\s*(\?SNDlib|(NODES|DEMANDS)\s*[(\d]|INTERFACES_TABLE|name\s+\w+\s*:=)", re.MULTILINE
)


def read_demands(
    path: str | Path,
    network: Network,
    options: ReadOptions | None = None,
    parse_format: Callable[[bytes, Path, Draft], object] | None = None,
) -> Network:
    """The network with this file's demands for its own. `parse_format` reads a file that is no table."""
    path, whole = Path(path), network.whole or network
    draft = Draft(options or ReadOptions())
    draft.sites = [SiteEntry(site, "") for site in whole.sites]
    draft.routers = [Member(router.id, router.site, "") for router in whole.routers]
    with naming(path):
        data = b"" if path.is_dir() else file_bytes(path)
        if parse_format and not data.startswith(b"PK") and _NO_TABLE.search(opening(data)):
            parse_format(data, path, other := Draft(draft.options))
            draft.demands, draft.complaints, draft.notes = other.demands, other.complaints, other.notes
        else:
            _read_tables(_grids(data, path, draft), draft)
        if not (count := len(draft.demands)) and not draft.complaints:
            cure = "Give a list with the headings from, to and traffic, or a matrix with the network's names."
            raise draft.fail("", "it has no demands", cure)
        settle_traffic(draft, router_names(draft, site_names(draft)))
        draft.stop_if_faulty()
    return _with_demands(network, draft, f"Read {counted(count, 'demand')} from {path.name}.")


def _grids(data: bytes, path: Path, draft: Draft) -> list[Grid]:
    if path.is_dir():
        return folder_grids(path, draft)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return (xlsx_grids if data.startswith(b"PK") else xls_grids)(data, draft)
    return [text_grid(decode(data, draft), path, draft)]


def _read_tables(grids: list[Grid], draft: Draft) -> None:
    book = open_book(grids, draft)
    assign_named_sheets(book, draft)
    sheets = [grid for grid in book.unassigned if not is_foreign(book, grid)]
    others = [table for table in schema.NETWORK_TABLES if table is not schema.DEMANDS]
    chosen = [grid for grid in sheets if schema.DEMANDS.is_called(grid.name)] or [
        grid
        for grid in sheets
        if len(sheets) == 1
        or (
            (frame := find_frame(book, grid, schema.DEMANDS))
            and frame.has("traffic", "committed", "excess")
            and not grid.hidden
            and (
                schema.DEMANDS.is_mentioned_in(grid.name)
                or not any(t.is_mentioned_in(grid.name) for t in others)
            )
        )
    ]
    for grid in chosen:
        book.assign(schema.DEMANDS.name, grid)
    book.promote()
    frames = {grid: find_frame(book, grid, schema.DEMANDS) for grid in book.sheets_of(schema.DEMANDS.name)}
    read_traffic(book, {grid: frame for grid, frame in frames.items() if frame}, draft)
    if any(schema.FIBRES.is_mentioned_in(grid.name) for grid in book.unassigned):
        draft.note("That file holds a whole network, of which only the demands were read.")
        return
    review_sheets(book, draft)
    if draft.settings:
        cause = f"a file of demands cannot set {', '.join(draft.settings)}"
        draft.complain("", cause, "Set that in the network's file, or as a key.")


def _with_demands(network: Network, draft: Draft, summary: str) -> Network:
    demands, by_year = demands_of(draft)
    whole = replace(
        network.whole or network, demands=demands, demands_by_year=by_year, planned={}, whole=None
    )
    whole = replace(whole, traffic_unit=draft.traffic_unit or network.traffic_unit)
    planned = {thing: year for thing, year in network.planned.items() if thing[0] != "demands"}
    if planned := planned | dict(in_service(whole, draft).planned):
        whole = in_year(replace(whole, planned=planned, whole=whole), min(by_year, default=0))
    return replace(whole, notes=(*network.notes, summary, *draft.notes), book=network.book)
