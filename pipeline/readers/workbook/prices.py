"""A table's prices: what each column is paid for, and how often. One that leaves this open stays unused."""

from __future__ import annotations

import re
from dataclasses import astuple, dataclass, replace
from math import isclose

from pipeline.readers.building.draft import Draft, Price
from pipeline.readers.tables import schema
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.amounts import read_amounts
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.tables.unused import is_price
from pipeline.readers.text.money import money_in
from pipeline.readers.text.units import unit_named

_TIMES_A_YEAR = {
    r"per (?:month|mo|mth|mes|mois|monat)|monthly|mrc|mensual|mensal|mensuel|monat\w+|pcm": 12,
    r"per quarter|quarterly|trimestral": 4,
    rf"per (?:{words.YEAR}|annum|an|a|y)|annual\w*|yearly|p a|pa|arc|anual|annuel\w*|annuo|jahr\w+": 1,
    r"km (?:month|mo)": 12,
    r"km (?:year|yr)": 1,
    r"once|one ?(?:off|time)": 0,
}
_PER_LINK = (
    r"per (?:link|pair|circuit|lightpath|wave\w*|lambda|channel)|both ends|(?:two|2) (?:ports|ends)|pair"
)
_PER_END = (
    r"ports?|ends?|interfaces?|transponders?|transceivers?|muxponders?|optics?|pluggables?|(?:line)?cards?|"
    r"puertos?|tarjetas?|portkosten|portpreis|porta"
)
_LINK = rf"links?|circuits?|lightpaths?|enlaces?|liens?|liaison|verbindung|fix\w*|fij[oa]|{words.ONE_OFF}"
_VARIANT = r"\d+|list|net|gross|old|new|low|high|min|max|quoted|negotiated|discounted|vendor|incl|excl"
_ROLES = {schema.TECHNOLOGIES: "fixed cost", schema.EXISTING: "keep cost"}


@dataclass(frozen=True)
class _Terms:
    """`times_a_year` is 0 for what is paid once, `km` the length that it is for. None is not stated."""

    times_a_year: int | None = None
    km: float | None = None

    def otherwise(self, other: _Terms) -> _Terms:
        times = other.times_a_year if self.times_a_year is None else self.times_a_year
        return _Terms(times, self.km or other.km)


@dataclass(frozen=True)
class _Column:
    position: int
    terms: _Terms
    count: int
    kind: str
    prices: list[Price | None]


def read_prices(frame: Frame, draft: Draft) -> list[Price | None]:
    """The sum of each row's prices, or None where it has none. Call it before the rows are read."""
    known = {
        position
        for column in frame.table.columns
        if column.kind.startswith("price") and (column.is_rule or frame.table is schema.TECHNOLOGIES)
        for _, position in frame.rivals.pop(column.name, ())
    }
    others = frame.taken | {frame.position(name) for name in frame.rivals}
    columns: list[_Column] = []
    for position, heading in frame.headings.items():
        if position in others or frame.is_passed_over(position) or (heading.role and position not in known):
            continue
        if (position in known or _is_priced(frame, position)) and (meaning := _meaning(frame, position)):
            frame.taken.add(position)
            column = _Column(position, *meaning, _read(frame, position, draft, *meaning[:2]))
            if heading.role or _adds_to(column, columns, frame, draft):
                columns.append(column)
    paid = [each for each in columns if any(price not in (None, Price()) for price in each.prices)]
    if len({each.terms.km for each in paid}) < len(paid):
        names = ", ".join(frame.heading(each.position).text for each in paid)
        draft.note(f"{frame.grid.name}: these prices add up: {names}.")
    return [_total([each.prices[index] for each in columns]) for index in range(len(frame.body))]


def _adds_to(column: _Column, earlier: list[_Column], frame: Frame, draft: Draft) -> bool:
    """Not if it only repeats another: a yearly price beside the monthly, or a link's beside a port's."""
    for other in (each for each in earlier if each.kind == column.kind):
        if _agree(column.prices, other.prices):
            return False
        if (other.terms, other.count) == (column.terms, column.count):
            first, second = frame.heading(other.position), frame.heading(column.position)
            role = "port cost" if column.count == 2 else _ROLES.get(frame.table, "use cost")
            cures = [
                f"To add them up, add {frame.option(column.position, role)}.",
                f"To use only the first, add {frame.option(column.position, 'ignore')}.",
            ]
            is_variant = any(each.says(_VARIANT) for each in (first, second))
            cause = f"this and {first.text!r} may be two parts of a price, or two versions of it"
            cure = " ".join(cures[::-1] if is_variant else cures)
            draft.add(frame.complaint(cause, cure, frame.header, column.position))
            return False
    return True


