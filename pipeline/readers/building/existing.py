"""A draft's links in service, each on the fibres that its path names."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, pairwise

from pipeline.readers.building.draft import Draft, FibreEntry, LinkEntry
from pipeline.readers.building.risk_groups import fibre_names
from pipeline.readers.text.names import Names
from solvers.resilient.instance import LARGEST_METRIC, ExistingLink

_SEPARATORS = (r"\s*(?:[,;|+\n\u2192]|-*>)\s*", r"\s+[-/\u2013\u2014]\s+", r"\s*[-/\u2013\u2014]\s*", r"\s+")
_UNSTATED = {"", "na", "n/a", "unknown", "shortest", "tbd", "none"}


class _NoPathError(Exception):
    """Its arguments are the cause and the cure."""


def existing_links(
    draft: Draft, sites: Names, retired: Sequence[FibreEntry]
) -> list[tuple[ExistingLink, float]]:
    """Each with what it costs to keep for a year."""
    if not draft.existing:
        return []
    plant, links = _Plant(draft, sites, retired), []
    for entry in draft.existing:
        path: list[FibreEntry] = []
        if not (entry.service and entry.service.status == "retired"):
            try:
                path = plant.path(entry)
            except _NoPathError as fault:
                draft.complain(entry.place, fault.args[0], fault.args[1], "path")
            for cause, cure, column in _faults(entry, path):
                draft.complain(entry.place, cause, cure, column)
        km, fibres = sum(each.km or 0.0 for each in path), tuple(str(each.id) for each in path)
        link = ExistingLink(
            str(entry.id), entry.a, entry.b, entry.capacity, fibres, entry.price.paid_once(km), entry.metric
        )
        links.append((link, entry.price.paid_yearly(km)))
    return links


def _faults(link: LinkEntry, path: list[FibreEntry]) -> Iterator[tuple[str, str, str]]:
    if link.capacity == 0:
        yield f"link {link.id} has no capacity", "Give it, or delete the row.", "capacity"
    if link.metric is not None and not 1 <= link.metric <= LARGEST_METRIC:
        yield f"the metric {link.metric} is out of range", f"Give 1 to {LARGEST_METRIC}.", "metric"
    if not link.path and (link.price.once_per_km or link.price.yearly_per_km):
        yield f"link {link.id} has a price per km, and no path", "Give its path, or its whole price.", "path"
    if not (link.service and link.service.status == "planned"):
        for fibre in path:
            if fibre.service and fibre.service.status in ("planned", "retired"):
                cause = f"link {link.id} is in service, but its fibre {fibre.id} is {fibre.service.status}"
                yield cause, "Correct its path, or the status of either.", "path"


class _Plant:
    def __init__(self, draft: Draft, sites: Names, retired: Sequence[FibreEntry]) -> None:
        self._sites, self._site_of = sites, {router.id: router.of for router in draft.routers}
        self._fibres = {fibre.id: fibre for fibre in (*draft.fibres, *retired)}
        self._names = fibre_names(list(self._fibres.values()))
        self._between = defaultdict(list)
        for fibre in draft.fibres:
            self._between[frozenset((fibre.a, fibre.b))].append(fibre)

    def path(self, link: LinkEntry) -> list[FibreEntry]:
        """From its fibres in any order, or from the sites along it, with or without its own ends."""
        start, goal = (self._site_of.get(end, end) for end in (link.a, link.b))
        if link.path.casefold().strip("-\u2013\u2014?") in _UNSTATED and not (
            link.path and self._names.find(link.path)
        ):
            return []
        if link.path.casefold() == "direct" and not self._names.find(link.path):
            return self._through([start, goal])
        splits = list(_splits(link.path))
        for parts in splits:
            fibres = [self._fibres[found] for part in parts if (found := self._names.find(part))]
            if len(fibres) == len(parts) and (path := _walk(fibres, start, goal)):
                return path
        for parts in splits:
            if None not in (stops := [self._sites.find(part) for part in parts]):
                stops = stops[::-1] if stops[0] == goal or stops[-1] == start else stops
                return self._through([str(site) for site, _ in groupby([start, *stops, goal])])
        parts = max(splits, key=lambda parts: sum(map(self._is_known, parts)) / len(parts))
        if unknown := [part for part in parts if not self._is_known(part)]:
            nearest = self._names.nearest(unknown[0])
            raise _NoPathError(
                f"{unknown[0][:80]!r} is no fibre and no site", f"The nearest fibre is {nearest!r}."
            )
        raise _NoPathError(
            f"these are no path from {start} to {goal}", "List all its fibres, or all its sites."
        )

    def _is_known(self, name: str) -> bool:
        return bool(self._names.find(name) or self._sites.find(name))

    def _through(self, stops: list[str]) -> list[FibreEntry]:
        if len(set(stops)) < len(stops):
            raise _NoPathError("this path passes a site twice", "Correct it.")
        for a, b in pairwise(stops):
            if len(fibres := self._between[frozenset((a, b))]) != 1:
                cause = f"{len(fibres) or 'no'} fibres in service join {a} and {b}"
                raise _NoPathError(cause, "List the link's fibres by their ids.")
        return [self._between[frozenset(ends)][0] for ends in pairwise(stops)]


def _splits(text: str) -> Iterator[list[str]]:
    """The ways to read it as a list, the surest first. We write JSON where names have awkward signs."""
    with suppress(ValueError, RecursionError):
        if (
            isinstance(names := json.loads(text), list)
            and names
            and all(isinstance(name, str) for name in names)
        ):
            yield names
    yield [text]
    text = re.sub(r"(?i)^via\s+", "", text)
    for separator in _SEPARATORS:
        yield list(filter(None, re.split(separator, text))) or [text]


def _walk(fibres: list[FibreEntry], start: str, goal: str) -> list[FibreEntry] | None:
    """The fibres in order from one end or the other, if they are a path."""
    at_site = defaultdict(list)
    for fibre in fibres:
        at_site[fibre.a].append(fibre)
        at_site[fibre.b].append(fibre)
    if len(fibres) > 1 and goal in (fibres[0].a, fibres[0].b):
        start, goal = goal, start
    path: list[FibreEntry] = []
    while len(onward := [each for each in at_site.pop(start, ()) if not path or each is not path[-1]]) == 1:
        path += onward
        start = onward[0].b if start == onward[0].a else onward[0].a
    return path if start == goal and len(path) == len(fibres) else None
