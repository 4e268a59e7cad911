"""A dynamic programme for one router's cheapest set of ports that survives; see `port_sets`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.compiled import inlined, inner, kernel


class _Tables(NamedTuple):
    sizes: Ints  # by technology
    level_price: Floats  # [on the worst fibre?, technology]
    price_of: Floats  # [is the worst?, fibre, grains]: their least price
    last_port: Ints  # the same: a technology among them
    totals: Floats  # [fibres taken into account, the worst among them?, grains]: their least price
    last_fibre: Ints  # the same: twice the grains of the last one, plus 1 if it is the worst
    ports: Ints  # [port, 4]: fibre, technology, load and room, of the cheapest set
    counts: Ints  # of those ports, and of all steps


def new_tables(fibres: int, technologies: int, most_grains: int) -> _Tables:
    by_fibre, by_total = (2, fibres, most_grains + 1), (fibres + 1, 2, most_grains + 1)
    return _Tables(
        np.zeros(technologies, dtype=np.int64),
        np.zeros((2, technologies)),
        np.zeros(by_fibre),
        np.zeros(by_fibre, dtype=np.int64),
        np.zeros(by_total),
        np.zeros(by_total, dtype=np.int64),
        np.zeros((most_grains + 1, 4), dtype=np.int64),
        np.zeros(2, dtype=np.int64),
    )


@kernel
def cheapest_set(
    tables: _Tables, needs: Ints, fibres: Ints, prices: Floats, load: Floats, room: Floats
) -> float:
    """Try each total, and each spare capacity after the worst failure and after all the others.

    The spare that counts for a port's load is that of the worst failure which leaves the port up.
    """
    least, largest, levels = np.inf, 0, load.shape[1] - 1
    for size in tables.sizes:
        largest = max(largest, size)
    tables.counts[0], per_grain = 0, np.inf
    for fibre, technology in np.ndindex(len(needs) - 1, len(tables.sizes)):
        if tables.sizes[technology] > 0:
            per_grain = min(per_grain, float(prices[fibre, technology] / tables.sizes[technology]))
    for total in range(needs[0], 2 * (needs[0] + largest) + levels + 1):
        if total * per_grain >= least:
            break
        for first in range(largest + 1):
            if first > 0 and not _lowers_a_price(tables.sizes, load, first):
                continue
            for second in range(first, min(largest, total - needs[0]) + 1):
                if second > first and not _lowers_a_price(tables.sizes, load, second):
                    continue
                for technology, size in enumerate(tables.sizes):
                    paid = room[technology, _level(total - size - needs[0], levels)]
                    tables.level_price[0, technology] = paid + load[technology, _level(size - first, levels)]
                    tables.level_price[1, technology] = paid + load[technology, _level(size - second, levels)]
                price = _fill_fibres(tables, needs, fibres, prices, total, first, second)
                if price < least:
                    least = price
                    _list_ports(tables, needs, total, first, second, levels)
    return least


@inlined
def _level(grains: int, levels: int) -> int:
    return min(max(grains, 0), levels)


@inlined
def _lowers_a_price(sizes: Ints, load: Floats, spare: int) -> bool:
    lowers, levels = False, load.shape[1] - 1
    for technology, size in enumerate(sizes):
        lowers |= (
            load[technology, _level(size - spare, levels)]
            < load[technology, _level(size - spare + 1, levels)]
        )
    return lowers


@inner
def _fill_fibres(
    tables: _Tables, needs: Ints, fibres: Ints, prices: Floats, total: int, first: int, second: int
) -> float:
    """The least price of `total` grains that leave `first` to spare without one fibre, and else `second`."""
    totals, count = tables.totals, len(needs) - 1
    held = 0
    for fibre in range(count):
        held += total - needs[fibre + 1] - second if fibres[fibre] >= 0 else total
    if held + second - first < total:
        return np.inf
    totals[0, :, : total + 1] = np.inf
    totals[0, 0, 0] = 0.0
    for fibre in range(count):
        totals[fibre + 1, :, : total + 1] = np.inf
        for worst in range(2 if second > first else 1):
            most = total - needs[fibre + 1] - (first if worst else second) if fibres[fibre] >= 0 else total
            price_of = tables.price_of[worst, fibre]
            for grains in range(most + 1):
                price_of[grains] = np.inf if grains else 0.0
                for technology, size in enumerate(tables.sizes):
                    price = (
                        prices[fibre, technology]
                        + tables.level_price[worst, technology]
                        + price_of[max(0, grains - size)]
                    )
                    if size > 0 and price < price_of[grains]:
                        price_of[grains], tables.last_port[worst, fibre, grains] = price, technology
                for before in range(2 - worst if second > first else 1):
                    source, target = totals[fibre, before], totals[fibre + 1, before + worst]
                    for sum_ in range(grains, total + 1):
                        if source[sum_ - grains] + price_of[grains] < target[sum_]:
                            target[sum_] = source[sum_ - grains] + price_of[grains]
                            tables.last_fibre[fibre + 1, before + worst, sum_] = 2 * grains + worst
                    tables.counts[1] += total + 1 - grains + len(tables.sizes)
    return min(totals[count, 0, total], totals[count, 1, total])


@inner
def _list_ports(tables: _Tables, needs: Ints, total: int, first: int, second: int, levels: int) -> None:
    count, left, ports = len(needs) - 1, total, 0
    has_worst = int(tables.totals[count, 1, total] < tables.totals[count, 0, total])
    for fibre in range(count - 1, -1, -1):
        grains, worst = divmod(tables.last_fibre[fibre + 1, has_worst, left], 2)
        left, has_worst = left - grains, has_worst - worst
        while grains > 0:
            technology = tables.last_port[worst, fibre, grains]
            size, port = tables.sizes[technology], tables.ports[ports]
            port[0], port[1] = fibre, technology
            port[2], port[3] = (
                _level(size - (second if worst else first), levels),
                _level(total - size - needs[0], levels),
            )
            grains, ports = grains - size, ports + 1
    tables.counts[0] = ports
