"""Candidates on fixed lightpaths, and the design that a routing for each scenario makes of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.resilient.common.loads import equip, link_loads, useful_technologies
from solvers.resilient.common.plant import Lightpath, Plant
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import Candidate, Scenario, Technology


@dataclass(frozen=True)
class Routing:
    """One scenario's tunnels, with the cheapest technologies that carry them."""

    tunnels: Tunnels
    equipment: Mapping[str, Technology]
    cost: float


class Overlay:
    """`lightpaths` keeps the candidates that some technology can reach across."""

    def __init__(self, plant: Plant, lightpaths: Mapping[str, Lightpath]) -> None:
        self.plant, self.instance = plant, plant.instance
        self.technologies = useful_technologies(self.instance.technologies)
        self.lightpaths = {
            link: lightpath
            for link, lightpath in lightpaths.items()
            if any(technology.reaches(lightpath.km) for technology in self.technologies)
        }
        self._links_on: dict[str, set[str]] = {fibre.id: set() for fibre in self.instance.fibres}
        for link, lightpath in self.lightpaths.items():
            for fibre in lightpath.fibres:
                self._links_on[fibre].add(link)

    def links_down(self, scenario: Scenario) -> set[str]:
        return set().union(*(self._links_on[fibre] for fibre in scenario.fibres))

    def links_up(self, scenario: Scenario) -> list[Candidate]:
        up = self.lightpaths.keys() - self.links_down(scenario)
        return [candidate for candidate in self.instance.candidates if candidate.id in up]

    def disconnects(self, scenario: Scenario) -> bool:
        """Whether some demand that needs a tunnel has no path of links at all."""
        plant, up = self.plant, self.lightpaths.keys() - self.links_down(scenario)
        part = plant.routers.components(np.array([each.id in up for each in self.instance.candidates], bool))
        return bool(((part[plant.demand_a] != part[plant.demand_b]) & ~plant.excused(scenario)).any())

    def routing(self, tunnels: Tunnels) -> Routing | None:
        """None if the tunnels overload some link, whatever its technology."""
        loads = link_loads(self.plant.demands, tunnels, self.instance.zq)
        equipment = equip(loads, self.lightpaths, self.technologies)
        return None if equipment is None else Routing(tunnels, equipment, self._cost(equipment))

    def merge(self, routings: Sequence[Routing]) -> Design:
        """Each link gets the largest technology that any scenario chose. One routing for each scenario."""
        largest: dict[str, Technology] = {}
        for routing in routings:
            for link, technology in routing.equipment.items():
                if link not in largest or technology.capacity > largest[link].capacity:
                    largest[link] = technology
        return self.design(largest, [routing.tunnels for routing in routings])

    def design(self, equipment: Mapping[str, Technology], tunnels: Sequence[Tunnels]) -> Design:
        """`tunnels` has an entry for each scenario, the nominal one first."""
        links = tuple(
            Link(candidate.id, equipment[candidate.id].id, self.lightpaths[candidate.id].fibres)
            for candidate in self.instance.candidates
            if candidate.id in equipment
        )
        nominal = tunnels[0]
        failures = {
            scenario.name: {demand: tunnel for demand, tunnel in moved.items() if tunnel != nominal[demand]}
            for scenario, moved in zip(self.instance.scenarios[1:], tunnels[1:], strict=True)
        }
        return Design(self._cost(equipment), links, nominal, failures)

    def _cost(self, equipment: Mapping[str, Technology]) -> float:
        return float(sum(technology.cost(self.lightpaths[link].km) for link, technology in equipment.items()))
