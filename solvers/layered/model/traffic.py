"""The continuous half of the compact model: how the traffic flows.

The thesis has a variable for each demand, pair and arc. Here the traffic of each source flows over pairs, and
the sum on a pair flows over its stretches. That is the same, as any traffic may take any of a pair's paths.
Only `avoid_ends` tells demands apart there, and then each commodity keeps its own flow on the stretches.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Cut, Master
from solvers.core.graphs import Graph
from solvers.core.graphs_flows import decompose_flow
from solvers.layered.arrays import Arrays, Leg, Routing
from solvers.layered.model.capacity import Balance, Purchases, sparse_rows
from solvers.layered.model.stretches import Pair, Stretch, legs_of_flow
from solvers.layered.plain import along_shortest_paths

_NOISE = 1e-9


def columns_per_stretch(arrays: Arrays) -> int:
    return max(1, len(arrays.commodities)) if arrays.instance.avoid_ends else 1


class Traffic:
    """Adds the flows to `master`.

    `loads @ x + offsets` is the load of each stretch, and after them of each resource that is a device.
    """

    def __init__(self, master: Master, arrays: Arrays, stretches: Sequence[Stretch]) -> None:
        self._arrays, self._stretches = arrays, stretches
        self._pairs = list(dict.fromkeys(stretch.pair for stretch in stretches))
        # For each group of commodities: its stretches, their columns, and each source's flow over pairs.
        self._groups: list[tuple[list[int], Columns, list[tuple[list[int], dict[Pair, int]]]]] = []
        everything = list(range(len(arrays.commodities)))
        for group in [[each] for each in everything] if arrays.instance.avoid_ends else [everything]:
            self._add_group(master, group)
        shape = (len(stretches) + 3 * arrays.site_count, len(master.costs))
        self.loads = sparse_rows(self._load_terms(), shape)
        # Demands of the bottom layer pass no multiplexer at their own ends.
        unmultiplexed = [arrays.sent[1] - arrays.sent[0], arrays.received[1] - arrays.received[0]]
        self.offsets = np.concatenate([np.zeros(len(stretches)), *unmultiplexed, np.zeros(arrays.site_count)])

    def _add_group(self, master: Master, group: list[int]) -> None:
        arrays, balance = self._arrays, Balance()
        usable = [
            index
            for index, stretch in enumerate(self._stretches)
            if group and arrays.may_ride(arrays.commodities[group[0]], stretch.sites)
        ]
        columns = master.add_columns(np.zeros(len(usable)), integer=False)
        for index, column in zip(usable, columns.tolist(), strict=True):
            stretch = self._stretches[index]
            balance.pass_on(stretch.pair, stretch, column)
            if stretch.starts:
                balance.add(("onto", stretch.pair), column, 1.0)
        by_source = defaultdict(list)
        for member in group:
            by_source[arrays.commodities[member].a].append(member)
        sources = [(members, self._add_source(master, balance, members)) for members in by_source.values()]
        master.rows += balance.rows()
        self._groups.append((usable, columns, sources))

    def _add_source(self, master: Master, balance: Balance, members: list[int]) -> dict[Pair, int]:
        commodities = [self._arrays.commodities[member] for member in members]
        source = commodities[0].a
        pairs = [pair for pair in self._pairs if pair[1] != source]
        columns = dict(
            zip(pairs, master.add_columns(np.zeros(len(pairs)), integer=False).tolist(), strict=True)
        )
        for (a, b), column in columns.items():
            balance.add(("onto", (a, b)), column, -1.0)
            balance.add(("from", source, b), column, 1.0)
            if a != source:
                balance.add(("from", source, a), column, -1.0)
        for commodity in commodities:
            balance.supply["from", source, commodity.b] = commodity.size
        return columns

    def _load_terms(self) -> Iterator[tuple[int, int, float]]:
        count = self._arrays.site_count
        multiplexers, demultiplexers, switches = (len(self._stretches) + kind * count for kind in range(3))
        for usable, columns, _ in self._groups:
            for index, column in zip(usable, columns.tolist(), strict=True):
                stretch = self._stretches[index]
                yield index, column, 1.0
                yield from ((switches + site, column, 1.0) for site in stretch.switched_at)
                if stretch.starts:
                    yield multiplexers + stretch.pair[0], column, 1.0
                if stretch.ends:
                    yield demultiplexers + stretch.pair[1], column, 1.0

    def within(self, purchases: Purchases, wavelengths: Columns) -> list[Cut]:
        """No stretch carries more than its wavelengths (4.14), and no device more than its capacity."""
        rows, first_device = [], len(self._stretches)
        for row, offset in enumerate(self.offsets.tolist()):
            columns = self.loads.indices[self.loads.indptr[row] : self.loads.indptr[row + 1]]
            if row < first_device:
                rows.append(Cut.of([wavelengths[row], *columns], [1.0, *[-1.0] * len(columns)], 0.0))
            else:
                rows.append(
                    purchases.hold(len(self._arrays.fibres) + row - first_device, columns, 1.0, offset)
                )
        return rows

    def routing(self, values: Floats) -> Routing:
        arrays = self._arrays
        routing: Routing = [[] for _ in arrays.commodities]
        for usable, columns, sources in self._groups:
            legs = legs_of_flow(
                arrays.site_count, [self._stretches[each] for each in usable], values[columns]
            )
            for members, on_pairs in sources:
                pairs = [pair for pair in on_pairs if legs.get(pair)]
                ends = {arrays.commodities[each].b: arrays.commodities[each].size for each in members}
                flow, source = values[[on_pairs[pair] for pair in pairs]], arrays.commodities[members[0]].a
                paths = decompose_flow(Graph(arrays.site_count, pairs), np.maximum(flow, 0), source, ends)
                for member in members:
                    for path, amount in paths[arrays.commodities[member].b]:
                        routing[member] += _share_out(amount, [legs[pairs[step]] for step in path])
        return _made_whole(arrays, routing)


def _share_out(amount: float, steps: list[dict[Leg, float]]) -> Iterator[tuple[float, tuple[Leg, ...]]]:
    """Takes `amount` out of the room that the legs of each step have left."""
    while amount > _NOISE:
        legs = [max(room, key=room.__getitem__) for room in steps]
        part = min(amount, *(room[leg] for room, leg in zip(steps, legs, strict=True)))
        if part <= _NOISE:
            return
        for room, leg in zip(steps, legs, strict=True):
            room[leg] -= part
        amount -= part
        yield part, tuple(legs)


def _made_whole(arrays: Arrays, routing: Routing) -> Routing:
    """Puts back what the solver's tolerance lost, which can be all of a very small demand."""
    if not all(routing):
        plain = along_shortest_paths(arrays, arrays.lighting_costs, groom=True)
        routing = [routes or fallback for routes, fallback in zip(routing, plain, strict=True)]
    scales = [
        commodity.size / sum(amount for amount, _ in routes)
        for commodity, routes in zip(arrays.commodities, routing, strict=True)
    ]
    return [
        [(amount * scale, legs) for amount, legs in routes]
        for scale, routes in zip(scales, routing, strict=True)
    ]
