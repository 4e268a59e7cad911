"""A draft's demands, year by year."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from pipeline.readers.building.directions import merge_demand_directions
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.building.entries import resolved, settle_ids, without_loops
from pipeline.readers.text.names import Names, counted, listed
from solvers.resilient.instance import Demand


def settle_traffic(draft: Draft, routers: Names) -> None:
    demands = resolved(draft, draft.demands, routers, "router" if draft.routers else "site")
    if not draft.verbatim:
        demands = without_loops(draft, demands, "demand")
    if retired := [each for each in demands if each.service and each.service.status == "retired"]:
        names = [each.id or f"{each.a} - {each.b}" for each in retired]
        draft.note(f"Left out, as not in service: {listed(names)} of the demands.")
        demands = [each for each in demands if not (each.service and each.service.status == "retired")]
    if len(years := sorted({each.year for each in demands if each.year})) > 1:
        demands = [
            copy
            for each in demands
            for copy in ([each] if each.year else [replace(each, year=y) for y in years])
        ]
        draft.note(
            f"The file has traffic for {', '.join(map(str, years))}: "
            f"that of {years[0]} counts, unless year= names another."
        )
    elif years:
        draft.traffic_year, demands = years[0], [replace(each, year=None) for each in demands]
    draft.demands = demands
    merge_demand_directions(draft)
    if repeats := len(draft.demands) - len({(each.a, each.b, each.year) for each in draft.demands}):
        draft.note(f"Kept {counted(repeats, 'demand')} with the same ends as an earlier one; they add up.")
    for entries in _by_year(draft.demands).values():
        settle_ids(draft, entries, "demand", "D")


def demands_of(draft: Draft) -> tuple[tuple[Demand, ...], dict[int, tuple[Demand, ...]]]:
    """The first year's demands; and those of each year, if there are several."""
    tables = {
        year: tuple(
            Demand(str(d.id), d.a, d.b, d.committed, d.excess, d.max_km, d.max_km_in_failure, d.protected)
            for d in entries
        )
        for year, entries in sorted(_by_year(draft.demands).items())
    }
    return next(iter(tables.values()), ()), tables if len(tables) > 1 else {}


def _by_year(demands: Iterable[DemandEntry]) -> dict[int, list[DemandEntry]]:
    years = defaultdict(list)
    for demand in demands:
        years[demand.year or 0].append(demand)
    return years
