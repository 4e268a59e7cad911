"""Judges the sheets that hold none of the network's tables."""

from __future__ import annotations

import re

from pipeline.readers.building.draft import Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import Book, Grid, Spot, is_empty, text_of
from pipeline.readers.tables.header import HEADER_ROWS, find_frame
from pipeline.readers.tables.headings import HINTED, heading_of
from pipeline.readers.tables.unused import LIMIT, PRICE, RISK, STATUS, YEAR, looks_like
from pipeline.readers.text.answers import columns_option, spelled
from pipeline.readers.text.names import fold
from pipeline.readers.workbook.setting_values import key_of
from pipeline.readers.workbook.settings import settings_in
from pipeline.readers.workbook.sheet_roles import is_foreign, mentions_traffic

_BY_NAME = {PRICE: words.PRICE, RISK: words.RISK, LIMIT: words.LIMIT, STATUS: r"planned|decom\w*|retired"}
_SAMPLE_ROWS = 2000


def review_sheets(book: Book, draft: Draft) -> None:
    ids = [each.id for each in (*draft.fibres, *draft.existing)] + [router.id for router in draft.routers]
    known = book.named | {fold(name) for name in ids if name}
    harmless = []
    for grid in book.unassigned:
        if is_foreign(book, grid) or grid.standard or (kind := _holds(book, grid, known)) is None:
            harmless.append(grid.name)
            continue
        leave = columns_option(draft.options, grid.name, "ignore")
        cure = f"To design without it, add {leave}; or move what it says to the sheet that it is about."
        if table := _likely_table(book, grid, kind):
            option = columns_option(draft.options, grid.name, spelled(table))
            cure = f"To read it as {table.lower()}, add {option}; to leave it out, {leave}."
        draft.complain(
            Spot(grid), f"it seems to hold {kind}, which could change the design, and it is not used", cure
        )
    if harmless:
        draft.note(f"Sheets that are not part of the network: {', '.join(harmless)}.")


def _holds(book: Book, grid: Grid, known: set[str]) -> str | None:
    name, rows = heading_of(grid.name), grid.rows[:_SAMPLE_ROWS]
    if any(
        key_of(heading_of(key)) not in (None, "year") and re.match(r"\W*\d", value)
        for key, value, _ in settings_in(grid)
    ):
        return LIMIT
    texts = {text_of(cell) for row in rows for cell in row[:100]}
    names_ours = sum(fold(text) in known for text in texts if not text.isdigit())
    if name.says(words.REMARK) and not names_ours:
        return None
    has_numbers = any(re.fullmatch(r"\W*\d.{0,15}", text) for text in texts)
    for kind, pattern in _BY_NAME.items():
        if name.says(pattern) and (has_numbers or names_ours):
            return kind
    if (
        (names_ours or has_numbers)
        and (frame := find_frame(book, grid, schema.CANDIDATES))
        and any(fold(text_of(cell)) in known for cell in frame.cells(frame.position("a")))
    ):
        return "pairs of sites"
    if names_ours > 1 and has_numbers and (name.says(words.TIME) or words.year_in(grid.name)):
        return YEAR
    filled = [at for at, row in enumerate(rows[:HEADER_ROWS]) if sum(not is_empty(cell) for cell in row) > 1]
    for header in filled[:3]:
        for at, cell in enumerate(rows[header][:100]):
            cells = [grid.cell(row, at) for row in range(header + 1, len(rows))]
            found = looks_like(heading_of(cell), cells) if isinstance(cell, str) and len(cell) < 60 else None
            # A list of the statuses that a cell may have says nothing of this network.
            if found and (names_ours or (found in (PRICE, LIMIT) and has_numbers)):
                return found
    return next(
        (PRICE for key, value, _ in settings_in(grid) if looks_like(heading_of(key), [value]) == PRICE), None
    )


def _likely_table(book: Book, grid: Grid, kind: str) -> str | None:
    has_traffic = mentions_traffic(grid) or heading_of(grid.name).says("forecast|customers?")
    demands, fibres = find_frame(book, grid, schema.DEMANDS), find_frame(book, grid, schema.FIBRES)
    is_plant = heading_of(grid.name).says(words.FIBRE)
    for table, fits in (
        (schema.RISK_GROUPS, kind == RISK),
        (schema.DEMANDS, has_traffic and demands and demands.has("traffic", "committed", "excess")),
        (schema.EXISTING, not is_plant),
        (
            schema.FIBRES,
            fibres and (is_plant or (fibres.has("km") and not heading_of(grid.name).says("distances?"))),
        ),
        (schema.TECHNOLOGIES, kind == PRICE),
        (schema.COSTS, kind == PRICE),
    ):
        if fits and find_frame(book, grid, table):
            return table.name
    is_catalogue = kind == PRICE and not demands and schema.TECHNOLOGIES.name not in book.homes
    if is_catalogue and any(
        re.fullmatch(r"\d+ ?G\w*", text_of(cell)) for row in grid.rows[:50] for cell in row
    ):
        return schema.TECHNOLOGIES.name
    if demands and demands.has("traffic") and demands.rivals["traffic"][0][0] < HINTED:
        return schema.DEMANDS.name
    return (
        schema.SETTINGS.name
        if any(key_of(heading_of(key)) and re.match(r"\W*\d", value) for key, value, _ in settings_in(grid))
        else None
    )
