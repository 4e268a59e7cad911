"""Traffic on shortest paths, under `igp`: each router splits it evenly among its equal-cost next hops."""

from __future__ import annotations

from collections.abc import Mapping, Set
from functools import cached_property
from itertools import compress

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.instance import Demand, Instance
from solvers.resilient.verifier.links import BuiltLink
from solvers.resilient.verifier.routes import Carried, Hop, length_fault


def _sums(places: Ints, amounts: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(places, amounts, size), float)


class _Arcs:
    """Arc 2i is link i from its `a` to its `b`, and arc 2i + 1 is the way back."""

    def __init__(self, instance: Instance, links: Mapping[str, BuiltLink]) -> None:
        self.routers = [router.id for router in instance.routers]
        self.number = {router: number for number, router in enumerate(self.routers)}
        self.links = list(links)
        ends = np.array([(self.number[each.a], self.number[each.b]) for each in links.values()], int)
        self.tail: Ints = ends.reshape(-1)
        self.head: Ints = ends.reshape(-1, 2)[:, ::-1].reshape(-1)
        self.metric: Floats = np.repeat([float(each.metric or 0) for each in links.values()], 2)
        self.km: Floats = np.repeat([each.km for each in links.values()], 2)
        self._in_order = np.lexsort((self.metric, self.head, self.tail))

    def up(self, down: Set[str]) -> Mask:
        return np.repeat(np.array([link not in down for link in self.links], bool), 2)

    def distances(self, up: Mask, targets: Ints) -> Floats:
        """[target, router]; infinite with no route."""
        from scipy.sparse import csr_array  # slow to import, and only igp needs it
        from scipy.sparse.csgraph import dijkstra

        size, arcs = len(self.routers), self._in_order[up[self._in_order]]
        # A sparse matrix has one entry for two routers: the first arc, which has the least metric.
        arcs = arcs[np.diff(self.tail[arcs] * size + self.head[arcs], prepend=-1) > 0]
        starts = np.searchsorted(self.tail[arcs], np.arange(size + 1)).astype(np.int32)
        graph = csr_array((self.metric[arcs], self.head[arcs].astype(np.int32), starts), shape=(size, size))
        return dijkstra(graph, indices=targets).reshape(len(targets), size)


class _Forwarding:
    """The next hops of every router towards some targets, as a list of (target, arc).

    A target is known by its row in `targets`, and a router on the way to it by row * routers + router.
    """

    def __init__(self, arcs: _Arcs, up: Mask, targets: Ints) -> None:
        self._arcs, self.distance = arcs, arcs.distances(up, targets)
        here, there = self.distance[:, arcs.tail], self.distance[:, arcs.head]
        self.row, self.arc = np.nonzero(up & (here == there + arcs.metric) & (here < np.inf))
        first = self.row * len(arcs.routers)
        self._from, self._to = first + arcs.tail[self.arc], first + arcs.head[self.arc]
        self._part = 1.0 / np.bincount(self._from, minlength=self.distance.size)[self._from]

    def spread(self, sent: Floats) -> Floats:
        """[target, arc], from what each router sends as [target, router]. A round moves it all by one hop."""
        flows, waiting = np.zeros(len(self.arc)), sent.reshape(-1)
        while (moving := waiting[self._from] * self._part).any():
            flows += moving
            waiting = _sums(self._to, moving, waiting.size)
        loads = np.zeros((len(self.distance), len(self._arcs.tail)))
        loads[self.row, self.arc] = flows
        return loads

    @cached_property
    def longest(self) -> Floats:
        """[target, router]: the km of the longest of its shortest paths."""
        km, step = np.zeros(self.distance.size), self._arcs.km[self.arc]
        while ((further := km[self._to] + step) > km[self._from]).any():
            np.maximum.at(km, self._from, further)
        return km.reshape(self.distance.shape)