def _is_priced(frame: Frame, position: int) -> bool:
    heading = frame.heading(position)
    is_free = heading.says(words.PRICE) and all(cell in (0, "0") for cell in frame.cells(position))
    return is_price(heading, frame.cells(position)) or (is_free and not heading.says(words.NOT_PRICE))


def _terms(text: str) -> _Terms:
    heading = heading_of(money_in(text)[1])
    times = next((times for pattern, times in _TIMES_A_YEAR.items() if heading.says(pattern)), None)
    names = [*re.findall(r"\bper (\w+)", heading.phrase), *(word for word in heading.words if len(word) > 1)]
    unit = next(filter(None, (unit_named(name, "length") for name in names)), None)
    return _Terms(times, unit.factor if unit else None)


def _meaning(frame: Frame, position: int) -> tuple[_Terms, int, str] | None:
    """Its terms, how many of it one link needs, and which kind of price it is. None if that is not clear."""
    heading = frame.heading(position)
    terms = _terms(f"{heading.text} {frame.unit_below(position)}")
    own = heading_of(money_in(heading.text)[1])
    said = heading_of(heading.role) if heading.role else own
    if heading.role:
        terms = _terms(heading.role).otherwise(terms)
    elif own.says(words.RELATIVE) or "%" in heading.text:
        return None
    texts = [cell for cell in frame.cells(position) if isinstance(cell, str) and re.search(r"\d", cell)]
    shown = terms.otherwise(_terms(texts[0])) if texts else terms
    if not heading.role and said.says(words.UPKEEP) and not said.says("keep") and shown.times_a_year is None:
        return None
    kind = next((each for each in (words.LEASE, words.UPKEEP, words.ONE_OFF) if said.says(each)), "")
    if frame.table is schema.TECHNOLOGIES:
        count = 1 if shown.km else _count(said)
        return (terms, count or 1, kind) if count or heading.role else None
    if not heading.role and said.says(f"per (?:{words.CHANNELS}|{_PER_END})"):
        return None
    if frame.table is schema.EXISTING:
        # What it once cost to build is spent, and a one-off price may also be that of taking it down.
        is_clear = bool(shown.times_a_year) or said.says(f"keep|keeping|{words.LEASE}")
    else:
        is_clear = bool(kind or shown.times_a_year)
    return (terms, 1, kind) if is_clear or heading.role else None


def _count(heading: Heading) -> int | None:
    if heading.says(_PER_LINK):
        return 1
    return 2 if heading.says(_PER_END) else 1 if heading.says(_LINK) else None


def _read(frame: Frame, position: int, draft: Draft, terms: _Terms, count: int) -> list[Price | None]:
    amounts = read_amounts(frame, position, draft)
    heading = frame.heading(position)
    what = f"{frame.grid.name}, {heading.text}"
    if count == 2:
        option = frame.option(position, "fixed cost", alone=True)
        draft.note(f"{what}: paid at both ends of a link ({option} counts it once).")
    if heading.says(words.LEASE) and terms.times_a_year is None and not any(per for _, per in amounts):
        draft.note(f"{what}: paid once ({frame.option(position, 'yearly cost', True)} makes it yearly).")
    prices: list[Price | None] = []
    for row, (amount, per) in zip(frame.body, amounts, strict=True):
        own = _terms(per) if per else _Terms()
        if per and own == _Terms():
            draft.add(
                frame.complaint(
                    f"a price cannot be {per[:40]!r}", "Give it per km or per year.", row, position
                )
            )
        times, km = (paid := own.otherwise(terms)).times_a_year, paid.km
        part = ("yearly" if times else "once") + ("_per_km" if km else "")
        prices.append(
            None if amount is None else replace(Price(), **{part: amount * count * (times or 1) / (km or 1)})
        )
    return prices


def _agree(first: list[Price | None], second: list[Price | None]) -> bool:
    pairs = [(a or Price(), b or Price()) for a, b in zip(first, second, strict=True) if a != b]
    return all(
        isclose(x, y, rel_tol=1e-3) for a, b in pairs for x, y in zip(astuple(a), astuple(b), strict=True)
    )


def _total(prices: list[Price | None]) -> Price | None:
    given = [price for price in prices if price]
    if len(given) < 2:
        return given[0] if given else None
    return Price(*map(sum, zip(*map(astuple, given), strict=True)))
