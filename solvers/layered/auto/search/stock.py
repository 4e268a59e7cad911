"""What the search has bought of each resource, and the next step up or down."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.covers import Cover, cheapest_cover
from solvers.layered.arrays import Arrays
from solvers.layered.auto.search.state import NOISE, Network

_MOST_REMEMBERED = 100_000


class Stock:
    """Every array is by resource."""

    def __init__(self, arrays: Arrays, network: Network) -> None:
        self._arrays, self._tally, self.loads = arrays, network.tally, network.resources["load"]
        self._covers: dict[tuple[int, float], Cover] = {}
        self._cheaper: dict[tuple[int, float], Cover] = {}
        # `below` is the capacity of the next cheaper purchase, and `savings` what that would save.
        self.capacities, self.costs, self.below, self.savings = np.zeros((4, len(arrays.offers)))
        cheapest = [min(offers, key=lambda offer: offer.cost) for offers in arrays.offers]
        costs, self.units = np.array([(offer.cost, offer.capacity) for offer in cheapest]).T
        self.typical_cost = float(np.median(costs[costs > 0])) if costs.any() else 1.0
        # What is free gets a small price here, or nothing would steer its load.
        self.unit_costs = np.maximum(costs, 1e-3 * self.typical_cost)
        self.rates = np.maximum(arrays.rates, 1e-3 * self.typical_cost / self.units)
        # What one more wavelength costs, which sets the scale of the search's temperatures.
        self.wavelength_rate = float(np.median(self.rates[: len(arrays.fibres)]))
        self.wavelength_rate += arrays.instance.lightpath_cost

    @property
    def cost(self) -> float:
        lightpaths = self._tally["wavelengths"][0] * self._arrays.instance.lightpath_cost
        return float(self._arrays.upper_cost + self.costs.sum() + lightpaths)

    @property
    def overloaded(self) -> list[int]:
        return np.flatnonzero(self.loads > self.capacities + NOISE).tolist()

    @property
    def can_sell(self) -> Mask:
        return (self.savings > 0) & (self.below >= self._arrays.own_loads - NOISE)

    def step_cost(self, resource: int) -> float:
        return self._above(resource, self.capacities[resource]).cost - self.costs[resource]

    def buy(self, resource: int) -> None:
        self._hold(resource, self._above(resource, self.capacities[resource]).capacity)

    def sell(self, resource: int) -> None:
        self._hold(resource, self.below[resource])

    def fit(self, loads: Floats) -> float:
        """Buy and sell, to the cheapest that holds the loads. Returns the cost."""
        spare = (loads <= self.below + NOISE) & (self.savings > 0)
        for resource in np.flatnonzero(spare | (loads > self.capacities + NOISE)).tolist():
            self._hold(resource, loads[resource])
        return self.cost

    def saved(self) -> Floats:
        return np.array([self.capacities, self.costs, self.below, self.savings])

    def restore(self, saved: Floats) -> None:
        self.capacities, self.costs, self.below, self.savings = saved.copy()

    def _cover(self, resource: int, load: float) -> Cover:
        if (key := (resource, round(load, 9))) not in self._covers:
            if len(self._covers) > _MOST_REMEMBERED:
                self._covers.clear()
            self._covers[key] = cheapest_cover(self._arrays.offers[resource], load if load > NOISE else 0.0)
        return self._covers[key]

    def _above(self, resource: int, capacity: float) -> Cover:
        return self._cover(resource, capacity * (1 + 1e-7) + 1e-7)

    def _hold(self, resource: int, load: float) -> None:
        cover = self._cover(resource, load)
        if (key := (resource, cover.capacity)) not in self._cheaper:
            self._cheaper[key] = self._largest_cheaper(resource, cover)
        self.capacities[resource], self.costs[resource] = cover.capacity, cover.cost
        self.below[resource], self.savings[resource] = (
            self._cheaper[key].capacity,
            cover.cost - self._cheaper[key].cost,
        )

    def _largest_cheaper(self, resource: int, cover: Cover) -> Cover:
        """It is within one unit of the largest model."""
        largest = max(offer.capacity for offer in self._arrays.offers[resource])
        step = self._cover(resource, cover.capacity - largest)
        while (following := self._above(resource, step.capacity)).cost < cover.cost * (1 - 1e-9):
            step = following
        return step
