"""A catalogue of equal steps as one small technology, so that a fibre needs a single whole number."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs_cuts import round_up
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.routing.arrays import Arrays, Catalogue
from solvers.resilient.routing.scenarios import room

_MOST_UNITS_IN_A_LINK, _TABLE_SIZE = 100, 2000


def _sizes(catalogue: Catalogue) -> Ints:
    return np.rint(catalogue.capacity / catalogue.capacity[0]).astype(np.int64)


def comes_in_steps(catalogue: Catalogue) -> bool:
    """Whether each technology is a whole number of the smallest, at about as many times the price."""
    sizes = _sizes(catalogue)
    prices = catalogue.cost_per_km / sizes
    return bool(
        len(sizes) > 1
        and not catalogue.fixed_cost.any()
        and sizes[-1] <= _MOST_UNITS_IN_A_LINK
        and np.allclose(sizes * catalogue.capacity[0], catalogue.capacity, rtol=1e-12, atol=0)
        and prices.max() <= 1.1 * prices.min()
    )


def in_units(arrays: Arrays) -> Arrays:
    """The unit is the best of any technology in price, capacity, reach and channels: nothing is lost."""
    catalogue, sizes = arrays.catalogue, _sizes(arrays.catalogue)
    usable, price = (catalogue.usable / sizes).max(), (catalogue.cost_per_km / sizes).min()
    unit = np.array([[catalogue.capacity[0]], [usable], [price], [0.0], [catalogue.reach_km.max()]])
    channels = (arrays.rules.channels / sizes).min(keepdims=True)
    return arrays._replace(catalogue=Catalogue(*unit), rules=arrays.rules._replace(channels=channels))


class UnitLayer(Layer):
    """The sites. A cut needs at least the fewest units in which real technologies could hold its volume."""

    def __init__(self, arrays: Arrays, seed: int) -> None:
        super().__init__(arrays, arrays.mesh.site, len(arrays.plant.distance), seed)
        self._unit = in_units(arrays).catalogue
        sizes, self._most_volume = _sizes(arrays.catalogue), np.zeros(_TABLE_SIZE)
        for units in range(1, _TABLE_SIZE):
            fits = sizes <= units
            self._most_volume[units] = (
                self._most_volume[units - sizes[fits]] + arrays.catalogue.usable[fits]
            ).max()
        self._rules = arrays.rules

    def needs(self, sides: Mask, kept: Floats | float = 1.0) -> Floats:
        volumes = super().needs(sides, kept)
        if np.any(kept != 1.0):
            return volumes
        units = np.searchsorted(self._most_volume, volumes * (1 - 1e-9))
        # Where zQ(x)/x never rises, no split of the excess reserves less than all of it pooled.
        if (self._traffic.zq[:, 2] >= 0).all():
            units = np.maximum(units, round_up(self._pooled(sides) / self._unit.capacity[0]))
        return np.maximum(volumes, units * self._unit.usable[0])

    def _pooled(self, sides: Mask) -> Floats:
        """[side, scenario]: the capacity to buy for committed + zQ(all the excess across)."""
        traffic, rules = self._traffic, self._rules
        excess = self.due_across(sides, traffic.excess)
        slope, offset = traffic.zq[:, 1:].T[:, np.searchsorted(traffic.zq[:, 0], excess)]
        load = self.due_across(sides, traffic.committed) + slope * excess + offset
        installed = replace(self.existing, capacity=room(1.0) * rules.installed[rules.in_service])
        return load * (1 - 1e-7) / (self.share * rules.ceiling.max()) - installed.left_across(sides)