class ShortestPaths:
    """A failure looks again only at the targets whose traffic it breaks or excuses.

    The others keep their loads: each shortest path from a router with traffic carries some, so none is lost.
    """

    def __init__(
        self, instance: Instance, links: Mapping[str, BuiltLink], demands: Mapping[str, Demand], failed: bool
    ) -> None:
        self.arcs, self.demands, self._failed = _Arcs(instance, links), demands, failed
        self._rows = list(demands.values())
        self._number = {name: number for number, name in enumerate(demands)}
        # Flow 2i is demand i from its `a` to its `b`, and flow 2i + 1 is the way back.
        ends = np.array([(self.arcs.number[each.a], self.arcs.number[each.b]) for each in self._rows], int)
        self._source, self._target = ends.reshape(-1), ends.reshape(-1, 2)[:, ::-1].reshape(-1)
        amounts = np.array([(each.committed, each.excess) for each in self._rows], float)
        self._amounts: Floats = np.repeat(amounts.reshape(-1, 2), 2, axis=0).T  # [committed or excess, flow]
        limits = [each.max_km_in_failure if failed else each.max_km for each in self._rows]
        self._limit: Floats = np.repeat([np.inf if limit is None else limit for limit in limits], 2)
        everywhere = np.ones(len(self.arcs.routers), bool)
        self._loads, refused = self._route(self.arcs.up(set()), everywhere, np.ones(len(self._source), bool))
        self._used: Mask = self._loads.sum(axis=0) > 0  # [target, arc]
        self._faulty = self._flows_of(refused.keys())

    def _flows_of(self, demands: Set[str]) -> Mask:
        chosen = np.zeros((len(self._rows), 2), bool)
        chosen[[self._number[name] for name in demands if name in self._number]] = True
        return chosen.reshape(-1)

    def _route(self, up: Mask, wanted: Mask, due: Mask) -> tuple[Floats, dict[str, tuple[str, str, None]]]:
        """The loads as [committed or excess, wanted target, arc], and the demands that are refused."""
        targets, size = np.flatnonzero(wanted), len(wanted)
        forwarding = _Forwarding(self.arcs, up, targets)
        flows = np.flatnonzero(due & wanted[self._target])
        start = np.searchsorted(targets, self._target[flows]) * size + self._source[flows]
        loads = np.stack(
            [forwarding.spread(_sums(start, each[flows], len(targets) * size)) for each in self._amounts]
        )
        refused: dict[str, tuple[str, str, None]] = {}
        for flow in flows[np.isinf(forwarding.distance.reshape(-1)[start])]:
            name = self._rows[flow // 2].id
            refused[name] = "no_route", f"demand {name} has no route", None
        if np.isfinite(self._limit[flows]).any():
            km = forwarding.longest.reshape(-1)[start]
            for at in np.flatnonzero(km > self._limit[flows]):
                demand = self._rows[flows[at] // 2]
                if fault := length_fault(demand, float(km[at]), self._failed):
                    refused[demand.id] = fault
        return loads, refused

    @cached_property
    def _distance(self) -> Floats:
        return self.arcs.distances(self.arcs.up(set()), np.arange(len(self.arcs.routers)))

    def riders(self, arcs: Ints) -> list[str]:
        """The demands that have a shortest path over one of the arcs while all links are up."""
        a, b, distance = self._source[::2, None], self._target[::2, None], self._distance
        over = distance[a, self.arcs.tail[arcs]] + self.arcs.metric[arcs] + distance[b, self.arcs.head[arcs]]
        return [self._rows[number].id for number in np.flatnonzero((over == distance[a, b]).any(axis=1))]

    def carry(self, failure: str | None, down: Set[str], excused: Set[str]) -> Carried:
        up, dropped = self.arcs.up(down), self._flows_of(excused)
        affected: Mask = self._used[:, ~up].sum(axis=1) > 0
        affected[self._target[dropped | self._faulty]] = True
        loads, refused = self._route(up, affected, ~dropped)
        committed, excess = (loads.sum(axis=1) + self._loads[:, ~affected].sum(axis=1)).tolist()
        ways = list(zip(committed, excess, strict=True))
        traffic = {
            link: (ways[2 * number], ways[2 * number + 1])
            for number, link in enumerate(self.arcs.links)
            if link not in down
        }
        return Carried(traffic, refused, _Routes(self, up, excused))


class _Routes:
    def __init__(self, paths: ShortestPaths, up: Mask, excused: Set[str]) -> None:
        self._arcs, self._demands, self._up, self._excused = paths.arcs, paths.demands, up, excused
        self._riders = paths.riders

    @cached_property
    def _forwarding(self) -> _Forwarding:
        return _Forwarding(self._arcs, self._up, np.arange(len(self._arcs.routers)))

    def _ends(self, name: str) -> tuple[int, int] | None:
        """Of a demand that is carried."""
        if name in self._excused or name not in self._demands:
            return None
        a, b = self._arcs.number[self._demands[name].a], self._arcs.number[self._demands[name].b]
        return (a, b) if self._forwarding.distance[b, a] < np.inf else None

    def km(self, demand: str) -> float | None:
        return None if (ends := self._ends(demand)) is None else float(self._forwarding.longest[ends])

    def hops(self, demand: str, backwards: bool = False) -> list[Hop]:
        if (ends := self._ends(demand)) is None:
            return []
        (source, target), arcs, forwarding = ends[::-1] if backwards else ends, self._arcs, self._forwarding
        first, last = np.searchsorted(forwarding.row, [target, target + 1])
        onward = forwarding.arc[first:last]
        tails = arcs.tail[onward]
        waiting, hops = {source: 1.0}, []
        while waiting:
            router = max(waiting, key=lambda each: forwarding.distance[target, each])
            share, leaving = waiting.pop(router), onward[tails == router].tolist()
            for arc in leaving:
                to, part = int(arcs.head[arc]), share / len(leaving)
                hops.append(Hop(arcs.routers[router], arcs.routers[to], arcs.links[arc // 2], part))
                waiting[to] = waiting.get(to, 0.0) + part
        return hops

    def rerouted(self) -> dict[str, float]:
        names = [name for name in self._riders(np.flatnonzero(~self._up)) if name not in self._excused]
        number, demands = self._arcs.number, [self._demands[name] for name in names]
        sources = np.array([number[demand.a] for demand in demands], int)
        targets, rows = np.unique(
            np.array([number[demand.b] for demand in demands], int), return_inverse=True
        )
        forwarding = _Forwarding(self._arcs, self._up, targets)
        reached, km = forwarding.distance[rows, sources] < np.inf, forwarding.longest[rows, sources]
        return dict(compress(zip(names, km.tolist(), strict=True), reached))
