"""Makes a design fit the spectrum by rerouting its lightpaths, and if allowed by buying more on the fibres.

A lightpath that has no wavelength takes the path and wavelength that are least in use, and those in its way
must find another. A fibre weighs more each time that it is fought over.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints
from solvers.modular.arrays import Arrays
from solvers.modular.design import Design, Lightpath, Spectrum
from solvers.modular.plan import edge_cover

_MOVES_PER_WORK, _MOST_IDLE_MOVES = 2_500, 4_000
# A fibre with room weighs this much of one fight. Without `patience`, old fights are partly forgotten.
_HOP, _MEMORY = 0.25, 0.995


@dataclass(eq=False)
class _Wave:
    """One lightpath. Its bundle is the link's modules of one type."""

    bundle: tuple[str, str]
    ends: tuple[int, int]
    size: float
    most: float  # of its bundle's lightpaths on one fibre
    path: list[int]
    colour: int


def fit_spectrum(
    arrays: Arrays, design: Design, effort: Effort, seed: int, patience: float = math.inf
) -> Design | None:
    """For a design with wavelengths. A typical purchase is made once it saves `patience` fights."""
    spectrum, random = _Rerouting(arrays, design, patience), np.random.default_rng(seed)
    fewest, idle = len(spectrum.waiting), 0
    while spectrum.waiting and not effort.exhausted and (idle < _MOST_IDLE_MOVES or patience < math.inf):
        effort.count(1 / _MOVES_PER_WORK)
        spectrum.move(random)
        fewest, idle = (len(spectrum.waiting), 0) if len(spectrum.waiting) < fewest else (fewest, idle + 1)
    if spectrum.waiting:
        return None
    spectrum.sell_idle_channels()
    return spectrum.design()


