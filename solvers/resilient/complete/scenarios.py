"""Scenarios that the model can leave out, because another one's tunnels serve them too."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solvers.core.graphs import shortest_path
from solvers.resilient.design import Tunnels
from solvers.resilient.instance import Scenario, Technology
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import link_loads
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.routing.scenarios import due


def stand_ins(indexed: Indexed) -> dict[Scenario, Scenario]:
    """For each scenario, one that cuts the same fibres or more and excuses no more demands."""
    counted = {scenario: due(indexed, scenario) for scenario in indexed.instance.scenarios}
    stand_in: dict[Scenario, Scenario] = {}
    for scenario in sorted(counted, key=lambda each: -len(each.fibres)):
        harder = (
            other
            for other in stand_in.values()
            if scenario.fibres <= other.fibres and np.array_equal(counted[scenario], counted[other])
        )
        stand_in[scenario] = next(harder, scenario)
    return stand_in


def shorten_tunnels(overlay: Overlay, equipment: Mapping[str, Technology], tunnels: Tunnels) -> Tunnels:
    """Each on its shortest way that fits: nominal tunnels need not dodge the failure that lent them."""
    indexed, zq, links = overlay.indexed, overlay.instance.zq, overlay.instance.candidates
    shortened = dict(tunnels)
    for demand in indexed.demands:
        loads = link_loads(indexed.demands, shortened | {demand.id: tuple(equipment)}, zq)
        open_links = {link for link in equipment if loads[link] <= equipment[link].capacity}
        open_links.update(shortened[demand.id])
        km = [overlay.lightpaths[link.id].km + 1e-6 if link.id in open_links else np.inf for link in links]
        path = shortest_path(
            indexed.routers, km, *map(indexed.router_number.__getitem__, (demand.a, demand.b))
        )
        assert path is not None
        shortened[demand.id] = tuple(links[number].id for number in path)
    return shortened
