"""Decides which sheet holds which table: by its name, and failing that by its headings."""

from __future__ import annotations

from collections import defaultdict

from pipeline.readers.tables import schema
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import Book, Grid, Spot, is_empty, text_of
from pipeline.readers.tables.header import find_frame
from pipeline.readers.tables.headings import HINTED, Table, heading_of, ignore_option, is_ignored
from pipeline.readers.tables.unused import is_price
from pipeline.readers.text.answers import columns_option, spelled
from pipeline.readers.text.log import Log
from pipeline.readers.text.names import skeleton
from pipeline.readers.workbook.status import sheet_status

_NOT_TRAFFIC = {
    *("distance", "distances", "km", "miles", "length", "lengths", "cost", "costs", "price", "prices"),
    *("latency", "adjacency", "connectivity", "hops", "delay"),
}
_LENGTHS = Table("Lengths", (schema.LENGTH,))
_MAY_BE_PLANNED = (schema.FIBRES, schema.SITES)


def assign_settings(book: Book, log: Log) -> None:
    """These come first, since they may say what the other sheets are."""
    for grid in book.grids if len(book.grids) > 1 or book.has_plant else ():
        if is_ignored(grid.name, log.options) or is_foreign(book, grid):
            continue
        name = log.options.role(grid.name) or grid.name
        is_pairs = all(sum(not is_empty(cell) for cell in row) <= 4 for row in grid.rows[:100])
        is_others = any(table.is_mentioned_in(name) for table in schema.NETWORK_TABLES[1:])
        is_likely = schema.SETTINGS.is_mentioned_in(name) and is_pairs and not (is_others or grid.hidden)
        if (schema.SETTINGS.is_called(name) or is_likely) and not find_frame(book, grid, schema.CANDIDATES):
            book.assign(schema.SETTINGS.name, grid)


def assign_sheets(book: Book, log: Log) -> None:
    """Fills `book.homes`."""
    assign_named_sheets(book, log)
    grids = book.unassigned
    if len(grids) == 1 and not book.has_plant and {*book.homes, *book.also} <= {schema.SETTINGS.name}:
        if _by_headings(book, grids[0]) is schema.DEMANDS and not schema.FIBRES.is_mentioned_in(
            grids[0].name
        ):
            cure = "Give the folder or workbook that holds the fibres, and add demands= and this file."
            raise log.fail(Spot(grids[0]), "this is a table of demands, with no fibres", cure)
        book.assign(schema.FIBRES.name, grids[0])
        return
    grids = [grid for grid in grids if not is_foreign(book, grid)]
    for identify in (_as_links_in_service, _by_name, _by_mention, _by_headings, _as_bare_pairs):
        claims: dict[str, list[Grid]] = defaultdict(list)
        for grid in grids:
            if (identify is _by_name or not grid.hidden) and (table := identify(book, grid)):
                is_further = table in _MAY_BE_PLANNED and identify is _by_mention and _is_planned_plant(grid)
                is_named = table.name in book.also and identify in (_by_headings, _as_bare_pairs)
                is_named = is_named or (book.has_plant and table in _MAY_BE_PLANNED)
                if is_further or (table.name not in book.homes and not is_named):
                    claims[table.name].append(grid)
        for name, rivals in claims.items():
            _settle(book, name, rivals, log)
            grids = [grid for grid in grids if grid not in rivals]
    book.promote()
    if schema.FIBRES.name not in book.homes and not book.has_plant:
        log.stop_if_faulty()
        cure = "Call it Fibres (fibres.csv in a folder), with the headings from, to and length."
        for grid in sorted(grids, key=lambda grid: not find_frame(book, grid, _LENGTHS))[:1]:
            cure += f" Or name it, as in {columns_option(log.options, grid.name, 'fibres')}."
        raise log.fail("", f"none of its sheets ({', '.join(g.name for g in book.grids)}) holds fibres", cure)


