"""The search's second phase: a trial sells something, and buys only what the traffic then needs."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.graphs import shortest_path
from solvers.layered.arrays import Arrays
from solvers.layered.auto.search.negotiation import negotiate, stir
from solvers.layered.auto.search.state import NOISE, Network, restore, snapshot
from solvers.layered.auto.search.stock import Stock

# As multiples of a resource's cost per unit.
_PRICE, _WEIGHT = 0.3, 2.0
# Of the moves, in wavelengths on a fibre; and of the trials, in typical purchases.
_MOVE_HEAT, _TRIAL_HEAT = 0.02, 0.1
_ROUNDS, _STIRS = 4, 40
# How often a trial begins by buying a fibre module, or else the devices to groom with.
_FIBRE_SHARE, _GROOMING_SHARE = 0.35, 0.2


class Trials:
    def __init__(
        self,
        arrays: Arrays,
        network: Network,
        stock: Stock,
        random: np.random.Generator,
        spent: Callable[[], bool],
    ) -> None:
        self._spent = spent
        self._arrays, self._network, self._stock, self._random = arrays, network, stock, random
        self._fibres, self._weights = len(arrays.fibres), network.resources["weight"]
        network.resources["step_cost"] = stock.unit_costs

    def reprice(self) -> None:
        """Weights fall back towards their start. What is not bought at all costs its price from the first."""
        stock = self._stock
        usual = np.where(
            stock.capacities > 0, _WEIGHT * stock.rates, np.maximum(stock.unit_costs, stock.rates)
        )
        self._weights[:] = usual * np.sqrt(np.clip(self._weights / usual, 1.0, 1e4))
        self._network.resources["capacity"], self._network.resources["price"] = (
            stock.capacities,
            _PRICE * stock.rates,
        )

    def settle(self, ceiling: float, rounds: int, sold: tuple[int, ...] = ()) -> bool:
        """Negotiates and buys until all fits. False if that would pass the ceiling or the budget."""
        stock = self._stock
        while not self._negotiate(rounds):
            if self._spent():
                return False
            slack = ceiling - stock.cost
            prices = {each: stock.step_cost(each) for each in stock.overloaded if each not in sold}
            if not (affordable := [each for each, price in prices.items() if price <= slack]):
                return self._negotiate(rounds) and stock.fit(stock.loads) <= ceiling
            strain = self._weights * (stock.loads - stock.capacities)
            self._buy(max(affordable, key=lambda each: strain[each] / (prices[each] + NOISE)))
        return stock.fit(stock.loads) <= ceiling

    def trial(self, warmth: float) -> None:
        """It starts and ends with all traffic fitting. `warmth` goes from 1 to 0."""
        stock = self._stock
        routes, purchases = snapshot(self._network), stock.saved()
        allowed = NOISE - warmth * _TRIAL_HEAT * math.log(1 - self._random.random())
        ceiling = stock.cost + allowed * stock.typical_cost
        sold = self._sell_down_to(ceiling, self._buy_something())
        self.reprice()
        stir(self._network, _STIRS, _MOVE_HEAT * stock.wavelength_rate)
        if not self.settle(ceiling, _ROUNDS, sold):
            restore(self._network, routes)
            stock.restore(purchases)

    def _negotiate(self, rounds: int) -> bool:
        self._network.resources["capacity"] = self._stock.capacities
        return negotiate(self._network, rounds, _MOVE_HEAT * self._stock.wavelength_rate)

    def _buy(self, resource: int) -> None:
        self._stock.buy(resource)
        self._weights[resource] = _WEIGHT * self._stock.rates[resource]

    def _buy_something(self) -> Floats:
        """Or nothing. Returns how much that favours selling each resource."""
        arrays, costs, draw = (
            self._arrays,
            self._stock.unit_costs / self._stock.typical_cost,
            self._random.random(),
        )
        favour, bought = np.ones(len(costs)), []
        if draw < _FIBRE_SHARE:
            bought = [fibre := self._pick(costs[: self._fibres] ** -2)]
            lit = np.where(self._stock.capacities[: self._fibres] > 0, 1.0, math.inf)
            lit[fibre] = math.inf
            # The fibres with which it closes a cycle are those that it can replace.
            favour[list(shortest_path(arrays.graph, lit.tolist(), *arrays.graph.ends[fibre]) or ())] = 30.0
        elif draw < _FIBRE_SHARE + _GROOMING_SHARE:
            site = self._pick((costs[arrays.multiplexers] + costs[arrays.demultiplexers]) ** -4)
            bought = [arrays.multiplexers[site], arrays.demultiplexers[site]]
        for resource in bought:
            self._buy(resource)
        favour[bought] = 0.0
        return favour

    def _sell_down_to(self, ceiling: float, favour: Floats) -> tuple[int, ...]:
        """Mostly what saves much and displaces little."""
        stock = self._stock
        sold: tuple[int, ...] = ()
        while not sold or stock.cost > ceiling:
            displaced = np.maximum(stock.loads - stock.below, 0.0) / np.maximum(
                stock.capacities - stock.below, NOISE
            )
            appeal = favour * stock.can_sell * stock.savings / (displaced + 0.1)
            if not appeal.any():
                break
            for resource in self._with_partner(self._pick(appeal)):
                stock.sell(resource)
                sold += (resource,)
        return sold

    def _with_partner(self, resource: int) -> list[int]:
        """Grooming needs both a multiplexer and a demultiplexer, so they mostly go together."""
        sites = self._arrays.site_count
        if self._fibres <= resource < self._fibres + 2 * sites:
            partner = self._fibres + (resource - self._fibres + sites) % (2 * sites)
            room = self._stock.below - self._arrays.own_loads
            if self._stock.can_sell[partner] and room[partner] >= room[resource] - NOISE:
                return [resource, partner]
        return [resource]

    def _pick(self, odds: Floats) -> int:
        return int(self._random.choice(len(odds), p=odds / odds.sum()))
