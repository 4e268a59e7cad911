"""Feasibility cuts from a subproblem's edge weights.

Each is a metric inequality: the weighted capacity is at least what the commodities weigh on their lightest
routes. Those are found afresh, so a cut holds whatever the weights and whichever paths the subproblem had.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns, Cut
from solvers.core.graphs_cuts import divide_by_gcd
from solvers.modular.arrays import Layer
from solvers.modular.equipment import Equipment

# The largest weight in a cut. It makes any shortfall that counts exceed the master's tolerance.
_SCALE = 10.0
_FINEST_WEIGHTS = 12


def link_cuts(equipment: Equipment, weights: Floats, point: Floats, rounded: bool) -> list[Cut]:
    """(4.32), (4.76), (6.42)."""
    arrays, links = equipment.arrays, equipment.arrays.links

    def need(lengths: Floats) -> float:
        return float(links.cheapest_routes(lengths)[0] @ arrays.traffic)

    if rounded and (whole := _whole_weights(links, weights)) is not None:
        cut = _rounded(links, equipment.links, whole, need(whole))
        if cut.violation(point) > 1e-4:
            return [cut]
    scaled = _scaled(weights)
    return [Cut.of(equipment.links, scaled[links.edge_of] * links.capacity, need(scaled))]


def fibre_cuts(equipment: Equipment, weights: Floats, point: Floats, rounded: bool) -> list[Cut]:
    """(4.36), (4.83), (6.46). Its right side is 0, so what is rounded is its sum with a cut on the links."""
    arrays, links, fibres = equipment.arrays, equipment.arrays.links, equipment.arrays.fibres
    scaled = _scaled(weights)
    laid = np.where(links.usable, arrays.link_weights(scaled), 0.0)
    coefficients = [*scaled[fibres.edge_of] * fibres.capacity, *-laid[links.edge_of] * links.capacity]
    cuts = [Cut.of([*equipment.fibres, *equipment.links], coefficients, 0.0)]
    if rounded and (whole := _whole_weights(fibres, weights)) is not None:
        need = float(links.cheapest_routes(arrays.link_weights(whole))[0] @ arrays.traffic)
        if (cut := _rounded(fibres, equipment.fibres, whole, need)).violation(point) > 1e-4:
            cuts.append(cut)
    return cuts


def _scaled(weights: Floats) -> Floats:
    scaled = weights * _SCALE / weights.max()
    return np.where(scaled > 1e-7, scaled, 0.0)


def _whole_weights(layer: Layer, weights: Floats) -> Floats | None:
    """Small whole numbers in the same proportion, if there are any and capacities are whole too."""
    for largest in range(1, _FINEST_WEIGHTS + 1) if layer.grain is not None else ():
        scaled = weights * largest / weights.max()
        if np.allclose(scaled, np.rint(scaled), rtol=0, atol=1e-6):
            return np.rint(scaled)
    return None


def _rounded(layer: Layer, columns: Columns, weights: Floats, need: float) -> Cut:
    """(5.2)."""
    assert layer.grain is not None
    return Cut.of(
        columns, *divide_by_gcd(weights[layer.edge_of] * layer.capacity / layer.grain, need / layer.grain)
    )
