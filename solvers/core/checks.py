"""Input checks that every problem needs."""

from __future__ import annotations

import difflib
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from solvers.core.errors import Complaint

# Past this, sums and products lose the verifier's tolerance, and the MILP solver takes values as infinite.
LARGEST_NUMBER = 1e15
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


def row_place(table: str, index: int, name: str) -> str:
    return f"{table}[{index}] ({name})"


def ends_complaints(
    table: str, rows: Iterable[Any], kind: str, known: Collection[str]
) -> Iterator[Complaint]:
    """Each row has an `id`, and its ends `a` and `b` must be two different `known` ids."""
    for index, row in enumerate(rows):
        if row.a == row.b or row.a not in known or row.b not in known:
            place = row_place(table, index, row.id)
            yield from unknown_id(f"{place}.a", kind, row.a, known)
            yield from unknown_id(f"{place}.b", kind, row.b, known)
            if row.a == row.b:
                yield Complaint(f"both its ends are '{row.a}'", "Correct one end, or remove it.", place)


def amount_complaints(place: str, value: float, positive: bool = False) -> Iterator[Complaint]:
    yield from bad_number(place, value, positive)
    if LARGEST_NUMBER < value < math.inf:
        yield Complaint(f"{value:g} is past the limit of {LARGEST_NUMBER:g}", "Use a larger unit.", place)


def number_complaints(table: str, rows: Iterable[Any], keys: Mapping[str, bool]) -> Iterator[Complaint]:
    """Of rows that have an `id`. `keys` names their numbers, and whether 0 is ruled out."""
    for index, row in enumerate(rows):
        for key, positive in keys.items():
            yield from amount_complaints(
                f"{row_place(table, index, row.id)}.{key}", getattr(row, key), positive
            )


def position_complaints(place: str, site: Any) -> Iterator[Complaint]:
    for names, pair in (("lon and lat", (site.lon, site.lat)), ("x and y", (site.x, site.y))):
        if pair.count(None) == 1:
            yield Complaint(f"it has only one of {names}", "Give both, or neither.", place)
        elif any(value is not None and not math.isfinite(value) for value in pair):
            yield Complaint(f"{names} must be finite numbers", place=place)
