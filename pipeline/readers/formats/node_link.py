"""Graphs in JSON as networkx writes them: node-link, adjacency and Cytoscape. TopoHub adds demands."""

from __future__ import annotations

import math
from typing import Any

from pipeline.geography import great_circle_km
from pipeline.readers import limits
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.formats.attributes import flattened, text_of_value
from pipeline.readers.formats.graph_attributes import Item, add_graph
from pipeline.readers.tables import schema
from pipeline.readers.tables.headings import heading_of, ignore_option, is_ignored
from pipeline.readers.text.names import Names
from pipeline.readers.text.numbers import field_number

_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("a", "b"), ("u", "v"))


def read_json(document: dict[str, Any], draft: Draft) -> None:
    draft.format = "node-link JSON"
    graph = document["elements"] if isinstance(document.get("elements"), dict) else document
    key = next((key for key in ("edges", "links", "adjacency") if graph.get(key)), "edges")
    if graph.get("edges") and graph.get("links"):
        raise draft.fail("", 'both "edges" and "links" could hold the fibres', "Remove one.")
    limits.enforce(len(graph["nodes"]), limits.SITES, "sites")
    nodes = [_node(record, at, draft) for at, record in enumerate(graph["nodes"])]
    records = _adjacent(graph, nodes, draft) if key == "adjacency" else graph.get(key) or []
    if not isinstance(records, list):
        raise draft.fail("", f'its "{key}" are no list', "Write it with networkx.node_link_data.")
    limits.enforce(len(records), limits.FIBRES, "fibres")
    edges = [_edge(record, f"{key}[{at}]", draft) for at, record in enumerate(records)]
    _resolve_indexes(nodes, edges)
    _forget_lengths_of_pixels(nodes, edges, draft)
    names = add_graph(nodes, edges, draft)
    about = document["graph"] if isinstance(document.get("graph"), dict) else {}
    for holder in (about, document):
        for name, value in holder.items():
            if name == "demands" and not is_ignored(name, draft.options):
                _add_demands(value, names, draft)
            elif value and isinstance(value, dict | list) and not is_ignored(name, draft.options):
                _question(name, draft)


def _record(record: object) -> dict[str, Any]:
    """Cytoscape keeps the attributes under `data`."""
    if not isinstance(record, dict):
        return {"id": record}
    inner = record.get("data")
    return (
        {k: v for k, v in record.items() if k != "data"} | inner if isinstance(inner, dict) else dict(record)
    )


def _node(record: object, index: int, draft: Draft) -> Item:
    fields = _record(record)
    position = fields.pop("pos", None) or fields.pop("position", None)
    if isinstance(position, list) and len(position) in (2, 3):
        fields = {"x": position[0], "y": position[1]} | fields
        # A layout of networkx's lies between -1 and 1.
        if any(not isinstance(value, int | float) or abs(value) > 1 for value in position):
            draft.xy = "likely degrees"
    elif isinstance(position, dict):
        fields = position | fields
    return Item((_key(fields.get("id", fields.get("name", index))),), f"nodes[{index}]", flattened(fields))


def _key(value: object) -> str:
    return ",".join(map(text_of_value, value)) if isinstance(value, list) else text_of_value(value)


def _edge(record: object, place: str, draft: Draft) -> Item:
    if isinstance(record, list) and len(record) in (2, 3):
        record = {"source": record[0], "target": record[1], "weight": record[2] if len(record) == 3 else None}
    fields = _record(record)
    ends = next((ends for ends in _ENDS if all(end in fields for end in ends)), None)
    if ends is None:
        raise draft.fail(place, "this has no source and target", "Give both.")
    return Item(tuple(_key(fields.pop(end)) for end in ends), place, flattened(fields))


def _adjacent(graph: dict[str, Any], nodes: list[Item], draft: Draft) -> list[dict[str, Any]]:
    """An edge with no direction stands in the lists of both its ends, and is taken from the first."""
    lists = graph["adjacency"]
    if not (
        isinstance(lists, list) and len(lists) == len(nodes) and all(isinstance(each, list) for each in lists)
    ):
        raise draft.fail(
            "adjacency", "this is not a list for each node", "Write it with networkx.adjacency_data."
        )
    order = {node.keys[0]: at for at, node in enumerate(nodes)}
    return [
        {k: v for k, v in fields.items() if k != "id"} | {"source": node.keys[0], "target": fields.get("id")}
        for node, own in zip(nodes, lists, strict=True)
        for fields in map(_record, own)
        if graph.get("directed") or order.get(_key(fields.get("id")), len(nodes)) >= order[node.keys[0]]
    ]


def _resolve_indexes(nodes: list[Item], edges: list[Item]) -> None:
    """D3, and networkx before version 2, name a node by its place in the list."""
    ends = {end for edge in edges for end in edge.keys}
    by_index = {str(index): node.keys[0] for index, node in enumerate(nodes)}
    if ends <= by_index.keys() and not any(node.keys[0].isdigit() for node in nodes):
        for edge in edges:
            edge.keys = tuple(by_index[end] for end in edge.keys)


def _forget_lengths_of_pixels(nodes: list[Item], edges: list[Item], draft: Draft) -> None:
    """TopoHub's `dist` is a great-circle distance, even between positions that are pixels."""
    try:
        spots = {node.keys[0]: (float(node.attributes["x"]), float(node.attributes["y"])) for node in nodes}
        are_pixels = any(abs(x) > 180 or abs(y) > 90 for x, y in spots.values())
        is_misled = are_pixels and all(
            math.isclose(float(edge.attributes["dist"]), great_circle_km(*spots[a], *spots[b]), rel_tol=0.01)
            for edge in edges
            for a, b in [edge.keys]
        )
    except (KeyError, ValueError):
        return
    if is_misled and edges and not draft.options.role("dist"):
        for edge in edges:
            del edge.attributes["dist"]
        draft.note("Its dist takes pixels for degrees, and was not read (read.columns={dist:length} does).")


def _add_demands(demands: object, names: dict[str, str], draft: Draft) -> None:
    """By source and then by target, or as a list."""
    rows: list[tuple[str, str, object, str]] = []
    if isinstance(demands, dict) and all(isinstance(row, dict) for row in demands.values()):
        rows = [(a, b, value, "traffic") for a, row in demands.items() for b, value in row.items()]
    elif isinstance(demands, list):
        for at, record in enumerate(demands):
            item = _edge(record, f"demands[{at}]", draft)
            fitting = (key for key in item.attributes if schema.TRAFFIC.rank(heading_of(key)) is not None)
            key = next(fitting, "weight")
            rows.append((item.keys[0], item.keys[1], item.attributes.get(key), key))
    elif demands:
        _question("demands", draft)
    limits.enforce(len(rows), limits.DEMANDS, "demands")
    known = Names(names, [(name, key) for key, name in names.items()])
    for source, target, value, key in rows:
        place = f"the demand from {source} to {target}"
        a, b = (draft.find(known, "node", end, place) for end in (source, target))
        traffic = field_number(
            draft, place, "its traffic", value, "traffic", schema.TRAFFIC.unit(heading_of(key))
        )
        if a is not None and b is not None:
            draft.demands.append(DemandEntry(None, names[a], names[b], place, traffic))


def _question(name: str, draft: Draft) -> None:
    if any(
        table.is_mentioned_in(name) for table in (schema.DEMANDS, schema.RISK_GROUPS, schema.TECHNOLOGIES)
    ):
        cure = f"Put it in a workbook, or design without it: {ignore_option(name)}."
        draft.complain(name, "this could change the design, and is in no form that we read", cure)
