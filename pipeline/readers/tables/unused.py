"""Judges what a reader has not used. What could change the design stops the run; the rest is a note."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import Cell, Measured, Unreadable, flag_of, text_of
from pipeline.readers.tables.header import Frame, unit_positions
from pipeline.readers.tables.headings import Heading, heading_of
from pipeline.readers.text.answers import spelled
from pipeline.readers.text.log import Log
from pipeline.readers.text.money import money_in
from pipeline.readers.text.numbers import parse_number

PRICE, RISK, STATUS, YEAR, LIMIT = "a price", "a shared risk", "a status", "a year", "a limit"
TERMS = "the terms of a price"
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "none", "null", "nan"}
# The columns that could take each of these, if the table has one, and the words that point to it.
_ROLES = {
    PRICE: {"use cost": "", "keep cost": "", "fixed_cost": ""},
    RISK: {"risk groups": r"^(?!.*\b(?:divers|disjoint))\w+"},
    TERMS: {},
    STATUS: {"status": ""},
    YEAR: {"year": f"{words.YEAR}|{words.START}|dates?"},
    LIMIT: {
        "free channels": words.CHANNELS,
        "channels": words.CHANNELS,
        "max latency": words.DELAY,
        "protected": f"{words.PROTECTION}|class|cos|qos|priority|service|type|sla",
        "reach_km": "reach|km|distance|length|alcance|reichweite|portee",
        "max utilisation": words.CEILING,
    },
}


def review_columns(frame: Frame, log: Log) -> None:
    """Call it once the table has been read. The sheet's `standard` fields are only noted."""
    used = frame.taken | {frame.position(name) for name in frame.rivals}
    used.update(at for name in frame.rivals for at in unit_positions(frame, frame.table.column(name)))
    harmless = []
    for position, heading in frame.headings.items():
        if position in used:
            continue
        if frame.is_passed_over(position):
            harmless.append(heading.text)
        elif heading.role:
            _refuse_role(frame, position, log)
        elif _is_of_ip_links(frame, heading):
            log.note(f"{frame.grid.name}: these seem to be IP links, and were taken as the fibres.")
            harmless.append(heading.text)
        elif kind := looks_like(heading, frame.cells(position), of_fibres=frame.table.name == "Fibres"):
            _ask(frame, position, kind, log)
        else:
            harmless.append(heading.text)
    if harmless:
        names = ", ".join(dict.fromkeys(harmless))
        log.note(f"Columns that are not part of the network: {names} in {frame.grid.name}.")


def _is_of_ip_links(frame: Frame, heading: Heading) -> bool:
    """Research files list links with a capacity and a metric, and have no fibres under them."""
    if frame.table.name != "Fibres" or not heading.says("^(?:capacity|bandwidth|bw)$"):
        return False
    return any(heading_of(other.text).says("metric|weight|igp") for other in frame.headings.values())


def looks_like(heading: Heading, cells: Sequence[Cell], of_fibres: bool = False) -> str | None:
    """What a column seems to hold, if that could change the design."""
    uses = Counter[str]()
    for cell, count in Counter(cells).items():
        if (text := _shown(cell)).casefold() not in _BLANKS:
            uses[text] += count
    if not uses:
        return None
    texts = list(uses)[:2000]
    is_remark = heading.says(words.REMARK)
    if is_price(heading, cells):
        return PRICE
    if not is_remark and all(heading_of(text).says(words.BILLING) for text in texts):
        return TERMS
    if not is_remark and _is_risk(heading, uses, of_fibres):
        return RISK
    if _is_status(heading, texts):
        return STATUS
    if is_remark:
        return None
    if any(heading_of(text).says(f"^(?:{words.UNPROTECTED})$") and len(text) > 4 for text in texts[:50]):
        return LIMIT
    if heading.says(words.ENDING) and not all(flag_of(text) is False for text in texts):
        return YEAR if any(map(words.year_in, texts)) else STATUS
    if _is_year(heading, texts):
        return YEAR
    return LIMIT if heading.says(words.LIMIT) and not heading.says("type|owner|vendor|name|nm|band") else None


def is_price(heading: Heading, cells: Sequence[Cell]) -> bool:
    """Whether a column holds some amount of money."""
    distinct = [cell for cell in dict.fromkeys(cells[:5000]) if not isinstance(cell, Unreadable)]
    amounts = [cell for cell in distinct if _is_amount(cell)]
    if not amounts or heading.says(words.NOT_PRICE):
        return False
    if heading.says(words.PRICE) or _has_currency(heading.text):
        # A lease also has dates, a number, and a 1 that says that there is one.
        is_other = heading.says(f"{words.ENDING}|{words.START}|date|term|duration|years|months|id|no|number")
        is_other = is_other or (heading.says("^leased$") and all(map(flag_of, amounts)))
        return not is_other or _has_currency(heading.text) or heading.says("costs?|prices?|fees?")
    if heading.says(words.OUTLAY) and not heading.says(words.PHYSICAL):
        return not all(words.year_in(text_of(cell)) for cell in amounts) or heading.says("per|amount")
    return all(_has_currency(cell.unit if isinstance(cell, Measured) else text_of(cell)) for cell in amounts)


