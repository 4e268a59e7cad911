"""Links on fixed lightpaths, and the design that tunnels for each scenario make of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.array_types import Mask
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import (
    TOLERANCE,
    Candidate,
    Demand,
    ExistingLink,
    Instance,
    Scenario,
    Technology,
)
from solvers.resilient.routing.costs import cost_of, with_free_links
from solvers.resilient.routing.indexed import Indexed, Lightpath
from solvers.resilient.routing.loads import link_loads, usable_capacity
from solvers.resilient.routing.scenarios import ceilings, due, is_up


@dataclass(frozen=True)
class ScenarioDesign:
    """One scenario's tunnels, with the cheapest of `ways_to_equip` that carry them."""

    tunnels: Tunnels
    equipment: Mapping[str, Technology]
    cost: float


def ways_to_equip(indexed: Indexed, link: Candidate | ExistingLink) -> tuple[Technology, ...]:
    """Those of a link in service include its capacity and keep cost; the first, with no id, only keeps it."""
    if isinstance(link, Candidate):
        return indexed.technologies
    return tuple(
        replace(each, capacity=each.capacity + link.capacity, fixed_cost=each.fixed_cost + link.keep_cost)
        for each in (Technology("", 0.0, 0.0, channels=0), *indexed.technologies)
    )


def most_load(instance: Instance, scenario: Scenario, equipment: Technology) -> float:
    return ceilings(instance)[scenario.failure is not None] * usable_capacity(equipment)


def most_km(scenario: Scenario, demand: Demand) -> float:
    limit = demand.max_km if scenario.failure is None else demand.max_km_in_failure
    return math.inf if limit is None else limit * (1 + TOLERANCE)


class Overlay:
    """`lightpaths` keeps the links that can be equipped, each within its `most_channels` if given."""

    def __init__(
        self,
        indexed: Indexed,
        lightpaths: Mapping[str, Lightpath],
        most_channels: Mapping[str, int] | None = None,
    ) -> None:
        self.indexed, self.instance = indexed, indexed.instance
        limits = most_channels if most_channels and "free_channels" in self.instance.rules else {}
        self.ways = {
            link: [
                each
                for each in ways_to_equip(indexed, indexed.links[indexed.link_number[link]])
                if each.reaches(lightpath.km) and each.channels <= limits.get(link, math.inf)
            ]
            for link, lightpath in lightpaths.items()
        }
        self.lightpaths = {link: lightpath for link, lightpath in lightpaths.items() if self.ways[link]}

    def up(self, scenario: Scenario) -> Mask:
        """By link."""
        paths, links = self.lightpaths, self.indexed.links
        return np.array(
            [each.id in paths and is_up(scenario, each, paths[each.id].fibres) for each in links], bool
        )

    def disconnects(self, scenario: Scenario) -> bool:
        """Whether some demand that needs a tunnel has no path of links at all."""
        indexed, part = self.indexed, self.indexed.routers.components(self.up(scenario))
        return bool(((part[indexed.demand_a] != part[indexed.demand_b]) & due(indexed, scenario)).any())

    def equipment(self, routings: Mapping[Scenario, Tunnels]) -> dict[str, Technology] | None:
        """The cheapest way for each link to carry its loads; None if it has none, or a tunnel is too long.

        A MILP's own choice is never taken on trust: its tolerances are not the verifier's.
        """
        able: dict[str, list[Technology]] = {}
        for scenario, tunnels in routings.items():
            for link, load in link_loads(self.indexed.demands, tunnels, self.instance.zq).items():
                ways = able.get(link, self.ways.get(link, []))
                able[link] = [each for each in ways if load <= most_load(self.instance, scenario, each)]
            if not all(able.values()) or self._has_too_long(scenario, tunnels):
                return None
        return {
            link: min(ways, key=lambda each: each.cost(self.lightpaths[link].km))
            for link, ways in able.items()
        }

    def _has_too_long(self, scenario: Scenario, tunnels: Tunnels) -> bool:
        return "max_km" in self.instance.rules and any(
            sum(self.lightpaths[link].km for link in tunnels.get(demand.id, ())) > most_km(scenario, demand)
            for demand in self.indexed.demands
        )

    def equipped(self, scenario: Scenario, tunnels: Tunnels) -> ScenarioDesign | None:
        if (equipment := self.equipment({scenario: tunnels})) is None:
            return None
        return ScenarioDesign(tunnels, equipment, cost_of(self.instance, self._links(equipment)))

    def merge(self, designs: Sequence[ScenarioDesign]) -> Design:
        """Each link gets the largest technology that any scenario chose. One design for each scenario."""
        chosen = [pair for design in designs for pair in design.equipment.items()]
        largest = dict(sorted(chosen, key=lambda pair: pair[1].capacity))
        return self.design(largest, [design.tunnels for design in designs])

    def design(self, equipment: Mapping[str, Technology], tunnels: Sequence[Tunnels]) -> Design:
        """`tunnels` has an entry for each scenario, the nominal one first. What is free to keep is kept."""
        links = with_free_links(self.instance, self._links(equipment))
        nominal = tunnels[0]
        failures = {
            scenario.name: {demand: tunnel for demand, tunnel in moved.items() if tunnel != nominal[demand]}
            for scenario, moved in zip(self.instance.scenarios[1:], tunnels[1:], strict=True)
        }
        return Design(cost_of(self.instance, links), links, nominal, failures)

    def _links(self, equipment: Mapping[str, Technology]) -> list[Link]:
        return [
            Link(link.id, equipment[link.id].id or None, self.lightpaths[link.id].fibres)
            for link in self.indexed.links
            if link.id in equipment
        ]
