"""Input checks that every problem needs."""

from __future__ import annotations

import difflib
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from solvers.core.errors import Complaint

_MOST_LISTED = 60
# A search for the nearest name takes time for each known one, and a damaged file may have many complaints.
_MOST_COMPARED = 500


def nearest(word: str, valid: Collection[str], cutoff: float = 0.6) -> str | None:
    """The valid word that `word` most likely meant."""
    folded = {name.casefold(): name for name in valid} if len(valid) <= _MOST_COMPARED else {}
    close = difflib.get_close_matches(word.casefold()[:100], folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def suggestion(word: str, valid: Collection[str]) -> str:
    """A cure for a mistyped word: the nearest valid one, and all of them unless they are many."""
    meant = nearest(word, valid)
    guess = f"Did you mean '{meant}'? " if meant else ""
    listing = f"Valid: {', '.join(valid)}." if 0 < len(valid) <= _MOST_LISTED else ""
    return (guess + listing).strip()


def repeated_ids(table: str, ids: Iterable[str]) -> Iterator[Complaint]:
    for name, count in Counter(ids).items():
        if count > 1:
            yield Complaint(f"the id '{name}' is repeated", "Give each one an id of its own.", table)


def unknown_id(place: str, kind: str, name: str, known: Collection[str]) -> Iterator[Complaint]:
    if name not in known:
        meant = nearest(name, known)
        cure = f"Did you mean '{meant}'?" if meant else f"Add that {kind}, or correct the name."
        yield Complaint(f"unknown {kind} '{name}'", cure, place)


def bad_number(place: str, value: float | None, positive: bool = False) -> Iterator[Complaint]:
    """None passes: it stands for a value that was left out."""
    if value is not None and not (math.isfinite(value) and (value > 0 if positive else value >= 0)):
        cause = f"{value:g} is " + (
            "not a finite number" if not math.isfinite(value) else "negative" if value < 0 else "not allowed"
        )
        yield Complaint(cause, f"Give a number {'above 0' if positive else 'of 0 or more'}.", place)