def _is_amount(cell: Cell) -> bool:
    number = parse_number(money_in(text_of(cell)[:80])[1])
    return number is not None and number.value(None) != 0


def _has_currency(text: str) -> bool:
    money = money_in(text)[0]
    return bool(money and money.currency)


def _shown(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        return str(cell.year or "?")
    return text_of(cell).strip()


def _is_risk(heading: Heading, uses: Counter[str], of_fibres: bool) -> bool:
    if heading.says(words.PROPERTY) or all(flag_of(text) is False for text in uses):
        return False
    return heading.says(words.RISK) or (of_fibres and heading.says(words.CARRIER) and max(uses.values()) > 1)


def _is_status(heading: Heading, texts: list[str]) -> bool:
    statuses = {words.status_of(text) for text in texts}
    if statuses & {"retired", "planned"}:
        return True
    # A site's "State" is most often where it lies.
    if not heading.says(words.STATUS) or heading.says(words.REMARK) or heading.key in ("state", "estado"):
        return False
    return not all(words.status_of(text) == "in service" or flag_of(text) for text in texts)


def _is_year(heading: Heading, texts: list[str]) -> bool:
    """A year that is past only agrees with a thing's being there."""
    years = [words.year_in(text) for text in texts]
    is_ahead = any(year and year > date.today().year for year in years)
    if heading.says(f"{words.YEAR}|{words.START}") and not heading.says("years|per|age"):
        return is_ahead or not all(
            year or words.status_of(text) for year, text in zip(years, texts, strict=True)
        )
    if heading.says(words.TIME):
        return is_ahead or heading.says("growth|cagr|phase")
    if (year := words.year_in(heading.text)) and year >= date.today().year:
        return True
    return is_ahead and all(re.fullmatch(r"20[0-4]\d", text) for text in texts)


def _ask(frame: Frame, position: int, kind: str, log: Log) -> None:
    heading, names = frame.heading(position), {column.name for column in frame.table.columns}
    roles = [
        frame.table.column(name).label or name
        for name, telling in _ROLES[kind].items()
        if name in names and (not telling or heading.says(telling))
    ]
    if kind == PRICE and roles:
        roles = _price_roles(frame, heading, roles[0])
    cause = f"this looks like {kind}, which could change the design, and it is not used"
    if kind == RISK and frame.table.name == "Fibres":
        value, count = Counter(filter(None, map(_shown, frame.cells(position)))).most_common(1)[0]
        cause += f": {count} fibres share {value[:60]!r}" if count > 1 else ""
    leave = frame.option(position, "ignore")
    others = " or ".join(map(spelled, roles[1:]))
    if roles[:1] == ["ignore"]:
        cure = f"If it is spent, add {leave}; if retiring the link would save it, write {others} there."
    elif roles and not heading.says(words.ENDING):
        cure = f"To read it as {roles[0]}, add {frame.option(position, roles[0])}"
        cure += f" (or {others} there)" * bool(others) + f"; to leave it out, {leave}."
    else:
        cure = (
            "Put them into the price's heading or cells, as in 1200/month, and"
            if kind == TERMS
            else "No rule here can take it. To design without it,"
        )
        cure += f" add {leave}."
    log.add(frame.complaint(cause, cure, frame.header, position))


def _price_roles(frame: Frame, heading: Heading, once: str) -> list[str]:
    """The likeliest first. No role takes a share of another price, or the price of each unit of traffic."""
    if "%" in heading.text or (heading.says(words.RELATIVE) and not heading.says("total")):
        return []
    if frame.table.name == "Fibres" and heading.text.casefold() == "cost" and not frame.has("km"):
        return ["length", once]
    if heading.says(words.UPKEEP):
        return ["yearly cost", once]
    # What a link in service once cost is spent.
    return ["ignore", once, "yearly cost"] if once == "keep cost" else [once, "yearly cost"]


def _refuse_role(frame: Frame, position: int, log: Log) -> None:
    role = frame.heading(position).role
    if any(position == at for rivals in frame.rivals.values() for _, at in rivals):
        cause, cure = f"read.columns makes this a second {role!r}", "Name only one column so."
    else:
        valid = ", ".join(spelled(column.label or column.name) for column in frame.table.columns)
        cause = f"read.columns makes this {role!r}, which {frame.table.name.lower()} do not have"
        cure = f"Valid: {valid}, ignore."
    log.add(frame.complaint(cause, cure, frame.header, position))
