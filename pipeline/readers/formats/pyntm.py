"""pyNTM's model file: tables of interfaces, nodes, demands and LSPs, one under another."""

from __future__ import annotations

import csv
import re

from pipeline.readers import limits
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.formats.graph_attributes import Item, add_graph
from pipeline.readers.text.names import Names, counted
from pipeline.readers.text.numbers import field_number

# pyNTM goes by the order of the columns. The first few are required.
_TABLES = {
    "INTERFACES_TABLE": (5, ("node", "remote node", "name", "cost", "capacity", "circuit")),
    "NODES_TABLE": (1, ("name", "x", "y")),
    "DEMANDS_TABLE": (3, ("source", "dest", "traffic")),
    "RSVP_LSP_TABLE": (2, ("source", "dest")),
}
Table = list[tuple[int, dict[str, str]]]


def read_model(text: str, draft: Draft) -> None:
    draft.format, draft.one_way, draft.xy = "pyNTM", True, "likely degrees"
    interfaces, listed, demands, tunnels = _tables(text, draft)
    nodes = [Item((fields["name"],), line, fields) for line, fields in listed]
    known = {node.keys[0] for node in nodes}
    edges = []
    for line, fields in interfaces:
        ends = fields["node"], fields["remote node"]
        # A node needs no row of its own.
        nodes += [Item((end,), line, {"name": end}) for end in dict.fromkeys(ends) if end not in known]
        known.update(ends)
        attributes = {name: fields[name] for name in ("cost", "capacity")}
        edges.append(Item(ends, line, attributes, twins=fields.get("circuit") or f"of {fields['capacity']}"))
    names = add_graph(nodes, edges, draft, are_links=True)
    sites = Names(names)
    for line, fields in demands:
        a, b = (draft.find(sites, "node", fields[end], line) for end in ("source", "dest"))
        traffic = field_number(draft, line, "the traffic", fields["traffic"], "traffic")
        if a is not None and b is not None:
            draft.demands.append(DemandEntry(None, names[a], names[b], line, traffic))
    if tunnels:
        draft.note(f"Left out {counted(len(tunnels), 'LSP')}: the design has tunnels of its own.")


def _tables(text: str, draft: Draft) -> list[Table]:
    limits.enforce(text.count("\n"), limits.ROWS, "rows")
    tables: dict[str, Table] = {name: [] for name in _TABLES}
    name, delimiter, has_header = "", "", False
    for number, line in enumerate(text.split("\n"), 1):
        if not (bare := line.strip(' \t,;|"')) or bare.startswith(("#", "```")):
            continue
        if title := re.match(r"(\w+|RSVP LSP)[_ ]TABLE\b", bare, re.IGNORECASE):
            name, has_header = title[0].upper().replace(" ", "_"), False
            if name not in tables:
                raise draft.fail(number, f"pyNTM has no {bare}", f"Use {', '.join(_TABLES)}.")
        elif not name:
            continue
        elif not has_header:
            delimiter, has_header = next((mark for mark in ",;|\t" if mark in line), " "), True
        else:
            least, columns = _TABLES[name]
            if len(cells := _cells(line, delimiter, least)) < least:
                draft.complain(
                    number, f"this row of {name} is too short", f"Give: {', '.join(columns[:least])}."
                )
            else:
                tables[name].append((number, dict(zip(columns, cells, strict=False))))
    draft.stop_if_faulty()
    return list(tables.values())


def _cells(line: str, delimiter: str, least: int) -> list[str]:
    """pyNTM takes spaces for tabs, and its files mix them. Only a name has a space that parts nothing."""
    cells = [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=delimiter))]
    if delimiter not in " \t":
        return cells
    cells = list(filter(None, cells))
    has_numbers_in_one = any(re.search(r" -?[\d.]+$", cell) for cell in cells[1:]) or len(cells) < 3
    return line.split() if len(cells) < least or has_numbers_in_one else cells
