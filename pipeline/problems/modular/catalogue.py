"""What is for sale where the source does not say: the recipe of 6.3.5, on illustrative prices."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from pipeline.network import Network
from pipeline.problems.modular.traffic import shortest_routes
from solvers.modular.instance import Demand, Module
from solvers.resilient.instance import Fibre

# With all traffic on shortest paths, the average link needs this many of the smallest link module ...
MEAN_MODULES = {"modules": 16, "ethernet": 40}
# ... but under dwdm, where a fibre is one strand, the busiest needs this share of the strand's wavelengths.
BUSIEST_SHARE = 1 / 8
# Four times the capacity costs three times as much.
_SIZES = ((1, 1), (4, 3), (16, 9))
_ROUTER_GROWTH = 1.7


class Catalogue:
    def __init__(
        self, network: Network, demands: Sequence[Demand], model: str, wavelengths: int, rate: float | None
    ) -> None:
        self._network, self._model, self._wavelengths = network, model, wavelengths
        self._loads: Counter[frozenset[str]] = Counter()
        self._switched: Counter[str] = Counter()
        for sites, traffic in shortest_routes(network, demands):
            for ends in pairwise(sites):
                self._loads.update({frozenset(ends): traffic})
            self._switched.update(dict.fromkeys(sites, 2 * traffic))
        self.rate = rate or self._fitting_rate()
        self._mean_km = fmean([fibre.km for fibre in network.fibres] or [0.0])
        self._offers = {fibre.id: self._offer(fibre) for fibre in network.fibres}

    def _fitting_rate(self) -> float:
        if not self._loads.total():
            return 10_000.0
        if self._model == "dwdm":
            rate = max(self._loads.values()) / (BUSIEST_SHARE * self._wavelengths)
        else:
            rate = self._loads.total() / len(self._network.fibres) / MEAN_MODULES[self._model]
        return float(f"{rate:.2g}")

    def _offer(self, fibre: Fibre) -> tuple[Module, ...]:
        """The file's modules, or else two whose price grows with the length."""
        if given := [module for module in self._network.modules.get(fibre.id, ()) if module.capacity > 0]:
            return tuple(Module(f"M{n}", module.capacity, module.cost) for n, module in enumerate(given, 1))
        price = float(max(1, round(fibre.km + self._mean_km)))
        return tuple(Module(f"x{2 * size}", 2 * size * self.rate, price * cost) for size, cost in _SIZES[:2])

    def _dearest(self, fibre: str) -> float:
        return max(module.cost for module in self._offers[fibre])

    def _wavelength_cost(self, fibre: str) -> float:
        return min(module.cost for module in self._offers[fibre]) / 10

    def fibre_modules(self, fibre: str) -> tuple[Module, ...]:
        if self._model == "ethernet":
            return (Module("strand", self._wavelengths * self.rate, self._dearest(fibre)),)
        if self._model == "dwdm":
            price = self._wavelength_cost(fibre)
            sizes = [(size, cost) for size, cost in _SIZES if size <= self._wavelengths]
            return tuple(Module(f"{size}ch", size * self.rate, price * cost) for size, cost in sizes)
        return self._offers[fibre]

    def lighting_cost(self, fibre: str) -> float:
        return self._dearest(fibre) if self._model == "dwdm" else 0.0

    def link_modules(self, fibres: Sequence[str]) -> tuple[Module, ...]:
        """For a link whose shortest lightpath is `fibres`."""
        if self._model != "modules":
            cost = sum(map(self._wavelength_cost, fibres)) if self._model == "ethernet" else 0.0
            return (Module("wavelength", self.rate, float(cost)),)
        # Ports, so the same on every link: about what their capacity costs on one average fibre.
        unit_prices = [min(m.cost / m.capacity for m in offer) for offer in self._offers.values()]
        price = float(f"{fmean(unit_prices or [1.0]) * self.rate * 4 / 3:.3g}")
        return tuple(Module(f"x{size}", size * self.rate, price * cost) for size, cost in _SIZES[:2])

    def routers(self) -> tuple[Module, ...]:
        """Each twice the last, up to four times what the busiest site switches on shortest paths."""
        if self._model != "ethernet" or not self._offers:
            return ()
        smallest, price = 64 * self.rate, fmean(map(self._dearest, self._offers)) / 2
        doublings = math.ceil(math.log2(max(4 * max(self._switched.values(), default=0) / smallest, 2)))
        return tuple(
            Module(f"R{64 * 2**step}", smallest * 2**step, float(f"{price * _ROUTER_GROWTH**step:.3g}"))
            for step in range(doublings + 1)
        )
