"""A networkx graph as a network, under the same rules as any file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import networkx as nx

from pipeline.documents import Fields
from pipeline.network import Network
from pipeline.problems.common.rows import parse_site
from pipeline.readers import ReadOptions
from pipeline.readers.building.assembly import assemble
from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, SiteEntry

_LENGTH_KEYS = ("km", "length", "dist")


def graph_network(graph: nx.Graph, demands: Mapping[tuple[Any, Any], float], options: ReadOptions) -> Network:
    draft = Draft(options, name=str(graph.name or "graph"), format="the graph", one_way=graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        position = {}
        if "pos" in attributes:
            position, draft.xy = dict(zip("xy", attributes["pos"], strict=False)), "likely degrees"
        row = _fields(draft, f"node {node}", {**position, **attributes, "id": str(node)})
        draft.sites.append(SiteEntry(parse_site(row), row.place))
    for a, b, attributes in graph.edges(data=True):
        row = _fields(draft, f"edge {a} to {b}", attributes)
        key = next((key for key in _LENGTH_KEYS if row.raw(key) is not None), None)
        km = None if key is None else row.number(key)
        if km is not None and key != "km":
            km = draft.unstated_unit("length", f"Edge attribute '{key}'").convert(km)
        draft.fibres.append(FibreEntry(row.text("id", None), str(a), str(b), row.place, km))
    for (a, b), traffic in demands.items():
        row = _fields(draft, f"demand {a} to {b}", {"committed": traffic})
        draft.demands.append(DemandEntry(None, str(a), str(b), row.place, row.number("committed")))
    draft.stop_if_faulty()
    return assemble(draft)


def _fields(draft: Draft, place: str, attributes: Mapping[Any, Any]) -> Fields:
    return Fields({str(key): value for key, value in attributes.items()}, place, draft.complaints)
