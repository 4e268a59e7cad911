"""Names as people type them: found again in spite of letter case and stray spaces."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from heapq import nlargest

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad"))
_PUNCTUATION = str.maketrans("\u2018\u2019\u2010\u2011\u2013\u2014", "''----")
# Colour codes from a terminal, control characters that are not spaces, and halves of characters.
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\ud800-\udfff]")
_WHOLE = re.compile(r"(\d+)\.0+")
_MOST_LISTED = 200


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if not text.isprintable():
        text = _CONTROLS.sub("", text)
    return " ".join(text.split())


def fold(name: str) -> str:
    """Equal for two spellings of one name."""
    name = unicodedata.normalize("NFKC", tidy(name)).translate(_PUNCTUATION).upper().casefold()
    return whole[1] if (whole := _WHOLE.fullmatch(name)) else name.replace("i\u0307", "i")


def usual_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each spelling, the most used one of that name; of two used as often, the plainer."""
    uses = Counter(names)
    best: dict[str, str] = {}
    for name in sorted(
        uses,
        key=lambda name: (
            -uses[name],
            unicodedata.normalize("NFKC", name) != name,
            not name.istitle() and name.isupper(),
            name.islower(),
        ),
    ):
        best.setdefault(fold(name), name)
    return {name: best[fold(name)] for name in uses}


def skeleton(name: str) -> str:
    """Letters and digits only, without accents: equal for names that look alike."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


class Names:
    """The ids of one kind of thing, and other names by which a file may refer to them."""

    def __init__(self, ids: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self._found = {name: name for name in ids}
        self._ids = list(self._found)
        self._aliases = list(aliases)

    def find(self, name: str) -> str | None:
        """The one id that `name` can mean."""
        if name not in self._found:
            key = fold(name)
            meanings = next(filter(None, (index.get(key) for index in self._indexes)), set())
            if len(meanings) != 1:
                return None
            (self._found[name],) = meanings
        return self._found[name]

    def nearest(self, name: str) -> str | None:
        wanted = skeleton(name)[:60]
        pieces = _pieces(wanted)
        shortlist = nlargest(20, self._shapes, key=lambda shape: len(pieces & shape[2]) / (len(shape[2]) + 4))
        best = max(shortlist, key=lambda shape: SequenceMatcher(None, wanted, shape[1]).ratio(), default=None)
        return best[0] if best else None

    @cached_property
    def _indexes(self) -> list[dict[str, set[str]]]:
        """By id, by alias, and by the number that a spreadsheet makes of an id such as 007."""
        unpadded = [(name.lstrip("0") or "0", name) for name in self._ids if name.isdigit()]
        indexes = []
        for pairs in ([(name, name) for name in self._ids], self._aliases, unpadded):
            index: dict[str, set[str]] = defaultdict(set)
            for spelling, name in pairs:
                index[fold(spelling)].add(name)
            indexes.append(index)
        return indexes

    @cached_property
    def _shapes(self) -> list[tuple[str, str, set[str]]]:
        return [(name, (bare := skeleton(name)[:60]), _pieces(bare)) for name in self._ids]


def _pieces(text: str) -> set[str]:
    padded = f"^{text}$"
    return {padded[start : start + 2] for start in range(len(padded) - 1)}


def numbered(ids: Sequence[str | None], prefix: str) -> list[str]:
    """The ids, each missing one made from its position in the list."""
    taken = set(ids)
    return [
        name or (made if (made := f"{prefix}{index}") not in taken else _unused(made, taken))
        for index, name in enumerate(ids)
    ]


def made_unique(labels: Sequence[str]) -> list[str]:
    """The labels, with a number after each one that came before: Oslo, Oslo 2, Oslo 3."""
    taken = set(map(fold, labels))
    uses: dict[str, int] = defaultdict(int)
    unique = []
    for label in labels:
        key = fold(label)
        uses[key] += 1
        while uses[key] > 1 and f"{key} {uses[key]}" in taken:
            uses[key] += 1
        unique.append(label if uses[key] == 1 else f"{label} {uses[key]}")
    return unique


def _unused(name: str, taken: set[str | None]) -> str:
    while name in taken:
        name += "_"
    return name
