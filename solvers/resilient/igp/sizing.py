"""From a layout to a design. The search counts in single precision, so the links are sized anew in double."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.resilient.design import Design, Link
from solvers.resilient.igp.destinations import new_destinations
from solvers.resilient.igp.ecmp import new_ecmp
from solvers.resilient.igp.layout import Layout, put_layout
from solvers.resilient.igp.needs import measure
from solvers.resilient.igp.network import new_network
from solvers.resilient.igp.prices import appraise, new_prices
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.costs import cost_of
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.rules import KEPT


def sized_design(indexed: Indexed, arrays: Arrays, layout: Layout) -> Design | None:
    """Each link on the cheapest technology that carries its worst load; None if that breaks a rule."""
    instance, size = indexed.instance, len(layout.rows) + 1
    hops, fibres = layout.lightpaths.hops, layout.lightpaths.fibres
    paths = [
        tuple(instance.fibres[each].id for each in fibres[link, : hops[link]]) for link in range(size - 1)
    ]
    # Added up as any reader of the design will, since a metric may round a length that ends in a half.
    km = np.array([indexed.lightpath(path).km for path in paths], np.float64)
    network, ecmp = new_network(indexed, arrays, size), new_ecmp(new_destinations(arrays, np.float64), size)
    put_layout(arrays, network, replace(layout, lightpaths=layout.lightpaths._replace(km=km)))
    need, worst = np.zeros(size), network.slots["need"]
    for scenario in range(len(instance.scenarios)):
        if measure(ecmp, network, scenario, need):
            return None
        np.maximum(worst, need, out=worst)
    _, _, violation = appraise(network, new_prices(arrays.rules))
    if violation:
        return None
    links = []
    for link in np.argsort(layout.rows).tolist():
        slot = network.slots[link : link + 1]
        if metric := int(slot["metric"][0]):
            technology = network.steps["technology"][slot["step"][0]]
            bought = None if technology == KEPT else indexed.technologies[technology].id
            links.append(Link(indexed.links[layout.rows[link]].id, bought, paths[link], metric))
    return Design(cost_of(instance, links), tuple(links), {}, {})
