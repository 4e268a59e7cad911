"""A design in numbers: small enough to pass between tasks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.array_types import Ints
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import StoredTunnels
from solvers.resilient.routing.costs import cost_of, with_free_links
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import (
    KEPT,
    UNBUILT,
    Links,
    cheapest_technology,
    links_in_service,
    no_links,
    total_cost,
)
from solvers.resilient.routing.scenarios import demands_due


@dataclass(frozen=True)
class Plan:
    """Links, and the tunnels over them if there are any."""

    cost: float
    candidates: Ints
    links: Links  # a row for each of `candidates`
    tunnels: tuple[Ints, ...] = ()  # by scenario, as in `StoredTunnels`


def take_plan(arrays: Arrays, links: Links, stored: StoredTunnels | None = None) -> Plan:
    """A copy of the links, and of the tunnels that are kept."""
    built = np.flatnonzero(links.technology != UNBUILT)
    tunnels: tuple[Ints, ...] = ()
    if stored is not None:
        tunnels = tuple(
            stored.entries[copy, start : start + stored.size[copy, scenario]].copy()
            for scenario, (copy, start) in enumerate(zip(stored.kept, stored.start[:-1], strict=True))
        )
    return Plan(total_cost(arrays, links), built, Links(*(part[built] for part in links)), tunnels)


def links_of(arrays: Arrays, plan: Plan) -> Links:
    links = no_links(arrays)
    for whole, part in zip(links, plan.links, strict=True):
        whole[plan.candidates] = part
    return links


def restore_plan(arrays: Arrays, plan: Plan, stored: StoredTunnels) -> Links:
    """The plan's links; its tunnels become those that are kept."""
    stored.kept[:], stored.size[:] = 0, 0
    for scenario, entries in enumerate(plan.tunnels):
        if len(entries) > stored.start[scenario + 1] - stored.start[scenario]:
            continue  # only in a design from elsewhere, which is routed again
        stored.entries[0, stored.start[scenario] :][: len(entries)] = entries
        stored.size[0, scenario] = len(entries)
    return links_of(arrays, plan)


def plan_of(indexed: Indexed, arrays: Arrays, design: Design, is_valid: bool) -> Plan:
    """A design from elsewhere. Of an invalid one it takes no tunnel, and only the links that can be built."""
    links, capacities = (
        links_in_service(arrays),
        {each.id: each.capacity for each in indexed.instance.technologies},
    )
    links.technology[~arrays.rules.always_kept] = UNBUILT
    for link in design.links:
        row = indexed.link_number[link.id]
        if arrays.rules.in_service[row]:
            links.technology[row] = KEPT
        elif not _lay_fibres(indexed, links, row, [indexed.fibre_number[fibre] for fibre in link.fibres]):
            continue
        if link.technology is not None:
            technology = cheapest_technology(arrays.catalogue, capacities[link.technology], links.km[row])
            if technology != UNBUILT:
                links.technology[row] = technology

    def entries(scenario: Scenario) -> Ints:
        tunnels = design.nominal if scenario.failure is None else design.failures.get(scenario.name, {})
        listed = [
            [indexed.demand_number[demand.id], len(tunnel), *map(indexed.link_number.__getitem__, tunnel)]
            for demand in demands_due(indexed, scenario)
            if (tunnel := tunnels.get(demand.id))
        ]
        return np.array([entry for run in listed for entry in run], dtype=np.int32)

    tunnels = tuple(map(entries, indexed.instance.scenarios)) if is_valid and design.nominal else ()
    return replace(take_plan(arrays, links), tunnels=tunnels)


def _lay_fibres(indexed: Indexed, links: Links, row: int, fibres: list[int]) -> bool:
    """False unless they are a simple path between the link's sites, from either end."""
    start, end = indexed.home[list(indexed.routers.ends[row])].tolist()
    if fibres and start not in indexed.sites.ends[fibres[0]]:
        fibres.reverse()
    sites = indexed.sites.nodes_along(fibres, start)
    joined = all(site in indexed.sites.ends[fibre] for site, fibre in zip(sites, fibres, strict=False))
    if joined and sites[-1] == end and len(set(sites)) == len(sites):
        links.fibres[row, : len(fibres)], links.hops[row], links.km[row] = (
            fibres,
            len(fibres),
            indexed.km[fibres].sum(),
        )
        return True
    return False


def to_design(indexed: Indexed, plan: Plan) -> Design:
    instance, technologies = indexed.instance, indexed.technologies
    candidates, demands = list(indexed.link_number), list(indexed.demand_number)

    def tunnels(entries: list[int]) -> Tunnels:
        found, position = {}, 0
        while position < len(entries):
            end = position + 2 + entries[position + 1]
            found[demands[entries[position]]] = tuple(
                [candidates[each] for each in entries[position + 2 : end]]
            )
            position = end
        return found

    links = tuple(
        Link(
            candidates[candidate],
            None if technology == KEPT else technologies[technology].id,
            tuple(instance.fibres[fibre].id for fibre in fibres[:hops]),
        )
        for candidate, technology, _, hops, fibres in zip(plan.candidates, *plan.links, strict=True)
    )
    failures = {
        scenario.name: tunnels(entries.tolist())
        for scenario, entries in zip(instance.scenarios[1:], plan.tunnels[1:], strict=True)
        if len(entries)
    }
    return Design(
        cost_of(instance, links),
        with_free_links(instance, links),
        tunnels(plan.tunnels[0].tolist()),
        failures,
    )
