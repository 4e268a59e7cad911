"""Currencies as people write them, with their thousands and millions: EUR, k€, $M, EUR '000."""

from __future__ import annotations

import re
from dataclasses import dataclass

_SIGNS = {"US$": "USD", "R$": "BRL", "A$": "AUD", "C$": "CAD", "€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW"}
_SIGNS |= {"₽": "RUB", "₺": "TRY", "zł": "PLN", "$": "$", "¥": "¥"}
_WORDS = {"euro": "EUR", "euros": "EUR", "dollar": "$", "dollars": "$", "pounds": "GBP", "yen": "JPY"}
_WORDS |= {code.lower(): code for code in ("EUR", "USD", "GBP", "CHF", "PLN")}
# Codes that are also words, such as ALL and TOP, are left out.
_CODES = (
    "EUR|USD|GBP|CHF|PLN|AED|AOA|ARS|AUD|BDT|BGN|BRL|CAD|CLP|CNY|COP|CZK|DKK|EGP|GHS|HKD|HUF|IDR|ILS|INR|ISK|JPY|"
    "KES|KRW|KZT|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|TZS|UAH|UGX|UYU|VND|"
    "XAF|XOF|ZAR"
)
_CURRENCY = re.compile(
    rf"(?:(?<![^\W\d_])(?P<before>[kKMT]|m(?=[A-Z€$£])) ?)?"
    rf"(?P<name>{'|'.join(map(re.escape, _SIGNS))}|"
    rf"(?:(?<![^\W\d_])|(?<=\b[kKMTm])|(?<=_[kKMTm]))(?:{_CODES}|(?i:{'|'.join(_WORDS)}))(?![^\W\d_]))"
    r"(?: ?(?P<after>[kKMm])(?![^\W\d_]))?"
)
_SCALES = (
    (r"(?<![\d,.])'?000'?s?\b|\bthousands?\b|\btsd\b|\btausend\b|\bmiles de\b|\bmilliers\b", 1e3),
    (
        r"[x\u00d7] ?1[,. ]?000\b(?![,. ]0)|\(k\)|^k$",
        1e3,
    ),
    (r"\bmillion\w*|\bmillones\b|\bmio\b|\bmln\b|\bmn\b|\(m\)|^m$", 1e6),
    (r"\bbillions?\b|\bbn\b", 1e9),
)
_DOLLARS = {"USD", "AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "UYU", "TWD"}
_SHARED_SIGNS = {"$": _DOLLARS, "¥": {"JPY", "CNY", "RMB"}}


@dataclass(frozen=True)
class Money:
    """`currency` is empty where only a scale is given."""

    currency: str = ""
    factor: float = 1.0


def money_in(text: str) -> tuple[Money | None, str]:
    """The currency and the scale that a text names, and the rest of the text."""
    currency, factor = "", 1.0
    if match := _CURRENCY.search(text):
        name, letter = match["name"], match["before"] or match["after"]
        currency = _SIGNS.get(name) or _WORDS.get(name.lower(), name)
        factor = 1.0 if not letter else 1e6 if letter in "Mm" else 1e3
        text = f"{text[: match.start()]} {text[match.end() :]}".strip()
    for pattern, scale in _SCALES:
        text, count = re.subn(pattern, "", text, count=1, flags=re.IGNORECASE)
        factor *= scale**count
    return (Money(currency, factor) if currency or factor != 1 else None), text.strip()


def common_currency(first: str, second: str) -> str | None:
    """The more exact of two names for one currency, such as $ and USD. None if they are two currencies."""
    for vague, exact in ((first, second), (second, first)):
        if vague in ("", exact) or exact in _SHARED_SIGNS.get(vague, ()):
            return exact
    return None
