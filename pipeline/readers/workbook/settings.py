"""A workbook's settings: how to read it, and the rules that hold for the whole network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pipeline.readers.building.draft import Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.amounts import adopt_currency
from pipeline.readers.tables.cells import (
    Book,
    Grid,
    Spot,
    flag_of,
)
from pipeline.readers.tables.headings import Heading, heading_of, is_ignored, named_heading
from pipeline.readers.tables.rows import Row
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.log import Place
from pipeline.readers.text.money import Money, money_in
from pipeline.readers.text.options import column_pairs
from pipeline.readers.text.units import STANDARD, unit_named
from pipeline.readers.workbook.setting_rows import settings_in
from pipeline.readers.workbook.setting_values import IN_FAILURE, KEYS, key_of
from solvers.core.errors import InputError

_FLAGS = {"excusesevered": "excuse_severed", "verbatim": "verbatim"}
_OPTIONS = {
    option.replace("_", ""): option
    for option in (
        "fibre_directions",
        "demand_directions",
        "traffic_unit",
        "length_unit",
        "decimal",
        "coordinates",
    )
}
_CURRENCY = {"currency", "moneda", "moeda", "wahrung", "devise", "valuta", "pricesin", "costsin", "costunit"}
_MATTERS = (
    rf"{words.PRICE}|{words.RISK}|{words.LIMIT}|{words.CEILING}|{words.YEAR}|{words.FAILURE}|growth|cagr|"
    r"planned|decom\w*|include|exclude|margin|factor|wacc|exchange|inflation|term"
)


def read_settings(book: Book, draft: Draft) -> None:
    """`read.columns` comes first, since it may name other settings."""
    rows = [row for grid in book.sheets_of(schema.SETTINGS.name) for row in settings_in(grid)]
    for name, value, spot in rows:
        if heading_of(name).key.removeprefix("read") in ("columns", "ignore"):
            _adopt_columns(name, value, spot, draft)
    for name, value, spot in rows:
        heading = named_heading(name, draft.options, spot.grid.name)
        if is_ignored(name, draft.options, spot.grid.name) or not _adopt(book, heading, value, spot, draft):
            _review(book, heading, value, spot, draft)
    book.options, book.verbatim = draft.options, draft.verbatim
    if draft.settings.get("protect") in ("sites", "pairs") and any(
        heading_of(name).key == "excusesevered" for name, _, _ in rows
    ):
        draft.settings["excuse_severed"] = draft.excuse_severed


def settle_ceilings(draft: Draft) -> None:
    """Call it once every table has been read."""
    if (in_failure := draft.settings.pop(IN_FAILURE, None)) is not None:
        if "max_utilisation" in draft.settings:
            adopt("max_utilisation_nominal", draft.settings["max_utilisation"], "", draft)
        draft.settings["max_utilisation"] = in_failure


def _adopt_columns(name: str, value: str, spot: Spot, draft: Draft) -> None:
    """The user's own come last, and so they count."""
    if heading_of(name).key.endswith("ignore"):
        value = ",".join(f"{each}:ignore" for each in re.split(r"[,;\n]", value.strip("[]")))
    try:
        pairs = column_pairs(value.strip('"').removeprefix("read.columns="))
    except InputError as error:
        draft.complain(spot, error.complaints[0].cause, error.complaints[0].cure.replace("read.", ""))
    else:
        draft.options = replace(draft.options, columns=(*pairs, *column_pairs(draft.options.columns or ())))


