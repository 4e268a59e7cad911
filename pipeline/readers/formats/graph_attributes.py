"""What the graph formats share: nodes and edges with named attributes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft, FibreEntry, Member, SiteEntry
from pipeline.readers.formats.attributes import (
    ID,
    LABEL,
    attribute_for,
    length_attribute,
    names_in,
    read_rules,
    value_of,
)
from pipeline.readers.tables import schema
from pipeline.readers.tables.headings import heading_of, is_ignored, named_heading
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.log import Place
from pipeline.readers.text.names import Names, listed, made_unique, tidy
from pipeline.readers.text.numbers import field_number, parse_angle, parse_number
from pipeline.readers.text.units import unit_named
from solvers.resilient.instance import Site

# The fields of the Topology Zoo, of networkx, of TopoHub and of drawing tools.
_STANDARD = (
    r"Link(?:Label|Speed\w*|Note|Type|Status)|Internal|hyperedge|geocode_\w+|Country|type|key|ecmp_\w+(?:/\w+)?|"
    r"label|id|weight|url|description|d\d+"
)
_CAPACITY = r"capacity|cap|bw|bandwidth"
_METRIC = r"metric|weight|igp|ospf"
_LENGTH_LIKE = r"weights?|metric|cost|value|w"


@dataclass(slots=True)
class Item:
    """A node, whose `keys` are its id; or an edge, whose `keys` are its two ends."""

    keys: tuple[str, ...]
    place: Place
    attributes: dict[str, str] = field(default_factory=dict)
    # From a drawing: the centre of the shape, and the text on it.
    centre: tuple[float, float] | None = None
    caption: str = ""
    # The same for two edges that the file declares to be the two directions of one.
    twins: str | None = None


def add_graph(
    nodes: Sequence[Item], edges: Sequence[Item], draft: Draft, are_links: bool = False
) -> dict[str, str]:
    """Returns each node's name, by its id. With `are_links`, the format's edges are IP links."""
    limits.enforce(len(nodes), limits.SITES, "sites")
    limits.enforce(len(edges), limits.FIBRES, "fibres")
    label = attribute_for(names_in(nodes), LABEL, draft, schema.SITES)
    names = add_nodes(nodes, _labels(nodes, label), draft)
    used = _add_sites(nodes, list(names.values()), draft)
    read_rules(draft.sites, nodes, {label, *used}, ".*" if are_links else _STANDARD, draft)
    _add_fibres(edges, names, draft, are_links)
    # Edges have no order of their own: tools write those of one graph differently in each format.
    position = {name: index for index, name in enumerate(names.values())}
    draft.fibres.sort(key=lambda fibre: sorted((position[fibre.a], position[fibre.b])))
    _settle_routers(nodes, names, draft)
    return names


def add_nodes(nodes: Sequence[Item], labels: Sequence[str], draft: Draft) -> dict[str, str]:
    """A name of its own for each node, by the node's id."""
    unique = made_unique(labels)
    if renamed := [new for old, new in zip(labels, unique, strict=True) if old != new]:
        draft.note(f"Numbered, as their labels repeat: {listed(renamed)}.")
    names: dict[str, str] = {}
    for node, name in zip(nodes, unique, strict=True):
        if not node.keys[0] or node.keys[0] in names:
            cause = f"two nodes have the id {node.keys[0]!r}" if node.keys[0] else "this node has no id"
            draft.complain(node.place, cause, "Give each node an id of its own.")
        names[node.keys[0]] = name
    draft.stop_if_faulty()
    return names


def _labels(nodes: Sequence[Item], attribute: str | None) -> list[str]:
    labels = [value_of(node, attribute) or tidy(node.caption) for node in nodes]
    prefix = "Node " if any(labels) else ""
    return [label or f"{prefix}{node.keys[0]}" for label, node in zip(labels, nodes, strict=True)]


def _add_sites(nodes: Sequence[Item], names: Sequence[str], draft: Draft) -> list[str | None]:
    """Returns the attributes that it has read."""
    present = names_in(nodes)
    found = {
        name: attribute_for(present, schema.SITES.column(name), draft, schema.SITES)
        for name in ("lon", "lat", "x", "y", "weight", "region")
    }
    if found["x"] and draft.xy == "plane":
        draft.xy = "likely plane"
    for node, name in zip(nodes, names, strict=True):
        lon, lat, x, y = (_coordinate(node, found[axis], axis, draft) for axis in ("lon", "lat", "x", "y"))
        if found["lon"]:
            x = y = None
        elif not found["x"] and node.centre:
            x, y = node.centre
        weight = value_of(node, found["weight"])
        share = field_number(draft, node.place, "the weight", weight) if weight else None
        site = Site(name, lon, lat, x, y, share, value_of(node, found["region"]) or None)
        draft.sites.append(SiteEntry(site, node.place))
    return ["id", "Internal", "hyperedge", *found.values()]


