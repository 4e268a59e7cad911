"""The fibre plant of an instance: its lightpaths, and what each scenario leaves of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from solvers.resilient.common.graph import Ints, Mask, NamedGraph
from solvers.resilient.instance import Demand, Instance, Scenario


@dataclass(frozen=True)
class Lightpath:
    fibres: tuple[str, ...]
    km: float


class Plant:
    """`demands` are those with traffic to carry; `routers` is the graph of the candidates."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.sites = NamedGraph((site.id for site in instance.sites), instance.fibres)
        self.routers = NamedGraph((router.id for router in instance.routers), instance.candidates)
        self.km = np.array([fibre.km for fibre in instance.fibres], dtype=np.float64)
        self.home = np.array([self.sites.number[router.site] for router in instance.routers], dtype=np.int32)
        self.demands = tuple(each for each in instance.demands if each.has_traffic and each.a != each.b)
        self.demand_a, self.demand_b = self.routers.ends_of(self.demands)
        self._fibre_number = {fibre.id: number for number, fibre in enumerate(instance.fibres)}

    def whole(self, scenario: Scenario) -> Mask:
        """Which fibres are not cut."""
        whole = np.ones(len(self.km), dtype=bool)
        whole[[self._fibre_number[fibre] for fibre in scenario.fibres]] = False
        return whole

    @cached_property
    def bridges(self) -> Mask:
        """The fibres whose cut alone splits the plant."""
        return self.sites.bridges()

    @cached_property
    def _nominal_islands(self) -> Ints:
        return self.sites.components()

    def islands(self, scenario: Scenario) -> Ints:
        whole = self.whole(scenario)
        if len(scenario.fibres) <= 1 and whole[self.bridges].all():
            return self._nominal_islands
        return self.sites.components(whole)

    def severed(self, scenario: Scenario) -> Mask:
        """Which demands have no way through the fibres."""
        island = self.islands(scenario)[self.home]
        return island[self.demand_a] != island[self.demand_b]

    def excused(self, scenario: Scenario) -> Mask:
        if self.instance.excuse_severed and scenario.fibres:
            return self.severed(scenario)
        return np.zeros(len(self.demands), dtype=bool)

    def demands_due(self, scenario: Scenario) -> tuple[Demand, ...]:
        """Those that need a tunnel."""
        excused = self.excused(scenario)
        return tuple(compress(self.demands, ~excused)) if excused.any() else self.demands

    def lightpath(self, fibres: tuple[str, ...]) -> Lightpath:
        return Lightpath(fibres, sum(self.instance.fibres[self._fibre_number[each]].km for each in fibres))

    def shortest_lightpaths(self) -> dict[str, Lightpath]:
        """By candidate, for those whose sites are connected."""
        a, b = self.home[self.routers.a].tolist(), self.home[self.routers.b].tolist()
        paths = self.sites.shortest_paths(self.km, a, b) if a else []
        return {
            candidate.id: self.lightpath(tuple(self.instance.fibres[fibre].id for fibre in path))
            for candidate, path in zip(self.instance.candidates, paths, strict=True)
            if path is not None
        }
