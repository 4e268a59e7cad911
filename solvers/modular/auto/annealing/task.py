"""One run of the annealing: from a plan to its arrays, down the temperatures, and back to a plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.array_types import Floats, Ints, records
from solvers.core.compiled import new_random
from solvers.modular.arrays import Arrays, Layer, Route
from solvers.modular.auto.annealing.moves import anneal, lay_all
from solvers.modular.auto.annealing.state import Link, Network, Piece, Tally
from solvers.modular.auto.ladders import MOST_SIZES, fibre_ladders, link_ladders, module_counts
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.lengths import router_of
from solvers.modular.plan import Plan, complete

# The cost of a load that nothing on sale holds: far above any design's, in normal units.
_BEYOND = 1e9
# Demands are cut into pieces of at most this share of a link's step, so that they can fill it.
_LARGEST_PIECE, _MOST_PARTS = 0.25, 8
# From first to last, as multiples of what a step of a link costs: the temperature, and the penalty of
# overloading a link by one step.
_HEAT, _PENALTY = (0.25, 0.05), (2.0, 8.0)
_PRICE = 0.4
# In each round a link's penalty grows by this factor if it is overloaded, and else loses part of its growth.
_RISE, _FALL = 1.2, 0.9
_MOVES_A_ROUND, _SEARCHED_PER_WORK = 100, 4.5e7


def improve_by_annealing(arrays: Arrays, knowledge: Knowledge, allowance: Allowance, seed: int) -> Knowledge:
    effort = Effort(allowance)
    assert knowledge.plan is not None
    return replace(knowledge, plan=_Annealing(arrays, knowledge.plan, seed).run(effort))


def _table(ladders: Sequence[Sequence[tuple[float, float]]]) -> Floats:
    table = np.full((len(ladders), 2, max(map(len, ladders)) + 2 * MOST_SIZES), math.inf)
    table[:, 1] = _BEYOND
    for row, ladder in zip(table, ladders, strict=True):
        row[:, : len(ladder)] = np.transpose(ladder)
    return table


class _Annealing:
    def __init__(self, arrays: Arrays, start: Plan, seed: int) -> None:
        self._arrays, links, fibres = arrays, arrays.links, arrays.fibres
        self._sizes = link_ladders(arrays)
        link_sizes = _table([[(each.capacity, each.cost) for each in ladder] for ladder in self._sizes])
        self._step = float(np.median(link_sizes[links.usable, 0, 1]))
        parts = np.clip(np.ceil(arrays.traffic / (_LARGEST_PIECE * self._step)), 1, _MOST_PARTS).astype(int)
        self._owners = np.repeat(np.arange(len(parts)), parts)
        shape = (links.graph.edge_count, len(self._owners))
        tunnels, lightpaths = np.zeros(shape, np.int8), np.zeros((shape[0], fibres.graph.edge_count), np.int8)
        self._network = network = Network(
            records(1, Tally),
            records(shape[0], Link),
            records(shape[1], Piece),
            tunnels,
            lightpaths,
            np.append(np.zeros(fibres.graph.edge_count), arrays.own_traffic),
            link_sizes,
            self._steps(),
            fibres.copies / fibres.width,
            router_of(links),
            router_of(fibres),
            np.zeros(shape[0]),
            np.zeros(fibres.graph.edge_count),
            np.zeros(3 * shape[1], np.int64),
            np.zeros((3 * shape[1], shape[0]), np.int8),
            np.zeros((shape[0], 2)),
            lightpaths.copy(),
            np.zeros(fibres.graph.edge_count + arrays.site_count),
            np.zeros(shape[0], np.int64),
            tunnels.copy(),
            lightpaths.copy(),
            new_random(seed),
        )
        network.links["a"], network.links["b"] = links.graph.tails, links.graph.heads
        network.pieces["a"], network.pieces["b"] = np.array(links.pairs)[self._owners].T
        network.pieces["load"] = (arrays.traffic / parts)[self._owners]
        network.tally["best_cost"] = math.inf
        lighting = arrays.lighting_cost / min(fibres.limit, 1e9)
        self._rates = links.unit_prices() + arrays.link_weights(fibres.unit_prices() + lighting) + 1e-9
        self._rates[~links.usable] = 1.0
        self._load(start)

    def _steps(self) -> Floats:
        arrays = self._arrays
        ladders = [
            [(each.capacity, each.cost + lighting * (each.capacity > 0)) for each in ladder]
            for ladder, lighting in zip(fibre_ladders(arrays), arrays.lighting_cost, strict=True)
        ]
        routers = [(0.0, 0.0), *((each.capacity, each.cost) for each in arrays.routers)]
        return _table(ladders + [routers if arrays.routers else [(math.inf, 0.0)]] * arrays.site_count)

    def _load(self, start: Plan) -> None:
        """Each commodity and link starts on the route that carries most of it."""
        network = self._network
        main = {pair: route for (pair, route), _ in sorted(start.tunnels.items(), key=lambda each: each[1])}
        for piece, pair in enumerate(self._owners.tolist()):
            np.add.at(network.tunnels[:, piece], [link for path in main[pair] for link in path], 1)
        network.links["load"] = load = network.tunnels @ network.pieces["load"]
        sizes = (network.link_sizes[:, 0] < load[:, None] - 1e-9).sum(axis=1)
        sizes = np.minimum(np.maximum(sizes, load > 0), [len(ladder) - 1 for ladder in self._sizes])
        lay_all(network, sizes)

    def run(self, effort: Effort) -> Plan | None:
        network, links = self._network, self._network.links
        step_cost = float(np.median(self._rates[self._arrays.links.usable])) * self._step
        links["price"], strain = _PRICE * self._rates, np.ones(len(links))
        while not effort.exhausted:
            progress = effort.spent / effort.allowance.amount
            heat, penalty = (first * (last / first) ** progress for first, last in (_HEAT, _PENALTY))
            overloaded = links["load"] > network.link_sizes[np.arange(len(links)), 0, links["size"]] + 1e-9
            strain = np.minimum(np.where(overloaded, strain * _RISE, strain**_FALL), 1e6)
            links["penalty"], network.tally["searches"] = penalty * self._rates * strain, 0
            anneal(network, _MOVES_A_ROUND, heat * step_cost)
            searches = network.tally["searches"][0] + 3 * _MOVES_A_ROUND
            effort.count(searches * max(len(links), 30) / _SEARCHED_PER_WORK)
        return self._best_plan() if network.tally["best_cost"][0] < _BEYOND else None

    def _best_plan(self) -> Plan | None:
        arrays, links, network = self._arrays, self._arrays.links, self._network
        sizes, on_links, on_fibres = network.best_sizes, network.best_tunnels, network.best_lightpaths
        tunnels: dict[tuple[int, Route], float] = defaultdict(float)
        for pair, uses, load in zip(
            self._owners.tolist(), on_links.T, self._network.pieces["load"], strict=True
        ):
            tunnels[pair, _route(links, uses, pair)] += load
        counts = module_counts(links, self._sizes, sizes)
        amounts = arrays.bundle_amounts(counts)
        lightpaths = {
            (bundle, _route(arrays.fibres, on_fibres[arrays.link_of[bundle]], bundle)): amounts[bundle]
            for bundle in np.flatnonzero(amounts).tolist()
        }
        return complete(arrays, tunnels, counts, lightpaths)


def _route(layer: Layer, uses: Ints, commodity: int) -> Route:
    return layer.cheapest_route(np.where(uses > 0, 1.0, math.inf).tolist(), commodity)
