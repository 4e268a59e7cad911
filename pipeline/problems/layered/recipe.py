"""Section 5.5 of the thesis: the layers, equipment and demands that turn a plain network into an instance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from statistics import fmean

import networkx as nx

from pipeline.network import Network
from pipeline.problems.common.plant import fibre_graph, routers_of
from solvers.layered.instance import DEMULTIPLEXER, MULTIPLEXER, SWITCH, Demand, Device, Layer, Module

WAVELENGTHS_PER_MODULE = 40
# As shares of the mean cost of a fibre's module.
MULTIPLEXER_COSTS, SWITCH_COSTS = (0.3, 0.8), (0.2, 0.3)
MOST_LAYERS = 20

_TOP, _BOTTOM = Layer("IP", 1.0), Layer("WDM", 10_000.0)
_BETWEEN = (Layer("OTN", 1250.0), Layer("SDH", 155.0), Layer("ATM", 2.0))  # from the bottom up
_MOST_GENERATED = 800

# Two sites, and the traffic each way between them in Mbit/s.
TwoWay = tuple[str, str, str, float]


def stack(count: int) -> tuple[Layer, ...]:
    further = [Layer(f"Layer {number}", 1.0) for number in range(len(_BETWEEN) + 2, count)]
    return (_TOP, *reversed([*_BETWEEN, *further][: count - 2]), _BOTTOM)


def fibre_modules(network: Network) -> tuple[Module, ...]:
    """At the cost of the source's first module on each fibre, or else by length."""
    priced = {f.id: network.modules[f.id][0].cost for f in network.fibres if network.modules.get(f.id)}
    name = f"{WAVELENGTHS_PER_MODULE} wavelengths"
    if not priced:
        return (Module(name, WAVELENGTHS_PER_MODULE, cost_per_km=1.0),)
    per_km = sum(priced.values()) / (sum(f.km for f in network.fibres if f.id in priced) or 1.0)
    return tuple(
        Module(f"{name} on {f.id}", WAVELENGTHS_PER_MODULE, priced.get(f.id, per_km * f.km), fibre=f.id)
        for f in network.fibres
    )


def devices(
    network: Network, layers: Sequence[Layer], modules: Sequence[Module], seed: int
) -> Iterator[Device]:
    """The thesis gives no capacities: here a multiplexer holds a wavelength, and a switch a full module.

    A site's prices in a layer do not change when layers are added on top.
    """
    lengths = {fibre.id: fibre.km for fibre in network.fibres}
    first_costs = {
        fibre: module.cost(km)
        for module in reversed(modules)
        for fibre, km in lengths.items()
        if module.fibre in (None, fibre)
    }
    mean, rate = fmean(first_costs.values() or [0.0]) or 1.0, layers[-1].unit

    def price(shares: tuple[float, float], *what: object) -> float:
        return float(f"{mean * Random(f'{seed} {what}').uniform(*shares):.6g}")

    for site in (site.id for site in network.sites):
        capacity = WAVELENGTHS_PER_MODULE * rate
        yield Device(f"switch at {site}", SWITCH, capacity, price(SWITCH_COSTS, site), site=site)
        for level, layer in enumerate(reversed(layers[:-1])):
            for kind in (MULTIPLEXER, DEMULTIPLEXER):
                cost = price(MULTIPLEXER_COSTS, site, kind, level)
                yield Device(f"{layer.id} {kind} at {site}", kind, rate, cost, layer.id, site)


def own_traffic(network: Network) -> list[TwoWay]:
    """Each demand reserves zQ of its own excess. One within a site uses no lightpath."""
    site_of, zq = {router.id: router.site for router in routers_of(network)}, network.zq or float
    return [
        (demand.id, site_of[demand.a], site_of[demand.b], demand.committed + zq(demand.excess))
        for demand in network.demands
        if demand.has_traffic and site_of[demand.a] != site_of[demand.b]
    ]


def generated_traffic(network: Network, seed: int) -> list[TwoWay]:
    """Between pairs that fibres join, in no particular unit."""
    parts = nx.connected_components(fibre_graph(network))
    pairs, random = (
        [pair for part in parts for pair in combinations(sorted(part), 2)],
        Random(f"{seed} traffic"),
    )
    chosen = sorted(random.sample(pairs, min(len(pairs), _MOST_GENERATED)))
    return [(f"D{number}", a, b, random.uniform(1, 2)) for number, (a, b) in enumerate(chosen)]


def demands(traffic: Sequence[TwoWay], layers: Sequence[Layer], spread: bool, seed: int) -> Iterator[Demand]:
    """One each way. With `spread`, at any layer above the wavelengths, in whole units below the top."""
    random = Random(f"{seed} entry")
    for name, a, b, amount in traffic:
        layer = random.choice(layers[:-1]) if spread else layers[0]
        units = amount / layer.unit if layer is layers[0] else float(math.ceil(amount / layer.unit))
        yield Demand(f"{name} out", a, b, layer.id, units)
        yield Demand(f"{name} back", b, a, layer.id, units)
