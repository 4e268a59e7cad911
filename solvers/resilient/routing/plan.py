"""A design in numbers: small enough to pass between tasks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Ints
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import StoredTunnels
from solvers.resilient.routing.costs import cost_of, with_free_links
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import KEPT, UNBUILT, Links, no_links, total_cost


@dataclass(frozen=True)
class Plan:
    """With no `tunnels`, its links are not routed, and may not survive."""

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
        stored.entries[0, stored.start[scenario] :][: len(entries)] = entries
        stored.size[0, scenario] = len(entries)
    return links_of(arrays, plan)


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
