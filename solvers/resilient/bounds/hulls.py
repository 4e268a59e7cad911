"""The strongest inequality that whole lightpaths across one cut meet, where rounding gives only some.

Σ price[f, t] · n[f, t] >= the least price of any whole n that carries the need without any one fibre. That
holds for all prices: a small LP proposes them, and a dynamic programme finds the least price exactly.
"""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.compiled import inlined, kernel
from solvers.core.graphs_cuts import round_up
from solvers.core.milp import Program

_MOST_GRAINS, _MOST_ROUNDS = 24, 60
_NEARLY = 1.05


def in_grains(usable: Floats, need: float) -> tuple[tuple[int, ...], int]:
    """The technologies' sizes and the need. Sizes are rounded up, so whatever survives in truth does here."""
    grain = max(float(usable[usable > 0].min(initial=need)), need / _MOST_GRAINS)
    # A size just past a whole number of grains would count for one more. A slightly larger grain avoids that.
    whole = np.maximum(np.floor(usable / grain), 1.0)
    grain = float((usable / whole)[usable / whole < _NEARLY * grain].max(initial=grain))
    grains = max(1, int(round_up(need / grain * (1 - 1e-9))))
    return tuple(min(math.ceil(each / grain * (1 - 1e-12)), grains) for each in usable), grains


def least_price(prices: Floats, sizes: tuple[int, ...], need: int) -> float:
    """Of whole lightpaths at `prices` [fibre, technology] that carry `need` without any one fibre."""
    return _cheapest(prices, *_tables(len(prices), sizes, need))


def _tables(fibres: int, sizes: tuple[int, ...], need: int) -> tuple[Ints, Floats, Floats, Floats]:
    return (
        np.array(sizes, dtype=np.int64),
        np.zeros((fibres, need + 1)),  # [fibre, grains]: their least price
        np.zeros((fibres + 1, 2 * need + 1)),  # [fibres taken into account, grains]: the same
        np.zeros((fibres, len(sizes))),  # [fibre, technology]: the lightpaths chosen
    )


class Hull:
    """Of `fibres` fibres, any one of which may fail while the rest carry `need`."""

    def __init__(self, fibres: int, sizes: tuple[int, ...], need: int) -> None:
        self._tables = _tables(fibres, sizes, need)
        self._choice = self._tables[-1]
        self._program = Program(presolve="off")
        self._columns = self._program.add_columns(np.zeros(self._choice.size))

    def violated(self, counts: Floats) -> tuple[Floats, float] | None:
        """Coefficients [fibre, technology] and a need."""
        self._program.set_costs(self._columns, counts.ravel() + 1e-4)
        for _ in range(_MOST_ROUNDS):
            values = self._program.solve().values
            if values is None or values @ counts.ravel() > 0.998:
                return None
            prices = np.maximum(values, 1e-6).reshape(counts.shape)
            need = _cheapest(prices, *self._tables)
            if need > 0.999:
                break
            used = np.flatnonzero(self._choice)
            self._program.add_rows([(used, self._choice.ravel()[used])], lower=1.0)
        if not (prices * counts).sum() < 0.998 * need < math.inf:
            return None
        return prices / prices.max(), need / prices.max()


@kernel
def _cheapest(prices: Floats, sizes: Ints, price_of: Floats, totals: Floats, choice: Floats) -> float:
    """Leave the cheapest choice that survives in `choice`, and return its price."""
    fibres, need = len(price_of), price_of.shape[1] - 1
    for fibre in range(fibres):
        for grains in range(1, need + 1):
            price_of[fibre, grains] = _last_link(prices[fibre], sizes, price_of[fibre], grains)[0]
    least = np.inf
    # If no fibre counts for more than `most`, then `need + most` in all survives any failure.
    for most in range(1, need + 1):
        totals[0, 1:] = np.inf
        for fibre in range(fibres):
            for total in range(need + most + 1):
                totals[fibre + 1, total] = _last_fibre(price_of[fibre], totals[fibre], total, most)[0]
        if totals[fibres, need + most] < least:
            least, total = totals[fibres, need + most], need + most
            choice[:] = 0.0
            for fibre in range(fibres - 1, -1, -1):
                grains = _last_fibre(price_of[fibre], totals[fibre], total, most)[1]
                total -= grains
                while grains > 0:
                    technology = _last_link(prices[fibre], sizes, price_of[fibre], grains)[1]
                    choice[fibre, technology] += 1.0
                    grains -= sizes[technology]
    return least


@inlined
def _last_link(prices: Floats, sizes: Ints, price_of: Floats, grains: int) -> tuple[float, int]:
    """The least price of so many grains in one fibre, and a technology that they include."""
    least, chosen = np.inf, 0
    for technology, size in enumerate(sizes):
        price = prices[technology] + price_of[max(0, grains - size)]
        if size > 0 and price < least:
            least, chosen = price, technology
    return least, chosen


@inlined
def _last_fibre(price_of: Floats, before: Floats, total: int, most: int) -> tuple[float, int]:
    """The least price of `total` grains with one more fibre, and how many of them that fibre takes."""
    least, chosen = np.inf, 0
    for grains in range(min(most, total) + 1):
        price = price_of[grains] + before[total - grains]
        if price < least:
            least, chosen = price, grains
    return least, chosen
