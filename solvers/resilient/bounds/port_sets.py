"""What a router's choice of whole ports asks of its neighbours, in grains of capacity.

A port's *load* is the router's own traffic that must take it in the worst failure: the need, less the other
ports that are left. Its *room* is what the router can pass on from it: all its other ports, less the need.
A link between routers j and r has load[j] <= room[r] + slack[j, r], since the cut round both must hold their
traffic. Here slack = need(j) + need(r) - need(j and r), in the scenario that makes it largest.

Loads and rooms are clipped to a few levels, which keeps that inequality true. Each router has a *set* of
ports that survives, and its links have at least as many ports as the set: by fibre and technology, with a
load of at least each level, and with a room below each level. These are the rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs_cuts import round_up
from solvers.resilient.bounds.cheapest_set import cheapest_set, new_tables
from solvers.resilient.bounds.fibre_cuts import fibres_at_routers
from solvers.resilient.bounds.hulls import grain_of
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.bounds.router_cuts import Columns
from solvers.resilient.routing.arrays import Arrays

_MOST_LEVELS = 8
_USUAL_GRAINS, _MOST_GRAINS = 8, 32  # of a router's need; one that needs more gets no sets
_PAIRS_AT_ONCE = 2000


class PortPrices(NamedTuple):
    """Money for one port."""

    fibre: Floats  # [router, fibre at its site, technology]
    load: Floats  # [router, technology, level]: it rises with the level
    room: Floats  # the same, and it falls


class PortSets:
    def __init__(self, arrays: Arrays, layer: Layer) -> None:
        self._ends, routers, usable = arrays.mesh.ends, len(arrays.mesh.site), arrays.catalogue.usable
        self.fibres_at = fibres_at_routers(arrays)
        width = max(1, *map(len, self.fibres_at))
        # [router, fibre at its site]: -1 for the links within the site, and -2 to fill the row.
        self.fibres: Ints = np.array(
            [np.pad(each, (0, width - len(each)), constant_values=-2) for each in self.fibres_at]
        )
        volumes = layer.needs(np.eye(routers, dtype=bool))
        usual = np.median(volumes.max(axis=1)[volumes.any(axis=1)]) if volumes.any() else 1.0
        self._grain = grain_of(usable, float(usual), _USUAL_GRAINS)
        self._sizes = np.ceil(usable / self._grain * (1 - 1e-12)).astype(np.int64)
        self._top = np.minimum(self._sizes, _MOST_LEVELS)
        self._levels = int(self._top.max())
        # [router, place]: first the scenario with the largest need, then the cut of each fibre at its site.
        worst = volumes.argmax(axis=1)[:, None]
        scenarios = np.hstack([worst, np.where(self.fibres >= 0, self.fibres + 1, worst)])
        self._needs = self._grains(np.take_along_axis(volumes, scenarios, axis=1))
        self._needs[
            (self._needs[:, 0] > _MOST_GRAINS) | (self.fibres == -2).all(axis=1) | (not usable.any())
        ] = 0
        self._needs[:, 1:][self.fibres < 0] = 0
        self._slack = self._slacks(layer, scenarios)
        shapes = (routers, width, len(usable)), *[(routers, len(usable), self._levels)] * 2
        starts = np.cumsum([routers, *map(np.prod, shapes)])
        self.fibre_rows, self._load_rows, self._room_rows = (
            start + np.arange(np.prod(shape)).reshape(shape)
            for start, shape in zip(starts, shapes, strict=False)
        )
        self.needs: Floats = np.zeros(starts[-1])  # by row; the first rows give each router a set
        self.needs[:routers] = self._needs[:, 0] > 0
        # By router: whether its sets know all that the hull of its ports does.
        self.exact: Mask = (self._needs[:, 0] > 0) & bool((self._sizes * self._grain <= 1.1 * usable).all())

    def _grains(self, volumes: Floats) -> Ints:
        return np.maximum(round_up(volumes / self._grain * (1 - 1e-9)), 0).astype(np.int64)

    def _slacks(self, layer: Layer, scenarios: Ints) -> Ints:
        """[link, end]: for the load at that end."""
        slack, alone = np.zeros(self._ends.shape, dtype=np.int64), np.eye(len(scenarios), dtype=bool)
        for first in range(0, len(slack), _PAIRS_AT_ONCE):
            ends = self._ends[first : first + _PAIRS_AT_ONCE]
            both = self._grains(layer.needs(alone[ends[:, 0]] | alone[ends[:, 1]]))
            for end, (here, there) in enumerate((ends.T, ends.T[::-1])):
                spare = self._needs[here] - np.take_along_axis(both, scenarios[here], axis=1)
                slack[first : first + _PAIRS_AT_ONCE, end] = spare.max(axis=1) + self._needs[there, 0]
        return np.clip(slack, 0, self._levels)

    def prices(self, duals: Floats) -> PortPrices:
        """From the prices of the rows."""
        load, room = duals[self._load_rows], duals[self._room_rows]
        none = np.zeros((*load.shape[:2], 1))
        return PortPrices(
            duals[self.fibre_rows],
            np.concatenate([none, load.cumsum(axis=2)], axis=2),
            np.concatenate([room[:, :, ::-1].cumsum(axis=2)[:, :, ::-1], none], axis=2),
        )

    def best_loads(self, prices: PortPrices) -> tuple[Floats, Ints]:
        """[link, technology]: the most that its ports' levels earn. And their loads, by end."""
        levels, by_end = np.arange(self._levels + 1), []
        for end, (here, there) in enumerate((self._ends.T, self._ends.T[::-1])):
            rooms = np.maximum(levels - self._slack[:, end, None, None], 0)
            worth = prices.load[here] + np.take_along_axis(prices.room[there], rooms, axis=2)
            by_end.append(np.where(levels <= self._top[:, None], worth, -np.inf))
        return np.max(by_end, axis=3).sum(axis=0), np.argmax(by_end, axis=3).transpose(1, 2, 0)

    def link_entries(self, columns: Columns) -> csr_array:
        """[column, row]"""
        routers, rooms = (
            self._ends[columns.candidate],
            np.maximum(columns.load - self._slack[columns.candidate], 0),
        )
        owner = np.arange(len(columns))[:, None, None]
        uses = np.hstack(
            [columns.uses, np.zeros((len(columns), 1), dtype=bool), ~columns.uses.any(axis=1, keepdims=True)]
        )
        place = uses[owner, self.fibres[routers]].argmax(axis=2)
        ports = owner[:, 0], routers, place, columns.technology[:, None], columns.load, rooms[:, ::-1]
        return self._entries(len(columns), *(each.ravel() for each in np.broadcast_arrays(*ports)))

    def _entries(
        self, count: int, owner: Ints, router: Ints, place: Ints, technology: Ints, load: Ints, room: Ints
    ) -> csr_array:
        """[owner, row], from a list of ports."""
        levels = np.arange(self._levels)
        rows = np.hstack(
            [
                self.fibre_rows[router, place, technology][:, None],
                self._load_rows[router, technology],
                self._room_rows[router, technology],
            ]
        )
        counts: Mask = np.hstack(
            [
                np.ones((len(owner), 1), dtype=bool),
                levels < load[:, None],
                (levels >= room[:, None]) & (levels < self._top[technology, None]),
            ]
        )
        return csr_array(
            (np.ones(counts.sum()), (owner[counts.nonzero()[0]], rows[counts])),
            shape=(count, len(self.needs)),
        )

    def cheapest(self, prices: PortPrices, effort: Effort) -> tuple[Floats, csr_array]:
        """By router: the least price of a set that survives. And those sets' entries [router, row]."""
        routers, width, technologies = prices.fibre.shape
        most = int(self._needs.max())
        largest = min(int(self._sizes.max()), most + self._levels)
        tables = new_tables(width, technologies, 2 * (most + largest) + self._levels)
        least, ports = np.zeros(routers), [np.zeros((0, 5), dtype=np.int64)]
        for router in (needy := np.flatnonzero(self._needs[:, 0])):
            count = len(self.fibres_at[router])
            tables.sizes[:] = np.minimum(self._sizes, self._needs[router, 0] + self._levels)
            least[router] = cheapest_set(
                tables,
                self._needs[router, : count + 1],
                self.fibres[router],
                prices.fibre[router],
                prices.load[router],
                prices.room[router],
            )
            chosen = tables.ports[: tables.counts[0]]
            ports.append(np.hstack([np.full((len(chosen), 1), router), chosen]))
        effort.count(2e-3 + 3e-5 * routers + 2e-9 * tables.counts[1])
        owner, *rest = np.concatenate(ports).T
        own = csr_array((np.ones(len(needy)), (needy, needy)), shape=(routers, len(self.needs)))
        return least, own - self._entries(routers, owner, owner, *rest)
