"""A workbook's tables of what can be bought: technologies, zQ, and the modules and costs of fibres."""

from __future__ import annotations

from collections.abc import Sequence

from pipeline.network import FibreCosts, Module
from pipeline.readers.building.draft import Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Spot
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.rows import read_rows
from pipeline.readers.text.names import Names, listed, numbered
from solvers.resilient.instance import Technology


def read_technologies(frame: Frame, draft: Draft) -> None:
    rows = read_rows(frame, draft)
    if rows and frame.has("cost") and not (frame.has("cost_per_km") and frame.has("fixed_cost")):
        spot = Spot(frame.grid, frame.header, frame.position("cost"))
        draft.complain(spot, "this cost may be per km or per link", "Head it 'cost per km' or 'fixed cost'.")
        return
    for row, name in zip(rows, numbered([row["id"] for row in rows], "T"), strict=True):
        if row["cost_per_km"] is None and row["fixed_cost"] is None:
            draft.complain(
                row, f"technology {name} has no price", "Give a cost per km or a fixed cost.", "cost_per_km"
            )
        technology = Technology(
            name, row["capacity"], row["cost_per_km"] or 0.0, row["fixed_cost"] or 0.0, row["reach_km"]
        )
        draft.technologies.append((technology, row))
    for column in ("cost_per_km", "fixed_cost"):
        blank = [
            each.id for (each, _), row in zip(draft.technologies, rows, strict=True) if row[column] is None
        ]
        if 0 < len(blank) < len(rows):
            draft.note(f"A blank {column.replace('_', ' ')} was read as 0 for: {listed(blank)}.")


def read_zq(frame: Frame, draft: Draft) -> None:
    draft.zq = [(row["excess"], row["reserved"], row) for row in read_rows(frame, draft)]


def read_fibre_prices(frame: Frame, draft: Draft) -> None:
    fibres = {fibre.id: fibre for fibre in draft.fibres if fibre.id}
    names = Names(fibres)
    columns: Sequence[str] = [column.name for column in frame.table.columns[1:]]
    for row in read_rows(frame, draft):
        if name := draft.find(names, "fibre", row["fibre"], row, "fibre"):
            values = [row[column] or 0.0 for column in columns]
            if frame.table is schema.MODULES:
                fibres[name].modules += (Module(*values),)
            else:
                fibres[name].costs = FibreCosts(*values)
