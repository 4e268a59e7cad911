"""SNDlib's networks, in its native text and in XML."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from pipeline.network import FibreCosts, Module
from pipeline.readers import limits
from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, SiteEntry
from pipeline.readers.text.names import tidy
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.units import Unit, unit_named
from pipeline.readers.text.xml_tree import Element
from solvers.resilient.instance import Site

_SECTION = re.compile(r"([A-Za-z_]+) ?\( ?(\))?")
_LINES = {
    "NODES": (re.compile(r"([^()]+)(?:\(([^()]*)\)( ?[^\W\d]\w*)?)?"), "name ( longitude latitude )"),
    "LINKS": (
        re.compile(r"([^()]+)\(([^()]*)\)([^()]*)(?:\(([^()]*)\))?"),
        "id ( source target ) capacity cost routing_cost setup_cost ( capacity cost ... )",
    ),
    "DEMANDS": (
        re.compile(r"([^()]+)\(([^()]*)\)([^()]*)"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}


def read_native(text: str, draft: Draft) -> None:
    kind = re.search(r"\?SNDlib[^\n]{0,80}type: *(\w+)", text[:1000], re.IGNORECASE)
    if kind and kind[1].lower() != "network":
        raise draft.fail(1, f"this is an SNDlib {kind[1]} file", "Give the network's file.")
    sections = _sections(text, draft)
    stated = next(
        (line.partition("=")[2] for _, line in sections["META"] if re.match(r"(?i)unit ?=", line)), ""
    )
    reader = _Reader(draft, stated.strip())
    draft.xy = "likely degrees"
    for name, (pattern, shape) in _LINES.items():
        for number, line in sections.pop(name, ()):
            match = pattern.fullmatch(line)
            if not (
                match
                and reader.add_line(
                    name, number, match[1].strip(), *(p.split() for p in match.groups("")[1:])
                )
            ):
                draft.complain(number, f"this line of {name} cannot be read", f"Write it as: {shape}")


def _sections(text: str, draft: Draft) -> dict[str, list[tuple[int, str]]]:
    """The numbered lines of the sections that we need."""
    limits.enforce(text.count("\n"), limits.ELEMENTS, "lines")
    sections: dict[str, list[tuple[int, str]]] = defaultdict(list)
    name, depth, start = "", 0, 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = tidy(raw)
        if "#" in line:
            line = re.sub(r"(^| |(?<=[()]))#.*", "", line)
        if not line:
            continue
        if depth == 0:
            if opening := _SECTION.fullmatch(line):
                name, depth, start = opening[1].upper(), 0 if opening[2] else 1, number
            elif name:
                draft.complain(number, "this line is outside every section", "Move it, or put # before it.")
        elif name not in ("META", *_LINES):
            depth += line.count("(") - line.count(")")
            limits.enforce(depth, limits.NESTING, "levels of nesting", f"line {number}")
        elif line == ")":
            depth = 0
        else:
            sections[name].append((number, line))
    if depth:
        raise draft.fail(start, f"the {name} section is never closed", "Check that the file is complete.")
    return sections


def read_xml(root: Element, draft: Draft) -> None:
    reader = _Reader(draft, root.text_at("meta", "unit"))
    is_drawn = any(
        nodes.get("coordinatestype").lower() == "pixel" for nodes in root.all("networkstructure", "nodes")
    )
    draft.xy = "plane" if is_drawn else "likely degrees"
    for node in root.all("networkstructure", "nodes", "node"):
        position = [node.text_at("coordinates", axis) for axis in "xy"]
        reader.add_node(node.line, tidy(node.get("id")), position if any(position) else [])
    for link in root.all("networkstructure", "links", "link"):
        installed = [link.text_at("preinstalledmodule", part) for part in ("capacity", "cost")]
        costs = [text or "0" for text in (*installed, link.text_at("routingcost"), link.text_at("setupcost"))]
        modules = [
            each.text_at(part)
            for each in link.all("additionalmodules", "addmodule")
            for part in ("capacity", "cost")
        ]
        reader.add_link(link.line, tidy(link.get("id")), _ends(link), costs, modules)
    for demand in root.all("demands", "demand"):
        reader.add_demand(demand.line, tidy(demand.get("id")), _ends(demand), demand.text_at("demandvalue"))


def _ends(element: Element) -> list[str]:
    return [tidy(element.text_at(end)) for end in ("source", "target")]


class _Reader:
    """Adds the nodes, links and demands of either form to the draft."""

    def __init__(self, draft: Draft, unit: str) -> None:
        draft.format = "SNDlib"
        self._draft = draft
        self._unit: Unit | None = unit_named(unit, "traffic")
        if self._unit:
            draft.stated_unit("Traffic", self._unit)
        elif unit and draft.options.traffic_unit is None:
            draft.complain("meta", f"unknown unit {unit[:60]!r}", "Set read.traffic_unit, as in Mbps.")

    def add_line(self, section: str, line: int, name: str, *parts: list[str]) -> bool:
        """Whether the native line has the fields of its section."""
        if section == "NODES" and len(parts[0]) in (0, 2):
            self.add_node(line, name, parts[0])
            if parts[1]:
                self._draft.note(f"The word {parts[1][0]} after a node is not part of the network.")
        elif section == "LINKS" and len(parts[0]) == 2 and len(parts[1]) in (0, 4) and len(parts[2]) % 2 == 0:
            self.add_link(line, name, parts[0], parts[1] or ["0"] * 4, parts[2])
        elif section == "DEMANDS" and len(parts[0]) == 2 and len(parts[1]) == 3:
            self.add_demand(line, name, parts[0], parts[1][1])
        else:
            return False
        return True

    def add_node(self, line: int, name: str, position: Sequence[str]) -> None:
        x, y = [field_number(self._draft, line, "a coordinate", text, "coordinate") for text in position] or (
            None,
            None,
        )
        self._draft.sites.append(SiteEntry(Site(name, x=x, y=y), line))

    def add_link(
        self, line: int, name: str, ends: Sequence[str], costs: Sequence[str], modules: Sequence[str]
    ) -> None:
        fibre = FibreEntry(name or None, ends[0], ends[1], line)
        fibre.costs = FibreCosts(
            self._capacity(line, costs[0]), *(self._cost(line, text) for text in costs[1:])
        )
        pairs = zip(modules[::2], modules[1::2], strict=True)
        fibre.modules = tuple(
            Module(self._capacity(line, size), self._cost(line, cost)) for size, cost in pairs
        )
        self._draft.fibres.append(fibre)

    def add_demand(self, line: int, name: str, ends: Sequence[str], value: str) -> None:
        traffic = field_number(self._draft, line, "the demand value", value, "traffic", self._unit)
        self._draft.demands.append(DemandEntry(name or None, ends[0], ends[1], line, traffic))

    def _capacity(self, line: int, text: str) -> float:
        return field_number(self._draft, line, "a capacity", text, "traffic", self._unit)

    def _cost(self, line: int, text: str) -> float:
        return field_number(self._draft, line, "a cost", text)
