"""Turns the capacity that a move requests into links, with lightpaths and technologies."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import below, inlined, inner, uniform, whole
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.lightpaths import find_lightpath
from solvers.resilient.routing.links import KEPT, UNBUILT, Links, cheapest_technology
from solvers.resilient.search.fibres import price_of_fibre
from solvers.resilient.search.moves import Mover, row_for


@inlined
def _set_toll(toll: Floats, links: Links, candidate: int, amount: float) -> None:
    for fibre in links.fibres[candidate, : links.hops[candidate]]:
        toll[fibre] = amount


@inner
def fill_requests(arrays: Arrays, mover: Mover, links: Links) -> bool:
    """Give each request a candidate, a lightpath and a technology. False if one cannot be had."""
    mesh, catalogue, proposed = arrays.mesh, arrays.catalogue, mover.proposed
    freed = mover.state.count
    follow = freed > 0 and uniform(mover.random) < 0.4
    for request in range(mover.state.requests):
        a, b = mover.requested_ends[request, 0], mover.requested_ends[request, 1]
        candidate, capacity = whole(mesh.between[a, b]), mover.requested_capacity[request]
        if candidate < 0:
            return False
        while mesh.parallel[candidate] != candidate and uniform(mover.random) < 0.7:
            candidate = mesh.parallel[candidate]
        row = row_for(mover, links, candidate)
        present = proposed.technology[row]
        if present >= 0:
            capacity += catalogue.capacity[present]
        elif not arrays.rules.in_service[candidate]:
            if not _lay_lightpath(arrays, mover, links, row, freed if follow else 0):
                return False
        elif present == UNBUILT:
            proposed.technology[row] = KEPT
            continue
        proposed.technology[row] = cheapest_technology(catalogue, capacity, proposed.km[row])
        if proposed.technology[row] == UNBUILT:
            return False
    return True


@inner
def _lay_lightpath(arrays: Arrays, mover: Mover, links: Links, row: int, followed: int) -> bool:
    """Along the old fibres of the first `followed` rows; or the shortest; or away from some neighbours'."""
    plant, random, toll, candidate = arrays.plant, mover.random, mover.finder.toll, mover.candidate[row]
    a, b = arrays.mesh.ends[candidate, 0], arrays.mesh.ends[candidate, 1]
    rerouted = links.technology[candidate] != UNBUILT
    surcharge = 4.0 * mover.state.detour if followed and not rerouted else 0.0
    for other in mover.candidate[:followed]:
        _set_toll(toll, links, other, -surcharge)
    if surcharge == 0.0 and (rerouted or uniform(random) < 0.6):
        penalty = mover.state.detour * (30.0 if uniform(random) < 0.5 else 3.0 * uniform(random))
        for end in (a, b):
            for other in mover.incident[end, : mover.degree[end]]:
                if other != candidate and uniform(random) < 0.6:
                    _set_toll(toll, links, other, penalty)
        if rerouted and links.hops[candidate] > 0 and uniform(random) < 0.8:
            toll[links.fibres[candidate, below(random, links.hops[candidate])]] = 1e3 * mover.state.detour
        if len(toll) > 0 and uniform(random) < 0.2:
            toll[below(random, len(toll))] = 1e3 * mover.state.detour
    if arrays.rules.fibres_count and uniform(random) < 0.8:
        _add_fibre_prices(arrays, mover, links)
    cost = find_lightpath(
        plant, mover.finder, arrays.mesh.site[a], arrays.mesh.site[b], surcharge, mover.proposed, row
    )
    toll[:] = 0.0
    return cost < np.inf


@inner
def _add_fibre_prices(arrays: Arrays, mover: Mover, links: Links) -> None:
    """Steer round leases and full fibres, but not round a channel that this move may be freeing."""
    use, toll = mover.fibre_use, mover.finder.toll
    for sign in (-1.0, 1.0):
        for other in mover.candidate[: mover.state.count]:
            if links.technology[other] >= 0:
                for fibre in links.fibres[other, : links.hops[other]]:
                    use.channels[fibre] += sign
        for fibre in range(len(toll) if sign < 0 else 0):
            toll[fibre] += price_of_fibre(arrays, use, fibre, 1.0) * use.state.km_per_money
