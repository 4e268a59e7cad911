"""GraphML, from the Topology Zoo, from graph libraries, and as yEd draws it."""

from __future__ import annotations

from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.graph_attributes import Item, add_graph
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.xml_tree import Element


def read_graphml(root: Element, draft: Draft) -> None:
    draft.format = "GraphML"
    if len(graphs := root.all("graph")) != 1:
        raise draft.fail(root.line, f"it holds {len(graphs)} graphs", "Save one network to a file.")
    for hyperedge in graphs[0].descendants("hyperedge"):
        draft.complain(
            hyperedge.line, "a hyperedge is no fibre", "Draw it as a node with an edge to each end."
        )
    keys = root.all("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}
    defaults = {
        kind: {
            names[key.get("id")]: key.text_at("default")
            for key in keys
            if key.get("for").lower() in (kind, "all", "") and key.child("default")
        }
        for kind in ("node", "edge")
    }
    edges = []
    for element in graphs[0].descendants("edge"):
        edge = _item(element, (element.get("source"), element.get("target")), names, defaults["edge"], draft)
        edge.attributes.setdefault("id", element.get("id"))
        edges.append(edge)
    ends = {end for edge in edges for end in edge.keys}
    # A node that holds a graph is a frame drawn round others, unless an edge ends on it.
    nodes = [
        _item(element, (element.get("id"),), names, defaults["node"], draft)
        for element in graphs[0].descendants("node")
        if element.child("graph") is None or element.get("id") in ends
    ]
    add_graph(nodes, edges, draft)


def _item(
    element: Element, keys: tuple[str, ...], names: dict[str, str], defaults: dict[str, str], draft: Draft
) -> Item:
    item = Item(keys, element.line, dict(defaults))
    for data in element.all("data"):
        item.attributes[names.get(data.get("key"), data.get("key"))] = data.text
        captions = [
            label.text for tag in ("nodelabel", "edgelabel", "label.text") for label in data.descendants(tag)
        ]
        item.caption = item.caption or next(filter(None, captions), "")
        for shape in (shape for tag in ("geometry", "rectd") for shape in data.descendants(tag)):
            x, y, width, height = (
                field_number(draft, shape.line, name, shape.get(name) or 0, "coordinate")
                for name in ("x", "y", "width", "height")
            )
            item.centre = item.centre or (x + width / 2, y + height / 2)
    return item
