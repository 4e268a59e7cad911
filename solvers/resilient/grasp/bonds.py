"""The structural bonds (section 5.3.2), and random links that meet their condition (section 5.3.3)."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.graphs_cuts import connected_sides, crossing, distinct_sides, round_up
from solvers.resilient.diagnosis.narrow_cuts import narrow_cuts
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.indexed import Indexed

_SMALL_SIDES = 300
_NARROW_SIDES = 150


class Bonds:
    """A row for each bond and each network of candidates that has traffic across it."""

    def __init__(self, indexed: Indexed, arrays: Arrays) -> None:
        network, rows = indexed.routers.components(), []
        small, labels = connected_sides(indexed.sites, _SMALL_SIDES), np.unique(network[indexed.demand_a])
        demand_a, demand_b = arrays.traffic.ends.T
        for label in labels:
            narrow = narrow_cuts(indexed, network == label, 1 / len(labels))[1][:_NARROW_SIDES]
            sides = distinct_sides(np.concatenate([narrow, small]))
            routers = sides[:, indexed.home] & (network == label)
            traffic = (routers[:, demand_a] != routers[:, demand_b]) @ arrays.traffic.volume
            fibres = crossing(indexed.sites, sides)
            # A bridge's cut is excused, or the diagnosis would have ended the run.
            ways = np.where((fibres & indexed.bridges).any(axis=1), 1, fibres.sum(axis=1))
            rows.append([part[traffic > 0] for part in (crossing(indexed.routers, routers), traffic, ways)])
        self._across, self._traffic, self._ways = map(np.concatenate, zip(*rows, strict=True))

    def links_needed(self, capacity: float) -> Floats:
        """The least l with l - ceil(l / p) links enough for the traffic, where p fibres cross the bond."""
        surviving = np.maximum(1, round_up(self._traffic / max(capacity, 1e-300)))
        return round_up(surviving * np.maximum(self._ways, 1) / np.maximum(self._ways - 1, 1))

    def can_be_met(self, capacity: float, eligible: Mask) -> bool:
        return bool((self._across[:, eligible].sum(axis=1) >= self.links_needed(capacity)).all())

    def meet(self, chosen: Mask, capacity: float, odds: Floats, random: np.random.Generator) -> None:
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