def assign_named_sheets(book: Book, log: Log) -> None:
    """Applies `read.ignore` and `read.columns` to the sheets."""
    if ignored := [grid.name for grid in book.grids if is_ignored(grid.name, log.options)]:
        log.note(f"Sheets left out, as asked: {', '.join(ignored)}.")
    book.grids = [grid for grid in book.grids if not is_ignored(grid.name, log.options)]
    for grid in book.unassigned:
        if role := log.options.role(grid.name):
            if table := next((table for table in schema.NETWORK_TABLES if table.is_called(role)), None):
                book.also.setdefault(table.name, []).append(grid)
            elif not any(
                skeleton(text_of(cell)) == skeleton(grid.name) for row in grid.rows[:50] for cell in row
            ):
                valid = ", ".join(spelled(table.name) for table in schema.NETWORK_TABLES)
                log.complain(
                    Spot(grid),
                    f"read.columns makes this {role!r}, which is no table",
                    f"Valid: {valid}, ignore.",
                )


def _is_planned_plant(grid: Grid) -> bool:
    """Planned links may be candidates, and a sheet of what is retired may repeat rows of the main one."""
    return sheet_status(grid.name) in ("planned", "optional") and not heading_of(grid.name).says("links?")


def _settle(book: Book, name: str, rivals: list[Grid], log: Log) -> None:
    """Several sheets may hold the traffic, or the risks, or what is there and what is planned."""
    first, *others = sorted(
        rivals, key=lambda grid: (bool(sheet_status(grid.name)), _has_capacity(book, grid))
    )
    book.assign(name, first)
    for other in others:
        if (
            name in (schema.DEMANDS.name, schema.RISK_GROUPS.name)
            or _is_planned_plant(other)
            or (name == schema.EXISTING.name and sheet_status(other.name) == "planned")
        ):
            book.assign(name, other)
        elif name == schema.FIBRES.name and _has_capacity(book, other):
            continue  # It is asked about as an unused sheet, which may hold links in service.
        else:
            book.grids.remove(other)
            both = columns_option(log.options, other.name, spelled(name))
            cure = f"Leave one out, as in {ignore_option(other.name)}. To read both, add {both}."
            log.complain(Spot(other), f"this and {first.name!r} could both hold the {name.lower()}", cure)


def _has_capacity(book: Book, grid: Grid) -> bool:
    return find_frame(book, grid, schema.EXISTING) is not None


def is_foreign(book: Book, grid: Grid) -> bool:
    """Whether it is a table of another problem. A planner's own "Equipment" lists technologies by name."""
    if not schema.FOREIGN.is_called(grid.name):
        return False
    frame = find_frame(book, grid, schema.TECHNOLOGIES) if heading_of(grid.name).key == "equipment" else None
    return not (frame and frame.has("id")) or any(
        heading.key == "kind" for heading in frame.headings.values()
    )


def mentions_traffic(grid: Grid) -> bool:
    """Services are traffic, but "in service" is not."""
    return schema.DEMANDS.is_mentioned_in(heading_of(grid.name).phrase.replace("in service", ""))


def may_hold_traffic(grid: Grid) -> bool:
    """For a matrix on a sheet whose name does not say what it is."""
    texts = [grid.name, *(cell for row in grid.rows[:5] for cell in row[:3] if isinstance(cell, str))]
    return not grid.hidden and all(_NOT_TRAFFIC.isdisjoint(heading_of(text).words) for text in texts)


def _as_links_in_service(book: Book, grid: Grid) -> Table | None:
    """Links with a capacity, or under such a name, where another sheet has the fibres."""
    name = heading_of(grid.name)
    if name.says(f"{words.FIBRE}|candidates?") or mentions_traffic(grid):
        return None
    others = [each for each in book.grids if each is not grid]
    if schema.EXISTING.is_called(grid.name) or schema.EXISTING.is_mentioned_in(grid.name):
        is_beside_fibres = any(_holds_fibres(book, each) for each in others)
    elif name.says("links?|enlaces?|liens?|ip"):
        is_beside_fibres = any(
            heading_of(each.name).says(words.FIBRE) and _holds_fibres(book, each) for each in others
        )
    else:
        return None
    is_links = schema.EXISTING.is_called(grid.name) or find_frame(book, grid, schema.EXISTING)
    return schema.EXISTING if is_links and (is_beside_fibres or book.has_plant) else None


