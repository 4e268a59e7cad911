"""A planner's workbook, or folder of CSV files, as a network."""

from __future__ import annotations

import re

from pipeline.readers.building.draft import Draft, Member, Pair
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Grid, Spot, text_of
from pipeline.readers.tables.header import Frame, find_frame
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.tables.rows import flag_of, read_rows, require_frame, rows_with_ids, unit_positions
from pipeline.readers.text.names import Names, fold, listed, skeleton, tidy
from pipeline.readers.workbook.catalogue import read_fibre_prices, read_technologies, read_zq
from pipeline.readers.workbook.demands import read_traffic
from pipeline.readers.workbook.gnpy import is_gnpy, mark_amplifier_sites, read_spans
from pipeline.readers.workbook.plant import read_fibres, read_sites
from pipeline.readers.workbook.sheet_roles import assign_sheets

_SEPARATORS = re.compile(r"[,;|+\n]")


def read_book(grids: list[Grid], draft: Draft) -> Book:
    book = Book([grid for grid in grids if not is_ignored(grid.name, draft.options)], draft.options)
    draft.format = "CSV" if any(grid.delimiter for grid in grids) else "a workbook"
    draft.xy = "likely plane"
    assign_sheets(book, draft)
    if settings := book.homes.get(schema.SETTINGS.name):
        _read_settings(settings, draft)
    book.verbatim = draft.verbatim
    frames = _frames(book, draft)
    sites, fibres = frames.get(schema.SITES.name), frames[schema.FIBRES.name]
    book.named = {fold(text_of(cell)) for end in "ab" for cell in fibres.cells(fibres.position(end))}
    gnpy = sites is not None and is_gnpy(sites, fibres)
    (read_spans if gnpy else read_fibres)(fibres, draft)
    if sites:
        read_sites(sites, draft)
    for table, read in (
        (schema.ROUTERS, _read_routers),
        (schema.CANDIDATES, _read_candidates),
        (schema.TECHNOLOGIES, read_technologies),
        (schema.ZQ, read_zq),
        (schema.RISK_GROUPS, _read_risk_groups),
        (schema.MODULES, read_fibre_prices),
        (schema.COSTS, read_fibre_prices),
    ):
        if table.name in frames:
            read(frames[table.name], draft)
    read_traffic(book, frames, draft, gnpy)
    if sites and gnpy:
        mark_amplifier_sites(sites, draft)
    else:
        _note_unused(book, frames, draft)
    return book


def _frames(book: Book, draft: Draft) -> dict[str, Frame]:
    frames = {}
    for table in schema.NETWORK_TABLES:
        if (grid := book.homes.get(table.name)) and table is not schema.SETTINGS:
            # Demands with no header may yet be a matrix.
            frame = (
                find_frame(book, grid, table)
                if table is schema.DEMANDS
                else require_frame(book, grid, table, draft)
            )
            if frame:
                frames[table.name] = frame
                numeric = [name for name in frame.rivals if table.column(name).kind != "text"]
                book.numeric += [(grid, frame.header + 1, frame.position(name)) for name in numeric]
    draft.stop_if_faulty()
    if schema.FIBRES.name not in frames:
        raise draft.fail(
            "", "it has no fibres", "Put a row with the headings from, to and length above them."
        )
    return frames


def _read_settings(grid: Grid, draft: Draft) -> None:
    for index in range(len(grid.rows)):
        key, value = skeleton(text_of(grid.cell(index, 0))), text_of(grid.cell(index, 1))
        word, spot = value.strip().casefold(), Spot(grid, index, 1)
        if key == "format" and word.startswith("overlay-") and word != schema.WORKBOOK_FORMAT:
            raise draft.fail(
                spot, f"the format is {value}, not {schema.WORKBOOK_FORMAT}", "Upgrade Overlay Planner."
            )
        if not word or key in ("format", "setting"):
            continue
        if key == "name":
            draft.name = value.strip()
        elif key in ("excusesevered", "verbatim"):
            if (flag := flag_of(word)) is None:
                draft.complain(spot, f"{value!r} is neither yes nor no", "Write yes or no.")
            setattr(draft, "verbatim" if key == "verbatim" else "excuse_severed", bool(flag))
        elif key in ("fibredirections", "demanddirections"):
            option = key.replace("directions", "_directions")
            if word not in ("merge", "keep"):
                draft.complain(spot, f"{value!r} is neither merge nor keep", "Write one of the two.")
            else:
                draft.prefer(option, word)
        else:
            draft.note(f"{grid.name}: not a setting, so not used: {text_of(grid.cell(index, 0))[:60]}.")


def _read_routers(frame: Frame, draft: Draft) -> None:
    draft.routers = [Member(row["id"], row["site"], row) for row in read_rows(frame, draft)]


def _read_candidates(frame: Frame, draft: Draft) -> None:
    draft.candidates = [Pair(row["id"], row["a"], row["b"], row) for row in rows_with_ids(frame, draft)]


def _read_risk_groups(frame: Frame, draft: Draft) -> None:
    """A row for each fibre, a list in one cell, or a cell for each fibre along the row."""
    known = Names(fibre.id for fibre in draft.fibres if fibre.id)
    first, column = frame.position("fibres"), frame.table.column("fibres")
    frame.rivals["fibres"] = frame.rivals["fibres"][:1]
    for row in read_rows(frame, draft):
        further = [
            tidy(text_of(cell))
            for at, cell in enumerate(frame.grid.rows[frame.body[row.index]])
            if at > first
            and (at not in frame.headings or frame.heading(at).key.rstrip("0123456789") in column.ranks)
        ]
        for text in filter(None, (row["fibres"], *further)):
            draft.risk_groups += [Member(row["id"], name, row) for name in _fibre_list(text, known)]


def _fibre_list(text: str, known: Names) -> list[str]:
    if known.find(text):
        return [text]
    parts = [part.strip() for part in _SEPARATORS.split(text) if part.strip()]
    is_spaced = len(parts) == 1 and all(
        known.find(word) or re.fullmatch(r"F\d+", word) for word in text.split()
    )
    return text.split() if is_spaced else parts


def _note_unused(book: Book, frames: dict[str, Frame], draft: Draft) -> None:
    columns = []
    for frame in frames.values():
        used = {frame.position(name) for name in frame.rivals}
        used.update(at for name in frame.rivals for at in unit_positions(frame, frame.table.column(name)))
        if unused := [heading.text for at, heading in frame.headings.items() if at not in used]:
            columns.append(f"{listed(unused)} in {frame.grid.name}")
    if columns:
        draft.note(f"Columns that are not part of the network: {'; '.join(columns)}.")
    others = [
        grid.name for grid in book.grids if grid not in book.homes.values() and any(map(any, grid.rows))
    ]
    if others:
        draft.note(f"Sheets that are not part of the network: {listed(others)}.")
