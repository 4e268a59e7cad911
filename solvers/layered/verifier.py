"""Checks a design against its instance, from scratch. It shares no logic with any method."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from solvers.core.faults import Fault
from solvers.layered.design import Design, Lightpath, Purchase
from solvers.layered.instance import DEMULTIPLEXER, MULTIPLEXER, SWITCH, TOLERANCE, Demand, Instance

# A site, a kind of device, and the layer (None for the switch).
Slot = tuple[str, str, str | None]


@dataclass(frozen=True)
class Usage:
    """Traffic in Mbit/s by lightpath, by slot and groomed by site; and the wavelengths on each fibre."""

    lightpaths: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    slots: defaultdict[Slot, float] = field(default_factory=lambda: defaultdict(float))
    groomed: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    fibres: Counter[str] = field(default_factory=Counter)


def verify(instance: Instance, design: Design) -> list[Fault]:
    """Every fault of the design; none if it carries all the traffic."""
    if faults := [*_unknown_ids(instance, design), *_bad_numbers(design)]:
        return faults
    if faults := list(_lightpath_faults(instance, design)):
        return faults
    return [*_route_faults(instance, design), *_overloads(instance, design), *_cost_faults(instance, design)]


def usage(instance: Instance, design: Design) -> Usage:
    """The loads of a design whose ids are known and whose lightpaths are whole."""
    used = Usage()
    lightpaths = {lightpath.id: lightpath for lightpath in design.lightpaths}
    grooming_layer = instance.layers[-2].id
    names = [layer.id for layer in instance.layers]
    for demand in instance.demands:
        traffic = instance.traffic(demand)
        for layer in names[names.index(demand.layer) : -1]:
            used.slots[demand.a, MULTIPLEXER, layer] += traffic
            used.slots[demand.b, DEMULTIPLEXER, layer] += traffic
        for route in design.routes.get(demand.id, ()):
            for name in route.lightpaths:
                used.lightpaths[name] += route.share * traffic
            for name in route.lightpaths[1:]:
                used.groomed[lightpaths[name].a] += route.share * traffic
    for site, traffic in used.groomed.items():
        used.slots[site, MULTIPLEXER, grooming_layer] += traffic
        used.slots[site, DEMULTIPLEXER, grooming_layer] += traffic
    for name, sites in _sites_along(instance, design).items():
        for site in sites:
            used.slots[site, SWITCH, None] += used.lightpaths[name]
        for fibre in lightpaths[name].fibres:
            used.fibres[fibre] += lightpaths[name].wavelengths
    return used


def slot_capacities(instance: Instance, design: Design) -> defaultdict[Slot, float]:
    devices = {device.id: device for device in instance.devices}
    capacities: defaultdict[Slot, float] = defaultdict(float)
    for bought in design.devices:
        device = devices[bought.model]
        capacities[bought.place, device.kind, device.layer] += bought.count * device.capacity
    return capacities


def fibre_capacities(instance: Instance, design: Design) -> Counter[str]:
    modules = {module.id: module for module in instance.modules}
    capacities: Counter[str] = Counter()
    for bought in design.modules:
        capacities[bought.place] += bought.count * modules[bought.model].wavelengths
    return capacities


def _unknown_ids(instance: Instance, design: Design) -> Iterator[Fault]:
    sites, fibres = {site.id for site in instance.sites}, {fibre.id for fibre in instance.fibres}
    yield from _not_on_offer(design.devices, {each.id: each.site for each in instance.devices}, sites)
    yield from _not_on_offer(design.modules, {each.id: each.fibre for each in instance.modules}, fibres)
    names = Counter(lightpath.id for lightpath in design.lightpaths)
    for name in sorted(name for name, count in names.items() if count > 1):
        yield Fault("repeated_lightpath", f"lightpath {name} is listed twice")
    for lightpath in design.lightpaths:
        for name in sorted(({lightpath.a, lightpath.b} - sites) | (set(lightpath.fibres) - fibres)):
            yield Fault("unknown_id", f"lightpath {lightpath.id} names unknown site or fibre {name}")
    for demand in sorted(set(design.routes) - {demand.id for demand in instance.demands}):
        yield Fault("unknown_id", f"the routes name unknown demand {demand}")
    for demand, routes in design.routes.items():
        for name in sorted({name for route in routes for name in route.lightpaths if name not in names}):
            yield Fault("unknown_id", f"demand {demand} uses lightpath {name}, which is not set up")


def _not_on_offer(
    purchases: Sequence[Purchase], offered_at: Mapping[str, str | None], places: set[str]
) -> Iterator[Fault]:
    for bought in purchases:
        if bought.place not in places or bought.model not in offered_at:
            yield Fault("unknown_id", f"{bought.model} at {bought.place} names an unknown model or place")
        elif offered_at[bought.model] not in (None, bought.place):
            yield Fault("not_on_offer", f"{bought.model} is not on offer at {bought.place}")


def _bad_numbers(design: Design) -> Iterator[Fault]:
    counts = [(f"{each.model} at {each.place}", each.count) for each in (*design.devices, *design.modules)]
    counts += [(f"wavelengths of lightpath {each.id}", each.wavelengths) for each in design.lightpaths]
    for what, count in counts:
        if not (count >= 0 and float(count).is_integer()):
            yield Fault("bad_count", f"the count of {what} is {count}, not a whole number from 0 up")
    for demand, routes in design.routes.items():
        if not all(0 <= route.share < math.inf for route in routes):
            yield Fault("bad_share", f"demand {demand} has a route whose share is not a number from 0 up")


def _sites_along(instance: Instance, design: Design) -> dict[str, list[str]]:
    """The sites of each lightpath, in order; none if its fibres do not join up."""
    ends = {fibre.id: (fibre.a, fibre.b) for fibre in instance.fibres}

    def follow(lightpath: Lightpath) -> list[str]:
        sites = [lightpath.a]
        for first, second in (ends[fibre] for fibre in lightpath.fibres):
            if sites[-1] not in (first, second):
                return []
            sites.append(second if sites[-1] == first else first)
        return sites

    return {lightpath.id: follow(lightpath) for lightpath in design.lightpaths}


def _lightpath_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    along = _sites_along(instance, design)
    for lightpath in design.lightpaths:
        name, sites = f"lightpath {lightpath.id}", along[lightpath.id]
        if len(sites) < 2 or sites[-1] != lightpath.b or len(set(sites)) < len(sites):
            message = f"{name} is not a simple path of fibres from {lightpath.a} to {lightpath.b}"
            yield Fault("broken_lightpath", message)
        hops, km = len(lightpath.fibres), sum(lengths[fibre] for fibre in lightpath.fibres)
        if instance.max_hops is not None and hops > instance.max_hops:
            yield Fault("too_many_hops", f"{name} has {hops} hops, past the limit of {instance.max_hops}")
        if instance.max_km is not None and km > instance.max_km * (1 + TOLERANCE):
            yield Fault("too_long", f"{name} is {km:,.6g} km long, past the limit of {instance.max_km:,.6g}")


def _route_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    along = _sites_along(instance, design)
    for demand in instance.demands:
        routes = design.routes.get(demand.id, ())
        carried = sum(route.share for route in routes)
        if demand.units > 0 and abs(carried - 1) > TOLERANCE:
            yield Fault("unserved", f"the routes of demand {demand.id} carry {carried:.4%} of it")
        for route in routes:
            yield from _shape_faults(instance, demand, [along[name] for name in route.lightpaths])


def _shape_faults(instance: Instance, demand: Demand, legs: Sequence[list[str]]) -> Iterator[Fault]:
    if any(before[-1] != after[0] for before, after in pairwise([[demand.a], *legs, [demand.b]])):
        message = f"a route of demand {demand.id} does not lead from {demand.a} to {demand.b}"
        yield Fault("broken_route", message)
    elif instance.avoid_ends:
        between = [site for leg in legs for site in leg[1:]][:-1]
        for end in (demand.a, demand.b):
            if end in between:
                yield Fault("passes_own_end", f"a route of demand {demand.id} passes its own end {end} again")


def _overloads(instance: Instance, design: Design) -> Iterator[Fault]:
    used = usage(instance, design)
    loads = [
        (f"lightpath {each.id}", used.lightpaths[each.id], each.wavelengths * instance.wavelength_rate)
        for each in design.lightpaths
    ]
    installed = slot_capacities(instance, design)
    for (site, kind, layer), load in used.slots.items():
        what = f"the {kind} at {site}" if layer is None else f"the {layer} {kind} at {site}"
        loads.append((what, load, installed[site, kind, layer]))
    for what, load, capacity in loads:
        if load > capacity * (1 + TOLERANCE):
            yield Fault("overload", f"{what} carries {load:,.8g} on a capacity of {capacity:,.8g}")
    lit = fibre_capacities(instance, design)
    for fibre, count in used.fibres.items():
        if count > lit[fibre]:
            message = f"fibre {fibre} carries {count} wavelengths on modules that hold {lit[fibre]}"
            yield Fault("too_many_wavelengths", message)


def _cost_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    prices = {device.id: device.cost for device in instance.devices}
    modules = {module.id: module for module in instance.modules}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    cost = sum(bought.count * prices[bought.model] for bought in design.devices)
    cost += sum(bought.count * modules[bought.model].cost(lengths[bought.place]) for bought in design.modules)
    cost += instance.lightpath_cost * sum(lightpath.wavelengths for lightpath in design.lightpaths)
    if not math.isfinite(design.cost) or abs(cost - design.cost) > TOLERANCE * cost:
        yield Fault(
            "wrong_cost", f"the stated cost is {design.cost:,.10g}, but the design costs {cost:,.10g}"
        )
