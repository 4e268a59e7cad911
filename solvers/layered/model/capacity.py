"""The whole-number half of the compact model: what is bought, and the wavelengths on each stretch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Cut, Master
from solvers.core.graphs_cuts import Sides, crossing, mixed_integer_rounding, round_up
from solvers.layered.arrays import Arrays
from solvers.layered.model.stretches import Stretch


class Purchases:
    """Adds a column for each offer of each resource, so that the objective is a design's whole cost."""

    def __init__(self, master: Master, arrays: Arrays) -> None:
        self._arrays = arrays
        master.add_row(master.add_columns([arrays.upper_floor], 1.0), 1.0, lower=1.0)
        self.lightpath_count = int(master.add_columns([arrays.instance.lightpath_cost])[0])
        self.columns = [master.add_columns([offer.cost for offer in offers]) for offers in arrays.offers]
        self.capacities = [np.array([offer.capacity for offer in offers]) for offers in arrays.offers]
        for resource in np.flatnonzero(arrays.own_loads).tolist():
            master.rows += self.covering([resource], arrays.own_loads[resource])

    def covering(self, resources: Sequence[int], load: float) -> list[Cut]:
        """Σ capacity · bought ≥ load, rounded by each capacity, as purchases are whole (properties 3, 4)."""
        columns = np.concatenate([self.columns[each] for each in resources])
        capacities = np.concatenate([self.capacities[each] for each in resources])
        cuts = [Cut.of(columns, 1.0, 1.0)] if len(set(capacities)) > 1 or load < capacities[0] else []
        for divisor in np.unique(capacities):
            coefficients, lower = mixed_integer_rounding(capacities, load, divisor)
            if lower > 0:
                cuts.append(Cut.of(columns, np.minimum(coefficients, lower), float(lower)))
        return cuts

    def bipartition_cuts(self, sides: Sides) -> list[Cut]:
        """The modules across a cut hold ⌈traffic out⌉ + ⌈traffic in⌉, as wavelengths are whole, one way."""
        traffic, cuts = self._arrays.traffic, []
        for side, across in zip(sides, crossing(self._arrays.graph, sides), strict=True):
            needed = wavelengths_for(traffic[side][:, ~side].sum()) + wavelengths_for(
                traffic[~side][:, side].sum()
            )
            if needed:
                cuts += self.covering(np.flatnonzero(across).tolist(), needed)
        return cuts

    def hold(
        self, resource: int, columns: ArrayLike, coefficients: ArrayLike = 1.0, besides: float = 0.0
    ) -> Cut:
        """The resource's capacity is at least `coefficients . x[columns] + besides`."""
        loading = np.asarray(columns, dtype=np.int64)
        weights = np.broadcast_to(np.asarray(coefficients, dtype=np.float64), loading.shape)
        return Cut.of(
            np.concatenate([self.columns[resource], loading]),
            np.concatenate([self.capacities[resource], -weights]),
            besides,
        )

    def installed(self, point: Floats) -> Floats:
        """Each resource's capacity."""
        return np.array(
            [point[each] @ sizes for each, sizes in zip(self.columns, self.capacities, strict=True)]
        )


def wavelengths_for(traffic: float) -> float:
    return max(1.0, float(round_up(traffic * (1 - 1e-7)))) if traffic > 0 else 0.0


def add_wavelengths(
    master: Master, arrays: Arrays, purchases: Purchases, stretches: Sequence[Stretch]
) -> Columns:
    """The thesis's f: each pair's wavelengths are a whole flow (4.6), within the fibres' modules (4.15)."""
    columns = master.add_columns(np.zeros(len(stretches)))
    on_fibre: list[list[int]] = [[] for _ in arrays.fibres]
    balance = Balance()
    for column, stretch in zip(columns.tolist(), stretches, strict=True):
        balance.pass_on(stretch.pair, stretch, column)
        for fibre in stretch.fibres:
            on_fibre[fibre].append(column)
    master.rows += balance.rows()
    master.rows += [purchases.hold(fibre, riding) for fibre, riding in enumerate(on_fibre)]
    starting = columns[[stretch.starts for stretch in stretches]]
    master.add_row([purchases.lightpath_count, *starting], [1.0, *[-1.0] * len(starting)], lower=0.0)
    return columns


class Balance:
    """Equations of flow conservation, gathered term by term under any keys."""

    def __init__(self) -> None:
        self._terms: dict[Hashable, dict[int, float]] = defaultdict(dict)
        self.supply: dict[Hashable, float] = defaultdict(float)

    def add(self, key: Hashable, column: int, sign: float) -> None:
        self._terms[key][column] = sign

    def pass_on(self, flow: Hashable, stretch: Stretch, column: int) -> None:
        """What enters a site between a pair's ends leaves it."""
        if not stretch.starts:
            self.add((flow, stretch.sites[0]), column, 1.0)
        if not stretch.ends:
            self.add((flow, stretch.sites[-1]), column, -1.0)

    def rows(self) -> list[Cut]:
        """A supply that no term can carry away gives a row with no columns, which cannot be met."""
        terms = {key: self._terms[key] for key in (*self.supply, *self._terms)}
        return [
            Cut.of(list(row), list(row.values()), self.supply[key], self.supply[key])
            for key, row in terms.items()
        ]


def sparse_rows(entries: Iterable[tuple[int, int, float]], shape: tuple[int, int]) -> csr_matrix:
    """From (row, column, value) triples."""
    table = np.array(list(entries), dtype=np.float64).reshape(-1, 3)
    return csr_matrix(
        (table[:, 2], (table[:, 0].astype(np.int64), table[:, 1].astype(np.int64))), shape=shape
    )
