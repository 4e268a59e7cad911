"""Candidates on fixed lightpaths, and the design that tunnels for each scenario make of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Mask
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import Scenario, Technology
from solvers.resilient.routing.indexed import Indexed, Lightpath
from solvers.resilient.routing.loads import link_loads, usable_capacity
from solvers.resilient.routing.scenarios import due, is_up


@dataclass(frozen=True)
class ScenarioDesign:
    """One scenario's tunnels, with the cheapest technologies that carry them."""

    tunnels: Tunnels
    equipment: Mapping[str, Technology]
    cost: float


class Overlay:
    """`lightpaths` keeps the candidates that some technology can reach across."""

    def __init__(self, indexed: Indexed, lightpaths: Mapping[str, Lightpath]) -> None:
        self.indexed, self.instance = indexed, indexed.instance
        self.lightpaths = {
            link: lightpath
            for link, lightpath in lightpaths.items()
            if any(technology.reaches(lightpath.km) for technology in indexed.technologies)
        }

    def reaching(self, link: str) -> list[Technology]:
        path = self.lightpaths.get(link)
        return [each for each in self.indexed.technologies if path and each.reaches(path.km)]

    def up(self, scenario: Scenario) -> Mask:
        """By candidate."""
        paths, links = self.lightpaths, self.indexed.links
        return np.array(
            [each.id in paths and is_up(scenario, each, paths[each.id].fibres) for each in links], bool
        )

    def disconnects(self, scenario: Scenario) -> bool:
        """Whether some demand that needs a tunnel has no path of links at all."""
        indexed, part = self.indexed, self.indexed.routers.components(self.up(scenario))
        return bool(((part[indexed.demand_a] != part[indexed.demand_b]) & due(indexed, scenario)).any())

    def equipment(self, routings: Iterable[Tunnels]) -> dict[str, Technology] | None:
        """The cheapest technology for each link's worst load; None if some link has none.

        A MILP's own choice is never taken on trust: its tolerances are not the verifier's.
        """
        worst: dict[str, float] = {}
        for tunnels in routings:
            for link, load in link_loads(self.indexed.demands, tunnels, self.instance.zq).items():
                worst[link] = max(load, worst.get(link, 0.0))
        equipment = {}
        for link, load in worst.items():
            if not (able := [each for each in self.reaching(link) if load <= usable_capacity(each)]):
                return None
            equipment[link] = min(able, key=lambda technology: technology.cost(self.lightpaths[link].km))
        return equipment

    def equipped(self, tunnels: Tunnels) -> ScenarioDesign | None:
        equipment = self.equipment([tunnels])
        return None if equipment is None else ScenarioDesign(tunnels, equipment, self._cost(equipment))

    def merge(self, designs: Sequence[ScenarioDesign]) -> Design:
        """Each link gets the largest technology that any scenario chose. One design for each scenario."""
        chosen = [pair for design in designs for pair in design.equipment.items()]
        largest = dict(sorted(chosen, key=lambda pair: pair[1].capacity))
        return self.design(largest, [design.tunnels for design in designs])

    def design(self, equipment: Mapping[str, Technology], tunnels: Sequence[Tunnels]) -> Design:
        """`tunnels` has an entry for each scenario, the nominal one first."""
        links = tuple(
            Link(link.id, equipment[link.id].id, self.lightpaths[link.id].fibres)
            for link in self.indexed.links
            if link.id in equipment
        )
        nominal = tunnels[0]
        failures = {
            scenario.name: {demand: tunnel for demand, tunnel in moved.items() if tunnel != nominal[demand]}
            for scenario, moved in zip(self.instance.scenarios[1:], tunnels[1:], strict=True)
        }
        return Design(self._cost(equipment), links, nominal, failures)

    def _cost(self, equipment: Mapping[str, Technology]) -> float:
        return float(sum(technology.cost(self.lightpaths[link].km) for link, technology in equipment.items()))
