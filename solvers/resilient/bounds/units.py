"""A catalogue of equal steps as one small technology, so that a fibre needs a single whole number."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs_cuts import across, round_up
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.routing.arrays import Arrays, Catalogue
from solvers.resilient.routing.volumes import volume_between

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
    """The unit has the best price, usable capacity and reach of any technology, so nothing is ruled out."""
    catalogue, sizes = arrays.catalogue, _sizes(arrays.catalogue)
    usable, price = (catalogue.usable / sizes).max(), (catalogue.cost_per_km / sizes).min()
    unit = np.array([[catalogue.capacity[0]], [usable], [price], [0.0], [catalogue.reach_km.max()]])
    return arrays._replace(catalogue=Catalogue(*unit))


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
        self._committed = volume_between(len(self.between), self._ends, arrays.traffic.committed)
        self._excess = volume_between(len(self.between), self._ends, arrays.traffic.excess)

    def needs(self, sides: Mask) -> Floats:
        volumes, zq = super().needs(sides), self._traffic.zq
        units = np.searchsorted(self._most_volume, volumes * (1 - 1e-9))
        # Where zQ(x)/x never rises, no split of the excess reserves less than all of it pooled.
        if (zq[:, 2] >= 0).all():
            excess = across(self._excess, sides)
            segment = zq[np.searchsorted(zq[:, 0], excess)]
            load = across(self._committed, sides) + segment[:, 1] * excess + segment[:, 2]
            units = np.maximum(
                units, round_up(load / self._unit.capacity[0] * (1 - 1e-7))[:, None] * ~self.excuses
            )
        return np.maximum(volumes, units * self._unit.usable[0])
