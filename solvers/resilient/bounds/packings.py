"""Metric inequalities that know that a demand is never split. They matter where few demands fill a link.

Give each demand its own length for each fibre. Its tunnel is at least as long as its shortest path, and a
lightpath earns at most the best knapsack of lengths that fits in it. So the knapsacks of all lightpaths cover
the shortest paths of all demands, for any lengths. The lengths are tuned by multiplicative updates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, inner, kernel, whole
from solvers.resilient.arrays import Arrays, Plant
from solvers.resilient.bounds.layer import Layer, fibre_failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.effort import Effort
from solvers.resilient.search.lightpaths import Pathfinder, find_lightpath, new_pathfinder
from solvers.resilient.search.links import Links, no_links

_STEPS, _FIRST_RATE, _RATE_DECAY = 60, 0.1, 0.98
_GRAINS = 150  # in the largest link
_MOST_LENGTHS = 150_000


def worth_trying(arrays: Arrays) -> bool:
    """Whether most of the traffic is in demands that take a good part of the largest link."""
    volume = arrays.traffic.volume
    large = volume[volume > 0.12 * arrays.catalogue.usable.max()].sum() > 0.6 * volume.sum()
    return (
        bool(large) and 0 < len(volume) * len(arrays.plant.km) * len(arrays.traffic.severs) <= _MOST_LENGTHS
    )


class _Knapsacks(NamedTuple):
    """Sizes and rooms are rounded down, so whatever fits in truth fits here."""

    size: Array  # by demand
    room: Array  # by technology
    table: Array  # [demands taken into account, room]: the best value
    item: Array


class _Search(NamedTuple):
    flat: Plant
    finder: Pathfinder
    path: Links
    sites: Array  # [demand, 2]
    knapsacks: _Knapsacks
    pull: Array  # [fibre, demand]: on its path, less in its knapsacks
    earned: Array  # [fibre, technology]
    best_earned: Array


class Packings:
    def __init__(self, arrays: Arrays, layer: Layer) -> None:
        plant, volume, usable = arrays.plant, arrays.traffic.volume, arrays.catalogue.usable
        grain = usable.max() / _GRAINS
        size, room = np.floor(volume / grain * (1 - 1e-9)), np.floor(usable / grain * (1 + 1e-9))
        table = np.zeros((len(volume) + 1, int(room.max()) + 1))
        shape = len(plant.km), len(usable)
        self._search = _Search(
            plant._replace(km=np.zeros_like(plant.km), distance=np.zeros_like(plant.distance)),
            new_pathfinder(plant),
            no_links(arrays, 1),
            arrays.mesh.site[arrays.traffic.ends],
            _Knapsacks(
                size.astype(np.int64), room.astype(np.int64), table, np.zeros(len(volume) + 1, dtype=np.int64)
            ),
            np.zeros((len(plant.km), len(volume))),
            np.zeros(shape),
            np.zeros(shape),
        )
        self._cut = fibre_failures(arrays).T.toarray() > 0
        self._owed = [layer.owed(scenario) > 0 for scenario in range(len(self._cut))]
        self._fresh = np.outer(plant.km + 0.1 * plant.km.mean() + 1e-6, volume)
        self._fresh /= self._fresh.sum()
        self._lengths = np.repeat(self._fresh[None], len(self._cut), axis=0)
        self._centre: Array | None = None

    def violated(self, counts: Array, effort: Effort) -> list[Row]:
        # Aiming between the last few points gives inequalities that last.
        self._centre = counts if self._centre is None else 0.7 * self._centre + 0.3 * counts
        rows, search = [], self._search
        for lengths, cut, owed in zip(self._lengths[1:], self._cut[1:], self._owed[1:], strict=True):
            lengths[:] = np.clip(lengths / lengths.sum(), 0.2 * self._fresh, None)
            need = _tune(search, lengths, cut, owed, self._centre + 1e-3)
            effort.count(5e-8 * _STEPS * lengths.size)
            earned = np.minimum(search.best_earned.ravel(), need)
            if 0 < need < np.inf and earned @ counts.ravel() < need * (1 - 1e-3):
                columns = np.flatnonzero(earned)
                rows.append(
                    Row(columns, np.maximum(earned[columns] / earned.max(), 1e-6), need / earned.max())
                )
        return rows


@kernel
def _tune(search: _Search, lengths: Array, cut: Array, owed: Array, counts: Array) -> float:
    """Leave the most violated inequality met in `best_earned`, and return its need."""
    best_ratio, best_need, rate = 0.0, 0.0, _FIRST_RATE
    for _ in range(_STEPS):
        search.pull[:] = 0.0
        need = _route(search, lengths, cut, owed)
        if not 0.0 < need < np.inf:
            break
        supply = 1e-300
        for fibre in range(len(cut)):
            search.earned[fibre] = 0.0
            if not cut[fibre]:
                supply += _fill(
                    search.knapsacks,
                    lengths[fibre],
                    owed,
                    counts[fibre],
                    search.earned[fibre],
                    search.pull[fibre],
                )
        if need / supply > best_ratio:
            best_ratio, best_need = need / supply, need
            for fibre, technology in np.ndindex(counts.shape):
                search.best_earned[fibre, technology] = search.earned[fibre, technology]
        for fibre, demand in np.ndindex(lengths.shape):
            lengths[fibre, demand] *= 1.0 + rate * max(-2.0, search.pull[fibre, demand])
        rate *= _RATE_DECAY
    return best_need


@inner
def _route(search: _Search, lengths: Array, cut: Array, owed: Array) -> float:
    """The total of the shortest paths, each of which pulls on its fibres."""
    total, path = 0.0, search.path
    for demand in range(len(owed)):
        if owed[demand]:
            for fibre in range(len(cut)):
                search.finder.toll[fibre] = np.inf if cut[fibre] else lengths[fibre, demand]
            a, b = search.sites[demand, 0], search.sites[demand, 1]
            total += find_lightpath(search.flat, search.finder, a, b, 0.0, path, whole(0))
            for fibre in path.fibres[0, : path.hops[0]]:
                search.pull[fibre, demand] += 1.0
    return total


@inner
def _fill(
    knapsacks: _Knapsacks, values: Array, owed: Array, counts: Array, earned: Array, pull: Array
) -> float:
    """Solve one fibre's knapsack for every technology. Returns what its `counts` of lightpaths earn."""
    table, items, total = knapsacks.table, 0, 0.0
    for demand in range(len(values)):
        size = knapsacks.size[demand]
        if owed[demand] and size < table.shape[1]:
            before, after, value = table[items], table[items + 1], values[demand]
            for room in range(size):
                after[room] = before[room]
            without, target = before[size:], after[size:]
            for room in range(len(target)):
                target[room] = max(without[room], before[room] + value)
            items += 1
            knapsacks.item[items] = demand
    for technology in range(len(counts)):
        room = knapsacks.room[technology]
        earned[technology] = table[items, room]
        total += counts[technology] * earned[technology]
        for item in range(items, 0, -1):
            if table[item, room] > table[item - 1, room]:
                pull[knapsacks.item[item]] -= counts[technology]
                room -= knapsacks.size[knapsacks.item[item]]
    return total
