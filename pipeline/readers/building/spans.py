"""Joins the spans on either side of an amplifier site into one fibre."""

from __future__ import annotations

from collections import defaultdict

from pipeline.readers.building.draft import Draft, FibreEntry
from pipeline.readers.text.names import counted, listed


def join_spans(draft: Draft, needed: set[str]) -> None:
    """A site stays if it is `needed`, a junction or an end, or if its two spans lead to one place."""
    spans: dict[str, dict[int, FibreEntry]] = defaultdict(dict)
    for fibre in draft.fibres:
        spans[fibre.a][id(fibre)] = spans[fibre.b][id(fibre)] = fibre
    order = {id(fibre): index for index, fibre in enumerate(draft.fibres)}
    passed, gone = [], set()
    for site in (entry.site.id for entry in draft.sites):
        if site not in draft.in_line or site in needed or len(spans[site]) != 2:
            continue
        kept, joined = sorted(spans[site].values(), key=lambda fibre: order[id(fibre)])
        far = joined.b if joined.a == site else joined.a
        if far in (kept.a, kept.b):
            continue
        kept.a, kept.b = (far, kept.b) if kept.a == site else (kept.a, far)
        kept.km = round((kept.km or 0.0) + (joined.km or 0.0), 9)
        kept.risk_groups += joined.risk_groups
        kept.geometry = ()  # The route of one span is not the fibre's.
        del spans[far][id(joined)]
        spans[far][id(kept)] = kept
        gone.add(id(joined))
        passed.append(site)
    if passed:
        removed = set(passed)
        draft.sites = [entry for entry in draft.sites if entry.site.id not in removed]
        draft.fibres = [fibre for fibre in draft.fibres if id(fibre) not in gone]
        for index, fibre in enumerate(draft.fibres):
            fibre.id = f"F{index}"
        draft.note(
            f"Joined the spans through {counted(len(passed), 'amplifier or splice site')} "
            f"({listed(passed)}), which leaves {counted(len(draft.sites), 'site')} "
            f"and {counted(len(draft.fibres), 'fibre')}."
        )
