"""Turns the capacity that a move wishes for into links, with lightpaths and technologies."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import Array, below, inlined, inner, uniform, whole
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.lightpaths import find_lightpath
from solvers.resilient.search.links import UNBUILT, Links, cheapest_technology
from solvers.resilient.search.moves import Mover, stage


@inlined
def _charge(toll: Array, links: Links, candidate: int, amount: float) -> None:
    """Set the toll of a link's fibres."""
    for fibre in links.fibres[candidate, : links.hops[candidate]]:
        toll[fibre] = amount


@inner
def stage_wishes(arrays: Arrays, mover: Mover, links: Links) -> bool:
    """Give each wish a candidate, a lightpath and a technology. False if one cannot be had."""
    mesh, catalogue, staged = arrays.mesh, arrays.catalogue, mover.staged
    freed = mover.state.count
    follow = freed > 0 and uniform(mover.random) < 0.4
    for wish in range(mover.state.wishes):
        a, b = mover.wished_ends[wish, 0], mover.wished_ends[wish, 1]
        candidate, capacity = whole(mesh.between[a, b]), mover.wished_capacity[wish]
        if candidate < 0:
            return False
        while mesh.parallel[candidate] != candidate and uniform(mover.random) < 0.7:
            candidate = mesh.parallel[candidate]
        row = stage(mover, links, candidate)
        if staged.technology[row] != UNBUILT:
            capacity += catalogue.capacity[staged.technology[row]]
        elif not _lay_lightpath(arrays, mover, links, row, freed if follow else 0):
            return False
        staged.technology[row] = cheapest_technology(catalogue, capacity, staged.km[row])
        if staged.technology[row] == UNBUILT:
            return False
    return True


@inlined
def _lay_lightpath(arrays: Arrays, mover: Mover, links: Links, row: int, followed: int) -> bool:
    """Along the first `followed` staged links' old fibres; or the shortest; or away from some neighbours'."""
    plant, random, toll, candidate = arrays.plant, mover.random, mover.finder.toll, mover.candidate[row]
    a, b = arrays.mesh.ends[candidate, 0], arrays.mesh.ends[candidate, 1]
    rerouted = links.technology[candidate] != UNBUILT
    surcharge = 4.0 * mover.state.detour if followed and not rerouted else 0.0
    for other in mover.candidate[:followed]:
        _charge(toll, links, other, -surcharge)
    if surcharge == 0.0 and (rerouted or uniform(random) < 0.6):
        penalty = mover.state.detour * (30.0 if uniform(random) < 0.5 else 3.0 * uniform(random))
        for end in (a, b):
            for other in mover.incident[end, : mover.degree[end]]:
                if other != candidate and uniform(random) < 0.6:
                    _charge(toll, links, other, penalty)
        if rerouted and links.hops[candidate] > 0 and uniform(random) < 0.8:
            toll[links.fibres[candidate, below(random, links.hops[candidate])]] = 1e3 * mover.state.detour
        if len(toll) > 0 and uniform(random) < 0.2:
            toll[below(random, len(toll))] = 1e3 * mover.state.detour
    cost = find_lightpath(
        plant, mover.finder, arrays.mesh.site[a], arrays.mesh.site[b], surcharge, mover.staged, row
    )
    toll[:] = 0.0
    return cost < np.inf
