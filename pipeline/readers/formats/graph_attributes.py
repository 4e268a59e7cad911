"""What GraphML and GML share: nodes and edges with named attributes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft, FibreEntry, SiteEntry
from pipeline.readers.tables import schema
from pipeline.readers.tables.headings import HINTED, Column, heading_of, ignore_option, is_ignored
from pipeline.readers.text.names import Names, listed, made_unique, tidy
from pipeline.readers.text.numbers import field_number, parse_angle, parse_number
from pipeline.readers.text.units import unit_named
from solvers.resilient.instance import Site

_LABEL = Column("label", synonyms=("name", "site", "city"))
_ID = Column("id", synonyms=("name",))
_BLANKS = ("", "none", "nan", "null")


@dataclass(slots=True)
class Item:
    """A node, whose `keys` are its id; or an edge, whose `keys` are its two ends."""

    keys: tuple[str, ...]
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    # From a drawing: the centre of the shape, and the text on it.
    centre: tuple[float, float] | None = None
    caption: str = ""


def add_graph(nodes: Sequence[Item], edges: Sequence[Item], draft: Draft) -> None:
    limits.enforce(len(nodes), limits.SITES, "sites")
    limits.enforce(len(edges), limits.FIBRES, "fibres")
    names = add_nodes(nodes, _labels(nodes, draft), draft)
    _add_sites(nodes, list(names.values()), draft)
    length, ids = _attribute(edges, schema.LENGTH, draft), _edge_ids(edges, draft)
    known = Names(names)
    for edge, name in zip(edges, ids, strict=True):
        a, b = (draft.find(known, "node", key, edge.line) for key in edge.keys)
        if a is not None and b is not None:
            draft.fibres.append(FibreEntry(name, names[a], names[b], edge.line, _length(edge, length, draft)))
    # Edges have no order of their own: tools write those of one graph differently in each format.
    position = {name: index for index, name in enumerate(names.values())}
    draft.fibres.sort(key=lambda fibre: sorted((position[fibre.a], position[fibre.b])))
    if length is None and any("weight" in edge.attributes for edge in edges):
        draft.note("The edges' weights were not read as lengths; if they are, call the attribute length.")


def add_nodes(nodes: Sequence[Item], labels: Sequence[str], draft: Draft) -> dict[str, str]:
    """A name of its own for each node, by the node's id."""
    unique = made_unique(labels)
    if renamed := [new for old, new in zip(labels, unique, strict=True) if old != new]:
        draft.note(f"Numbered, as their labels repeat: {listed(renamed)}.")
    names: dict[str, str] = {}
    for node, name in zip(nodes, unique, strict=True):
        if not node.keys[0] or node.keys[0] in names:
            cause = f"two nodes have the id {node.keys[0]!r}" if node.keys[0] else "this node has no id"
            draft.complain(node.line, cause, "Give each node an id of its own.")
        names[node.keys[0]] = name
    draft.stop_if_faulty()
    return names


def _attribute(items: Sequence[Item], column: Column, draft: Draft) -> str | None:
    """The name under which the items carry this column's value."""
    lines = {name: item.line for item in items for name, value in item.attributes.items() if value}
    ranks = {name: rank for name in lines if (rank := column.rank(heading_of(name))) is not None}
    fitting = sorted((name for name in ranks if not is_ignored(name, draft.options)), key=ranks.__getitem__)
    for other in fitting[1:] if column.kind == "length" else ():
        equal_footing = ranks[other] < HINTED or ranks[fitting[0]] == HINTED
        if equal_footing and any(
            item.attributes.get(other) != item.attributes.get(fitting[0]) for item in items
        ):
            cause = f"both {fitting[0]!r} and {other!r} could be the length"
            draft.complain(lines[other], cause, f"Leave one out, as in {ignore_option(other)}.")
    return fitting[0] if fitting else None


def _value(item: Item, attribute: str | None) -> str:
    text = tidy(item.attributes.get(attribute or "", ""))
    return "" if text.casefold() in _BLANKS else text


def _labels(nodes: Sequence[Item], draft: Draft) -> list[str]:
    attribute = _attribute(nodes, _LABEL, draft)
    labels = [_value(node, attribute) or tidy(node.caption) for node in nodes]
    prefix = "Node " if any(labels) else ""
    return [label or f"{prefix}{node.keys[0]}" for label, node in zip(labels, nodes, strict=True)]


def _add_sites(nodes: Sequence[Item], names: Sequence[str], draft: Draft) -> None:
    found = {column.name: _attribute(nodes, column, draft) for column in schema.SITES.columns[1:]}
    draft.xy = "likely plane" if found["x"] else "plane"
    for node, name in zip(nodes, names, strict=True):
        lon, lat, x, y = (_coordinate(node, found[axis], axis, draft) for axis in ("lon", "lat", "x", "y"))
        if found["lon"]:
            x = y = None
        elif not found["x"] and node.centre:
            x, y = node.centre
        weight = _value(node, found["weight"])
        share = field_number(draft, node.line, "the weight", weight) if weight else None
        site = Site(name, lon, lat, x, y, share, _value(node, found["region"]) or None)
        draft.sites.append(SiteEntry(site, node.line))


def _coordinate(node: Item, attribute: str | None, axis: str, draft: Draft) -> float | None:
    if not (text := _value(node, attribute)):
        return None
    angle = parse_angle(text, "EW" if axis == "lon" else "NS") if axis in ("lon", "lat") else None
    return field_number(draft, node.line, str(attribute), text, "coordinate") if angle is None else angle


def _edge_ids(edges: Sequence[Item], draft: Draft) -> Sequence[str | None]:
    """The file's ids, if a person chose them: every edge has its own, and they are no tool's e0, e1 ..."""
    attribute = _attribute(edges, _ID, draft)
    ids = [_value(edge, attribute) for edge in edges]
    chosen = (
        all(ids)
        and len(set(ids)) == len(ids)
        and not all(re.fullmatch(r"(.*::)?e?\d+", each) for each in ids)
    )
    return ids if chosen else [None] * len(edges)


def _length(edge: Item, attribute: str | None, draft: Draft) -> float | None:
    if attribute and (text := _value(edge, attribute)):
        unit = schema.LENGTH.unit(heading_of(attribute))
        return field_number(draft, edge.line, attribute, text, "length", unit)
    # A drawing's "120 km" is a length, but its "155 M" is a line rate.
    caption = edge.caption or edge.attributes.get("label", "")
    number = parse_number(caption)
    if number and len(number.suffix) > 1 and unit_named(number.suffix, "length"):
        draft.note("Lengths were read from the edges' labels.")
        return field_number(draft, edge.line, "the label", caption, "length")
    return None
