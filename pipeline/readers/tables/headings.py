"""What a table is expected to hold, and how a heading is matched to one of its columns."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Literal

from pipeline.readers.tables.vocabulary import PRICE
from pipeline.readers.text.answers import spelled
from pipeline.readers.text.names import skeleton, tidy
from pipeline.readers.text.options import ReadOptions
from pipeline.readers.text.units import STANDARD, Unit, unit_named

Kind = Literal[
    "text",
    "flag",
    "number",
    "count",
    "share",
    "delay",
    "year",
    "coordinate",
    "longitude",
    "latitude",
    "length",
    "traffic",
    "price",
    "price per km",
]

# The ranks of a heading that the user has named, and of one that only contains a telling word.
NAMED, HINTED = -1, 10_000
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
    r"measured|planned|actual|forecast|fib(re|er)|cable|[ce]ir|committed|excess|one|way|in|failure",
    re.IGNORECASE,
)
_OTHER_QUANTITIES = {
    *("per", "/", "cost", "price", "loss", "db", "attenuation", "delay", "latency", "count", "unit", "units"),
    *("id", "name", "type", "class", "date", "growth", "source", "note", "notes", "comment", "comments"),
}
_TITLES = {"length": "km", "traffic": "Mbit/s", "delay": "ms"}


@dataclass(frozen=True)
class Heading:
    """`key` has its letters and digits, but for what is in brackets."""

    text: str
    key: str
    words: tuple[str, ...]
    bracketed: tuple[str, ...]
    # What `read.columns` says that it stands for. The key and the words are then those of that role.
    role: str = ""

    @cached_property
    def phrase(self) -> str:
        """Its words without accents, with a space between them."""
        return " ".join("per" if word == "/" else skeleton(word) for word in self.words)

    def says(self, pattern: str) -> bool:
        """Whether some of its whole words match a regular expression."""
        return bool(re.search(rf"\b(?:{pattern})\b", self.phrase))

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


def named_heading(text: str, options: ReadOptions, sheet: str = "") -> Heading:
    """The heading as `read.columns` renames it. It keeps its own unit, unless the role has one."""
    own = heading_of(text)
    if (role := options.role(text, sheet)) is None:
        return own
    meant = heading_of(role)
    units = [word for word in own.words if len(word) > 1 and any(unit_named(word, kind) for kind in STANDARD)]
    has_unit = any(unit_named(word, kind) for word in meant.words[-1:] for kind in STANDARD)
    return Heading(own.text, meant.key, meant.words, () if has_unit else (*own.bracketed, *units), role)


def is_ignored(name: str, options: ReadOptions, sheet: str = "") -> bool:
    if role := options.role(name, sheet):
        return skeleton(role) == "ignore"
    return any(skeleton(each) == skeleton(name) for each in options.ignore or ())


def ignore_option(name: str) -> str:
    return f"read.ignore={spelled(name)}"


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
    # Words that also make a heading this column, `unless` it has one of those others: see `Heading.says`.
    pattern: str = ""
    unless: str = ""
    # Whether it is a rule or a price, which does not help to find the header.
    is_rule: bool = False
    may_be_unlimited: bool = False

    @property
    def title(self) -> str:
        title = self.label or self.name
        return f"{title} ({_TITLES[self.kind]})" if self.kind in _TITLES else title

    @cached_property
    def ranks(self) -> dict[str, int]:
        keys = [skeleton(name) for name in (self.label or self.name, *self.synonyms, self.name)]
        return {key: rank for rank, key in enumerate(dict.fromkeys(keys))}

    def rank(self, heading: Heading) -> int | None:
        """How well the heading fits, the lowest being best; None if it does not."""
        rank = self._rank(heading)
        return NAMED if heading.role and rank is not None and rank < HINTED else rank

    def _rank(self, heading: Heading) -> int | None:
        if self.kind == "price per km":
            priced = not {"cost", "price"}.isdisjoint(heading.words) or heading.key in self.ranks
            return 0 if priced and (heading.key in self.ranks or self.unit(heading)) else None
        for key in (skeleton(heading.role or heading.text), heading.key):
            if key in self.ranks:
                return self.ranks[key]
        if glued := self._glued_unit(heading):
            return self.ranks[glued[0]]
        if self.pattern and heading.says(self.pattern):
            return None if self.unless and heading.says(self.unless) else HINTED
        words = set(heading.words)
        if words.isdisjoint(self.hints) or not words.isdisjoint(_OTHER_QUANTITIES):
            return None
        return None if self.kind in STANDARD and heading.says(PRICE) else HINTED

    def unit(self, heading: Heading) -> Unit | None:
        kind = "length" if self.kind in ("price per km", "coordinate") else self.kind
        if kind not in (*STANDARD, "delay"):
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


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: tuple[Column, ...]
    synonyms: tuple[str, ...] = ()
    # The header needs one of these columns, besides the required ones.
    any_of: tuple[str, ...] = ()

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
