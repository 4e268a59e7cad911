"""The split of section 5.3: a master over all that is whole, and a subproblem that routes the traffic."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from solvers.core.allowance import Allowance
from solvers.core.benders_master import Columns, Master
from solvers.layered.arrays import Arrays
from solvers.layered.benders.options import BendersOptions
from solvers.layered.model.capacity import Purchases, add_wavelengths, sparse_rows
from solvers.layered.model.stretches import Stretch, TooLarge, list_stretches
from solvers.layered.model.traffic import Traffic, columns_per_stretch

_MOST_VARIABLES = 600_000
# The most that the routing cost adds, as a share of what any design costs. It must stay below the usual gap.
_ROUTING_SHARE = 2e-5


@dataclass(frozen=True)
class Decomposition:
    """`capacities @ point` is what a point of the master gives each row of `traffic.loads`."""

    arrays: Arrays
    stretches: list[Stretch]
    master: Master
    purchases: Purchases
    wavelengths: Columns
    # The column of the mean number of fibres that traffic passes, and the most that it costs.
    routing_cost: int
    surcharge: float
    flows: Master
    traffic: Traffic
    capacities: csr_matrix


def decompose(
    arrays: Arrays, by_arc: bool, options: BendersOptions, allowance: Allowance
) -> Decomposition | None:
    """None if it is too large."""
    most = _MOST_VARIABLES / columns_per_stretch(arrays)
    try:
        stretches = list_stretches(arrays, by_arc, most, allowance.budget(), options.shortest)
    except TooLarge:
        return None
    master, flows = Master(), Master()
    purchases = Purchases(master, arrays)
    wavelengths = add_wavelengths(master, arrays, purchases, stretches)
    surcharge = _ROUTING_SHARE * arrays.device_floor * options.routing_cost
    # Some optimal route has fewer lightpaths than there are sites, each with fewer fibres than that.
    routing_cost = int(master.add_columns([surcharge / (arrays.site_count - 1) ** 2], integer=False)[0])
    traffic = Traffic(flows, arrays, stretches)
    terms = [(row, column, 1.0) for row, column in enumerate(wavelengths.tolist())]
    for row, resource in enumerate(np.arange(len(arrays.fibres), len(arrays.offers)), len(stretches)):
        offers = zip(purchases.columns[resource], purchases.capacities[resource], strict=True)
        terms += [(row, column, capacity) for column, capacity in offers]
    capacities = sparse_rows(terms, (len(traffic.offsets), len(master.costs)))
    return Decomposition(
        arrays, stretches, master, purchases, wavelengths, routing_cost, surcharge, flows, traffic, capacities
    )
