"""The tables of fibres and of sites. Maps and graphs hand their attributes to these readers too."""

from __future__ import annotations

import re

from pipeline.readers.building.draft import Draft, FibreEntry, SiteEntry
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.rows import read_rows, rows_with_ids
from pipeline.readers.text.names import fold, tidy
from solvers.resilient.instance import Site

_SEPARATORS = re.compile(r"[,;|+\n]")


def read_fibres(frame: Frame, draft: Draft) -> None:
    for row in rows_with_ids(frame, draft):
        groups = [name for part in _SEPARATORS.split(row["risk groups"] or "") if (name := part.strip(" -"))]
        named = tuple(name for name in groups if name.casefold() not in ("none", "n/a"))
        draft.fibres.append(FibreEntry(row["id"], row["a"], row["b"], row, row["km"], risk_groups=named))


def read_sites(frame: Frame, draft: Draft) -> None:
    """Of several columns of names, the ids are those that the fibres use; the others are aliases."""
    ends = {fold(end) for fibre in draft.fibres for end in (fibre.a, fibre.b)}
    names = {at: [tidy(text_of(cell)) for cell in frame.cells(at)] for _, at in frame.rivals["id"]}
    frame.rivals["id"] = [
        min(frame.rivals["id"], key=lambda rival: len(ends - set(map(fold, names[rival[1]]))))
    ]
    del names[frame.position("id")]
    for row in read_rows(frame, draft):
        site = Site(*(row[column.name] for column in schema.SITES.columns))
        aliases = tuple(filter(None, (others[row.index] for others in names.values())))
        draft.sites.append(SiteEntry(site, row, aliases))
