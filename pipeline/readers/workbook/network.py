"""A planner's workbook, or folder of CSV files, as a network."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable

from pipeline.readers.building.draft import Draft, Member, Pair
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid, text_of
from pipeline.readers.tables.header import Frame, find_frame
from pipeline.readers.tables.headings import HINTED
from pipeline.readers.tables.long_cells import rejoin_long_cells
from pipeline.readers.tables.rows import read_rows, require_frame, rows_with_ids
from pipeline.readers.tables.unused import looks_like, review_columns
from pipeline.readers.text.names import fold
from pipeline.readers.workbook.catalogue import (
    read_fibre_costs,
    read_modules,
    read_technologies,
    read_zq,
    rows_by_fibre,
)
from pipeline.readers.workbook.demands import read_traffic
from pipeline.readers.workbook.gnpy import is_gnpy, mark_amplifier_sites, mark_standard_fields, read_spans
from pipeline.readers.workbook.plant import read_fibres, read_links, read_sites
from pipeline.readers.workbook.risks import read_risk_groups
from pipeline.readers.workbook.settings import read_settings, read_settings_above, settle_ceilings
from pipeline.readers.workbook.sheet_roles import assign_settings, assign_sheets
from pipeline.readers.workbook.status import read_services
from pipeline.readers.workbook.unused_sheets import review_sheets


def read_book(grids: list[Grid], draft: Draft) -> Book:
    """A draft that has its fibres already takes the other tables from the book."""
    book = open_book(grids, draft)
    draft.xy = draft.xy if book.has_plant else "likely plane"
    assign_sheets(book, draft)
    frames = _frames(book, draft)
    sites, fibres = next(iter(frames[schema.SITES.name]), None), frames[schema.FIBRES.name]
    book.named = {
        fold(text_of(cell)) for each in fibres for end in "ab" for cell in each.cells(each.position(end))
    }
    book.named.update(fold(end) for fibre in draft.fibres for end in (fibre.a, fibre.b))
    gnpy = sites is not None and any(is_gnpy(sites, each) for each in fibres[:1])
    if gnpy:
        mark_standard_fields(book)
    _keep_numbered_ids([frame for each in frames.values() for frame in each])
    for frame in (frame for each in frames.values() for frame in each):
        read_settings_above(book, frame.grid, frame.header, draft)
    readers: dict[str, Callable[[Frame, Draft], None]] = {
        schema.FIBRES.name: read_spans if gnpy else read_fibres,
        schema.SITES.name: read_sites,
        schema.ROUTERS.name: _read_routers,
        schema.CANDIDATES.name: _read_candidates,
        schema.EXISTING.name: read_links,
        schema.TECHNOLOGIES.name: read_technologies,
        schema.ZQ.name: read_zq,
        schema.RISK_GROUPS.name: read_risk_groups,
        schema.MODULES.name: read_modules,
        schema.COSTS.name: read_fibre_costs,
        schema.GEOMETRY.name: _read_geometry,
    }
    for name, read in readers.items():
        for frame in frames[name]:
            read(frame, draft)
            review_columns(frame, draft)
    read_traffic(book, {frame.grid: frame for frame in frames[schema.DEMANDS.name]}, draft, gnpy)
    if sites and gnpy:
        mark_amplifier_sites(sites, draft)
    review_sheets(book, draft)
    settle_ceilings(draft)
    return book


def open_book(grids: list[Grid], draft: Draft) -> Book:
    """The sheets that are not to be ignored, once their settings have been read."""
    _refuse_purchase_list(grids, draft)
    book = Book(rejoin_long_cells(grids), draft.options, has_plant=bool(draft.fibres))
    if not book.has_plant:
        draft.format = "CSV" if any(grid.delimiter for grid in grids) else "a workbook"
    assign_settings(book, draft)
    read_settings(book, draft)
    return book


def _refuse_purchase_list(grids: list[Grid], draft: Draft) -> None:
    for grid in grids[:1]:
        if any(text_of(cell).startswith("overlay-purchase/") for row in grid.rows[:5000] for cell in row[:2]):
            cause = "this is the purchase list of a design, which Overlay Planner wrote, and not a network"
            cure = "Give the workbook that was solved. To build on this design, add existing= and its folder."
            raise draft.fail("", cause, cure)


def _frames(book: Book, draft: Draft) -> dict[str, list[Frame]]:
    frames: dict[str, list[Frame]] = defaultdict(list)
    for table in schema.NETWORK_TABLES[1:]:
        for grid in book.sheets_of(table.name):
            # Demands with no header may yet be a matrix.
            frame = (
                find_frame(book, grid, table)
                if table is schema.DEMANDS
                else require_frame(book, grid, table, draft)
            )
            if frame:
                frames[table.name].append(frame)
                numeric = [name for name in frame.rivals if table.column(name).kind not in ("text", "year")]
                book.numeric += [(grid, frame.header + 1, frame.position(name)) for name in numeric]
    # Without its fibres or its routers, every name in the other tables would be one more fault.
    if any(name in book.homes and not frames[name] for name in (schema.FIBRES.name, schema.ROUTERS.name)):
        draft.stop_if_faulty()
    if not frames[schema.FIBRES.name] and not book.has_plant:
        raise draft.fail(
            "", "it has no fibres", "Put a row with the headings from, to and length above them."
        )
    return frames


def _keep_numbered_ids(frames: list[Frame]) -> None:
    """Guessed ids count only beside rules: the stored designs of other files name F0, F1 and so on."""
    guessed = [
        frame
        for frame in frames
        if frame.has("id") and frame.rivals["id"][0][0] == HINTED and not frame.table.column("id").required
    ]
    if guessed and not any(map(_needs_ids, frames)):
        for frame in guessed:
            del frame.rivals["id"]


def _needs_ids(frame: Frame) -> bool:
    if frame.table in (schema.RISK_GROUPS, schema.COSTS, schema.MODULES, schema.GEOMETRY):
        return not any(
            re.match(r"F\d+\b", text_of(cell)) for row in frame.body for cell in frame.grid.rows[row]
        )
    if frame.table is schema.EXISTING:
        return bool(frame.body)
    plain = {frame.position(name) for name in frame.rivals if not frame.table.column(name).is_rule}
    return any(
        at not in plain and looks_like(heading, frame.cells(at)) for at, heading in frame.headings.items()
    )


def _read_routers(frame: Frame, draft: Draft) -> None:
    services = read_services(frame, draft)
    draft.routers += [
        Member(row["id"], row["site"], row, services[row.index]) for row in read_rows(frame, draft)
    ]


def _read_candidates(frame: Frame, draft: Draft) -> None:
    services = read_services(frame, draft)
    draft.candidates += [
        Pair(row["id"], row["a"], row["b"], row, service=services[row.index])
        for row in rows_with_ids(frame, draft)
    ]


def _read_geometry(frame: Frame, draft: Draft) -> None:
    points = defaultdict(list)
    for row, fibre in rows_by_fibre(frame, draft):
        points[fibre.id].append((row["lon"], row["lat"]))
    for fibre in draft.fibres:
        fibre.geometry = tuple(points.get(fibre.id, fibre.geometry))
