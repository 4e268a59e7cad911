"""Buys capacity across an inequality that the links violate."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import inlined, inner, kernel, uniform, whole
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.lightpaths import find_lightpath
from solvers.resilient.routing.links import KEPT, UNBUILT, Links, cheapest_technology, failures_of, link_cost
from solvers.resilient.search.fibres import count_fibres, price_of_fibre
from solvers.resilient.search.moves import Mover


@kernel
def buy_capacity(
    arrays: Arrays,
    mover: Mover,
    links: Links,
    span: Floats,
    least: float,
    shortfall: float,
    scenario: int,
    may_overuse: bool,
) -> bool:
    """Add or enlarge the link that makes up the most `shortfall` in the scenario for its price.

    A link supplies its usable capacity times its `span`, if it is of size `least` or more. `links` must be
    those that the mover counts. False if there is nothing left to buy.
    """
    catalogue, rules, state = arrays.catalogue, arrays.rules, whole(scenario != 0)
    _set_tolls(arrays, mover, scenario)
    best, best_technology, best_value = -1, UNBUILT, 0.0
    for candidate in range(len(links.technology)):
        if span[candidate] <= 0.0 or not _has_lightpath(arrays, mover, links, candidate, scenario):
            continue
        present, km, luck = (
            links.technology[candidate],
            links.km[candidate],
            1.0 + 0.2 * uniform(mover.random),
        )
        room, usable = rules.room[state, candidate], rules.usable[state, candidate]
        supplied = usable[present] * (room[present] >= least)
        for size in range(-1, len(catalogue.capacity)):
            technology = KEPT if size < 0 else cheapest_technology(catalogue, catalogue.capacity[size], km)
            if room[technology] > room[present] and room[technology] >= least * (1 - 1e-6):
                gain = (usable[technology] - supplied) * span[candidate]
                price = _price(arrays, mover, links, candidate, technology, may_overuse)
                # Some credit for what goes beyond the shortfall, since other failures will need it.
                value = luck * (min(gain, shortfall) + 0.02 * gain + 1e-9) / max(price, 1e-9)
                if value > best_value:
                    best, best_technology, best_value = candidate, technology, value
    mover.finder.toll[:] = 0.0
    if best >= 0:
        links.technology[best] = best_technology
    return best >= 0


@inlined
def _set_tolls(arrays: Arrays, mover: Mover, scenario: int) -> None:
    table, toll, use = arrays.scenarios, mover.finder.toll, mover.fibre_use
    for fibre in range(len(toll)):
        toll[fibre] = price_of_fibre(arrays, use, fibre, 1.0) * use.state.km_per_money
        for failure in table.failing[table.start[fibre] : table.start[fibre + 1]]:
            if failure == scenario:
                toll[fibre] = np.inf


@inlined
def _has_lightpath(arrays: Arrays, mover: Mover, links: Links, candidate: int, scenario: int) -> bool:
    """One that is up in the scenario. A candidate that is not built gets the cheapest."""
    if links.technology[candidate] == UNBUILT and not arrays.rules.in_service[candidate]:
        site, ends = arrays.mesh.site, arrays.mesh.ends[candidate]
        if (
            find_lightpath(arrays.plant, mover.finder, site[ends[0]], site[ends[1]], 0.0, links, candidate)
            == np.inf
        ):
            return False
    up = True
    for failure in arrays.scenarios.found[: failures_of(arrays, candidate, links, candidate)]:
        up &= failure != scenario
    return up


@inner
def _price(
    arrays: Arrays, mover: Mover, links: Links, candidate: int, technology: int, may_overuse: bool
) -> float:
    """Of giving the link that technology in place of its own."""
    use, present, km = mover.fibre_use, links.technology[candidate], links.km[candidate]
    price = link_cost(arrays, candidate, technology, km) - link_cost(arrays, candidate, present, km)
    if arrays.rules.fibres_count:
        overuse = use.state.overuse
        for change, new in enumerate((technology, present)):
            step = count_fibres(arrays, use, links, candidate, whole(-1))
            links.technology[candidate] = new
            step += count_fibres(arrays, use, links, candidate, whole(1))
            if change == 0:
                price += step if may_overuse or use.state.overuse <= overuse else np.inf
    return price
