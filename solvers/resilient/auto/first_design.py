"""A design to show while `auto`'s kernels are being compiled."""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx
import numpy as np

from solvers.resilient.complete.task import quick_design
from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import Instance, Scenario
from solvers.resilient.methods import METHODS
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.routing.scenarios import due


def first_design(instance: Instance) -> Design | None:
    """It has yet to be verified. Only if shortest paths overload a link does it wait for a few kernels."""
    if set(instance.rules) & set(METHODS["two_step"].refuses):  # which has the same fixed lightpaths
        return None
    indexed = Indexed(instance)
    return _on_shortest_paths(Overlay(indexed, indexed.shortest_lightpaths())) or quick_design(instance, None)


def _on_shortest_paths(overlay: Overlay) -> Design | None:
    nominal, routings = overlay.instance.scenarios[0], dict[Scenario, Tunnels]()
    try:
        for scenario in overlay.instance.scenarios:
            routings[scenario] = _tunnels(overlay, scenario, routings.get(nominal, {}))
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return None
    equipment = overlay.equipment(routings)
    return None if equipment is None else overlay.design(equipment, list(routings.values()))


def _tunnels(overlay: Overlay, scenario: Scenario, nominal: Mapping[str, tuple[str, ...]]) -> Tunnels:
    """A link's km count once for each of its fibres, so that traffic gathers on few, short links."""
    indexed, graph, paths = overlay.indexed, nx.Graph(), overlay.lightpaths
    up = [indexed.links[number] for number in np.flatnonzero(overlay.up(scenario))]
    weights = {link.id: paths[link.id].km * len(paths[link.id].fibres) for link in up}
    for link in sorted(up, key=lambda link: -weights[link.id]):  # of parallel links, the last stays
        graph.add_edge(link.a, link.b, id=link.id, weight=weights[link.id])
    tunnels = {}
    for demand in (indexed.demands[number] for number in np.flatnonzero(due(indexed, scenario))):
        tunnel = nominal.get(demand.id)
        if tunnel is None or not weights.keys() >= set(tunnel):
            routers = nx.shortest_path(graph, demand.a, demand.b, "weight")
            tunnel = tuple(graph.edges[hop]["id"] for hop in nx.utils.pairwise(routers))
        tunnels[demand.id] = tunnel
    return tunnels
