"""A column of money: its currency and its scale, wherever the sheet states them."""

from __future__ import annotations

import re

from pipeline.readers.tables.cells import Cell, Measured, Spot, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.quantities import Quantities
from pipeline.readers.text.log import Log, Place
from pipeline.readers.text.money import Money, common_currency, money_in
from pipeline.readers.text.names import skeleton
from pipeline.readers.text.units import Unit

_FREE = {"own", "owned", "free", "included", "incl", "nil", "propia", "propio", "eigen"}
_SCALED = re.compile(r"(.*\d) ?([kKM])")
_PER = re.compile(r"(.*\d.*?) ?((?:/|\bper |\bp\.?a\b).*)")
_CURRENCY_HEADINGS = {"currency", "ccy", "moneda", "wahrung", "devise"}


def read_amounts(frame: Frame, position: int, log: Log) -> list[tuple[float | None, str]]:
    """Each amount in whole units of the file's currency, and what its cell says that it is for: "/yr"."""
    heading, cells = frame.heading(position), frame.cells(position)
    what = f"{frame.grid.name}, {heading.text}"
    stated = money_in(heading.text)[0] or money_in(frame.unit_below(position))[0]
    usual = stated or _remarked(frame.titles) or frame.book.money or Money()
    usual = money_in(heading.role.replace("_", " "))[0] or usual
    adopt_currency(usual, Spot(frame.grid, frame.header, position), log)
    if usual.factor != 1:
        log.note(f"{what}: multiplied by {usual.factor:,.0f}.")
    parts = {cell: _parts(cell) for cell in set(cells)}
    values = Quantities(
        frame.book,
        frame.grid,
        log,
        "price",
        what,
        lambda index, cause, cure: log.add(frame.complaint(cause, cure, frame.body[index], position)),
    ).read([parts[cell][0] for cell in cells])
    amounts = []
    for row, cell, value, beside in zip(frame.body, cells, values, _row_currencies(frame), strict=True):
        _, own, per = parts[cell]
        moneys = [money for money in (own, None if stated and stated.currency else beside) if money]
        for money in moneys if value else ():
            adopt_currency(money, Spot(frame.grid, row, position), log)
        # A currency that is typed out is whole units, unless this column's own heading scales it.
        plain = usual.factor if stated or not (moneys and isinstance(cell, str)) else 1.0
        factor = next((money.factor for money in moneys if money.factor != 1), plain)
        amounts.append((None if value is None else Unit("", factor).convert(value), per))
    return amounts


def plain_amounts(frame: Frame, position: int, log: Log) -> list[float | None]:
    amounts = read_amounts(frame, position, log)
    for row, (_, per) in zip(frame.body, amounts, strict=True):
        if per:
            log.add(
                frame.complaint(f"this price cannot be {per[:40]!r}", "Give the whole sum.", row, position)
            )
    return [amount for amount, _ in amounts]


def adopt_currency(money: Money, place: Place, log: Log) -> None:
    if (common := common_currency(log.currency, money.currency)) is None:
        cause = f"this is in {money.currency}, and other prices are in {log.currency}"
        log.complain(place, cause, "Convert all prices to one currency.")
    else:
        log.currency = common


def _parts(cell: Cell) -> tuple[Cell, Money | None, str]:
    """The bare number, its currency and scale, and what it is for."""
    if isinstance(cell, Measured):
        return cell.value, money_in(cell.unit)[0], ""
    if not isinstance(cell, str):
        return cell, None, ""
    if skeleton(cell) in _FREE:
        return 0.0, None, ""
    money, text = money_in(cell[:200])
    text, per = match.groups() if (match := _PER.fullmatch(text)) else (text, "")
    if match := _SCALED.fullmatch(text.strip()):
        text, money = match[1], Money(money.currency if money else "", 1e6 if match[2] == "M" else 1e3)
    return text, money, per


def _row_currencies(frame: Frame) -> list[Money | None]:
    for position, heading in frame.headings.items():
        if heading.key in _CURRENCY_HEADINGS and not frame.is_passed_over(position):
            frame.taken.add(position)
            texts = [text_of(cell).strip() for cell in frame.cells(position)]
            return [money_in(text)[0] or Money(text) if text else None for text in texts]
    return [None] * len(frame.body)


def _remarked(texts: list[str]) -> Money | None:
    """From a title such as "All prices in kEUR". "Budget: 5 M€" is an amount, and gives no unit."""
    found = {
        money_in(text[:300])[0]
        for text in texts
        if not re.search(r"\d ?[kKM]?(?:[€$£]|[A-Z]{3})|[€$£] ?[1-9]", text)
    }
    moneys = [money for money in found if money and money.currency]
    return moneys[0] if len(moneys) == 1 else None
