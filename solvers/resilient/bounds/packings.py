"""Metric inequalities that know that a demand is never split. They matter where few demands fill a link.

Σ knapsack[f, t] · n[f, t] over the fibres that a failure leaves >= Σ distance[d], where each demand d has its
own length for each fibre, and knapsack[f, t] is the most length on f of any demands that fit in technology t.
Valid for any lengths >= 0, since no tunnel is shorter than its distance. Multiplicative updates tune them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import inner, kernel, whole
from solvers.resilient.bounds.layer import Layer, fibre_failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.routing.arrays import Arrays, Plant, has_large_demands, without_lengths
from solvers.resilient.routing.lightpaths import Pathfinder, find_lightpath, new_pathfinder
from solvers.resilient.routing.links import Links, no_links

_STEPS, _FIRST_RATE, _RATE_DECAY = 60, 0.15, 0.98
_COARSE_GRAINS, _FINE_GRAINS = 200, 1000  # in the largest link
_COARSE_ROUNDS, _ROUNDS_TO_HALF_RATE = 15, 20
_MOST_LENGTHS = 150_000


def worth_trying(arrays: Arrays) -> bool:
    """The inequality knows neither split demands nor links in service."""
    lengths = len(arrays.traffic.volume) * len(arrays.plant.km) * len(arrays.scenarios.due_row)
    return has_large_demands(arrays) and not arrays.rules.in_service.any() and 0 < lengths <= _MOST_LENGTHS


class _Knapsacks(NamedTuple):
    """Sizes and rooms are rounded down, so whatever fits in truth fits here."""

    size: Ints  # by demand, in grains
    room: Ints  # by technology, in grains
    table: Floats  # [demands taken into account, room]: the best value
    item: Ints  # by row of `table`: its demand


class _Search(NamedTuple):
    flat: Plant
    finder: Pathfinder
    path: Links
    sites: Ints  # [demand, 2]
    knapsacks: _Knapsacks
    gradient: Floats  # [fibre, demand]: on its path, less in its knapsacks
    earned: Floats  # [fibre, technology]
    best_earned: Floats


@dataclass
class Tuning:
    """What one task leaves to the next."""

    lengths: Floats | None = None  # [scenario, fibre, demand]
    centre: Floats | None = None  # [fibre, technology]: amid the last few points, where inequalities last
    rounds: int = 0


def _knapsacks(arrays: Arrays, grains: int) -> _Knapsacks:
    volume, usable = arrays.traffic.volume, arrays.catalogue.usable
    grain = usable.max() / grains
    size, room = np.floor(volume / grain * (1 - 1e-9)), np.floor(usable / grain * (1 + 1e-9))
    table, item = np.zeros((len(volume) + 1, int(room.max()) + 1)), np.zeros(len(volume) + 1, dtype=np.int64)
    return _Knapsacks(size.astype(np.int64), room.astype(np.int64), table, item)


class Packings:
    def __init__(self, arrays: Arrays, layer: Layer, tuning: Tuning) -> None:
        plant, volume = arrays.plant, arrays.traffic.volume
        shape = len(plant.km), len(arrays.catalogue.usable)
        self._coarse = _Search(
            without_lengths(plant),
            new_pathfinder(plant),
            no_links(arrays, 1),
            arrays.mesh.site[arrays.traffic.ends],
            _knapsacks(arrays, _COARSE_GRAINS),
            np.zeros((len(plant.km), len(volume))),
            np.zeros(shape),
            np.zeros(shape),
        )
        self._fine = self._coarse._replace(knapsacks=_knapsacks(arrays, _FINE_GRAINS))
        self._cut = fibre_failures(arrays).T.toarray() > 0
        self._due = [layer.due(scenario) > 0 for scenario in range(len(self._cut))]
        self._fresh = np.outer(plant.km + 0.1 * plant.km.mean() + 1e-6, volume)
        self._fresh /= self._fresh.sum()
        self._tuning = tuning

    def violated(self, counts: Floats, effort: Effort) -> list[Row]:
        tuning, rows = self._tuning, []
        if tuning.lengths is None or tuning.centre is None:
            tuning.lengths, tuning.centre = np.repeat(self._fresh[None], len(self._cut), axis=0), counts
        tuning.centre, tuning.rounds = 0.7 * tuning.centre + 0.3 * counts, tuning.rounds + 1
        search = self._coarse if tuning.rounds <= _COARSE_ROUNDS else self._fine
        rate = _FIRST_RATE / (1 + tuning.rounds / _ROUNDS_TO_HALF_RATE)
        for lengths, cut, due in zip(tuning.lengths[1:], self._cut[1:], self._due[1:], strict=True):
            lengths[:] = np.clip(lengths / lengths.sum(), 0.05 * self._fresh, None)
            need = _tune(search, lengths, cut, due, tuning.centre + 1e-4, rate)
            effort.count(_STEPS * lengths.size * (5e-8 + 2e-10 * search.knapsacks.table.shape[1]))
            earned = np.minimum(search.best_earned.ravel(), need)
            if 0 < need < np.inf and earned @ counts.ravel() < need * (1 - 1e-4):
                columns = np.flatnonzero(earned)
                rows.append(
                    Row(columns, np.maximum(earned[columns] / earned.max(), 1e-6), need / earned.max())
                )
            if effort.left <= 0:
                break
        return rows


@kernel
def _tune(search: _Search, lengths: Floats, cut: Mask, due: Mask, counts: Floats, rate: float) -> float:
    """Leave the most violated inequality met in `best_earned`, and return its need."""
    best_ratio, best_need = 0.0, 0.0
    for _ in range(_STEPS):
        search.gradient[:] = 0.0
        need = _route(search, lengths, cut, due)
        if not 0.0 < need < np.inf:
            break
        supply = 1e-300
        for fibre in range(len(cut)):
            search.earned[fibre] = 0.0
            if not cut[fibre]:
                supply += _fill(search, fibre, lengths[fibre], due, counts[fibre])
        if need / supply > best_ratio:
            best_ratio, best_need = need / supply, need
            for fibre, technology in np.ndindex(counts.shape):
                search.best_earned[fibre, technology] = search.earned[fibre, technology]
        for fibre, demand in np.ndindex(lengths.shape):
            lengths[fibre, demand] *= 1.0 + rate * max(-2.0, float(search.gradient[fibre, demand]))
        rate *= _RATE_DECAY
    return best_need


@inner
def _route(search: _Search, lengths: Floats, cut: Mask, due: Mask) -> float:
    """The total of the shortest paths, whose fibres gain in `gradient`."""
    total, path = 0.0, search.path
    for demand in range(len(due)):
        if due[demand]:
            for fibre in range(len(cut)):
                search.finder.toll[fibre] = np.inf if cut[fibre] else lengths[fibre, demand]
            a, b = search.sites[demand, 0], search.sites[demand, 1]
            total += find_lightpath(search.flat, search.finder, a, b, 0.0, path, whole(0))
            for fibre in path.fibres[0, : path.hops[0]]:
                search.gradient[fibre, demand] += 1.0
    return total


@inner
def _fill(search: _Search, fibre: int, values: Floats, due: Mask, counts: Floats) -> float:
    """Solve one fibre's knapsack for every technology. Returns what its `counts` of lightpaths earn."""
    knapsacks, earned, gradient = search.knapsacks, search.earned[fibre], search.gradient[fibre]
    table, items, total = knapsacks.table, 0, 0.0
    for demand in range(len(values)):
        size = knapsacks.size[demand]
        if due[demand] and size < table.shape[1]:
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
                gradient[knapsacks.item[item]] -= counts[technology]
                room -= knapsacks.size[knapsacks.item[item]]
    return total
