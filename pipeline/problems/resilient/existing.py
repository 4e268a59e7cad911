"""Links in service: those of a file, and those that an earlier design leaves behind."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from pipeline.network import Network
from pipeline.problem import Earlier
from pipeline.problems.common.plant import FreshIds, fibre_graph, routers_of
from solvers.core.errors import Complaint, InputError, refuse
from solvers.resilient.checks import check_instance
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import ExistingLink, Fibre, Instance, Technology


def pathless(network: Network) -> list[ExistingLink]:
    """The links that state no path. One within a site needs none."""
    site_of = {router.id: router.site for router in routers_of(network)}
    between = (link for link in network.existing if {link.a, link.b} <= site_of.keys())
    return [link for link in between if not link.fibres and site_of[link.a] != site_of[link.b]]


def with_paths(network: Network) -> Network:
    """Each link with no stated path gets the shortest."""
    if not (links := pathless(network)):
        return network
    graph, site_of = fibre_graph(network), {router.id: router.site for router in routers_of(network)}
    refuse(
        Complaint(
            f"no fibres in service join {link.a} and {link.b}", "Add them, or remove the link.", link.id
        )
        for link in links
        if not nx.has_path(graph, site_of[link.a], site_of[link.b])
    )

    def routed(link: ExistingLink) -> ExistingLink:
        sites = nx.dijkstra_path(graph, site_of[link.a], site_of[link.b], "km")
        spans = (graph[a][b] for a, b in pairwise(sites))
        return replace(link, fibres=tuple(min(span, key=lambda f: span[f]["km"]) for span in spans))

    paths = {link: routed(link) for link in links}
    return replace(network, existing=tuple(paths.get(link, link) for link in network.existing))


def carried_forward(instance: Instance, earlier: Earlier) -> Instance:
    """The instance once the earlier design is in service: its links are free, and so are its fibres."""
    before: Instance = earlier.instance
    design: Design = earlier.design
    technologies = {technology.id: technology for technology in before.technologies}
    used, taken = {fibre for link in design.links for fibre in link.fibres}, Counter[str]()
    for link in design.links:
        if link.technology is not None:
            taken.update(dict.fromkeys(link.fibres, _channels(technologies[link.technology], before)))
    was = {fibre.id: fibre for fibre in before.fibres}

    def left(fibre: Fibre) -> Fibre:
        if (old := was.get(fibre.id)) is None:
            return fibre
        # What was paid or taken still earlier shows in the earlier instance.
        paid = fibre.id in used or (earlier.was_carried and not old.use_cost)
        free = fibre.free_channels
        if free is not None:
            if old.free_channels is not None and (earlier.was_carried or free <= old.free_channels):
                free = min(free, old.free_channels - taken[fibre.id])
            else:
                free = max(0, free - taken[fibre.id])
        return replace(fibre, use_cost=0.0 if paid else fibre.use_cost, free_channels=free)

    links = tuple(_in_service(instance, before, design))
    carried = replace(instance, existing=links, fibres=tuple(map(left, instance.fibres)))
    try:
        check_instance(carried)
    except InputError as error:
        cure = "The earlier result must be one of this network, with the same region and nap."
        raise InputError(*(replace(each, cure=cure) for each in error.complaints)) from None
    return carried


def carried_design(instance: Instance, earlier: Earlier) -> Design:
    """The earlier design in the instance that `carried_forward` made: all is kept, and nothing bought."""
    design: Design = earlier.design
    renamed = {old.id: link.id for old, link in zip(design.links, instance.existing, strict=True)}

    def moved(tunnels: Tunnels) -> Tunnels:
        return {demand: tuple(renamed.get(link, link) for link in path) for demand, path in tunnels.items()}

    is_igp = instance.routing == "igp"
    links = tuple(Link(e.id, None, e.fibres, e.metric if is_igp else None) for e in instance.existing)
    failures = {failure: moved(tunnels) for failure, tunnels in design.failures.items()}
    return Design(0.0, links, {}, {}) if is_igp else Design(0.0, links, moved(design.nominal), failures)


def _in_service(instance: Instance, before: Instance, design: Design) -> Iterator[ExistingLink]:
    old = {link.id: link for link in before.existing}
    built = {each.id: ExistingLink(each.id, each.a, each.b, 0.0, ()) for each in before.candidates}
    capacities = {technology.id: technology.capacity for technology in before.technologies}
    candidates = {candidate.id for candidate in instance.candidates}
    # A built candidate stays a candidate, for a further link beside it.
    fresh = FreshIds([*candidates, *old])
    for link in design.links:
        was = old.get(link.id) or built[link.id]
        yield ExistingLink(
            link.id if link.id in old and link.id not in candidates else fresh(link.id),
            was.a,
            was.b,
            was.capacity + (0.0 if link.technology is None else capacities[link.technology]),
            link.fibres,
            metric=link.metric or was.metric,
        )


def _channels(technology: Technology, instance: Instance) -> int:
    """Version 1 of the format has no `channels`, so there a bundle is known by its id."""
    match = None if instance.rules else re.fullmatch(r"(\d+)x(.+)", technology.id)
    is_bundle = match and any(unit.id == match[2] for unit in instance.technologies)
    return max(int(match[1]), technology.channels) if match and is_bundle else technology.channels
