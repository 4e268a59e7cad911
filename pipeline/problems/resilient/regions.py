"""`region=`: a part of the network, with its own fibres and demands."""

from __future__ import annotations

import re
from dataclasses import replace

import networkx as nx

from pipeline.network import Network
from pipeline.problems.common.plant import fibre_graph, routers_of
from solvers.core.checks import suggestion
from solvers.core.errors import Complaint, InputError
from solvers.resilient.instance import Site

WHOLE = "all"
_HALVES = ("east", "west")


def cut_out(network: Network, region: str) -> Network:
    if region == WHOLE:
        return network
    sites = named_sites(network, region) or _half(network, region)
    if not any(router.site in sites for router in routers_of(network)):
        raise InputError(Complaint(f"'{region}' has no router", place="region"))
    return replace(restricted(network, sites), name=f"{network.name}-{region}")


def restricted(network: Network, sites: set[str]) -> Network:
    """All that lies wholly among these sites."""
    routers = {router.id for router in routers_of(network) if router.site in sites}
    fibres = {fibre.id for fibre in network.fibres if fibre.a in sites and fibre.b in sites}
    groups = (
        replace(
            group,
            fibres=tuple(fibre for fibre in group.fibres if fibre in fibres),
            routers=tuple(router for router in group.routers if router in routers),
        )
        for group in network.risk_groups
    )
    return replace(
        network,
        sites=tuple(site for site in network.sites if site.id in sites),
        fibres=tuple(fibre for fibre in network.fibres if fibre.id in fibres),
        routers=tuple(router for router in network.routers if router.id in routers),
        candidates=tuple(each for each in network.candidates if each.a in routers and each.b in routers),
        demands=tuple(each for each in network.demands if each.a in routers and each.b in routers),
        risk_groups=tuple(group for group in groups if group.fibres or group.routers),
        existing=tuple(e for e in network.existing if {e.a, e.b} <= routers and fibres.issuperset(e.fibres)),
    )


def named_sites(network: Network, region: str) -> set[str]:
    wanted = region.casefold()
    return {site.id for site in network.sites if wanted in map(str.casefold, _regions_of(site))}


def _regions_of(site: Site) -> list[str]:
    """A border site names several regions, as in "east, west"."""
    return [site.region, *(part.strip() for part in re.split("[,;]", site.region))] if site.region else []


def _half(network: Network, side: str) -> set[str]:
    if side not in _HALVES:
        named = (name for site in network.sites for name in _regions_of(site)[1:])
        valid = list(dict.fromkeys([WHOLE, *_HALVES, *named]))
        raise InputError(Complaint(f"unknown value '{side}'", suggestion(side, valid), "region"))
    easting = {}
    for site in network.sites:
        if (position := site.x if site.lon is None else site.lon) is None:
            cause = f"site '{site.id}' has no position, so it is neither east nor west"
            raise InputError(Complaint(cause, "Give the sites positions, or each a region.", "region"))
        easting[site.id] = position
    order = sorted(easting, key=easting.__getitem__)
    middle = len(order) // 2
    # The two middle sites are the border, and belong to both.
    sites = set(order[: middle + 1] if side == "west" else order[max(0, middle - 1) :])
    graph = fibre_graph(network)
    while detour := _missing_detour(graph, sites):
        sites.update(detour)
    return sites


def _missing_detour(graph: nx.MultiGraph, sites: set[str]) -> list[str]:
    """Outside sites that rejoin the part or close a ring: halving must add no single point of failure."""
    part = graph.copy()
    part.remove_nodes_from([site for site in graph if site not in sites])
    pieces = [min(piece) for piece in nx.connected_components(part)]
    gaps = [(a, b, False) for index, a in enumerate(pieces) for b in pieces[:index]]
    for a, b, is_bridge in gaps + [(a, b, True) for a, b in nx.bridges(part)]:
        closed = {a, b} if is_bridge else set()

        def new_km(
            u: str, v: str, fibres: dict[str, dict[str, float]], ends: set[str] = closed
        ) -> float | None:
            if {u, v} == ends:
                return None
            return 0.0 if u in sites and v in sites else 1.0 + min(each["km"] for each in fibres.values())

        try:
            return [site for site in nx.dijkstra_path(graph, a, b, new_km) if site not in sites]
        except nx.NetworkXNoPath:
            continue
    return []
