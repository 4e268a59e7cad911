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

_MOST_GRAINS, _PIVOTS_PER_ROW, _FULL = 24, 6, 0.998
_NEARLY = 1.05


def grain_of(usable: Floats, need: float, most: int) -> float:
    """About the smallest capacity, or more if the need would else be over `most` grains."""
    grain = max(float(min(usable[usable > 0], default=need)), need / most)
    # A size just past a whole number of grains would count for one more. A slightly larger grain avoids that.
    whole = np.maximum(np.floor(usable / grain), 1.0)
    return float((usable / whole)[usable / whole < _NEARLY * grain].max(initial=grain))


def in_grains(usable: Floats, need: float) -> tuple[tuple[int, ...], int]:
    """The technologies' sizes and the need. Sizes are rounded up, so whatever survives in truth does here."""
    grain = grain_of(usable, need, _MOST_GRAINS)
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


def violated_facet(counts: Floats, sizes: tuple[int, ...], need: int) -> tuple[Floats, float] | None:
    """Coefficients [fibre, technology] and a need, if `counts` is no mix of lightpaths that survive."""
    tables, rows = _tables(len(counts), sizes, need), counts.size
    # A little more of each, and never the same, keeps the simplex method from cycling.
    amounts = counts.ravel() + 1e-4 * (1 + np.sqrt(np.arange(2, rows + 2)) % 1)
    basis, prices = np.zeros((rows + 1, rows + 2)), np.zeros(counts.shape)
    basis[:rows, :rows], basis[:rows, rows] = np.eye(rows), amounts
    if not _pack_choices(basis, prices, *tables):
        return None
    prices = np.maximum(prices, 1e-6)
    least = _cheapest(prices, *tables)
    if not (prices * counts).sum() < _FULL * least < math.inf:
        return None
    return prices / prices.max(), least / prices.max()


@kernel
def _pack_choices(
    basis: Floats, prices: Floats, sizes: Ints, price_of: Floats, totals: Floats, choice: Floats
) -> bool:
    """Fit as much as can be of choices that survive into the counts. False if a whole one fits.

    This is the revised simplex method. The columns of `basis` are the inverse, the amounts and the entering
    column; its last row is the objective's, which has the prices.
    """
    rows, technologies = len(basis) - 1, len(sizes)
    for _ in range(_PIVOTS_PER_ROW * rows):
        cheapest = 0
        for row in range(rows):
            prices[row // technologies, row % technologies] = max(basis[rows, row], 0.0)
            cheapest = row if basis[rows, row] < basis[rows, cheapest] else cheapest
        if basis[rows, cheapest] < -1e-9:
            for row in range(rows + 1):
                basis[row, rows + 1] = basis[row, cheapest]
        elif _cheapest(prices, sizes, price_of, totals, choice) > 0.999:
            break
        else:
            basis[:, rows + 1] = 0.0
            basis[rows, rows + 1] = -1.0
            for fibre, technology in np.ndindex(choice.shape):
                for row in range(rows + 1 if choice[fibre, technology] > 0 else 0):
                    basis[row, rows + 1] += (
                        choice[fibre, technology] * basis[row, fibre * technologies + technology]
                    )
        if not _pivot(basis) or basis[rows, rows] > _FULL:
            return False
    return True


@inlined
def _pivot(basis: Floats) -> bool:
    rows, leaving, least = len(basis) - 1, -1, np.inf
    for row in range(rows):
        if basis[row, rows + 1] > 1e-7 and basis[row, rows] < least * basis[row, rows + 1]:
            leaving, least = row, basis[row, rows] / basis[row, rows + 1]
    if leaving < 0:
        return False
    pivot = basis[leaving]
    for column in range(rows + 1):
        pivot[column] /= pivot[rows + 1]
    for row in range(rows + 1):
        target, factor = basis[row], basis[row, rows + 1]
        if row != leaving and factor != 0.0:
            for column in range(rows + 1):
                target[column] -= factor * pivot[column]
    return True


@kernel
def _cheapest(prices: Floats, sizes: Ints, price_of: Floats, totals: Floats, choice: Floats) -> float:
    """Leave the cheapest choice that survives in `choice`, and return its price."""
    fibres, need = len(price_of), price_of.shape[1] - 1
    for fibre in range(fibres):
        for grains in range(1, need + 1):
            price_of[fibre, grains] = _last_link(prices[fibre], sizes, price_of[fibre], grains)[0]
    least = np.inf
    # If no fibre counts for more than `most`, then `need + most` in all survives any failure.
    for most in range(max(1, -(-need // max(1, fibres - 1))), need + 1):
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
