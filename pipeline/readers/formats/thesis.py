"""The input format in appendix A of Parodi's thesis (2011)."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from pipeline.readers import limits
from pipeline.readers.building.access_nodes import fold_access_nodes
from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, Member, Pair, SiteEntry
from pipeline.readers.text.names import Names, made_unique, tidy
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.units import KM
from solvers.resilient.instance import Site, Technology

_START = re.compile(r"name (\w+) ?(\([^()]*\))? ?(?::=)? ?(.*)", re.IGNORECASE)
# Each table's fields, and the statement that counts its rows.
_TABLES = {
    "DataNodes": ("id name is_real", "nDataNodes"),
    "DataEdgeNodes": ("id", ""),
    "DataAccessNodes": ("id", ""),
    "DataEdges": ("id origin destination", "nDataArcs"),
    "Traffic": ("id origin destination committed excess", "nTraffic"),
    "TranspNodes": ("id name x y", "nTranspNodes"),
    "TranspArcs": ("id origin destination length", "nTranspArcs"),
    "Techno": ("id bandwidth price", "nTechnology"),
    "NetworkStations": ("id data_node transport_node", "nNetworkStation"),
    "ZetaQ": ("bandwidth zq", ""),
}
_Rows = list[tuple[int, list[str]]]


@dataclass
class _Statement:
    line: int
    rows: _Rows = field(default_factory=list)


def read_input(text: str, draft: Draft) -> None:
    draft.format = "the thesis's format"
    statements = _statements(text, draft)
    tables = {name: _table(name, statements, draft) for name in _TABLES}
    draft.stop_if_faulty()
    sites = _add_plant(tables, draft)
    homes, routers = _add_routers(tables, sites, draft)
    nodes = Names(homes)
    for line, (name, *ends) in tables["DataEdges"]:
        a, b = (draft.find(nodes, "data node", end, line) for end in ends)
        if a in routers and b in routers:
            draft.candidates.append(Pair(f"L{name}", routers[a], routers[b], line))
    for line, (name, *ends, committed, excess) in tables["Traffic"]:
        a, b = (draft.find(nodes, "data node", end, line) for end in ends)
        traffic = [field_number(draft, line, "the traffic", part, "traffic") for part in (committed, excess)]
        if a and b:
            draft.demands.append(DemandEntry(f"D{name}", a, b, line, committed=traffic[0], excess=traffic[1]))
    _add_catalogue(tables, draft)
    draft.stop_if_faulty()
    fold_access_nodes(draft, homes, routers)
    # Its demands have no direction, and its output routes each by number.
    draft.prefer("demand_directions", "keep")


def _statements(text: str, draft: Draft) -> dict[str, _Statement]:
    limits.enforce(text.count("\n"), limits.ELEMENTS, "lines")
    statements: dict[str, _Statement] = {}
    current = None
    for number, raw in enumerate(text.split("\n"), 1):
        line = tidy(raw.partition("#")[0])
        if start := _START.fullmatch(line):
            if start[1].lower() in statements:
                draft.complain(number, f"{start[1]} is given twice", "Keep one.")
            current = statements[start[1].lower()] = _Statement(number)
            line = start[3]
        if current is None:
            if line and statements:
                draft.complain(number, "this line is outside every table", "Move it, or put # before it.")
            continue
        if fields := line.removesuffix(";").split():
            current.rows.append((number, fields))
        if line.endswith(";"):
            current = None
    if current:
        draft.complain(current.line, "this table does not end with ;", "Check that the file is complete.")
    return statements


def _table(name: str, statements: dict[str, _Statement], draft: Draft) -> _Rows:
    shape, counter = _TABLES[name]
    table, count = statements.get(name.lower()), statements.get(counter.lower())
    rows, width = (table.rows if table else []), len(shape.split())
    if table is None and name in ("DataNodes", "TranspNodes", "TranspArcs", "NetworkStations"):
        draft.complain("", f"it has no table {name}", "Check that the file is complete.")
    elif count and (stated := " ".join(count.rows[0][1]) if count.rows else "") != str(len(rows)):
        draft.complain(
            count.line, f"{counter} is {stated}, but {name} has {len(rows)} rows", "Correct one of them."
        )
    if width == 1:
        return [(line, [each]) for line, fields in rows for each in fields]
    for line, fields in rows:
        if "name" in shape and len(fields) > width and not fields[len(fields) - width + 1][-1].isdigit():
            fields[1 : len(fields) - width + 2] = [" ".join(fields[1 : len(fields) - width + 2])]
        if len(fields) != width:
            draft.complain(
                line, f"a row of {name} has {width} fields, not {len(fields)}", f"Write it as: {shape}"
            )
    uses = Counter(fields[0] for _, fields in rows)
    for line, fields in rows:
        if shape.startswith("id") and name != "NetworkStations" and uses[fields[0]] > 1:
            draft.complain(line, f"the id {fields[0]} comes more than once in {name}", "Renumber one.")
    return rows


def _add_plant(tables: dict[str, _Rows], draft: Draft) -> dict[str, str]:
    """Returns the sites' names by their ids."""
    rows = tables["TranspNodes"]
    sites = dict(
        zip((fields[0] for _, fields in rows), made_unique([fields[1] for _, fields in rows]), strict=True)
    )
    for line, (name, _, *position) in rows:
        x, y = (field_number(draft, line, "a coordinate", text, "coordinate") for text in position)
        draft.sites.append(SiteEntry(Site(sites[name], x=x, y=y), line))
    known = Names(sites)
    for line, (name, *ends, length) in tables["TranspArcs"]:
        a, b = (draft.find(known, "transport node", end, line) for end in ends)
        km = field_number(draft, line, "the length", length, "length", draft.options.unit("length") or KM)
        if a and b:
            draft.fibres.append(FibreEntry(f"F{name}", sites[a], sites[b], line, km))
    return sites


