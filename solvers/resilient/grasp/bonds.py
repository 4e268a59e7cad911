"""The structural bonds (section 5.3.2), and random links that meet their condition (section 5.3.3)."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import Array
from solvers.core.graphs_cuts import connected_sides, crossing, distinct_sides, round_up
from solvers.resilient.arrays import Arrays
from solvers.resilient.common.narrow_cuts import narrow_cuts
from solvers.resilient.common.plant import Plant

_SMALL_SIDES = 300
_NARROW_SIDES = 150


class Bonds:
    """A row for each bond and each network of candidates that has traffic across it."""

    def __init__(self, plant: Plant, arrays: Arrays) -> None:
        network, rows = plant.routers.components(), []
        small, labels = connected_sides(plant.sites, _SMALL_SIDES), np.unique(network[plant.demand_a])
        demand_a, demand_b = arrays.traffic.ends.T
        for label in labels:
            narrow = narrow_cuts(plant, network == label, 1 / len(labels))[1][:_NARROW_SIDES]
            sides = distinct_sides(np.concatenate([narrow, small]))
            routers = sides[:, plant.home] & (network == label)
            traffic = (routers[:, demand_a] != routers[:, demand_b]) @ arrays.traffic.volume
            fibres = crossing(plant.sites, sides)
            # A bridge's cut is excused, or the diagnosis would have ended the run.
            ways = np.where((fibres & plant.bridges).any(axis=1), 1, fibres.sum(axis=1))
            rows.append([part[traffic > 0] for part in (crossing(plant.routers, routers), traffic, ways)])
        self._across, self._traffic, self._ways = map(np.concatenate, zip(*rows, strict=True))

    def links_needed(self, capacity: float) -> Array:
        """The least l with l - ceil(l / p) links enough for the traffic, where p fibres cross the bond."""
        surviving = np.maximum(1, round_up(self._traffic / max(capacity, 1e-300)))
        return round_up(surviving * np.maximum(self._ways, 1) / np.maximum(self._ways - 1, 1))

    def can_be_met(self, capacity: float, eligible: Array) -> bool:
        return bool((self._across[:, eligible].sum(axis=1) >= self.links_needed(capacity)).all())

    def meet(self, chosen: Array, capacity: float, odds: Array, random: np.random.Generator) -> None:
        """Add links to `chosen`, drawn by their `odds`, until each bond has enough, or has them all."""
        lacking = self.links_needed(capacity) - self._across[:, chosen].sum(axis=1)
        for bond in random.permutation(np.flatnonzero(lacking > 0)):
            if lacking[bond] > 0:
                pool = np.flatnonzero(self._across[bond] & ~chosen & (odds > 0))
                drawn = pool[
                    np.argsort(random.exponential(size=len(pool)) / odds[pool])[: int(lacking[bond])]
                ]
                chosen[drawn] = True
                lacking -= self._across[:, drawn].sum(axis=1)
