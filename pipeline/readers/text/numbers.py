"""Numbers as people type them: either decimal mark, thousands separators, a unit after them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from pipeline.readers import limits
from pipeline.readers.text.log import Log, Place
from pipeline.readers.text.units import STANDARD, Unit, unit_named

_SIGNS = str.maketrans("\u2212\u2013\u2019\u066b\u066c", "--'.,")
_CURRENCY = re.compile(r"(?:US|R)?[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|PLN)\b")
_NUMBER = re.compile(r"([+-]?)([.,]?\d(?:[\d.,' _]*[\d.,])?)([eE][+-]?\d{1,3})? ?(.*)")
_POINT = re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[, '_]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?")
_COMMA = re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. '_]\d{3})+)(?:,\d+)?")
_PART = r"(\d{1,3}(?:[.,]\d+)?) ?"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?:[°O:] ?(?:{_PART}['\u2032:]? ?(?:{_PART}['\"\u2032]*)?)?)? ?([NSEW]?)"
)
_LONGEST = 80
DECIMAL_CURE = "Set read.decimal=point or read.decimal=comma, for the mark before the decimals."


@dataclass(frozen=True, slots=True)
class Number:
    """Its value if the decimal mark is a point, and if it is a comma; None where it cannot be read so."""

    point: float | None
    comma: float | None
    suffix: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def mark(self) -> str | None:
        """The decimal mark that it proves."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    def value(self, mark: str | None) -> float:
        preferred, other = (self.comma, self.point) if mark == "comma" else (self.point, self.comma)
        return (other or 0.0) if preferred is None else preferred


def parse_number(text: str) -> Number | None:
    if len(text) > _LONGEST:
        return None
    text = " ".join(_CURRENCY.sub("", _plain(text)).split()).removeprefix("'")
    if not (match := _NUMBER.fullmatch(text)):
        return None
    sign, digits, exponent, suffix = match.groups("")
    point = comma = None
    if _POINT.fullmatch(digits) and not (exponent and "," in digits):
        point = float(sign + re.sub(r"[, '_]", "", digits) + exponent)
    if _COMMA.fullmatch(digits) and not (exponent and "." in digits):
        comma = float(sign + re.sub(r"[. '_]", "", digits).replace(",", ".") + exponent)
    return None if point is None and comma is None else Number(point, comma, suffix)


def parse_angle(text: str, hemispheres: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    if len(text) > _LONGEST:
        return None
    if match := _ANGLE.fullmatch(" ".join(_plain(text).upper().split())):
        before, sign, *parts, after = match.groups("")
        degrees, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
        side = before + after
        if side not in ("", *hemispheres) or (side and sign) or max(minutes, seconds) >= 60:
            return None
        return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side in ("S", "W") else 1)
    number = parse_number(text)
    return number.value("point") if number and not number.suffix else None


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_SIGNS)


def range_fault(value: float, signed: bool) -> str | None:
    if not abs(value) <= limits.LARGEST_NUMBER:
        return "is not a usable number"
    return "is negative" if value < 0 and not signed else None


def field_number(
    log: Log, place: Place, what: str, raw: object, kind: str = "number", unit: Unit | None = None
) -> float:
    """A number in a format whose decimal mark is a point. A bad one is logged, and stands in as 1.

    `kind` is "number", "coordinate", "length" or "traffic"; `unit` applies unless the text has its own."""
    text = "" if raw is None else str(raw).strip()
    try:
        value = float(text)
    except ValueError:
        number = parse_number(text)
        if number and number.suffix:
            unit = unit_named(number.suffix, kind) if kind in STANDARD else None
        if number is None or (number.suffix and unit is None):
            cause = f"{what} is {text[:_LONGEST]!r}, which is not a number" if text else f"{what} is missing"
            log.complain(place, cause, "Write a number there.")
            return 1.0
        mark = log.options.decimal or (
            "comma" if kind == "coordinate" and abs(number.comma or 0) <= 180 else None
        )
        if number.is_ambiguous and "," in text and mark is None:
            log.complain(place, f"{what} {text!r} may be {number.point:g} or {number.comma:g}", DECIMAL_CURE)
        value = number.value(mark)
    if fault := range_fault(value, kind == "coordinate"):
        log.complain(place, f"{what} {text[:_LONGEST]} {fault}", "Correct it.")
        return 1.0
    if unit is None and kind in STANDARD:
        unit = log.unstated_unit(kind, "Lengths" if kind == "length" else "Traffic")
    return unit.convert(value) if unit else value
