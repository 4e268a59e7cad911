"""The linear programme over the links, sets of ports and cuts that have been generated so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse

from solvers.core import primal_dual
from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.benders_master import Cut, matrix_of
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.port_sets import PortSets
from solvers.resilient.bounds.router_cuts import Columns, coefficients
from solvers.resilient.bounds.rows import RouterCut, Row
from solvers.resilient.routing.arrays import Arrays

CutT = TypeVar("CutT", Row, RouterCut)

_IDLE_ROUNDS_OF_A_CUT, _IDLE_PRICINGS_OF_A_COLUMN = 2, 10
_LEAST_ITERATIONS, _MOST_ITERATIONS, _ENTRIES_PASSED = 100, 1000, 5e6
# In prices of the cheapest link: the reduced cost below which an unused column stays, and the primal weight.
_PROMISING, _WEIGHT = 0.05, 0.02


@dataclass
class Values:
    """Of variables, or the prices of rows, with the rounds for which each has been zero."""

    now: Floats = field(default_factory=lambda: np.zeros(0))
    idle: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def extend(self, count: int) -> None:
        self.now, self.idle = np.pad(self.now, (0, count)), np.pad(self.idle, (0, count))

    def drop_idle(self, rounds: int, wanted: Mask | bool = False) -> Mask:
        """Returns which are kept."""
        idle = np.where((self.now > 0) | wanted, 0, self.idle + 1)
        kept = idle <= rounds
        self.now, self.idle = self.now[kept], idle[kept]
        return kept


@dataclass
class Cuts(Generic[CutT]):
    rows: list[CutT] = field(default_factory=list)
    prices: Values = field(default_factory=Values)

    def renew(self, violated: Sequence[CutT]) -> None:
        """Drop the idle cuts and add the new ones. An approximate point also violates some that are here."""
        kept = self.prices.drop_idle(_IDLE_ROUNDS_OF_A_CUT)
        rows = {row.key: row for row in compress(self.rows, kept)}
        self.rows = list((rows | {row.key: row for row in violated}).values())
        self.prices.extend(len(self.rows) - len(rows))

    def priced(self) -> list[tuple[float, CutT]]:
        return [
            (price, row) for price, row in zip(self.prices.now.tolist(), self.rows, strict=True) if price > 0
        ]


class LinkProgram:
    """Variables: those of `Counts`, the links, the sets of ports.

    Rows: the counts cover the links; a candidate is built once; those of `PortSets`; then the cuts.
    """

    def __init__(self, arrays: Arrays, counts: Counts, ports: PortSets) -> None:
        self._sizes = counts.passing.size, len(arrays.mesh.ends), len(ports.needs)
        self.counts, self.prices = np.zeros(len(counts.costs)), np.zeros(sum(self._sizes))
        self.columns, self.amounts = Columns.none(len(arrays.plant.km)), Values()
        self._links = sparse.csr_array((0, sum(self._sizes)))  # [column, row that is no cut]
        self._sets, self._shares = sparse.csr_array((0, len(ports.needs))), Values()
        self.count_cuts: Cuts[Row] = Cuts()
        self.router_cuts: Cuts[RouterCut] = Cuts()
        catalogue = arrays.catalogue
        link_prices = catalogue.fixed_cost + catalogue.cost_per_km * np.append(arrays.plant.km, 0).mean()
        self._unit = float(link_prices[link_prices > 0].min()) if link_prices.any() else 1.0

    def split_prices(self) -> list[Floats]:
        """Of the rows that count, that build a candidate once, and of the ports."""
        return np.split(self.prices, np.cumsum(self._sizes)[:-1])

    def halve_prices(self) -> None:
        for prices in (self.prices, self.count_cuts.prices.now, self.router_cuts.prices.now):
            prices /= 2

    def add_links(self, columns: Columns, ports: PortSets) -> None:
        known = set(self.columns.keys)
        columns = columns[np.array([key not in known for key in columns.keys], dtype=bool)]
        column, fibre = columns.uses.nonzero()
        counted = fibre * (self._sizes[0] // max(1, columns.uses.shape[1])) + columns.technology[column]
        places = (
            np.append(column, np.arange(len(columns))),
            np.append(counted, self._sizes[0] + columns.candidate),
        )
        own = sparse.csr_array((-np.ones(len(places[0])), places), shape=(len(columns), sum(self._sizes[:2])))
        self._links = sparse.vstack([self._links, sparse.hstack([own, ports.link_entries(columns)])], "csr")
        self.columns += columns
        self.amounts.extend(len(columns))

    def add_sets(self, sets: sparse.csr_array) -> None:
        """[set, row of the ports]"""
        mix = np.sqrt(np.arange(2, 2 + sets.shape[1]))
        sets = sets[~np.isin(sets @ mix, self._sets @ mix)]
        self._sets = sparse.vstack([self._sets, sets], "csr")
        self._shares.extend(sets.shape[0])

    def iterate(self, arrays: Arrays, counts: Counts, ports: PortSets, effort: Effort) -> float:
        """Move the point and the prices towards the optimum. Returns the point's cost."""
        cuts = self.count_cuts, self.router_cuts
        counted, once, _ = self._sizes
        matrix, unpaid = self._matrix(arrays), np.zeros(self._sets.shape[0])
        needs = np.concatenate(
            [np.zeros(counted), -np.ones(once), ports.needs, [row.need for each in cuts for row in each.rows]]
        )
        costs = np.concatenate([counts.costs, arrays.catalogue.fixed_cost[self.columns.technology], unpaid])
        upper = np.pad(counts.upper, (0, len(costs) - len(counts.upper)), constant_values=np.inf)
        point = np.concatenate([self.counts, self.amounts.now, self._shares.now])
        prices = np.concatenate([self.prices, *(each.prices.now for each in cuts)])
        count = int(np.clip(_ENTRIES_PASSED / (matrix.nnz + 1), _LEAST_ITERATIONS, _MOST_ITERATIONS))
        program = primal_dual.Covering(matrix, needs, costs, upper)
        point, prices = primal_dual.iterate(program, point, prices, _WEIGHT * self._unit, count)
        effort.count(5e-3 + matrix.nnz * (1e-7 + 1.6e-9 * count))
        columns, rows = (
            np.cumsum([len(self.counts), len(self.columns)]),
            np.cumsum([len(self.prices), len(cuts[0].rows)]),
        )
        self.counts, self.amounts.now, self._shares.now = np.split(point, columns)
        self.prices, cuts[0].prices.now, cuts[1].prices.now = np.split(prices, rows)
        # Without the columns that nearly pay, the prices would swing to and fro.
        self._drop_idle_columns(*np.split(costs - prices @ matrix < _PROMISING * self._unit, columns)[1:])
        return float(costs @ point)

    def _matrix(self, arrays: Arrays) -> sparse.csr_array:
        counted, once, _ = self._sizes
        cuts = [Cut(row.columns.astype(np.int64), row.coefficients, row.need) for row in self.count_cuts.rows]
        counts = sparse.csr_array(
            (np.ones(counted), (np.arange(counted),) * 2), shape=(len(self.prices), len(self.counts))
        )
        sets = sparse.hstack([sparse.csr_array((self._sets.shape[0], counted + once)), self._sets])
        blocks = [
            [counts, self._links.T, sets.T],
            [matrix_of(cuts, len(self.counts)), None, None],
            [None, coefficients(arrays, self.router_cuts.rows, self.columns), None],
        ]
        return sparse.block_array(blocks, format="csr")

    def _drop_idle_columns(self, promising_links: Mask, promising_sets: Mask) -> None:
        kept = self.amounts.drop_idle(_IDLE_PRICINGS_OF_A_COLUMN, promising_links)
        self.columns, self._links = self.columns[kept], self._links[kept]
        self._sets = self._sets[self._shares.drop_idle(_IDLE_PRICINGS_OF_A_COLUMN, promising_sets)]
