"""What a table is expected to hold, and how a heading is matched to one of its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Literal

from pipeline.readers.text.names import skeleton, tidy
from pipeline.readers.text.options import ReadOptions
from pipeline.readers.text.units import STANDARD, Unit, unit_named

Kind = Literal[
    "text", "flag", "number", "coordinate", "longitude", "latitude", "length", "traffic", "price per km"
]

# The rank of a heading that only contains a telling word.
HINTED = 10_000
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]?")
_WORDS = re.compile(r"[^\W\d_]+(?:/s(?:ec)?\b)?|\d+|/")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_BYTES = re.compile(r"(?<![A-Z])[kKMGT]B(?:ps|\b)")
_SCALES = re.compile(
    r"000|thousand|million|billion|bytes?\b|erlang|%|percent|month|\bday\b|"
    r"[x\u00d7] ?\d|(?<!\d)\d{1,3} ?[kmgt]",
    re.IGNORECASE,
)
_HARMLESS = re.compile(
    r"(19|20)\d\d|approx\w*|est\w*|optional|required|total|peak|avg|average|mean|max|busy|hour|route|"
    r"measured|planned|actual|forecast|fib(re|er)|cable|[ce]ir|committed|excess",
    re.IGNORECASE,
)
_OTHER_QUANTITIES = {
    *("per", "/", "cost", "price", "loss", "db", "attenuation", "delay", "latency", "count", "unit", "units"),
    *("id", "name", "type", "class", "date", "growth", "source", "note", "notes", "comment", "comments"),
}
_TITLES = {"length": "km", "traffic": "Mbit/s"}


@dataclass(frozen=True)
class Heading:
    """`key` has its letters and digits, but for what is in brackets."""

    text: str
    key: str
    words: tuple[str, ...]
    bracketed: tuple[str, ...]

    @property
    def is_scaled(self) -> bool:
        """Whether it speaks of bytes, of thousands, or of multiples of some rate."""
        in_bytes = _BYTES.search(self.text) and not self.text.isupper()
        return bool(in_bytes or _SCALES.search(self.text))


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    text = tidy(text[:120])
    bracketed = tuple(part.strip() for part in _BRACKETS.findall(text))
    words = tuple(word.casefold() for word in _WORDS.findall(_CAMEL.sub(" ", text)))
    return Heading(text, skeleton(_BRACKETS.sub("", text)) or skeleton(text), words, bracketed)


def is_ignored(name: str, options: ReadOptions) -> bool:
    return any(skeleton(each) == skeleton(name) for each in options.ignore or ())


def ignore_option(name: str) -> str:
    """Spelled so that neither a shell nor Hydra stumbles on it."""
    return "read.ignore=" + "_".join(filter(None, map(skeleton, re.split(r"[\s_-]", name))))


@dataclass(frozen=True)
class Column:
    """Synonyms come best first. A heading that is none of them may still contain one of the `hints`."""

    name: str
    kind: Kind = "text"
    synonyms: tuple[str, ...] = ()
    required: bool = False
    hints: tuple[str, ...] = ()
    # The heading that we write, if it is not the name.
    label: str = ""

    @property
    def title(self) -> str:
        title = self.label or self.name
        return f"{title} ({_TITLES[self.kind]})" if self.kind in _TITLES else title

    @cached_property
    def ranks(self) -> dict[str, int]:
        keys = [skeleton(name) for name in (self.label or self.name, *self.synonyms, self.name)]
        return {key: rank for rank, key in enumerate(dict.fromkeys(keys))}

    def rank(self, heading: Heading) -> int | None:
        """How well the heading fits, 0 being best; None if it does not."""
        if self.kind == "price per km":
            priced = not {"cost", "price"}.isdisjoint(heading.words) or heading.key in self.ranks
            return 0 if priced and (heading.key in self.ranks or self.unit(heading)) else None
        for key in (skeleton(heading.text), heading.key):
            if key in self.ranks:
                return self.ranks[key]
        if glued := self._glued_unit(heading):
            return self.ranks[glued[0]]
        words = set(heading.words)
        if words.isdisjoint(self.hints) or not words.isdisjoint(_OTHER_QUANTITIES):
            return None
        return HINTED

    def unit(self, heading: Heading) -> Unit | None:
        kind = "length" if self.kind in ("price per km", "coordinate") else self.kind
        if kind not in STANDARD:
            return None
        glued = self._glued_unit(heading)
        phrases = [re.sub(r"(?i)^in ", "", part) for part in heading.bracketed]
        units = [unit_named(phrase, kind) for phrase in phrases] + [glued[1] if glued else None]
        last = len(heading.words) - 1
        units += [unit_named(w, kind) for at, w in enumerate(heading.words) if len(w) > 1 or 0 < at == last]
        return next(filter(None, units), None)

    def has_strange_unit(self, heading: Heading) -> bool:
        """Whether the heading seems to give a unit or a scale that we do not know."""
        if self.kind not in STANDARD:
            return False
        if heading.is_scaled:
            return True
        words = re.findall(r"\w+", " ".join(heading.bracketed))
        return self.unit(heading) is None and not all(map(_HARMLESS.fullmatch, words))

    def _glued_unit(self, heading: Heading) -> tuple[str, Unit] | None:
        """The two parts of a heading such as length_km or trafficInGbps."""
        if self.kind in STANDARD:
            for key in filter(heading.key.startswith, self.ranks):
                if unit := unit_named(heading.key[len(key) :].removeprefix("in"), self.kind):
                    return key, unit
        return None


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    synonyms: tuple[str, ...] = ()

    @property
    def header(self) -> tuple[str, ...]:
        return tuple(column.title for column in self.columns)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def is_called(self, name: str) -> bool:
        return heading_of(name).key.removesuffix("s") in self._keys

    def is_mentioned_in(self, name: str) -> bool:
        words = [skeleton(word) for word in heading_of(name).words]
        phrases = words + [first + second for first, second in pairwise(words)]
        return any(phrase.removesuffix("s") in self._keys for phrase in phrases)

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(skeleton(name).removesuffix("s") for name in (self.name, *self.synonyms))