def _holds_fibres(book: Book, grid: Grid) -> bool:
    is_named = schema.FIBRES.is_mentioned_in(grid.name) or grid in book.sheets_of(schema.FIBRES.name)
    frame = find_frame(book, grid, schema.FIBRES)
    return frame is not None and (is_named or frame.has("km"))


def _by_name(book: Book, grid: Grid) -> Table | None:
    tables = (table for table in schema.NETWORK_TABLES[1:] if table is not schema.EXISTING)
    table = next((table for table in tables if table.is_called(grid.name)), None)
    # A sheet called "Ducts" or "Leases" may also be the fibres themselves.
    if table in (schema.COSTS, schema.RISK_GROUPS) and not heading_of(grid.name).says("risks?|srlgs?|srgs?"):
        is_plant = not any(
            schema.FIBRES.is_mentioned_in(each.name) for each in book.grids if each is not grid
        )
        if not find_frame(book, grid, table) or (is_plant and _by_headings(book, grid) is schema.FIBRES):
            return None
    return table


def _by_mention(book: Book, grid: Grid) -> Table | None:
    """A name such as "Traffic 2030" or "polska_nodes"."""
    name = heading_of(grid.name)
    tables = [table for table in schema.NETWORK_TABLES[4:] if table is not schema.EXISTING]
    mentioned = [table for table in tables if table.is_mentioned_in(grid.name)]
    if name.says(words.PRICE) or name.key == "equipment":
        mentioned = [schema.TECHNOLOGIES] * (
            not name.says(words.FIBRE) and not find_frame(book, grid, schema.FIBRES)
        ) + mentioned
    is_forecast = name.says("forecasts?|prevision|prognose") and may_hold_traffic(grid)
    if is_forecast and find_frame(book, grid, schema.DEMANDS):
        return schema.DEMANDS
    for table in mentioned:
        frame = find_frame(book, grid, table)
        if (
            table is schema.SITES
            and frame
            and frame.rivals["id"][0][0] == HINTED
            and not frame.has("lon", "x")
        ):
            continue
        if table is schema.RISK_GROUPS and _by_headings(book, grid) is schema.FIBRES:
            continue
        if frame and (
            table is not schema.DEMANDS or (mentions_traffic(grid) and _NOT_TRAFFIC.isdisjoint(name.words))
        ):
            return table
    is_table = sum(sum(not is_empty(cell) for cell in row) > 2 for row in grid.rows[:50]) > 1
    return schema.DEMANDS if mentions_traffic(grid) and is_table and may_hold_traffic(grid) else None


def _by_headings(book: Book, grid: Grid) -> Table | None:
    for table, telling in (
        (schema.FIBRES, ("km",)),
        (schema.DEMANDS, ("committed", "excess", "traffic")),
        (schema.TECHNOLOGIES, ("cost_per_km", "fixed_cost", "port cost")),
        (schema.SITES, ("lon", "x")),
    ):
        frame = find_frame(book, grid, table)
        if frame and any(
            frame.has(name) and (frame.rivals[name][0][0] < HINTED or name != "traffic") for name in telling
        ):
            return table
    frame = find_frame(book, grid, schema.TECHNOLOGIES)
    if frame and frame.has("id") and not find_frame(book, grid, schema.FIBRES):
        is_priced = any(is_price(heading, frame.cells(at)) for at, heading in frame.headings.items())
        return schema.TECHNOLOGIES if is_priced else None
    return None


def _as_bare_pairs(book: Book, grid: Grid) -> Table | None:
    return schema.FIBRES if find_frame(book, grid, schema.FIBRES) and not _by_headings(book, grid) else None
