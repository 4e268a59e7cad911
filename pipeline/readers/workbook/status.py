"""The columns that say whether a row is in service, and from which year."""

from __future__ import annotations

from datetime import date

from pipeline.readers.building.draft import Draft, Service
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Cell, Unreadable, flag_of, is_empty, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.tables.quantities import is_blank
from pipeline.readers.tables.rows import read_column
from pipeline.readers.tables.vocabulary import ENDING, Status, status_of, year_in
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.names import tidy


def read_services(frame: Frame, draft: Draft, year: str = "year") -> list[Service | None]:
    """One for each row; call it before the rows are read. A further sheet's name may be their status."""
    count = len(frame.body)
    statuses: list[Service | None] = [None] * count
    if (position := _status_column(frame)) is not None:
        cells = frame.cells(position)
        known = {cell: _service(cell, frame, position, draft) for cell in dict.fromkeys(cells)}
        statuses = [known[cell] for cell in cells]
    years = read_years(frame, year, draft)
    is_only = frame.grid is frame.book.homes.get(frame.table.name, frame.grid)
    usual = None if is_only and frame.table is not schema.EXISTING else sheet_status(frame.grid.name)
    if years is None and usual is None:
        return statuses
    return [
        Service((each and each.status) or usual, year or (each and each.year) or None)
        for each, year in zip(statuses, years or [None] * count, strict=True)
    ]


def read_years(frame: Frame, name: str, draft: Draft) -> list[int | None] | None:
    """From the first column under such a heading that does hold years."""
    for _, position in frame.rivals.pop(name, ()):
        if frame.heading(position).role or any(map(_has_year, set(frame.cells(position)))):
            frame.taken.add(position)
            return read_column(frame, frame.table.column(name), position, draft)
        if all(map(is_empty, frame.cells(position))):
            frame.taken.add(position)
    return None


def sheet_status(name: str) -> Status | None:
    """Of a sheet such as "Planned fibres"."""
    return next(
        (
            each
            for word in name.replace("_", " ").split()
            if (each := status_of(word)) not in (None, "in service")
        ),
        None,
    )


def _has_year(cell: Cell) -> bool:
    return bool(cell.year if isinstance(cell, Unreadable) else year_in(text_of(cell)))


def _status_column(frame: Frame) -> int | None:
    """A site's "State" may be where it lies, and "In service" may be a date."""
    for _, position in frame.rivals.pop("status", ()):
        heading, cells = frame.heading(position), set(frame.cells(position))
        texts = {text for cell in cells if not is_blank(text := tidy(text_of(cell)))}
        known = sum(bool(_status(frame.book.options.role(text) or text, heading)) for text in texts)
        if heading.role or heading.key == "status" or 2 * known >= len(texts) > 0:
            frame.taken.add(position)
            return position
        if any(map(_has_year, cells)) and not heading.says(ENDING):
            frame.rivals.setdefault("year", []).append((0, position))
    return None


def _status(text: str, heading: Heading) -> Status | None:
    """A yes or a no answers the heading."""
    if (flag := flag_of(text)) is None:
        return status_of(text)
    asked = status_of(heading.text.casefold().removeprefix("is ")) or "in service"
    if asked != "in service":
        return asked if flag else "in service"
    return (
        "in service" if flag else "planned" if heading_of(heading.text).says("built|exist\\w*") else "retired"
    )


def _service(cell: Cell, frame: Frame, position: int, draft: Draft) -> Service | None:
    text = tidy(text_of(cell))
    if is_blank(text) and not isinstance(cell, Unreadable):
        return None
    role = draft.options.role(text)
    status, year = _status(role or text, frame.heading(position)), year_in(text)
    is_retired_later = status == "retired" and not role and (year or 0) > date.today().year
    if status and not is_retired_later:
        return Service(status, year)
    if isinstance(cell, Unreadable):
        cause, cure = cell.cause, cell.cure
    else:
        cause = f"the status {text[:60]!r} does not say whether this is in service"
        option = columns_option(draft.options, text[:120], "in service")
        cure = f"If it is, add {option}; else write planned or retired there."
    draft.add(frame.complaint(cause, cure, frame.body[frame.cells(position).index(cell)], position))
    return None
