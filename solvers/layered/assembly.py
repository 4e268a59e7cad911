"""From a routing to the cheapest design that carries it, and back."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.covers import cheapest_cover, whole
from solvers.layered.arrays import Arrays, Leg, Routing
from solvers.layered.design import Design, Lightpath, Purchase, Route


def assemble(arrays: Arrays, routing: Routing) -> Design:
    instance = arrays.instance
    carried = leg_loads(routing)
    names = {leg: f"L{number}" for number, leg in enumerate(sorted(carried))}
    lightpaths = tuple(_lightpath(arrays, name, leg, whole(carried[leg])) for leg, name in names.items())
    loads = resource_loads(arrays, routing).tolist()
    covers = [cheapest_cover(offers, load) for offers, load in zip(arrays.offers, loads, strict=True)]
    places = [fibre.id for fibre in arrays.fibres] + 3 * [site.id for site in instance.sites]
    bought = [
        [Purchase(place, model, count) for model, count in cover.counts.items()]
        for place, cover in zip(places, covers, strict=True)
    ]
    modules = [purchase for each in bought[: len(arrays.fibres)] for purchase in each]
    devices = arrays.upper_devices + [purchase for each in bought[len(arrays.fibres) :] for purchase in each]
    routes = {
        demand: tuple(
            Route(amount / commodity.size, tuple(names[leg] for leg in legs)) for amount, legs in ways
        )
        for commodity, ways in zip(arrays.commodities, routing, strict=True)
        for demand in commodity.demands
    }
    cost = arrays.upper_cost + sum(cover.cost for cover in covers)
    cost += instance.lightpath_cost * sum(lightpath.wavelengths for lightpath in lightpaths)
    devices.sort(key=lambda purchase: arrays.number[purchase.place])
    return Design(float(cost), tuple(devices), tuple(modules), lightpaths, routes)


def routing_of(arrays: Arrays, design: Design) -> Routing:
    """Of a design that `assemble` made."""
    fibre_number = {fibre.id: number for number, fibre in enumerate(arrays.fibres)}
    legs = {
        lightpath.id: (arrays.number[lightpath.a], tuple(fibre_number[each] for each in lightpath.fibres))
        for lightpath in design.lightpaths
    }
    return [
        [
            (route.share * commodity.size, tuple(legs[name] for name in route.lightpaths))
            for route in design.routes[commodity.demands[0]]
        ]
        for commodity in arrays.commodities
    ]


def leg_loads(routing: Routing) -> dict[Leg, float]:
    carried: dict[Leg, float] = defaultdict(float)
    for routes in routing:
        for amount, legs in routes:
            for leg in legs:
                carried[leg] += amount
    return carried


def resource_loads(arrays: Arrays, routing: Routing) -> Floats:
    loads = arrays.own_loads.copy()
    loads[arrays.switches] = 0.0
    for leg, amount in leg_loads(routing).items():
        loads[list(leg[1])] += whole(amount)
        loads[arrays.switches[arrays.sites_along(leg)]] += amount
    groomed = np.zeros(arrays.site_count)
    for routes in routing:
        for amount, legs in routes:
            for site, _ in legs[1:]:
                groomed[site] += amount
    loads[arrays.multiplexers] += groomed
    loads[arrays.demultiplexers] += groomed
    return loads


def _lightpath(arrays: Arrays, name: str, leg: Leg, wavelengths: int) -> Lightpath:
    sites, fibres = arrays.instance.sites, tuple(arrays.fibres[fibre].id for fibre in leg[1])
    return Lightpath(name, sites[leg[0]].id, sites[arrays.sites_along(leg)[-1]].id, fibres, wavelengths)