class _Rerouting:
    def __init__(self, arrays: Arrays, design: Design, patience: float) -> None:
        self._arrays, self._design, instance, layer = arrays, design, arrays.instance, arrays.fibres
        self._price_of_a_fight = float(np.median(layer.cost) + 1e-9) / patience
        self._bought = [Counter(design.fibres.get(fibre.id, {})) for fibre in instance.fibres]
        self._extra_cost = 0.0
        edges = layer.graph.edge_count
        self._free = np.zeros((edges, instance.wavelengths), dtype=np.int64)  # [fibre, colour]: strands
        self._room, self._strands, self._prices = np.zeros((3, edges))  # [fibre]
        self._capacity, self._fights = np.zeros(edges), np.ones(edges)
        self._may_fail = ~np.isin(np.arange(edges), list(layer.excused))
        self._on: list[list[_Wave]] = [[] for _ in range(edges)]
        self._of_bundle: dict[tuple[str, str], Ints] = defaultdict(lambda: np.zeros(edges, dtype=np.int64))
        self._waves = list(self._read(design))
        self._largest = max(wave.size for wave in self._waves)
        for fibre in range(edges):
            self._take_stock(fibre)
        self.waiting = [wave for wave in self._waves if wave.colour >= instance.wavelengths]
        for wave in self._waves:
            if wave.colour < instance.wavelengths:
                self._lay(wave, 1)
        graph = layer.graph
        heads = np.append(graph.heads, graph.tails)
        order = np.argsort(heads, kind="stable")  # the arcs, by their head
        self._tails, self._heads, self._edges = (
            np.append(graph.tails, graph.heads)[order],
            heads[order],
            order % edges,
        )
        self._reached, self._first = np.unique(self._heads, return_index=True)

    def _read(self, design: Design) -> Iterator[_Wave]:
        arrays, layer = self._arrays, self._arrays.fibres
        fibres = {fibre.id: number for number, fibre in enumerate(arrays.instance.fibres)}
        links = {link.id: number for number, link in enumerate(arrays.instance.links)}
        for built in design.links:
            link = links[built.id]
            sizes = {module.id: module.capacity for module in arrays.links.offers[link]}
            for each in built.lightpaths:
                module, path = str(each.module), [fibres[fibre] for fibre in each.fibres]
                most = math.floor((layer.copies - layer.kept) * built.modules[module])
                for colour in each.wavelengths:
                    yield _Wave(
                        (built.id, module),
                        arrays.links.graph.ends[link],
                        sizes[module],
                        most,
                        path,
                        colour - 1,
                    )

    def _offer(self, fibre: int, counts: Mapping[str, float]) -> tuple[float, float]:
        """Capacity and cost."""
        offer = [(module, counts.get(module.id, 0)) for module in self._arrays.fibres.offers[fibre]]
        capacity = sum(module.capacity * count for module, count in offer)
        lighting = self._arrays.lighting_cost[fibre] if capacity else 0.0
        return capacity, sum(module.cost * count for module, count in offer) + lighting

    def _enlarged(self, fibre: int) -> Counter[str] | None:
        """More channels under dwdm, and otherwise another strand."""
        layer, bought = self._arrays.fibres, self._bought[fibre]
        if layer.limit < math.inf:
            cover = edge_cover(layer, fibre, self._capacity[fibre] + self._largest, layer.limit)
            return Counter(cover.counts) or None
        cover = edge_cover(layer, fibre, self._largest, layer.limit)
        return None if not cover.counts or (layer.just_one and bought) else bought + Counter(cover.counts)

    def _take_stock(self, fibre: int) -> None:
        capacity, cost = self._offer(fibre, self._bought[fibre])
        strands = 1 if self._arrays.fibres.limit < math.inf else round(self._bought[fibre].total())
        self._room[fibre] += capacity - self._capacity[fibre]
        self._free[fibre] += strands - int(self._strands[fibre])
        self._capacity[fibre], self._strands[fibre] = capacity, strands
        larger = self._enlarged(fibre) if self._price_of_a_fight else None
        extra = math.inf if larger is None else max(self._offer(fibre, larger)[1] - cost, 0.0)
        self._prices[fibre] = extra / (self._price_of_a_fight or 1.0)

    def _buy(self, fibre: int) -> None:
        larger = self._enlarged(fibre)
        assert larger is not None
        self._own(fibre, larger)
        self._fights[fibre] = 1.0

    def _own(self, fibre: int, counts: Counter[str]) -> None:
        self._extra_cost += self._offer(fibre, counts)[1] - self._offer(fibre, self._bought[fibre])[1]
        self._bought[fibre] = counts
        self._take_stock(fibre)

    def sell_idle_channels(self) -> None:
        layer = self._arrays.fibres
        for fibre, waves in enumerate(self._on) if layer.limit < math.inf else ():
            needed = Counter(edge_cover(layer, fibre, sum(wave.size for wave in waves), layer.limit).counts)
            if self._offer(fibre, needed)[1] < self._offer(fibre, self._bought[fibre])[1] * (1 - 1e-9):
                self._own(fibre, needed)

    def _lay(self, wave: _Wave, sign: int) -> None:
        self._free[wave.path, wave.colour] -= sign
        self._room[wave.path] -= sign * wave.size
        self._of_bundle[wave.bundle][wave.path] += sign
        for fibre in wave.path:
            (self._on[fibre].append if sign > 0 else self._on[fibre].remove)(wave)

    def move(self, random: np.random.Generator) -> None:
        wave = self.waiting.pop(random.integers(len(self.waiting)))
        clash, full = self._free <= 0, self._room < wave.size - 1e-9
        crowded = (self._of_bundle[wave.bundle] >= wave.most) & self._may_fail
        fighting = np.where(self._capacity >= wave.size - 1e-9, self._fights, math.inf)[:, None]
        # More channels free no colour.
        buying = np.where(clash & (self._arrays.fibres.limit < math.inf), math.inf, self._prices[:, None])
        weights = np.where(clash | full[:, None], np.minimum(fighting, buying), 0.0)
        weights += (2 * crowded * self._fights + _HOP)[:, None] + 2 * _HOP * random.random(weights.shape)
        wave.path, wave.colour = self._lightest(wave, weights)
        for fibre in wave.path:
            if (clash[fibre, wave.colour] or full[fibre]) and buying[fibre, wave.colour] <= fighting[
                fibre, 0
            ]:
                self._buy(fibre)
            while rivals := self._rivals(wave, fibre):
                self.waiting.append(loser := min(rivals, key=lambda each: len(each.path) * random.random()))
                self._lay(loser, -1)
                self._fights[fibre] += 0.1
        self._lay(wave, 1)
        if not self._price_of_a_fight:
            self._fights = 1 + _MEMORY * (self._fights - 1)

    def _rivals(self, wave: _Wave, fibre: int) -> list[_Wave]:
        """Those of which one must leave the fibre, if any must."""
        if self._may_fail[fibre] and self._of_bundle[wave.bundle][fibre] >= wave.most:
            return [each for each in self._on[fibre] if each.bundle == wave.bundle]
        if self._free[fibre, wave.colour] <= 0:
            return [each for each in self._on[fibre] if each.colour == wave.colour]
        return self._on[fibre] if self._room[fibre] < wave.size - 1e-9 else []

    def _lightest(self, wave: _Wave, weights: Floats) -> tuple[list[int], int]:
        """Bellman and Ford's method, in all colours at once. `weights` is [fibre, colour]."""
        (source, site), costs = wave.ends, weights[self._edges]
        distance = np.full((self._arrays.site_count, weights.shape[1]), math.inf)
        distance[source] = 0.0
        while True:
            reached = np.minimum.reduceat(distance[self._tails] + costs, self._first)
            if not (reached < np.minimum(distance[self._reached], distance[site].min())).any():
                break
            distance[self._reached] = np.minimum(distance[self._reached], reached)
        colour, path = int(distance[site].argmin()), []
        arriving = distance[self._tails, colour] + costs[:, colour]
        while site != source:
            arc = np.where(self._heads == site, arriving, math.inf).argmin()
            path.append(int(self._edges[arc]))
            site = self._tails[arc]
        return path[::-1], colour

    def design(self) -> Design:
        fibres, design = self._arrays.instance.fibres, self._design
        colours: dict[str, dict[tuple[str, tuple[str, ...]], list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for wave in self._waves:
            link, module = wave.bundle
            colours[link][module, tuple(fibres[fibre].id for fibre in wave.path)].append(wave.colour + 1)
        links = tuple(
            replace(
                built,
                lightpaths=tuple(
                    Lightpath(path, len(taken), module, tuple(sorted(taken)))
                    for (module, path), taken in colours[built.id].items()
                ),
            )
            for built in design.links
        )
        fullest = max(
            math.ceil(len(on) / strands) for on, strands in zip(self._on, self._strands, strict=True) if on
        )
        return replace(
            design,
            cost=design.cost + float(self._extra_cost),
            links=links,
            fibres={
                fibre.id: dict(counts) for fibre, counts in zip(fibres, self._bought, strict=True) if counts
            },
            spectrum=Spectrum(max(wave.colour for wave in self._waves) + 1, fullest),
        )
