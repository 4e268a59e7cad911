"""The design that an iteration works on, and all that GRASP asks of the compiled kernels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import new_generator, new_random
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.checker import new_checker, try_passed_last, try_refuser_first
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.lightpaths import find_lightpath, new_pathfinder
from solvers.resilient.routing.links import UNBUILT, no_links
from solvers.resilient.routing.negotiation import FITS
from solvers.resilient.routing.plan import Plan, take_plan
from solvers.resilient.routing.stable import check_for
from solvers.resilient.routing.survival import keep

# In the units in which the kernels count their work.
_WORK_PER_SECOND = 5e7
_WORK_PER_CALL = 4e3


@dataclass(frozen=True)
class Shortage:
    """Where routing failed."""

    scenario: int
    across: Mask  # by candidate: whether it crosses the cut that is short of capacity


class State:
    def __init__(self, indexed: Indexed, *seed: int) -> None:
        self.arrays = flatten(indexed)
        self.links = no_links(self.arrays)
        self.random = new_generator(*seed)
        self._checker = new_checker(self.arrays, new_random(*seed))
        self._finder = new_pathfinder(self.arrays.plant)
        self._sites = self.arrays.mesh.site[self.arrays.mesh.ends].tolist()
        self._calls = 0

    @property
    def work(self) -> float:
        """In units of `work_limit`."""
        return float(self._checker.routing.graph.state.work + self._calls * _WORK_PER_CALL) / _WORK_PER_SECOND

    @property
    def built(self) -> Mask:
        return self.links.technology != UNBUILT

    @property
    def link_costs(self) -> Floats:
        catalogue, technology = self.arrays.catalogue, self.links.technology
        prices = catalogue.cost_per_km[technology] * self.links.km + catalogue.fixed_cost[technology]
        return np.where(self.built, prices, 0.0)

    @property
    def cost(self) -> float:
        return float(self.link_costs.sum())

    def prices(self, link: int) -> Floats:
        """Of each technology on the link's lightpath; infinite past its reach."""
        catalogue, km = self.arrays.catalogue, self.links.km[link]
        return np.where(km <= catalogue.reach_km, catalogue.cost_per_km * km + catalogue.fixed_cost, np.inf)

    def lightpath(self, link: int) -> Ints:
        return self.links.fibres[link, : self.links.hops[link]]

    def clear(self) -> None:
        self._calls += 1
        self.links.technology[:] = UNBUILT
        self._checker.stored.size[:] = 0

    def lay_lightpath(self, link: int, tolls: Floats) -> bool:
        """The shortest, with each fibre longer by its toll. False if there is none."""
        self._calls += 1
        self._finder.toll[:] = tolls
        a, b = self._sites[link]
        return find_lightpath(self.arrays.plant, self._finder, a, b, 0.0, self.links, int(link)) < math.inf

    def survives(self) -> bool:
        """Whether the router finds tunnels in every scenario. If so, they are kept."""
        if self._check() == FITS:
            keep(self._checker)
            return True
        try_refuser_first(self._checker)
        return False

    def shortage(self) -> Shortage | None:
        """None if the design survives. The tunnels of the scenarios that pass are kept either way."""
        checker, verdict = self._checker, self._check()
        keep(checker)
        if verdict == FITS:
            return None
        a, b = self.arrays.mesh.ends.T
        scenario, side = int(checker.order[checker.state.passed]), checker.routing.obstacle.cuts.inside
        try_passed_last(checker)
        return Shortage(scenario, side[a] != side[b])

    def plan(self) -> Plan:
        return take_plan(self.arrays, self.links, self._checker.stored)

    def _check(self) -> int:
        self._calls += 1
        return check_for(self.arrays)(self.arrays, self._checker, self.links, 0, math.inf)
