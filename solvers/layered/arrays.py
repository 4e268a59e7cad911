"""An instance in numbers, as the methods use it. All traffic and capacity is counted in wavelengths.

Grooming never needs to climb above the layer next to the wavelengths, so the devices further up carry only a
site's own demands and are settled here. Left to decide are the *resources*: the modules of each fibre, then
each site's lowest multiplexers, its lowest demultiplexers, and its switches.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.covers import Offer, cheapest_cover
from solvers.core.graphs import Graph, Path
from solvers.layered.design import Purchase
from solvers.layered.instance import DEMULTIPLEXER, DEVICE_KINDS, MULTIPLEXER, SWITCH, TOLERANCE, Instance

# The way of a lightpath: its first site and its fibres.
Leg = tuple[int, Path]
# For each commodity, its routes: an amount of traffic and the legs that it takes.
Routing = list[list[tuple[float, tuple[Leg, ...]]]]


@dataclass(frozen=True)
class Commodity:
    """All the demands from one site to another, which travel alike whatever their layer."""

    a: int
    b: int
    size: float
    demands: tuple[str, ...]


class Arrays:
    """`graph` has only the fibres that a lightpath can use."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.number = {site.id: index for index, site in enumerate(instance.sites)}
        self.site_count = count = len(instance.sites)
        self.max_hops = instance.max_hops or count
        self.max_km = math.inf if instance.max_km is None else instance.max_km * (1 + TOLERANCE)
        self._read_fibres()
        self.multiplexers, self.demultiplexers, self.switches = len(self.fibres) + np.arange(
            3 * count
        ).reshape(3, count)
        self._read_devices()
        self._read_demands()
        self._settle_upper_layers()

    def _read_fibres(self) -> None:
        modules = defaultdict(list)
        for module in self.instance.modules:
            modules[module.fibre].append(module)
        self.fibres = [
            fibre
            for fibre in self.instance.fibres
            if fibre.km <= self.max_km and (modules[None] or modules[fibre.id])
        ]
        self.graph = Graph(self.site_count, [(self.number[f.a], self.number[f.b]) for f in self.fibres])
        self.km = np.array([fibre.km for fibre in self.fibres], dtype=np.float64)
        self.offers = [
            [
                Offer(each.id, each.wavelengths, each.cost(fibre.km))
                for each in modules[None] + modules[fibre.id]
            ]
            for fibre in self.fibres
        ]
        self.lighting_costs = np.array([min(offer.cost for offer in offers) for offers in self.offers])

    def _read_devices(self) -> None:
        self._devices: defaultdict[tuple[str | None, str, str | None], list[Offer]] = defaultdict(list)
        for device in self.instance.devices:
            offer = Offer(device.id, device.capacity / self.instance.wavelength_rate, device.cost)
            self._devices[device.site, device.kind, device.layer].append(offer)
        self.offers += [
            self.devices(site, kind, 1) for kind in DEVICE_KINDS for site in range(self.site_count)
        ]
        self.rates = np.array([min(offer.rate for offer in offers) for offers in self.offers])

    def devices(self, site: int, kind: str, level: int) -> list[Offer]:
        layer = None if kind == SWITCH else self.instance.layer_at(level).id
        return self._devices[None, kind, layer] + self._devices[self.instance.sites[site].id, kind, layer]

    def _read_demands(self) -> None:
        instance, count = self.instance, self.site_count
        by_level = np.zeros((len(instance.layers), count, count))
        names = defaultdict(list)
        for demand in instance.demands:
            if demand.units > 0:
                a, b = self.number[demand.a], self.number[demand.b]
                by_level[instance.level_of[demand.layer], a, b] += instance.traffic(demand)
                names[a, b].append(demand.id)
        # The traffic that passes each level, which is that of the level itself and of all above it.
        passing = by_level[::-1].cumsum(axis=0)[::-1] / instance.wavelength_rate
        self.traffic = passing[0]  # [from site, to site]
        self.sent, self.received = passing.sum(axis=2), passing.sum(axis=1)  # [level, site]
        self.commodities = [Commodity(a, b, float(self.traffic[a, b]), tuple(names[a, b])) for a, b in names]
        # The load of each resource with no grooming and nothing passing through.
        self.own_loads = np.concatenate(
            [np.zeros(len(self.fibres)), self.sent[1], self.received[1], self.sent[0] + self.received[0]]
        )

    def _settle_upper_layers(self) -> None:
        covers = [
            (site.id, cheapest_cover(self.devices(index, kind, level), loads[level, index]))
            for index, site in enumerate(self.instance.sites)
            for level in range(2, len(self.instance.layers))
            for kind, loads in ((MULTIPLEXER, self.sent), (DEMULTIPLEXER, self.received))
        ]
        self.upper_devices = [
            Purchase(site, model, count) for site, cover in covers for model, count in cover.counts.items()
        ]
        self.upper_cost = sum(cover.cost for _, cover in covers)
        self.upper_floor = sum(cover.floor for _, cover in covers)

    @property
    def limits_lightpaths(self) -> bool:
        return self.max_hops < self.site_count - 1 or self.max_km < self.km.sum()

    @property
    def has_dear_lightpaths(self) -> bool:
        """Whether a lightpath costs more than a wavelength on the usual fibre."""
        return bool(self.fibres) and self.instance.lightpath_cost > np.median(self.rates[: len(self.fibres)])

    @property
    def device_floor(self) -> float:
        """What the devices cost at least: properties 3 and 4 of the thesis, and the same for switches."""
        loads = zip(self.offers, self.own_loads.tolist(), strict=True)
        return self.upper_floor + sum(cheapest_cover(offers, load).floor for offers, load in loads)

    def sites_along(self, leg: Leg) -> list[int]:
        return self.graph.nodes_along(leg[1], leg[0])

    def within_limits(self, fibres: Path) -> bool:
        return len(fibres) <= self.max_hops and sum(self.fibres[each].km for each in fibres) <= self.max_km

    def may_ride(self, commodity: Commodity, sites: Sequence[int]) -> bool:
        """Properties 1 and 2: with `avoid_ends`, a route never returns to its source or leaves its end."""
        return not self.instance.avoid_ends or (
            commodity.a not in sites[1:] and commodity.b not in sites[:-1]
        )

    def hop_by_hop(self, start: int, fibres: Path) -> tuple[Leg, ...]:
        """Along a simple path, groomed at every site. Every instance allows that."""
        return tuple(
            (site, (each,)) for site, each in zip(self.sites_along((start, fibres)), fibres, strict=False)
        )
