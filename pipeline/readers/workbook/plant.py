"""The tables of what is there: fibres, sites and links. Maps and graphs hand in their attributes too."""

from __future__ import annotations

from pipeline.readers.building.draft import Draft, FibreEntry, LinkEntry, Price, SiteEntry
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.rows import Row, read_rows, rows_with_ids
from pipeline.readers.text.names import fold, tidy
from pipeline.readers.text.numbers import parse_number
from pipeline.readers.workbook.counts import refuse_counts
from pipeline.readers.workbook.prices import read_prices
from pipeline.readers.workbook.risks import add_risk_groups, take_risk_columns
from pipeline.readers.workbook.settings import adopt_ceiling
from pipeline.readers.workbook.status import read_services
from solvers.resilient.instance import Site

_MAYBE_LENGTH = "weights?|metrics?|w|value|^cost$"


def read_fibres(frame: Frame, draft: Draft) -> None:
    services, prices = read_services(frame, draft), read_prices(frame, draft)
    risks = take_risk_columns(frame)
    _settle_channel_columns(frame)
    rows = rows_with_ids(frame, draft)
    fibres = [
        FibreEntry(
            row["id"],
            row["a"],
            row["b"],
            row,
            row["km"],
            price=prices[row.index] or Price(),
            free_channels=_free_channels(row, draft),
            service=services[row.index],
        )
        for row in rows
    ]
    draft.fibres += fibres
    add_risk_groups(frame, risks, fibres, draft)
    adopt_ceiling(rows, draft)
    if frame.has("latency"):
        position = frame.position("latency")
        trips = 2 if frame.heading(position).says(words.ROUND_TRIP) else 1
        for row, fibre in zip(rows, fibres, strict=True):
            if row["latency"]:
                fibre.latency = row["latency"] / trips, frame.option(position, "ignore")
    if not frame.has("km"):
        _point_to_lengths(frame, draft)


def _settle_channel_columns(frame: Frame) -> None:
    """The total and those in use give the free ones; either alone gives nothing."""
    names = [name for name in ("total channels", "used channels") if frame.has(name)]
    if len(names) == 1 and not frame.has("free channels"):
        del frame.rivals[names[0]]


def _free_channels(row: Row, draft: Draft) -> int | None:
    if row["free channels"] is not None:
        return int(row["free channels"])
    if row["total channels"] is None or not row.frame.has("used channels"):
        return None
    if (free := int(row["total channels"] - (row["used channels"] or 0))) < 0:
        draft.complain(row, "more channels are used than there are", "Correct it.", "used channels")
    return max(free, 0)


def _point_to_lengths(frame: Frame, draft: Draft) -> None:
    for position, heading in frame.headings.items():
        is_open = position not in frame.taken and not heading.role and not frame.is_passed_over(position)
        if (
            is_open
            and heading.says(_MAYBE_LENGTH)
            and any(parse_number(text_of(cell)) for cell in frame.cells(position))
        ):
            option = frame.option(position, "length")
            draft.length_like.append((heading.text, option))
            draft.note(f"{heading.text!r} was not read as the fibres' length. If it is, add {option}.")


def read_sites(frame: Frame, draft: Draft) -> None:
    """Of several columns of names, the ids are those that the fibres use; the others are aliases."""
    services = read_services(frame, draft)
    ends = {fold(end) for fibre in draft.fibres for end in (fibre.a, fibre.b)}
    names = {at: [tidy(text_of(cell)) for cell in frame.cells(at)] for _, at in frame.rivals["id"]}
    frame.rivals["id"] = [
        min(frame.rivals["id"], key=lambda rival: len(ends - set(map(fold, names[rival[1]]))))
    ]
    del names[frame.position("id")]
    for row in read_rows(frame, draft):
        site = Site(*(row[name] for name in ("id", "lon", "lat", "x", "y", "weight", "region")))
        aliases = tuple(filter(None, (others[row.index] for others in names.values())))
        draft.sites.append(SiteEntry(site, row, aliases, services[row.index]))


def read_links(frame: Frame, draft: Draft) -> None:
    services, prices = read_services(frame, draft), read_prices(frame, draft)
    refuse_counts(frame, "capacity", draft)
    rows = rows_with_ids(frame, draft)
    draft.existing += [
        LinkEntry(
            row["id"],
            row["a"],
            row["b"],
            row,
            row["capacity"],
            row["path"] or "",
            prices[row.index] or Price(),
            None if row["metric"] is None else int(row["metric"]),
            service=services[row.index],
        )
        for row in rows
    ]
    adopt_ceiling(rows, draft)
