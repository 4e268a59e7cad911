"""Flows on arcs as rows of a sparse model. Commodities share a flow by source wherever nothing forbids it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Master
from solvers.core.graphs import Graph
from solvers.core.graphs_flows import decompose_flow
from solvers.modular.arrays import Arrays, Layer, Route
from solvers.modular.equipment import Equipment
from solvers.modular.plan import Flows

# A source, and for each commodity that it sends, the sink.
Group = tuple[int, dict[int, int]]


def by_source(pairs: Mapping[int, tuple[int, int]]) -> list[Group]:
    """Few sources, chosen greedily, that between them send every commodity."""
    left, groups = dict(pairs), []
    while left:
        [(source, _)] = Counter(end for pair in left.values() for end in pair).most_common(1)
        groups.append((source, {key: sum(pair) - source for key, pair in left.items() if source in pair}))
        left = {key: pair for key, pair in left.items() if source not in pair}
    return groups


def tunnel_groups(arrays: Arrays) -> list[Group]:
    pairs = dict(enumerate(arrays.links.pairs))
    return [(a, {key: b}) for key, (a, b) in pairs.items()] if arrays.links.kept else by_source(pairs)


def lightpath_groups(arrays: Arrays) -> list[Group]:
    pairs = {
        key: pair for key, pair in enumerate(arrays.fibres.pairs) if arrays.links.usable[arrays.link_of[key]]
    }
    if arrays.fibres.kept:
        return [(a, {key: b}) for key, (a, b) in pairs.items()]
    alike = (
        {key: pair for key, pair in pairs.items() if arrays.size[key] == size}
        for size in np.unique(arrays.size)
    )
    return [group for each in alike for group in by_source(each)]


def _add_arcs(master: Master, graph: Graph, source: int, most: Floats | float, integer: bool) -> Columns:
    """For each edge, a column from its first end and one from its second. None leads back to the source."""
    inward = np.column_stack([graph.heads == source, graph.tails == source])
    upper = np.where(inward, 0.0, np.reshape(most, (-1, 1)))
    return master.add_columns(np.zeros(inward.shape), upper, integer)


def _inflow(graph: Graph, arcs: Columns, node: int) -> tuple[list[int], list[float]]:
    edges = [edge for edge, _ in graph.neighbours[node]]
    signs = [1.0 if graph.ends[edge][1] == node else -1.0 for edge in edges]
    return [*arcs[edges, 0], *arcs[edges, 1]], [*signs, *(-sign for sign in signs)]


def _add_capacities(
    master: Master, layer: Layer, modules: Columns, flows: Sequence[Columns], sizes: Iterable[float]
) -> None:
    stacked = np.array(flows, dtype=np.int64).reshape(len(flows), layer.graph.edge_count, 2)
    weights = -np.repeat(list(sizes), 2)
    for edge, own in enumerate(layer.modules_of):
        master.add_row([*modules[own], *stacked[:, edge].ravel()], [*layer.capacity[own], *weights], 0.0)


def add_tunnels(master: Master, equipment: Equipment) -> None:
    """All traffic over the links' capacity. A limit on each direction is enough, as opposite flows cancel."""
    arrays, links, flows = equipment.arrays, equipment.arrays.links, []
    for source, sinks in tunnel_groups(arrays):
        arriving = {sink: links.copies * arrays.traffic[pair] for pair, sink in sinks.items()}
        most = np.full(links.graph.edge_count, sum(arriving.values()) / links.width)
        most[list(links.excused)] *= links.width
        flows.append(_add_arcs(master, links.graph, source, most, False))
        for node in set(range(arrays.site_count)) - {source}:
            amount = arriving.get(node, 0.0)
            master.add_row(*_inflow(links.graph, flows[-1], node), amount, amount)
    _add_capacities(master, links, equipment.links, flows, [1.0] * len(flows))


class LightpathFlows:
    """Adds the links' capacity over the fibres, in whole lightpaths if `integer`."""

    def __init__(self, master: Master, equipment: Equipment, integer: bool) -> None:
        self._master, self._equipment, self._arrays = master, equipment, equipment.arrays
        arrays, fibres = self._arrays, self._arrays.fibres
        self._groups = lightpath_groups(arrays)
        self.arcs = [_add_arcs(master, fibres.graph, source, math.inf, integer) for source, _ in self._groups]
        self.halves: list[int] = []
        for (source, sinks), arcs in zip(self._groups, self.arcs, strict=True):
            self._add_conservation(source, sinks, arcs)
            if fibres.kept:
                self._add_diversification(next(iter(sinks)), arcs)
        sizes = [arrays.size[next(iter(sinks))] for _, sinks in self._groups]
        _add_capacities(master, fibres, equipment.fibres, self.arcs, sizes)

    def _amount(self, bundles: Sequence[int]) -> tuple[Columns, Floats]:
        modules = np.isin(self._arrays.bundle_of, bundles) if bundles else np.zeros(0, dtype=np.int64)
        return self._equipment.links[modules], self._arrays.units[modules]

    def _add_conservation(self, source: int, sinks: Mapping[int, int], arcs: Columns) -> None:
        fibres = self._arrays.fibres
        for node in set(range(self._arrays.site_count)) - {source}:
            columns, signs = _inflow(fibres.graph, arcs, node)
            modules, units = self._amount([bundle for bundle, sink in sinks.items() if sink == node])
            self._master.add_row([*columns, *modules], [*signs, *-fibres.copies * units], 0.0, 0.0)

    def _add_diversification(self, bundle: int, arcs: Columns) -> None:
        """No fibre carries more than half of what is laid. Of whole modules, that half is whole too."""
        fibres, master = self._arrays.fibres, self._master
        columns, units = self._amount([bundle])
        limit = units * fibres.copies / 2
        if self._arrays.paired:
            half = master.add_columns([0.0])
            master.add_row([*columns, *half], [1.0, -2.0], 0.0, 1.0)
            self.halves.extend(half)
            columns, limit = half, np.ones(1)
        for edge in set(range(fibres.graph.edge_count)) - fibres.excused:
            master.add_row([*arcs[edge], *columns], [1.0, 1.0, *-limit], upper=0.0)

    def lightpaths(self, values: Floats) -> Flows:
        """From a point at which the flows are whole."""
        net_flows = [values[arcs[:, 0]] - values[arcs[:, 1]] for arcs in self.arcs]
        return whole_lightpaths(self._arrays, self._equipment.counts(values)[0], self._groups, net_flows)


def whole_lightpaths(
    arrays: Arrays, link_counts: Floats, groups: Iterable[Group], net_flows: Iterable[Floats]
) -> Flows:
    """Each group's flow as paths, dealt out to its bundles. Each path stands as a route of its own."""
    fibres = arrays.fibres
    lightpaths: dict[tuple[int, Route], float] = defaultdict(float)
    for (source, sinks), net_flow in zip(groups, net_flows, strict=True):
        arriving: dict[int, float] = defaultdict(float)
        for bundle, sink in sinks.items():
            arriving[sink] += fibres.copies * link_counts[bundle]
        paths = decompose_flow(fibres.graph, np.rint(net_flow), source, arriving)
        for bundle, sink in sinks.items():
            wanted = fibres.copies * link_counts[bundle]
            while wanted > 0 and paths[sink]:
                path, amount = paths[sink].pop()
                if amount > wanted:
                    paths[sink].append((path, amount - wanted))
                lightpaths[bundle, (path,)] += min(amount, wanted) / fibres.copies
                wanted -= amount
    return lightpaths