def _coordinate(node: Item, attribute: str | None, axis: str, draft: Draft) -> float | None:
    if not (text := value_of(node, attribute)):
        return None
    angle = parse_angle(text, "EW" if axis == "lon" else "NS") if axis in ("lon", "lat") else None
    return field_number(draft, node.place, str(attribute), text, "coordinate") if angle is None else angle


def _add_fibres(edges: Sequence[Item], names: dict[str, str], draft: Draft, are_links: bool) -> None:
    present, known = names_in(edges), Names(names)
    length, id_ = length_attribute(edges, present, draft), attribute_for(present, ID, draft, schema.FIBRES)
    kept = []
    for edge, name in zip(edges, _edge_ids(edges, id_), strict=True):
        a, b = (draft.find(known, "node", key, edge.place) for key in edge.keys)
        if a is not None and b is not None:
            km = _length(edge, length, draft)
            draft.fibres.append(FibreEntry(name, names[a], names[b], edge.place, km, twins=edge.twins))
            kept.append(edge)
    free = [name for name in present if not is_ignored(name, draft.options) and not draft.options.role(name)]
    capacities, metrics = (
        [name for name in free if heading_of(name).says(kind)] for kind in (_CAPACITY, _METRIC)
    )
    standard = ".*" if are_links else _STANDARD
    if are_links or (capacities and metrics):
        standard = "|".join([standard, "delay", *map(re.escape, capacities + metrics)])
        draft.note(
            "The file's links are IP links. They are taken as the fibres, and the IP network is "
            "designed anew: their capacities and metrics are not used."
        )
    read_rules(draft.fibres, kept, {length, id_, "source", "target", "label"}, standard, draft)
    if all(fibre.km is None for fibre in draft.fibres):
        _offer_lengths(edges, free, draft)


def _offer_lengths(edges: Sequence[Item], names: list[str], draft: Draft) -> None:
    """One number for all the edges is no length."""
    for name in names:
        values = {value_of(edge, name) for edge in edges} - {""}
        if (
            re.fullmatch(_LENGTH_LIKE, heading_of(name).key)
            and len(values) > 1
            and all(map(parse_number, values))
        ):
            option = columns_option(draft.options, name, "length")
            draft.length_like.append((name, option))
            draft.note(f"The edges' {name} was not read as a length; if it is one, add {option}.")


def _edge_ids(edges: Sequence[Item], attribute: str | None) -> Sequence[str | None]:
    """The file's ids, if a person chose them: every edge has its own, and they are no tool's e0, e1 ..."""
    ids = [value_of(edge, attribute) for edge in edges]
    chosen = (
        all(ids)
        and len(set(ids)) == len(ids)
        and not all(re.fullmatch(r"(.*::)?e?\d+", each) for each in ids)
    )
    return ids if chosen else [None] * len(edges)


def _length(edge: Item, attribute: str | None, draft: Draft) -> float | None:
    if attribute and (text := value_of(edge, attribute)):
        unit = schema.LENGTH.unit(named_heading(attribute, draft.options, schema.FIBRES.name))
        return field_number(draft, edge.place, attribute, text, "length", unit)
    # A drawing's "120 km" is a length, but its "155 M" is a line rate.
    caption = edge.caption or edge.attributes.get("label", "")
    number = parse_number(caption)
    if number and len(number.suffix) > 1 and unit_named(number.suffix, "length"):
        draft.note("Lengths were read from the edges' labels.")
        return field_number(draft, edge.place, "the label", caption, "length")
    return None


def _settle_routers(nodes: Sequence[Item], names: dict[str, str], draft: Draft) -> None:
    """The Topology Zoo marks other operators' nodes and junctions, and TopoHub the bends of sea cables."""
    foreign = [names[node.keys[0]] for node in nodes if value_of(node, "Internal") == "0"]
    junctions = [
        names[node.keys[0]]
        for node in nodes
        if value_of(node, "hyperedge") == "1" or value_of(node, "type") == "Seacable Waypoint"
    ]
    marked = [f"other operators' nodes ({listed(foreign)})"] * bool(foreign)
    marked += [f"junctions ({listed(junctions)})"] * bool(junctions)
    if not marked or draft.options.routers == "all":
        return
    if draft.options.routers is None:
        draft.note(
            f"The file marks {' and '.join(marked)}, which were read as sites with routers like the rest "
            "(read.routers=pops leaves out other operators' nodes, and gives a junction no router)."
        )
        return
    gone, passive = set(foreign), set(junctions)
    draft.sites = [entry for entry in draft.sites if entry.site.id not in gone]
    draft.fibres = [fibre for fibre in draft.fibres if gone.isdisjoint((fibre.a, fibre.b))]
    if foreign:
        draft.note(f"Left out other operators' nodes, with their fibres: {listed(foreign)}.")
    if junctions:
        draft.routers = [
            Member(e.site.id, e.site.id, e.place) for e in draft.sites if e.site.id not in passive
        ]
        draft.note(f"Junctions, which have no router: {listed(junctions)}.")
