"""Units of length, traffic and delay, as people write them."""

from __future__ import annotations

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """`factor` turns it into km, Mbit/s or ms."""

    name: str
    factor: float

    def convert(self, value: float) -> float:
        # Rounding drops the binary noise of the product: 1.1 Gbit/s is exactly 1100 Mbit/s.
        return value if self.factor == 1 else float(f"{value * self.factor:.15g}")


KM = Unit("km", 1.0)
MILES = Unit("miles", 1.609344)
MBPS = Unit("Mbit/s", 1.0)
GBPS = Unit("Gbit/s", 1e3)
STANDARD = {"length": KM, "traffic": MBPS}

_LENGTHS = (
    (r"kms?|kilomet(?:er|re|ro)s?|км|公里", KM),
    (r"m|met(?:er|re|ro)s?|м", Unit("metres", 1e-3)),
    (r"mi|miles?|millas?", MILES),
    (r"ft|feet|foot", Unit("feet", 0.0003048)),
    (r"yds?|yards?", Unit("yards", 0.0009144)),
    (r"kft|kilofeet", Unit("kilofeet", 0.3048)),
    (r"nmi|nauticalmiles?", Unit("nautical miles", 1.852)),
)
_PER_SECOND = r"(?:/s|/sec|/second|ps|persec|persecond|s)"
_RATE = rf"(?:(?:bits?|b){_PER_SECOND}?|be|e|бит/\u0441)?"
_RATES = (
    (rf"(?:bits?|b){_PER_SECOND}", Unit("bit/s", 1e-6)),
    (rf"(?:k|kilo|к){_RATE}", Unit("kbit/s", 1e-3)),
    (rf"(?:m|meg|mega|м){_RATE}", MBPS),
    (rf"(?:g|gig|giga|\u0433){_RATE}", GBPS),
    (rf"(?:t|tera|т){_RATE}", Unit("Tbit/s", 1e6)),
)
_DELAYS = (
    (r"ms|msecs?|milliseconds?", Unit("ms", 1.0)),
    (r"[u\u03bc]s|[u\u03bc]secs?|microseconds?", Unit("microseconds", 1e-3)),
    (r"s|secs?|seconds?", Unit("seconds", 1e3)),
)
_PATTERNS = {
    kind: [(re.compile(pattern), unit) for pattern, unit in table]
    for kind, table in (("length", _LENGTHS), ("traffic", _RATES), ("delay", _DELAYS))
}
_BYTES = re.compile(r"[kKMGT]B(?:ps|/s)")


def unit_named(text: str, kind: str) -> Unit | None:
    """None for what is no unit of this kind. `MB/s` is none: it means bytes, but is often typed for bits."""
    text = re.sub(r"[\s_.]", "", text)
    if _BYTES.fullmatch(text):
        return None
    return next((unit for pattern, unit in _PATTERNS[kind] if pattern.fullmatch(text.casefold())), None)
