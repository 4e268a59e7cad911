"""Scenarios that the model can leave out, because another one's tunnels serve them too."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solvers.core.graphs import shortest_path
from solvers.resilient.design import Tunnels
from solvers.resilient.instance import Scenario, Technology
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import link_loads
from solvers.resilient.routing.overlay import Overlay, most_km
from solvers.resilient.routing.scenarios import ceilings, due


def stand_ins(indexed: Indexed) -> dict[Scenario, Scenario]:
    """For each scenario, one that takes down as much, for the same demands, under limits as tight."""
    instance = indexed.instance
    if instance.routing == "stable":
        return {scenario: scenario for scenario in instance.scenarios}
    counted = {scenario: due(indexed, scenario) for scenario in instance.scenarios}
    stand_in: dict[Scenario, Scenario] = {}
    for scenario in sorted(counted, key=lambda each: -len(each.fibres) - len(each.routers)):
        harder = (
            other
            for other in stand_in.values()
            if scenario.fibres <= other.fibres and scenario.routers <= other.routers
            if np.array_equal(counted[scenario], counted[other])
            if scenario.failure is not None or _is_as_strict(indexed, other, scenario)
        )
        stand_in[scenario] = next(harder, scenario)
    return stand_in


def _is_as_strict(indexed: Indexed, failure: Scenario, nominal: Scenario) -> bool:
    lengths = all(most_km(failure, demand) <= most_km(nominal, demand) for demand in indexed.demands)
    return lengths and ceilings(indexed.instance)[1] <= ceilings(indexed.instance)[0]


def shorten_tunnels(overlay: Overlay, equipment: Mapping[str, Technology], tunnels: Tunnels) -> Tunnels:
    """Each on its shortest way that fits: nominal tunnels need not dodge the failure that lent them."""
    indexed, zq, links = overlay.indexed, overlay.instance.zq, overlay.indexed.links
    shortened, ceiling = dict(tunnels), ceilings(indexed.instance)[0]
    for demand in indexed.demands:
        loads = link_loads(indexed.demands, shortened | {demand.id: tuple(equipment)}, zq)
        open_links = {link for link in equipment if loads[link] <= ceiling * equipment[link].capacity}
        open_links.update(shortened[demand.id])
        km = [overlay.lightpaths[link.id].km + 1e-6 if link.id in open_links else np.inf for link in links]
        path = shortest_path(
            indexed.routers, km, *map(indexed.router_number.__getitem__, (demand.a, demand.b))
        )
        assert path is not None
        shortened[demand.id] = tuple(links[number].id for number in path)
    return shortened
