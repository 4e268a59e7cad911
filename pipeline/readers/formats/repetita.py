"""REPETITA: a .graph file of nodes and one-way IP links, and .demands files. Rates are in kbit/s."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pipeline.readers import limits
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.formats.graph_attributes import Item, add_graph
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.units import unit_named

_TITLE = re.compile(r"(NODES|EDGES|DEMANDS)(?: (\d{1,9}))?", re.IGNORECASE)
_REQUIRED = {"NODES": ("label",), "EDGES": ("src", "dest"), "DEMANDS": ("src", "dest", "bw")}


def read_graph(text: str, draft: Draft) -> None:
    sections = _sections(text, draft)
    if "NODES" not in sections:
        cure = "Give its .graph file, and this one as demands=FILE."
        raise draft.fail("", "this is a REPETITA file of demands, with no network", cure)
    draft.format, draft.one_way, draft.xy = "REPETITA", True, "likely degrees"
    nodes = [Item((str(index),), line, fields) for index, (line, fields) in enumerate(sections["NODES"])]
    edges = [
        Item(
            (fields["src"], fields["dest"]),
            line,
            {k: v for k, v in fields.items() if k not in ("src", "dest", "label")},
        )
        for line, fields in sections.get("EDGES", ())
    ]
    names = add_graph(nodes, edges, draft, are_links=True)
    _add_demands(sections, list(names.values()), draft)


def read_demands(text: str, draft: Draft) -> None:
    """They number the nodes in the order of the draft's sites."""
    _add_demands(_sections(text, draft), [entry.site.id for entry in draft.sites], draft)


def _add_demands(
    sections: dict[str, list[tuple[int, dict[str, str]]]], sites: Sequence[str], draft: Draft
) -> None:
    unit = draft.options.unit("traffic") or unit_named("kbps", "traffic")
    by_index = {str(index): site for index, site in enumerate(sites)}
    for line, fields in sections.get("DEMANDS", ()):
        traffic = field_number(draft, line, "bw", fields["bw"], "traffic", unit)
        if unknown := [fields[end] for end in ("src", "dest") if fields[end] not in by_index]:
            draft.complain(
                line, f"there is no node {unknown[0][:60]!r}", f"The nodes count from 0 to {len(sites) - 1}."
            )
        else:
            draft.demands.append(
                DemandEntry(None, by_index[fields["src"]], by_index[fields["dest"]], line, traffic)
            )
    if unit and sections.get("DEMANDS"):
        draft.note(f"Traffic: read as {unit.name} (read.traffic_unit changes that).")


def _sections(text: str, draft: Draft) -> dict[str, list[tuple[int, dict[str, str]]]]:
    """Each has a title with its number of rows, a line of headings, and the rows."""
    limits.enforce(text.count("\n"), limits.ROWS, "rows")
    sections: dict[str, list[tuple[int, dict[str, str]]]] = {}
    counts, name, headings = {}, "", list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := line.split()) or words[0].startswith("#"):
            continue
        if len(words) < 3 and (title := _TITLE.fullmatch(" ".join(words))):
            name, headings = title[1].upper(), []
            if sections.setdefault(name, []):
                raise draft.fail(number, f"this is a second {name} section", "Save one network to a file.")
            counts[name] = number, title[2]
        elif not name:
            raise draft.fail(number, "this line is outside every section", "Move it, or put # before it.")
        elif not headings:
            headings = [word.lower() for word in words]
            if not set(_REQUIRED[name]) <= set(headings):
                raise draft.fail(
                    number, f"the headings of {name} are missing", f"Name {', '.join(_REQUIRED[name])}."
                )
        elif len(words) == len(headings) or (len(words) > len(headings) and name == "NODES"):
            # A node's label may have spaces in it.
            split = len(words) - len(headings) + 1
            sections[name].append(
                (number, dict(zip(headings, [" ".join(words[:split]), *words[split:]], strict=True)))
            )
        else:
            draft.complain(
                number, f"this line of {name} cannot be read", f"Write it as: {' '.join(headings)}"
            )
    draft.stop_if_faulty()
    for name, (number, count) in counts.items():
        if count and int(count) != len(sections[name]):
            cause = f"{name} should have {int(count):,} rows, but has {len(sections[name]):,}"
            draft.complain(number, cause, "Check that the file is complete, or correct the count.")
    return sections
