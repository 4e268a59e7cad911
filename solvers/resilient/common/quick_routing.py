"""A feasible routing found greedily, from which a MILP can start. Finding none proves nothing."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from solvers.core.milp import Budget
from solvers.resilient.common.graph import Floats
from solvers.resilient.common.loads import load_alone, reserves
from solvers.resilient.common.overlay import Overlay, Routing
from solvers.resilient.instance import TOLERANCE, Demand, Scenario

_FRESH_ATTEMPTS = 12
# Capacity that is already paid for is not quite free: long detours would use it up.
_RENT = 0.5


def quick_routings(
    overlay: Overlay, scenarios: Sequence[Scenario], nominal: Routing | None, seconds: float | None
) -> list[Routing | None]:
    """For each scenario, `nominal` repaired if that works, else a routing from nothing."""
    budget, empty = Budget(seconds), _Placement(overlay)
    usual = None if nominal is None else empty.following(nominal)
    routings: list[Routing | None] = []
    for scenario in scenarios:
        placement = None
        if budget.seconds_left > 0:
            placement = (usual and usual.repaired(scenario)) or _from_nothing(empty, scenario, budget)
        routings.append(None if placement is None else overlay.routing(placement.tunnels))
    return routings


def _from_nothing(empty: _Placement, scenario: Scenario, budget: Budget) -> _Placement | None:
    """First for a low cost; if a demand is left over, for an even load, with that demand first."""
    order = empty.largest_first(empty.overlay.plant.demands_due(scenario))
    for attempt in range(_FRESH_ATTEMPTS):
        placement = empty.during(scenario)
        stuck = placement.place_all(order, thrifty=attempt == 0)
        if stuck is None:
            return placement
        if stuck is order[0] or budget.seconds_left <= 0:
            break
        order = [stuck, *(demand for demand in order if demand is not stuck)]
    return None


class _Placement:
    """Tunnels laid so far, over arrays with an entry for each candidate."""

    def __init__(self, overlay: Overlay) -> None:
        self.overlay, self._zq = overlay, overlay.instance.zq
        self._names = [candidate.id for candidate in overlay.instance.candidates]
        self._number = {name: number for number, name in enumerate(self._names)}
        # Half the tolerance, so that sums in another order still pass.
        sizes = [technology.capacity * (1 + TOLERANCE / 2) for technology in overlay.technologies]
        self._capacities = np.array([*sizes, np.inf])
        self._prices = self._least_prices()
        self._up = np.ones(len(self._names), dtype=bool)
        self._committed, self._excess, self._riders = np.zeros((3, len(self._names)))
        self.tunnels: dict[str, tuple[str, ...]] = {}

    def _least_prices(self) -> Floats:
        """By link and technology, the least price of that much capacity or more."""
        prices = np.full((len(self._names), len(self._capacities)), np.inf)
        for link, lightpath in self.overlay.lightpaths.items():
            for size, technology in enumerate(self.overlay.technologies):
                if technology.reaches(lightpath.km):
                    prices[self._number[link], size] = technology.cost(lightpath.km)
        return np.minimum.accumulate(prices[:, ::-1], axis=1)[:, ::-1]

    def during(self, scenario: Scenario) -> _Placement:
        """A copy on which the scenario's links take no new tunnel."""
        other = copy.copy(self)
        other._committed, other._excess, other._riders = np.array(
            [self._committed, self._excess, self._riders]
        )
        other._up, other.tunnels = self._up.copy(), dict(self.tunnels)
        other._up[[self._number[link] for link in self.overlay.links_down(scenario)]] = False
        return other

    def following(self, routing: Routing) -> _Placement:
        other = self.during(self.overlay.instance.scenarios[0])
        for demand in self.overlay.plant.demands:
            other._lay(demand, routing.tunnels[demand.id])
        return other

    def repaired(self, scenario: Scenario) -> _Placement | None:
        other, down, plant = self.during(scenario), self.overlay.links_down(scenario), self.overlay.plant
        homeless = []
        for demand, excused in zip(plant.demands, plant.excused(scenario).tolist(), strict=True):
            if excused or not down.isdisjoint(self.tunnels[demand.id]):
                other._shift(demand, other.tunnels.pop(demand.id), -1)
                if not excused:
                    homeless.append(demand)
        return None if other.place_all(self.largest_first(homeless), thrifty=True) else other

    def largest_first(self, demands: Iterable[Demand]) -> list[Demand]:
        return sorted(demands, key=partial(load_alone, zq=self._zq), reverse=True)

    def place_all(self, demands: Iterable[Demand], thrifty: bool) -> Demand | None:
        """Returns the first demand that does not fit, if any."""
        for demand in demands:
            path = self.overlay.plant.routers.shortest_path(
                self._weights(demand, thrifty), demand.a, demand.b
            )
            if path is None:
                return demand
            self._lay(demand, tuple(self._names[link] for link in path))
        return None

    def _weights(self, demand: Demand, thrifty: bool) -> Floats:
        links = np.arange(len(self._names))
        after = self._committed + demand.committed + reserves(self._zq, self._excess + demand.excess)
        size = np.searchsorted(self._capacities, after)
        price = self._prices[links, size]
        fits = self._up & np.isfinite(price)
        if not thrifty:
            return np.where(fits, 1 + 2 * (after / max(self._capacities[-2], 1e-300)) ** 2, np.inf)
        before = self._committed + reserves(self._zq, self._excess)
        paid = np.where(self._riders > 0, self._prices[links, np.searchsorted(self._capacities, before)], 0)
        with np.errstate(invalid="ignore"):
            rent = _RENT * price * (after - before) / np.maximum(self._capacities[size], 1e-300)
            return np.where(fits, np.maximum(price - paid + rent, 0) + 1e-9, np.inf)

    def _lay(self, demand: Demand, tunnel: tuple[str, ...]) -> None:
        self.tunnels[demand.id] = tunnel
        self._shift(demand, tunnel, 1)

    def _shift(self, demand: Demand, tunnel: tuple[str, ...], sign: int) -> None:
        links = [self._number[link] for link in tunnel]
        self._committed[links] += sign * demand.committed
        self._excess[links] += sign * demand.excess
        self._riders[links] += sign
