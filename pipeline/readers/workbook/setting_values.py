"""The settings that stand for config keys: how each is worded, and how its value is read."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.columns import both
from pipeline.readers.tables.headings import Column, Heading, heading_of
from pipeline.readers.text.numbers import Number, parse_number
from pipeline.readers.text.units import unit_named

_PROTECT = {
    "pairs": r"pairs?|double|dual|two|n 2",
    "sites": r"sites?|pops?|buildings?",
    "routers": r"routers?|nodes?",
    "fibres": r"fib(?:re|er)s?|links?|spans?|cuts?|ducts?|srlgs?|n 1",
}
_ROUTING = {"igp": r"igp|ospf|is ?is|shortest paths?", "stable": "stable", "free": "free"}


def _number(text: str) -> Number:
    number = parse_number(text.lstrip("<\u2264= "))
    if number is None or number.value(None) < 0:
        raise ValueError
    return number


def _plain(text: str, suffixes: str = "") -> float:
    if not re.fullmatch(f"|{suffixes}", (number := _number(text)).suffix, re.IGNORECASE):
        raise ValueError
    return number.value(None)


def _share(text: str, heading: Heading) -> float:
    value = _plain(text, "%")
    if not 0 < (share := float(f"{value / 100:.15g}") if "%" in text or value > 1 else value) <= 1:
        raise ValueError
    return share


def _measure(kind: str, text: str, heading: Heading) -> float:
    number = _number(re.sub(r"(?i)\b(?:rtt|round.trip|one.way)\b|[()]", "", text))
    column = Column("value", "delay" if kind == "delay" else "traffic")
    unit = unit_named(number.suffix, kind) if number.suffix else column.unit(heading)
    if number.suffix and unit is None:
        raise ValueError
    return unit.convert(number.value(None)) if unit else number.value(None)


def _delay(text: str, heading: Heading) -> float:
    is_both_ways = heading_of(f"{heading.text} {text}").says(words.ROUND_TRIP)
    return _measure("delay", text, heading) / (2 if is_both_ways else 1)


def _growth(text: str, heading: Heading) -> float:
    """A bare 0.3 or 30 may be a factor, or 30% more."""
    value = _plain(text.lstrip("x\u00d7"), "%|x|\u00d7")
    if "%" in text or ("%" in heading.text and value >= 1):
        return float(f"{1 + value / 100:.15g}")
    if 1 <= value < 5 or re.search("[x\u00d7]", text) or heading.says("factor|multiplier"):
        return value
    raise ValueError


def _years(text: str, heading: Heading) -> float:
    years = _plain(text, r"y|yrs?|years?|a\u00f1os|anos|ans|jahren?|months")
    if years > 1200:
        raise ValueError
    return (
        years / 12
        if heading_of(f"{heading.text} {text}").says("months")
        else int(years)
        if years % 1 == 0
        else years
    )


def _year(text: str, heading: Heading) -> int:
    if (year := words.year_in(text)) is None:
        raise ValueError
    return year


def _choice(choices: dict[str, str]) -> Callable[[str, Heading], str]:
    def read(text: str, heading: Heading) -> str:
        said = heading_of(text)
        found = [name for name, pattern in choices.items() if said.says(pattern)]
        if not found or said.says("no|not|without|except"):
            raise ValueError
        return found[0]

    return read


def _bundle(text: str, heading: Heading) -> str:
    if not re.fullmatch(r"auto|\d+", text.lower()):
        raise ValueError
    return text.lower()


# No key: it is max_utilisation, and makes a plain ceiling beside it the nominal one.
IN_FAILURE = "max_utilisation_in_failure"
_OTHER = "min|minimum|current|measured|actual|average|per|router|node|hop|equipment|jitter"
_LOAD = (
    both(f"{words.MOST}|peak|planning|design", words.CEILING)
    + "|^(?:link )?(?:utili[sz]ation|auslastung|ocupacion)"
)
# For each key: its words, the words that make it something else, how its value is read, and an example.
KEYS: dict[str, tuple[str, str, Callable[[str, Heading], Any], str]] = {
    "max_utilisation_nominal": (both(words.NOMINAL, words.CEILING), "min|current|measured", _share, "60%"),
    IN_FAILURE: (both(words.FAILURE, words.CEILING), "min|current|measured", _share, "90%"),
    "max_utilisation": (_LOAD, "min|current|measured|average", _share, "80%"),
    "max_latency_ms_in_failure": (
        both(words.FAILURE, words.DELAY),
        f"{_OTHER}|{words.NOMINAL}|time|switch\\w*",
        _delay,
        "20 ms",
    ),
    "max_latency_ms": (words.DELAY, f"{_OTHER}|time|switch\\w*", _delay, "12 ms"),
    "max_stretch": ("stretch|detour", "", lambda text, _: _plain(text, "x|\u00d7"), "1.5"),
    "max_tunnel": (
        "max tunnel|(?:tunnel|lsp) (?:size|limit)",
        "",
        lambda *given: _measure("traffic", *given),
        "100G",
    ),
    "growth": (
        "growth|crecimiento|wachstum|croissance",
        f"{words.YEAR}|annual|yearly|cagr|p a|month|{words.PRICE}",
        _growth,
        "30% or x1.3",
    ),
    "horizon": (
        "horizon|horizonte|planungshorizont|(?:planning|study|evaluation) period",
        "",
        _years,
        "5 years",
    ),
    "year": (f"^(?:(?:plan|planning|design|target|study) )?(?:{words.YEAR})$", "", _year, "2029"),
    "protect": (
        "^protect(?:ion)?(?: against| level)?$|^(?:what may fail|survive|failures?(?: model)?)$",
        "",
        _choice(_PROTECT),
        "fibres, routers, sites or pairs",
    ),
    "routing": ("^routing(?: protocol| mode)?$", "", _choice(_ROUTING), "free, stable or igp"),
    "metrics": (
        "^(?:igp )?metrics?$",
        "",
        _choice({"free": "free", "km": "km|length|distance"}),
        "free or km",
    ),
    "bundle": ("^bundles?$", "", _bundle, "auto, or a whole number"),
    "existing": ("^existing$", "", _choice({"none": "none"}), "none"),
}


def key_of(heading: Heading) -> str | None:
    return next(
        (
            key
            for key, (said, unless, _, _) in KEYS.items()
            if heading.says(said) and not (unless and heading.says(unless))
        ),
        None,
    )
