"""A workbook's tables of what can be bought: technologies, zQ, and the modules and costs of fibres."""

from __future__ import annotations

from dataclasses import astuple

from pipeline.network import FibreCosts, Module
from pipeline.readers.building.draft import Draft, FibreEntry, Price
from pipeline.readers.building.risk_groups import fibre_names
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.rows import Row, read_rows
from pipeline.readers.tables.unused import is_price
from pipeline.readers.text.names import listed, numbered
from pipeline.readers.workbook.prices import read_prices
from pipeline.readers.workbook.settings import adopt_ceiling
from pipeline.readers.workbook.status import read_services
from solvers.resilient.instance import Technology

_SNDLIB_COSTS = ("installed capacity", "installed cost", "routing cost", "setup cost")


def read_technologies(frame: Frame, draft: Draft) -> None:
    services, prices = read_services(frame, draft), read_prices(frame, draft)
    rows = read_rows(frame, draft)
    is_open = _ask_what_prices_are_for(frame, draft)
    for row, name in zip(rows, numbered([row["id"] for row in rows], "T"), strict=True):
        price, service = prices[row.index], services[row.index]
        if price is None and not is_open and not (service and service.status == "retired"):
            draft.complain(row, f"technology {name} has no price", "Give a cost per km or a fixed cost.")
        price = price or Price()
        channels = 1 if row["channels"] is None else int(row["channels"])
        technology = Technology(
            name, row["capacity"], price.once_per_km, price.once, row["reach_km"], channels
        )
        draft.technologies.append((technology, row))
        if price.yearly or price.yearly_per_km:
            draft.yearly_prices[name] = price.yearly_per_km, price.yearly
        if service:
            draft.technology_service[name] = service
    _note_blank_prices(frame, draft)
    adopt_ceiling(rows, draft)


def _ask_what_prices_are_for(frame: Frame, draft: Draft) -> bool:
    """Whether some price was left unused."""
    used = frame.taken | {frame.position(name) for name in frame.rivals}
    unused = [
        position
        for position, heading in frame.headings.items()
        if position not in used
        and not frame.is_passed_over(position)
        and is_price(heading, frame.cells(position))
    ]
    for position in unused:
        heading = frame.heading(position)
        if (
            not heading.role
            and not heading.says(f"{words.RELATIVE}|{words.UPKEEP}|km")
            and "%" not in heading.text
        ):
            frame.taken.add(position)
            cure = (
                f"If it is paid once for each link, add {frame.option(position, 'fixed cost')}; "
                "else write port_cost, cost_per_km or ignore there."
            )
            cause = "this price may be per km or per link, or per port"
            draft.add(frame.complaint(cause, cure, frame.header, position))
    return bool(unused)


def _note_blank_prices(frame: Frame, draft: Draft) -> None:
    for position in sorted(frame.taken):
        cells = frame.cells(position)
        blank = [
            each.id
            for each, row in draft.technologies
            if isinstance(row, Row) and row.frame is frame and cells[row.index] in (None, "")
        ]
        if blank and is_price(frame.heading(position), cells):
            draft.note(f"A blank {frame.heading(position).text} was read as 0 for: {listed(blank)}.")


def read_zq(frame: Frame, draft: Draft) -> None:
    draft.zq += [(row["excess"], row["reserved"], row) for row in read_rows(frame, draft)]


def read_modules(frame: Frame, draft: Draft) -> None:
    for row, fibre in rows_by_fibre(frame, draft):
        fibre.modules += (Module(row["capacity"], row["cost"]),)


def read_fibre_costs(frame: Frame, draft: Draft) -> None:
    """SNDlib's costs, which we write and no problem uses, stand only in a workbook of our own."""
    if not frame.book.is_ours:
        for name in _SNDLIB_COSTS:
            frame.rivals.pop(name, None)
    prices = read_prices(frame, draft)
    for row, fibre in rows_by_fibre(frame, draft):
        if frame.has(*_SNDLIB_COSTS):
            fibre.costs = FibreCosts(*(row[name] or 0.0 for name in _SNDLIB_COSTS))
        if price := prices[row.index]:
            fibre.price = Price(*map(sum, zip(astuple(fibre.price), astuple(price), strict=True)))


def rows_by_fibre(frame: Frame, draft: Draft) -> list[tuple[Row, FibreEntry]]:
    fibres = {fibre.id: fibre for fibre in draft.fibres if fibre.id}
    names = fibre_names(draft.fibres)
    found = ((row, draft.find(names, "fibre", row["fibre"], row, "fibre")) for row in read_rows(frame, draft))
    return [(row, fibres[name]) for row, name in found if name]
