"""The years in a list of demands: a column that gives each row's, or a column of traffic for each."""

from __future__ import annotations

import re
from collections import defaultdict
from datetime import date

from pipeline.readers.building.draft import Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import HINTED, heading_of
from pipeline.readers.tables.vocabulary import year_in
from pipeline.readers.workbook.status import read_years

_PARTS = ("committed", "excess", "traffic")
_ALTERNATIVES = "^(?:scenario|case|variant|month|week|day|hour|time|timestamp|date|period|quarter|escenario)$"
_BESIDE_A_YEAR = r"^(?:(?:fy|y|year|eoy|end|of|forecast|plan|[kmgt]bps|[kmgt]bits?|[kmgt]bs|\d+)(?: |$))*$"


def read_row_years(frame: Frame, draft: Draft) -> list[int | None] | None:
    """The year whose traffic each row is. Where no pair comes again, it may be the year that it starts."""
    rivals = frame.rivals.get("year", [])
    if (years := read_years(frame, "year", draft)) is None:
        return None
    position = [at for _, at in rivals if at in frame.taken][-1]
    pairs = defaultdict(set)
    for year, *ends in zip(
        years, frame.cells(frame.position("a")), frame.cells(frame.position("b")), strict=True
    ):
        if year:
            pairs[year].add(frozenset(ends))
    if len(pairs) < 2:
        draft.traffic_year = next(iter(pairs), None)
        return None
    first, *later = (pairs[year] for year in sorted(pairs))
    if (
        frame.heading(position).role
        or frame.book.is_ours
        or 2 * len(first & set().union(*later)) >= len(first)
    ):
        return years
    if max(pairs) > date.today().year:
        cause = "this may be the year whose traffic a row is, or the year from which it counts"
        option = frame.option(position, "start year")
        cure = f"If each year adds to the one before, add {option}; if each stands alone, write year there."
        draft.add(frame.complaint(cause, cure, frame.header, position))
    else:
        draft.note(f"{frame.grid.name}: every year has passed and few pairs come twice, so all rows count.")
    return None


def refuse_alternatives(frame: Frame, draft: Draft) -> None:
    """The same pair under several scenarios or dates would be added up."""
    for position, heading in frame.headings.items():
        if position in frame.taken or frame.is_passed_over(position) or not heading.says(_ALTERNATIVES):
            continue
        pairs = list(zip(frame.cells(frame.position("a")), frame.cells(frame.position("b")), strict=True))
        if 2 * len(set(pairs)) <= len(set(zip(pairs, frame.cells(position), strict=True))) > 0:
            frame.taken.add(position)
            cause = "the same pairs come under several values of this column, which may be alternatives"
            cure = f"Keep the rows of one value. If they all add up, add {frame.option(position, 'ignore')}."
            draft.add(frame.complaint(cause, cure, frame.header, position))


def columns_by_year(frame: Frame) -> dict[int, dict[str, list[tuple[int, int]]]]:
    """The rivals for each year's traffic, from headings such as 2027 or "CIR 2028". They leave the frame."""
    found: dict[int, dict[str, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for position, heading in frame.headings.items():
        if (year := year_in(heading.text)) and not frame.is_passed_over(position) and not heading.role:
            rest = heading_of(re.sub(str(year), "", heading.text).replace("()", ""))
            ranks = {
                part: rank for part in _PARTS if (rank := schema.DEMANDS.column(part).rank(rest)) is not None
            }
            if ranks or heading.says(_BESIDE_A_YEAR):
                found[year][min(ranks, key=ranks.__getitem__, default="traffic")].append((HINTED, position))
    positions = {at for parts in found.values() for rivals in parts.values() for _, at in rivals}
    if len(found) == 1 and frame.has(*_PARTS):
        return {}
    if found:
        frame.taken |= positions
        for name in (*_PARTS, "year"):
            frame.rivals.pop(name, None)
    return {year: dict(parts) for year, parts in found.items()}
