"""Writes a network as a workbook: the template for a planner, which reads back to the same network."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

from pipeline.network import Network
from pipeline.readers.tables import schema
from pipeline.readers.tables.headings import Table
from pipeline.writers.spreadsheet import Sheet, Value, write_sheets
from pipeline.writers.workbook_settings import settings_sheet
from solvers.resilient.instance import Demand

_HELP = {
    schema.SITES: "A row for each place that a fibre reaches. A position puts it on the map.",
    schema.FIBRES: "Fibres that name the same risk group, such as a duct, are cut together. "
    "A use cost is paid once, and a yearly cost each year, if any link runs over the fibre. "
    "A status is in service, planned or retired.",
    schema.DEMANDS: "Committed traffic is reserved in full, and excess traffic as zQ says. With no under "
    "protected, a demand need not survive a failure. Rows with a year are that year's traffic.",
    schema.EXISTING: "The IP links that you have: a design keeps, upgrades or retires each. "
    "A path lists fibres or sites, and is the shortest if blank. "
    "A keep cost is what retiring the link would save.",
    schema.ROUTERS: "Leave this empty for one router at each site.",
    schema.CANDIDATES: "The only new links that may be built. Leave this empty to have them chosen for you.",
    schema.TECHNOLOGIES: "What you can buy. The fixed cost is for one whole link, with both its ports. "
    "A link takes one channel on each of its fibres, unless you give more.",
    schema.ZQ: "The capacity to reserve for so much excess traffic on one link. It may stay empty.",
    schema.RISK_GROUPS: "Fibres and routers that fail together: a row for each, under the group's name.",
    schema.MODULES: "The capacity on offer for each fibre. Only the modular and layered problems use it.",
    schema.COSTS: "The source's own costs of each fibre, kept for reference. No design uses them.",
    schema.GEOMETRY: "The points along each fibre, in order, for the map.",
}
# The columns that a sheet has only where some row fills them.
_RARE = {
    schema.SITES: ("status", "year"),
    schema.DEMANDS: ("status", "start year"),
    schema.EXISTING: ("status", "year"),
    schema.ROUTERS: ("status", "year"),
    schema.CANDIDATES: ("status", "year"),
    schema.TECHNOLOGIES: ("yearly cost per km", "yearly cost", "status", "year"),
}
# Headings that say more than the column's name, where the reader would otherwise ask.
_TITLES = {(schema.TECHNOLOGIES, "yearly cost"): "yearly cost per link"}


def write_network(path: str | Path, network: Network, extra_sheets: Iterable[Sheet] = ()) -> None:
    """An extra sheet with the name of one of the network's takes its place."""
    write_sheets(
        path, {sheet.name.casefold(): sheet for sheet in (*_sheets(network), *extra_sheets)}.values()
    )


def _sheets(present: Network) -> Iterator[Sheet]:
    network = present.whole or present

    def plan(table: str, name: str) -> tuple[Value, Value]:
        return ("planned", present.planned[table, name]) if (table, name) in present.planned else (None, None)

    yield _sheet(
        schema.SITES,
        "id, lon, lat, x, y, weight, region, status, year",
        [(*astuple(site), *plan("sites", site.id)) for site in network.sites],
    )
    yield _sheet(
        schema.FIBRES,
        "id, a, b, km, risk groups, use cost, yearly cost, free channels, status, year",
        [
            (
                f.id,
                f.a,
                f.b,
                f.km,
                None,
                f.use_cost or None,
                network.yearly_use_cost.get(f.id),
                f.free_channels,
                *plan("fibres", f.id),
            )
            for f in network.fibres
        ],
    )
    by_year: Mapping[int, Sequence[Demand]] = network.demands_by_year or {0: network.demands}
    yield _sheet(
        schema.DEMANDS,
        "id, a, b, committed, excess, protected, max latency, max latency in failure, max length, "
        "max length in failure, year, status, start year",
        [
            (
                d.id,
                d.a,
                d.b,
                d.committed,
                d.excess,
                None if d.protected else "no",
                None,
                None,
                d.max_km,
                d.max_km_in_failure,
                year or None,
                *plan("demands", d.id),
            )
            for year, demands in by_year.items()
            for d in demands
        ],
    )
    is_plain = all(re.fullmatch(r"\w[\w-]*", fibre.id) for fibre in network.fibres)
    yield _sheet(
        schema.EXISTING,
        "id, a, b, capacity, path, keep cost, yearly cost, metric, status, year",
        [
            (
                each.id,
                each.a,
                each.b,
                each.capacity,
                _path(each.fibres, is_plain),
                each.keep_cost or None,
                network.yearly_keep_cost.get(each.id),
                each.metric,
                *plan("existing", each.id),
            )
            for each in network.existing
        ],
    )
    yield _sheet(
        schema.ROUTERS,
        "id, site, status, year",
        [(each.id, each.site, *plan("routers", each.id)) for each in network.routers],
    )
    yield _sheet(
        schema.CANDIDATES,
        "id, a, b, status, year",
        [(each.id, each.a, each.b, *plan("candidates", each.id)) for each in network.candidates],
    )
    yield _sheet(
        schema.TECHNOLOGIES,
        "id, capacity, cost_per_km, fixed_cost, reach_km, channels, "
        "yearly cost per km, yearly cost, status, year",
        [
            (
                t.id,
                t.capacity,
                t.cost_per_km,
                t.fixed_cost,
                t.reach_km,
                None if t.channels == 1 else t.channels,
                *network.yearly_prices.get(t.id, (None, None)),
                *plan("technologies", t.id),
            )
            for t in network.technologies
        ],
    )
    yield _sheet(schema.ZQ, "excess, reserved", network.zq.points if network.zq else ())
    yield _sheet(schema.RISK_GROUPS, "id, fibres, routers", list(_members(network)))
    yield from _source_sheets(network)
    yield settings_sheet(network, is_planned=bool(present.planned))


def _members(network: Network) -> Iterator[Sequence[Value]]:
    for group in network.risk_groups:
        yield from ((group.id, fibre, None) for fibre in group.fibres)
        yield from ((group.id, None, router) for router in group.routers)


def _path(fibres: Sequence[str], is_plain: bool) -> str | None:
    if not fibres:
        return None
    return "; ".join(fibres) if is_plain else json.dumps(fibres, ensure_ascii=False)


def _source_sheets(network: Network) -> Iterator[Sheet]:
    """What only some formats give."""
    if offers := [(fibre, *astuple(each)) for fibre, offer in network.modules.items() for each in offer]:
        yield _sheet(schema.MODULES, "fibre, capacity, cost", offers)
    if costs := [(fibre, *astuple(costs)) for fibre, costs in network.costs.items()]:
        yield _sheet(
            schema.COSTS, "fibre, installed capacity, installed cost, routing cost, setup cost", costs
        )
    if points := [(fibre.id, *point) for fibre in network.fibres for point in fibre.geometry]:
        yield _sheet(schema.GEOMETRY, "fibre, lon, lat", points)


def _sheet(table: Table, columns: str, rows: Sequence[Sequence[Value]]) -> Sheet:
    names = columns.split(", ")
    kept = [
        at
        for at, name in enumerate(names)
        if name not in _RARE.get(table, ()) or any(row[at] is not None for row in rows)
    ]
    header = [_TITLES.get((table, names[at])) or table.column(names[at]).title for at in kept]
    return Sheet(table.name, header, ([row[at] for at in kept] for row in rows), _HELP[table])
