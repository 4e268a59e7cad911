"""What the fibres add to the search's cost: their leases, and a penalty for channels that they lack."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, record
from solvers.core.compiled import inlined, inner
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import UNBUILT, Links


class _State:
    overuse: float  # the channels that are taken but not free, over all fibres
    penalty: float  # for each of them, in money
    km_per_money: float  # turns a price into a toll


class FibreUse(Struct):
    links: Ints  # by fibre: how many run over it
    channels: Floats  # by fibre: how many are taken
    state: _State


def new_fibre_use(arrays: Arrays) -> FibreUse:
    km, catalogue, state = arrays.plant.km, arrays.catalogue, record(_State)
    mean_km = float(km.sum()) / max(1, len(km))
    prices = (catalogue.cost_per_km * 3 * mean_km + catalogue.fixed_cost) / np.maximum(
        arrays.rules.channels, 1
    )
    # More than any detour or lease that would free a channel.
    state.penalty = 3 * prices.max(initial=0.0) + arrays.rules.use_cost.max(initial=0.0) or 1.0
    state.km_per_money = 3 * max(mean_km, 1e-3) / (prices.max(initial=0.0) or 1.0)
    return FibreUse(np.zeros(len(km), dtype=np.int64), np.zeros(len(km)), state)


@inlined
def overuse_by(arrays: Arrays, use: FibreUse, fibre: int, channels: float) -> float:
    """How many of so many more channels the fibre would lack."""
    free = arrays.rules.free_channels[fibre] - use.channels[fibre]
    return max(0.0, channels - free) - max(0.0, -free)


@inlined
def price_of_fibre(arrays: Arrays, use: FibreUse, fibre: int, channels: float) -> float:
    """For one more link, which takes so many channels."""
    lease = arrays.rules.use_cost[fibre] if use.links[fibre] == 0 else 0.0
    return lease + use.state.penalty * overuse_by(arrays, use, fibre, channels)


@inner
def count_fibres(arrays: Arrays, use: FibreUse, links: Links, row: int, sign: int) -> float:
    """Put a link on its fibres, or with a `sign` of -1 take it off. Returns the change in cost."""
    technology, change = links.technology[row], 0.0
    if technology == UNBUILT:
        return change
    channels = sign * arrays.rules.channels[technology] if technology >= 0 else 0.0
    for fibre in links.fibres[row, : links.hops[row]]:
        change += price_of_fibre(arrays, use, fibre, channels)
        use.state.overuse += overuse_by(arrays, use, fibre, channels)
        use.links[fibre] += sign
        use.channels[fibre] += channels
        if use.links[fibre] == 0:
            change -= arrays.rules.use_cost[fibre]
    return change
