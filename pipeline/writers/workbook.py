"""Writes a network as a workbook: the template for a planner, which reads back to the same network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

from pipeline.geography import has_position
from pipeline.network import Network
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import is_rule
from pipeline.readers.tables.header import looks_like_remark
from pipeline.readers.tables.headings import Table
from pipeline.readers.text.names import tidy, usual_spellings
from pipeline.writers.spreadsheet import Sheet, Value, write_sheets
from solvers.resilient.instance import Demand, Fibre


def write_network(path: str | Path, network: Network, extra_sheets: Iterable[Sheet] = ()) -> None:
    """An extra sheet with the name of one of the network's takes its place."""
    write_sheets(
        path, {sheet.name.casefold(): sheet for sheet in (*_sheets(network), *extra_sheets)}.values()
    )


def _sheets(network: Network) -> Iterator[Sheet]:
    yield _sheet(schema.SITES, map(astuple, network.sites))
    yield _sheet(schema.FIBRES, ((f.id, f.a, f.b, f.km) for f in network.fibres), columns=4)
    yield _sheet(
        schema.DEMANDS, ((d.id, d.a, d.b, d.committed, d.excess) for d in network.demands), columns=5
    )
    yield _sheet(schema.ROUTERS, map(astuple, network.routers))
    yield _sheet(schema.CANDIDATES, ((each.id, each.a, each.b) for each in network.candidates))
    yield _sheet(schema.TECHNOLOGIES, (astuple(each)[:5] for each in network.technologies), columns=5)
    yield _sheet(schema.ZQ, network.zq.points if network.zq else ())
    yield _sheet(
        schema.RISK_GROUPS, ((group.id, fibre) for group in network.risk_groups for fibre in group.fibres)
    )
    if network.modules:
        yield _sheet(
            schema.MODULES,
            ((fibre, *astuple(each)) for fibre, offer in network.modules.items() for each in offer),
        )
    if network.costs:
        yield _sheet(schema.COSTS, ((fibre, *astuple(costs)) for fibre, costs in network.costs.items()))
    yield _sheet(schema.SETTINGS, _settings(network))


def _sheet(table: Table, rows: Iterable[Sequence[Value]], columns: int | None = None) -> Sheet:
    """The columns past `columns` are other ways to give the same data, which we only read."""
    return Sheet(table.name, table.header[:columns], rows)


def _settings(network: Network) -> Iterator[tuple[str, str]]:
    """The last three switch off a courtesy of the reader, and only where it would change this network."""
    yield "format", schema.WORKBOOK_FORMAT
    yield "name", network.name
    yield "excuse severed", "yes" if network.excuse_severed else "no"
    if _has_both_directions(network.fibres):
        yield "fibre directions", "keep"
    if _has_both_directions(network.demands):
        yield "demand directions", "keep"
    if _would_be_tidied(network):
        yield "verbatim", "yes"


def _has_both_directions(pairs: Sequence[Fibre | Demand]) -> bool:
    ends = {(pair.a, pair.b) for pair in pairs}
    return any((b, a) in ends for a, b in ends)


def _would_be_tidied(network: Network) -> bool:
    sites = network.sites
    things = (
        sites,
        network.fibres,
        network.demands,
        network.routers,
        network.candidates,
        network.technologies,
        network.risk_groups,
    )
    names = [each.id for group in things for each in group] + [site.region for site in sites if site.region]
    return (
        any(name != tidy(name) or name.startswith("#") or looks_like_remark(name) for name in names)
        or any(is_rule([name]) for name in names)
        or any(a != b for a, b in usual_spellings(site.region for site in sites if site.region).items())
        or len(set(map(has_position, sites))) > 1
        or any(site.lon == site.lat == 0 for site in sites)
        or all(site.x == site.y == 0 for site in sites)
        or any(pair.a == pair.b for pairs in (network.demands, network.candidates) for pair in pairs)
    )
