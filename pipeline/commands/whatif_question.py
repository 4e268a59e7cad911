"""What a planner types after `overlay whatif`, as the ids and the factor that it means."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from pipeline.readers.text.names import fold, skeleton
from solvers.core.checks import unknown_id
from solvers.core.errors import Complaint, InputError, refuse
from solvers.resilient.instance import Instance

_BETWEEN = re.compile(
    r"\s*(?:<->|->|--|[-\u2010-\u2015:/_~|>\u2192\u2194])\s*|\s+(?:to|and)\s+|\s+", re.IGNORECASE
)
_GROWTH = re.compile(r"[x*\u00d7]?([+-]?[\d.,]+(?:e[+-]?\d+)?)(%|percent|x|\u00d7|times)?")
# A bare number from here up is more likely meant as a percentage.
_SUSPECT_FACTOR = 10


class Question:
    """Gathers `notes` on what it took a word to mean."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._failures = [scenario.name for scenario in instance.scenarios[1:]]
        self._sites = [site.id for site in instance.sites]
        self.notes: list[str] = []

    def growth(self, text: str) -> float:
        """1.3, 1.3x and 30% are all the same."""
        found = _GROWTH.fullmatch(text.lower().replace(" ", ""))
        try:
            # A comma is a decimal mark, unless it may stand between thousands.
            number = float(re.sub(r",(?!\d{3}$)", ".", found[1]) if found else text)
        except ValueError:
            cure = "For 30% more traffic, give 1.3 or 30%."
            raise InputError(Complaint(f"'{text}' is no growth", cure, "--growth")) from None
        if found and found[2] in ("%", "percent"):
            if number >= 100 and not found[1].startswith("+"):
                cure = f"Give {1 + number / 100:g} for that much more, or {number / 100:g} for that share."
                raise InputError(Complaint(f"{text} can be read in two ways", cure, "--growth"))
            return round(1 + number / 100, 12)
        if number >= _SUSPECT_FACTOR and not (found and found[2]):
            self.notes.append(f"--growth {text} is {number:g} times the traffic. A percentage ends in %.")
        return number

    def cuts(self, lists: Sequence[str]) -> tuple[str, ...]:
        """Fibres and risk groups by id, and fibres by their two sites."""
        words = [word for text in lists for word in _split(text, self._cut)]
        refuse(each for word in words if not self._cut(word) for each in self._no_cut(word, words))
        for word in words:
            if (ids := self._cut(word)) != [word]:
                self.notes.append(f"--cut {word} cuts {' and '.join(ids)}.")
        return tuple(dict.fromkeys(name for word in words for name in self._cut(word)))

    def sites(self, lists: Sequence[str]) -> tuple[str, ...]:
        return _ids("--site", "site", lists, self._sites)

    def routers(self, lists: Sequence[str]) -> tuple[str, ...]:
        return _ids("--router", "router", lists, [router.id for router in self._instance.routers])

    def _cut(self, word: str) -> list[str]:
        if name := _meant(word, self._failures):
            return [name]
        ends = self._ends(word)
        return [fibre.id for fibre in self._instance.fibres if {fibre.a, fibre.b} == ends]

    def _ends(self, word: str) -> set[str]:
        """A site's name may hold a dash itself, so each place to divide the word is tried."""
        readings = set()
        for gap in _BETWEEN.finditer(word):
            a, b = (_meant(part, self._sites, skeleton) for part in (word[: gap.start()], word[gap.end() :]))
            if a and b and a != b:
                readings.add(frozenset((a, b)))
        return set(readings.pop()) if len(readings) == 1 else set()

    def _no_cut(self, word: str, words: Sequence[str]) -> Iterator[Complaint]:
        fibres = self._instance.fibres
        links = {link.id: link for link in self._instance.existing}
        if site := _meant(word, self._sites, skeleton):
            others = [f.b if f.a == site else f.a for f in fibres if site in (f.a, f.b)]
            other = next((each for each in others if each in words), others[0] if others else "SITE")
            cure = (
                f"Give --site {site} for the whole site, or --cut {site}-{other} for the fibre between two."
            )
            yield Complaint(f"'{word}' is a site, not a fibre", cure, "--cut")
        elif link := _meant(word, links):
            cure = f"Cut one of the fibres under it: {', '.join(links[link].fibres) or 'it has none'}."
            yield Complaint(f"'{word}' is a link, not a fibre", cure, "--cut")
        elif ends := sorted(self._ends(word)):
            there = ", ".join(f"{f.id} ({f.a}-{f.b})" for f in fibres if ends[0] in (f.a, f.b)) or "none"
            yield Complaint(f"no fibre joins {ends[0]} and {ends[1]}", f"At {ends[0]}: {there}.", "--cut")
        else:
            pairs = [f"{a}-{b}" for f in fibres for a, b in ((f.a, f.b), (f.b, f.a))]
            known = [name for name in (*self._failures, *pairs) if name != word]
            yield from unknown_id("--cut", "fibre or risk group", word, known)


def _ids(flag: str, kind: str, lists: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    words = [word for text in lists for word in _split(text, lambda whole: _meant(whole, known))]
    names = tuple(dict.fromkeys(_meant(word, known) or word for word in words))
    refuse(each for name in names for each in unknown_id(flag, kind, name, known))
    return names


def _split(text: str, meaning: Callable[[str], object]) -> list[str]:
    """An id that holds a comma itself is given with a flag of its own."""
    if meaning(text):
        return [text]
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    parts = text.split(",")
    if len(parts) == 1 and all(map(meaning, added := text.split("+"))):  # as a trial is named: F1 + F2
        parts = added
    return [part if meaning(part) == [part] or meaning(part) == part else part.strip() for part in parts]


def _meant(word: str, known: Collection[str], likeness: Callable[[str], str] = fold) -> str | None:
    """The id as it is typed; else the only one that is like it. Numbers, as 1.10 and 1.1, never are."""
    if word in known:
        return word
    if not any(map(str.isalpha, word)):
        return word.strip() if word.strip() in known else None
    alike = [name for name in known if likeness(name) == likeness(word)]
    return alike[0] if len(alike) == 1 else None
