"""The search's first phase, in which capacity is only a price.

Each resource's price rises while it is overloaded and falls while it has room, as a Lagrange multiplier does,
and the traffic anneals under those prices. A ceiling on them rises from the resource's cost per unit to many
times that, and a resource is bought when its overload comes to cost more than the purchase.
"""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats
from solvers.layered.arrays import Arrays
from solvers.layered.auto.search.negotiation import stir
from solvers.layered.auto.search.state import NOISE, Network
from solvers.layered.auto.search.stock import Stock

# Prices are told as multiples of a resource's cost per unit.
_FLOOR, _FIRST_PRICE, _LAST_CEILING = 0.06, 0.5, 20.0
# A price changes by up to this much in a round, at an overload of this share of one unit.
_STEP, _FULL_STEP_AT = 0.25, 0.1
# A unit within capacity costs this much less than the price, and one past it as much more.
_HINGE = 0.45
_HEAT = (0.3, 0.03)  # from first to last
# Where lightpaths are the dearest part of a wavelength, routes that stay short leave the room to close some.
_FLOOR_IF_DEAR, _HEAT_IF_DEAR = (0.35, 0.8), (0.25, 0.055)
_MOVES_PER_PIECE = 0.3
_SELL_BELOW = 0.7


class Pricing:
    def __init__(self, arrays: Arrays, network: Network, stock: Stock, random: np.random.Generator) -> None:
        self._network, self._stock = network, stock
        self._prices, self._strain = _FIRST_PRICE * stock.rates, np.zeros(len(stock.rates))
        # No one setting suits all networks, so each spell draws its own. Devices' ceilings lag behind the
        # fibres', since overloads on them gather at a few sites where those on fibres scatter.
        self._lag = np.where(np.arange(len(stock.rates)) < len(arrays.fibres), 1.0, random.uniform(1.5, 3.0))
        self._unbought, self._steepness = random.uniform(1.4, 2.0), random.uniform(0.0, 0.4)
        self._floor, self._heat = (
            (random.uniform(*_FLOOR_IF_DEAR), _HEAT_IF_DEAR)
            if arrays.has_dear_lightpaths
            else (_FLOOR, _HEAT)
        )

    def round(self, progress: float) -> None:
        """`progress` goes from 0 to 1."""
        stock, resources = self._stock, self._network.resources
        ceiling = _LAST_CEILING ** (progress**self._lag) * stock.rates
        over = stock.loads - stock.capacities
        moved = self._prices * np.exp(_STEP * np.clip(over / (_FULL_STEP_AT * stock.units), -1, 1))
        self._prices = np.where(
            stock.capacities > 0, np.clip(moved, self._floor * stock.rates, ceiling), self._unbought * ceiling
        )
        self._buy(over)
        self._sell(ceiling)
        headroom = np.maximum(ceiling - (1 + _HINGE) * self._prices, 0.0)
        resources["capacity"], resources["price"] = stock.capacities, (1 - _HINGE) * self._prices
        resources["weight"] = 2 * _HINGE * self._prices + self._steepness * progress**2 * headroom
        heat = self._heat[0] * (self._heat[1] / self._heat[0]) ** progress * stock.wavelength_rate
        stir(self._network, int(_MOVES_PER_PIECE * len(self._network.pieces)) + 20, heat)

    def _buy(self, over: Floats) -> None:
        """One at a time, and only for an overload that lasts."""
        stock = self._stock
        self._strain += 0.2 * (self._prices * np.clip(over, 0, stock.units) / stock.unit_costs - self._strain)
        if self._strain[worst := int(self._strain.argmax())] > 1:
            stock.buy(worst)
            self._strain *= 0.7
            self._prices[worst], self._strain[worst] = stock.rates[worst], 0.0

    def _sell(self, ceiling: Floats) -> None:
        """Never the last unit: prices do not see that a fibre is needed at all."""
        stock = self._stock
        harm = ceiling * (stock.loads - stock.below) / np.maximum(stock.savings, NOISE)
        harm[~stock.can_sell | (stock.below == 0)] = math.inf
        if harm[least := int(harm.argmin())] < _SELL_BELOW:
            stock.sell(least)
