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
from pipeline.readers.text.names import fold, numbered
from pipeline.readers.workbook.setting_rows import settings_in
from pipeline.readers.workbook.setting_values import key_of
from pipeline.readers.workbook.sheet_roles import is_foreign, mentions_traffic
from pipeline.readers.workbook.status import sheet_status

_BY_NAME = {PRICE: words.PRICE, RISK: words.RISK, LIMIT: words.LIMIT, STATUS: r"planned|decom\w*|retired"}
_SAMPLE_ROWS = 2000
_NUMBER, _RATE = re.compile(r"\W*\d.{0,15}"), re.compile(r"\d+ ?G(?:E|b\S*)?\b")


def review_sheets(book: Book, draft: Draft) -> None:
    ids = (
        numbered([each.id for each in draft.fibres], "F")
        + [each.id or "" for each in draft.existing]
        + [router.id for router in draft.routers]
    )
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
    """What a sheet seems to hold, if that could change the design."""
    name = heading_of(grid.name)
    rows = [[text_of(cell) for cell in row[:100]] for row in grid.rows[:_SAMPLE_ROWS]]
    texts = {text for row in rows for text in row}
    ours = {text for text in texts if fold(text) in known and not text.isdigit()}
    has_numbers = any(map(_NUMBER.fullmatch, texts))
    if _states_a_rule(grid):
        return LIMIT
    if not ours and (name.says(words.REMARK) or not has_numbers):
        return None
    if kind := next((kind for kind, pattern in _BY_NAME.items() if name.says(pattern)), None):
        return kind
    if _lists_pairs(book, grid, rows):
        return "pairs of sites"
    if len(ours) > 1 and has_numbers and (name.says(words.TIME) or words.year_in(grid.name)):
        return YEAR
    kinds = _column_kinds(grid) + [
        looks_like(heading_of(key), [value]) for key, value, _ in settings_in(grid)
    ]
    kinds += [PRICE for row in rows if row and _RATE.match(row[0]) and any(map(_NUMBER.fullmatch, row[1:]))]
    # Without our names, a status or a year says nothing of this network.
    return next((kind for kind in kinds if kind and (ours or kind in (PRICE, LIMIT))), None)


def _states_a_rule(grid: Grid) -> bool:
    return any(
        key_of(heading_of(key)) not in (None, "year") and _NUMBER.fullmatch(value)
        for key, value, _ in settings_in(grid)
    )


def _lists_pairs(book: Book, grid: Grid, rows: list[list[str]]) -> bool:
    """Under the headings of two ends; or with none, as two sites and a number, or as a matrix."""
    if frame := find_frame(book, grid, schema.CANDIDATES):
        return any(fold(text_of(cell)) in book.named for cell in frame.cells(frame.position("a")))
    if heading_of(grid.name).says(f"distances?|lengths?|km|miles|adjacency|hops|{words.REMARK}"):
        return False
    has_pairs = any(len({fold(text) for text in row if not text.isdigit()} & book.named) > 1 for row in rows)
    return has_pairs and any(_NUMBER.fullmatch(text) for row in rows for text in row)


def _column_kinds(grid: Grid) -> list[str | None]:
    """Any of the first rows may be the header."""
    rows = grid.rows[:_SAMPLE_ROWS]
    filled = [at for at, row in enumerate(rows[:HEADER_ROWS]) if sum(not is_empty(cell) for cell in row) > 1]
    return [
        looks_like(heading_of(cell), [grid.cell(row, at) for row in range(header + 1, len(rows))])
        for header in filled[:3]
        for at, cell in enumerate(rows[header][:100])
        if isinstance(cell, str) and len(cell) < 60
    ]


def _likely_table(book: Book, grid: Grid, kind: str) -> str | None:
    has_traffic = mentions_traffic(grid) or heading_of(grid.name).says("forecast|customers?")
    demands, fibres = find_frame(book, grid, schema.DEMANDS), find_frame(book, grid, schema.FIBRES)
    is_plant = heading_of(grid.name).says(words.FIBRE)
    if sheet_status(grid.name) == "retired":
        return None
    for table, fits in (
        (schema.RISK_GROUPS, kind == RISK),
        (schema.DEMANDS, has_traffic and demands and demands.has("traffic", "committed", "excess")),
        (schema.EXISTING, not is_plant or heading_of(grid.name).says("links?|circuits?")),
        (
            schema.FIBRES,
            fibres and (is_plant or (fibres.has("km") and not heading_of(grid.name).says("distances?"))),
        ),
        (schema.CANDIDATES, heading_of(grid.name).says("links?")),
        (schema.TECHNOLOGIES, kind == PRICE),
        (schema.COSTS, kind == PRICE),
    ):
        if fits and find_frame(book, grid, table):
            return table.name
    is_catalogue = kind == PRICE and not demands and schema.TECHNOLOGIES.name not in book.homes
    if is_catalogue and any(_RATE.match(text_of(cell)) for row in grid.rows[:50] for cell in row):
        return schema.TECHNOLOGIES.name
    if demands and demands.has("traffic") and demands.rivals["traffic"][0][0] < HINTED:
        return schema.DEMANDS.name
    return schema.SETTINGS.name if _states_a_rule(grid) else None
