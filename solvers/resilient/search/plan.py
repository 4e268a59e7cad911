"""A design in the search's own terms: small enough to pass between tasks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.compiled import Array
from solvers.resilient.arrays import Arrays, routed_demands
from solvers.resilient.common.loads import useful_technologies
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import Instance
from solvers.resilient.search.checker import Routing
from solvers.resilient.search.links import UNBUILT, Links, no_links, total_cost


@dataclass(frozen=True)
class Plan:
    """With no `tunnels`, it is only a sketch, which may not survive."""

    cost: float
    candidates: Array
    links: Links  # a row for each of `candidates`
    tunnels: tuple[Array, ...] = ()  # by scenario, as in `Routing`


def take_plan(arrays: Arrays, links: Links, routing: Routing | None = None) -> Plan:
    """A copy of the links, and of the routing that is kept."""
    built = np.flatnonzero(links.technology != UNBUILT)
    tunnels: tuple[Array, ...] = ()
    if routing is not None:
        tunnels = tuple(
            routing.entries[copy, start : start + routing.size[copy, scenario]].copy()
            for scenario, (copy, start) in enumerate(zip(routing.kept, routing.start[:-1], strict=True))
        )
    return Plan(total_cost(arrays.catalogue, links), built, Links(*(part[built] for part in links)), tunnels)


def links_of(arrays: Arrays, plan: Plan) -> Links:
    links = no_links(arrays)
    for whole, part in zip(links, plan.links, strict=True):
        whole[plan.candidates] = part
    return links


def restore_plan(arrays: Arrays, plan: Plan, routing: Routing) -> Links:
    """The plan's links; its tunnels become the routing that is kept."""
    routing.kept[:], routing.size[:] = 0, 0
    for scenario, entries in enumerate(plan.tunnels):
        routing.entries[0, routing.start[scenario] :][: len(entries)] = entries
        routing.size[0, scenario] = len(entries)
    return links_of(arrays, plan)


def to_design(instance: Instance, plan: Plan) -> Design:
    technologies = useful_technologies(instance.technologies)
    candidates = [candidate.id for candidate in instance.candidates]
    demands = [demand.id for demand in routed_demands(instance)]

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
            technologies[technology].id,
            tuple(instance.fibres[fibre].id for fibre in fibres[:hops]),
        )
        for candidate, technology, _, hops, fibres in zip(plan.candidates, *plan.links, strict=True)
    )
    failures = {
        scenario.name: tunnels(entries.tolist())
        for scenario, entries in zip(instance.scenarios[1:], plan.tunnels[1:], strict=True)
        if len(entries)
    }
    return Design(plan.cost, links, tunnels(plan.tunnels[0].tolist()), failures)
