"""GNPy's network JSON: each chain of spans and amplifiers from one ROADM to another is a fibre."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from pipeline.readers.building.draft import Draft, FibreEntry, SiteEntry
from pipeline.readers.text.names import Names, fold, made_unique, skeleton, tidy
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.units import unit_named
from solvers.resilient.instance import Site

_SPANS = {"fiber", "fibre", "ramanfiber"}
_IN_LINE = {"edfa", "fused", "multibandamplifier", *_SPANS}
_ENDS = {"roadm", "transceiver"}


@dataclass(frozen=True)
class _Element:
    uid: str
    type: str
    location: dict[str, Any]
    params: dict[str, Any]

    @property
    def place(self) -> str:
        return f"element {self.uid!r}"


def read_json(document: dict[str, Any], draft: Draft) -> None:
    draft.format, draft.one_way, draft.xy = "GNPy's JSON", True, "likely degrees"
    network = _fields(document)
    network = _fields(network.get("gnpynetworktopologytopology")) or network
    elements = _elements(network, draft)
    successors = _connections(network, elements, draft)
    draft.stop_if_faulty()
    site_of = _sites(elements, successors, draft)
    passed: set[str] = set()
    for start in site_of:
        for first in successors[start]:
            if chain := _chain(first, elements, successors, passed, draft):
                _add_fibre(site_of[start], chain[:-1], site_of[chain[-1].uid], draft)
    for element in elements.values():
        if element.type in _SPANS and element.uid not in passed:
            draft.complain(
                element.place, "no connection leads from a ROADM to this span", "Connect or remove it."
            )


def _fields(value: object) -> dict[str, Any]:
    return {skeleton(key): each for key, each in value.items()} if isinstance(value, dict) else {}


def _text(value: object) -> str:
    return tidy(str(value)) if isinstance(value, str | int | float) else ""


def _records(network: dict[str, Any], key: str, draft: Draft) -> list[dict[str, Any]]:
    if not isinstance(records := network.get(key), list):
        raise draft.fail("", f'it has no list of "{key}"', "Export the network from GNPy again.")
    return [_fields(record) for record in records]


def _elements(network: dict[str, Any], draft: Draft) -> dict[str, _Element]:
    elements: dict[str, _Element] = {}
    for index, record in enumerate(_records(network, "elements", draft)):
        location = _fields(_fields(record.get("metadata")).get("location"))
        kind = skeleton(_text(record.get("type")).rpartition(":")[2])
        element = _Element(_text(record.get("uid")), kind, location, _fields(record.get("params")))
        if not element.uid:
            draft.complain(f"elements[{index}]", "this element has no uid", "Give it one.")
        elif element.uid in elements:
            draft.complain(element.place, "two elements have this uid", "Rename one.")
        elif element.type not in _IN_LINE | _ENDS:
            cure = "Use Roadm, Transceiver, Fiber, RamanFiber, Edfa, Multiband_amplifier or Fused."
            draft.complain(element.place, f"unknown type {_text(record.get('type'))!r}", cure)
        elements[element.uid] = element
    return elements


def _connections(
    network: dict[str, Any], elements: dict[str, _Element], draft: Draft
) -> dict[str, dict[str, None]]:
    names = Names(elements)
    successors: dict[str, dict[str, None]] = defaultdict(dict)
    for index, record in enumerate(_records(network, "connections", draft)):
        start, end = (
            draft.find(names, "element", _text(record.get(key)), f"connections[{index}]")
            for key in ("fromnode", "tonode")
        )
        if start and end:
            successors[start][end] = None
    return successors


def _sites(
    elements: dict[str, _Element], successors: dict[str, dict[str, None]], draft: Draft
) -> dict[str, str]:
    """The site of each ROADM and transceiver. A transceiver with no ROADM is a site of its own."""
    hosts = {}
    for start, ends in successors.items():
        for end in ends:
            for guest, host in ((start, end), (end, start)):
                if (elements[guest].type, elements[host].type) == ("transceiver", "roadm"):
                    hosts[guest] = host
    own = [element for element in elements.values() if element.type in _ENDS and element.uid not in hosts]
    labels = [_text(element.location.get("city")) for element in own]
    if not all(labels) or len(set(map(fold, labels))) < len(labels):
        labels = [re.sub(r"(?i)^(roadm|trx)[ _](?=.)", "", element.uid) for element in own]
    site_of = dict(zip((element.uid for element in own), made_unique(labels), strict=True))
    for element in own:
        x, y = (
            None
            if element.location.get(key) in (None, "")
            else field_number(draft, element.place, key, element.location[key], "coordinate")
            for key in ("longitude", "latitude")
        )
        site = Site(site_of[element.uid], x=x, y=y, region=_text(element.location.get("region")) or None)
        draft.sites.append(SiteEntry(site, element.place))
    return site_of | {guest: site_of[host] for guest, host in hosts.items()}


def _chain(
    uid: str,
    elements: dict[str, _Element],
    successors: dict[str, dict[str, None]],
    passed: set[str],
    draft: Draft,
) -> list[_Element]:
    """The elements from `uid` to the next ROADM or transceiver, that one included; none after a fault."""
    chain = [elements[uid]]
    while (here := chain[-1]).type not in _ENDS:
        if here.uid in passed or len(successors[here.uid]) != 1:
            passed.add(here.uid)
            cause = "a span or an amplifier needs exactly one connection in and one out"
            draft.complain(here.place, cause, "Mend its connections.")
            return []
        passed.add(here.uid)
        chain.append(elements[next(iter(successors[here.uid]))])
    return chain


def _add_fibre(a: str, line: list[_Element], b: str, draft: Draft) -> None:
    spans = [element for element in line if element.type in _SPANS]
    if spans or a != b:
        lengths = [_length(span, draft) for span in spans]
        km = round(sum(filter(None, lengths)), 9) if spans and None not in lengths else None
        draft.fibres.append(FibreEntry(None, a, b, line[0].place if line else f"site {a}", km))
    if len(line) > 1:
        draft.note("Each chain of spans and amplifiers between two sites was read as one fibre.")


def _length(span: _Element, draft: Draft) -> float | None:
    if span.params.get("length") is None:
        return None
    stated = _text(span.params.get("lengthunits"))
    if (unit := unit_named(stated, "length")) is None and stated:
        draft.complain(span.place, f"unknown length_units {stated!r}", "Use km or m.")
    return field_number(draft, span.place, "the length", span.params["length"], "length", unit)