def _adopt(book: Book, heading: Heading, value: str, spot: Spot, draft: Draft) -> bool:
    """Whether this is a setting that we know."""
    key, word = heading.key.removeprefix("read"), value.casefold()
    if key == "format":
        if word.startswith("overlay-") and word not in (schema.WORKBOOK_FORMAT, schema.RULES_FORMAT):
            raise draft.fail(
                spot, f"the format is {value}, not {schema.RULES_FORMAT}", "Upgrade Overlay Planner."
            )
        book.is_ours = word.startswith("overlay-")
    elif key == "name":
        draft.name = value
    elif key in _FLAGS:
        if (flag := flag_of(word)) is None:
            draft.complain(spot, f"{value!r} is neither yes nor no", "Write yes or no.")
        setattr(draft, _FLAGS[key], bool(flag))
    elif key in _CURRENCY:
        book.money = money_in(value)[0] or Money(value)
        adopt_currency(book.money, spot, draft)
    elif key in ("unit", "units") and (kinds := [kind for kind in STANDARD if unit_named(value, kind)]):
        _prefer(f"{kinds[0]}_unit", value, spot, draft)
    elif option := _OPTIONS.get(key.removesuffix("s") if key.endswith("units") else key):
        _prefer(option, value if option.endswith("unit") else word, spot, draft)
    elif name := key_of(heading):
        _, _, read, example = KEYS[name]
        try:
            adopt(name, read(value, heading), spot, draft)
        except ValueError:
            leave = columns_option(draft.options, heading.text, "ignore")
            draft.complain(
                spot,
                f"{heading.text} cannot be {value[:60]!r}",
                f"Write it as {example}, or leave it out with {leave}.",
            )
    else:
        return key in ("setting", "columns", "ignore")
    return True


def _prefer(option: str, value: str, spot: Spot, draft: Draft) -> None:
    try:
        draft.prefer(option, value)
    except InputError as error:
        draft.complain(spot, error.complaints[0].cause.removeprefix("read."), error.complaints[0].cure)
    if option == "traffic_unit" and (unit := unit_named(value, "traffic")):
        draft.traffic_unit = unit.name


def _review(book: Book, heading: Heading, value: str, spot: Spot, draft: Draft) -> None:
    money = money_in(value)[0]
    matters = heading.says(_MATTERS) or "%" in value or (money and money.currency and re.search(r"\d", value))
    is_harmless = heading.says(f"{words.REMARK}|{words.NOT_PRICE}") or not matters
    if is_ignored(heading.text, draft.options, spot.grid.name) or (is_harmless and not heading.role):
        draft.note(f"{spot.grid.name}: not a setting, so not used: {heading.text[:60]}.")
        return
    cause = f"{heading.text!r} could change the design, and it is no setting that we know"
    leave = columns_option(draft.options, heading.text, "ignore")
    cure = f"To design without it, add {leave}; else write there which it is, of {', '.join(KEYS)}."
    if heading.says("growth|cagr") and not heading.role:
        option = columns_option(draft.options, heading.text, "growth")
        cure = f"To apply it once, or each year under years=, add {option}; to leave it out, {leave}."
    elif heading.says(words.CEILING) and not heading.role:
        option = columns_option(draft.options, heading.text, "max utilisation")
        cure = f"If it is how full a link may be, add {option}; to leave it out, {leave}."
    draft.complain(spot, cause, cure)


def read_settings_above(book: Book, grid: Grid, header: int, draft: Draft) -> None:
    """A rule may stand among the titles of a table."""
    for name, value, spot in settings_in(replace(grid, rows=grid.rows[:header])):
        heading = named_heading(name, draft.options, grid.name)
        is_rule = key_of(heading) not in (None, "year") and re.search(r"\d", value)
        if (is_rule or heading.key in _CURRENCY) and not is_ignored(name, draft.options, grid.name):
            _adopt(book, heading, value, spot, draft)


def adopt(key: str, value: Any, place: Place, draft: Draft, cure: str = "Keep one of the two.") -> None:
    if draft.settings.setdefault(key, value) != value:
        cause = f"{key.replace('_', ' ')} is {value} here, and {draft.settings[key]} elsewhere"
        draft.complain(place, cause, cure)


def adopt_ceiling(rows: Sequence[Row], draft: Draft) -> None:
    """A column of ceilings stands for the setting, since one ceiling holds for every link."""
    for row in rows:
        if (share := row["max utilisation"]) is not None:
            position = row.frame.position("max utilisation")
            spot = Spot(row.frame.grid, row.frame.body[row.index], position)
            leave = row.frame.option(position, "ignore")
            cure = f"One ceiling holds for all links: add {leave}, and set max_utilisation."
            before = len(draft.complaints)
            adopt("max_utilisation", share, spot, draft, cure)
            if len(draft.complaints) > before:
                return