def _add_routers(
    tables: dict[str, _Rows], sites: dict[str, str], draft: Draft
) -> tuple[dict[str, str], dict[str, str]]:
    """Returns the site of each data node, and the router that each edge node becomes."""
    nodes = {fields[0]: (line, fields[1]) for line, fields in tables["DataNodes"]}
    known, stations = Names(nodes), Names(sites)
    homes: dict[str, str] = {}
    for line, (_, data, transport) in tables["NetworkStations"]:
        node, site = (
            draft.find(known, "data node", data, line),
            draft.find(stations, "transport node", transport, line),
        )
        if node and site and homes.setdefault(node, sites[site]) != sites[site]:
            draft.complain(line, f"data node {node} is in two stations", "Keep one.")
    for node, (line, name) in nodes.items():
        if node not in homes:
            draft.complain(line, f"data node {name} is in no station", "Add it to NetworkStations.")
    access, edge = (
        {draft.find(known, "data node", fields[0], line) for line, fields in tables[name]}
        for name in ("DataAccessNodes", "DataEdgeNodes")
    )
    for both in sorted(filter(None, access & edge)):
        draft.complain(
            nodes[both][0], f"data node {both} is both an access and an edge node", "Keep it in one list."
        )
    draft.stop_if_faulty()
    kept = [node for node in nodes if node not in access]
    per_site = Counter(homes[node] for node in kept)
    labels = [homes[node] if per_site[homes[node]] == 1 else nodes[node][1] for node in kept]
    routers = dict(zip(kept, made_unique(labels), strict=True))
    if sorted(routers.values()) != sorted(sites.values()) or len(per_site) != len(sites):
        draft.routers = [Member(router, homes[node], nodes[node][0]) for node, router in routers.items()]
    return homes, routers


def _add_catalogue(tables: dict[str, _Rows], draft: Draft) -> None:
    for line, (name, bandwidth, price) in tables["Techno"]:
        capacity = field_number(draft, line, "the bandwidth", bandwidth, "traffic")
        draft.technologies.append(
            (Technology(f"T{name}", capacity, field_number(draft, line, "the price", price)), line)
        )
    for line, point in tables["ZetaQ"]:
        excess, reserved = (field_number(draft, line, "a point of zQ", text, "traffic") for text in point)
        draft.zq.append((excess, reserved, line))
