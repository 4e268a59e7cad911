"""What every list in a draft goes through: its ends are looked up, and its ids made whole and unique."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft, Pair
from pipeline.readers.text.log import Place
from pipeline.readers.text.names import Names, counted, listed, numbered

PairT = TypeVar("PairT", bound=Pair)


def resolved(draft: Draft, entries: list[PairT], names: Names, kind: str) -> list[PairT]:
    known = []
    for entry in entries:
        a = draft.find(names, kind, entry.a, entry.place, "a")
        b = draft.find(names, kind, entry.b, entry.place, "b")
        if a is not None and b is not None:
            entry.a, entry.b = a, b
            known.append(entry)
    return known


def without_loops(draft: Draft, entries: list[PairT], kind: str) -> list[PairT]:
    if loops := [entry.a for entry in entries if entry.a == entry.b]:
        draft.note(f"Left out {counted(len(loops), kind)} with both ends at one place: {listed(loops)}.")
    return [entry for entry in entries if entry.a != entry.b]


def settle_ids(draft: Draft, entries: Sequence[Pair], kind: str, prefix: str) -> None:
    refuse_repeats(draft, kind, ((entry.id, entry.place) for entry in entries if entry.id))
    for entry, name in zip(entries, numbered([entry.id for entry in entries], prefix), strict=True):
        entry.id = name


def refuse_repeats(draft: Draft, kind: str, ids: Iterable[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in ids:
        if name in seen:
            draft.complain(place, f"{kind} {name!r} is listed twice", "Rename or remove one.", "id")
        elif not name or len(name) > limits.NAME_LENGTH:
            cause = f"a {kind}'s name must have 1 to {limits.NAME_LENGTH:,} characters"
            draft.complain(place, cause, column="id")
        seen.add(name)
