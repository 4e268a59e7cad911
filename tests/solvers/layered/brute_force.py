"""The optimum by enumeration, with no code of the methods'. All the traffic together must fit one wavelength,
so that no lightpath is needed twice.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

from scipy.optimize import linprog


def optimum(instance):
    assert sum(map(instance.traffic, instance.demands)) <= instance.wavelength_rate
    paths, best = _lightpaths(instance), math.inf
    choices = [chosen for count in range(len(paths) + 1) for chosen in combinations(paths, count)]
    slots = _slots(instance)
    least = sum(options[0][1] for options in slots.values())
    for chosen in sorted(choices, key=lambda chosen: _line_cost(instance, chosen)):
        line = _line_cost(instance, chosen)
        if line + least >= best:
            break
        routes = [list(_routes(instance, demand, chosen)) for demand in instance.demands]
        if all(routes):
            best = min(best, line + _device_cost(instance, slots, routes, best - line))
    return best


def _lightpaths(instance):
    """As (sites, fibres)."""
    found = []
    for count in range(2, len(instance.sites) + 1):
        for sites in permutations([site.id for site in instance.sites], count):
            steps = [[f for f in instance.fibres if {f.a, f.b} == set(step)] for step in pairwise(sites)]
            found += [
                (sites, fibres)
                for fibres in product(*steps)
                if len(fibres) <= (instance.max_hops or math.inf)
                and sum(fibre.km for fibre in fibres) <= (instance.max_km or math.inf)
            ]
    return found


@cache
def _cover(models, load):
    return 0.0 if load <= 1e-9 else min(cost + _cover(models, load - size) for size, cost in models)


def _line_cost(instance, chosen):
    cost = instance.lightpath_cost * len(chosen)
    for fibre in instance.fibres:
        models = tuple(
            (m.wavelengths, m.cost(fibre.km)) for m in instance.modules if m.fibre in (None, fibre.id)
        )
        cost += _cover(models, sum(fibre in fibres for _, fibres in chosen))
    return cost


def _routes(instance, demand, chosen, so_far=()):
    here = so_far[-1][-1] if so_far else demand.a
    if here == demand.b:
        between = [site for leg in so_far for site in leg[1:]][:-1]
        if not (instance.avoid_ends and {demand.a, demand.b} & set(between)):
            yield so_far
        return
    for sites, _ in chosen:
        if sites[0] == here and sites[-1] not in [leg[0] for leg in so_far]:
            yield from _routes(instance, demand, chosen, (*so_far, sites))


def _passes(instance, demand, route, slot):
    """How often a route passes the devices of a slot."""
    site, kind, layer = slot
    if kind == "switch":
        return sum(site in leg for leg in route)
    level = instance.level_of[layer]
    own = (
        site == (demand.a if kind == "multiplexer" else demand.b) and instance.level_of[demand.layer] >= level
    )
    return own + (level == 1) * sum(leg[0] == site for leg in route[1:])


def _slots(instance):
    """For each site and kind of device, every (capacity, cost) that could be wanted, the cheapest first."""
    most, slots = 2 * sum(map(instance.traffic, instance.demands)), {}
    for site, (kind, layer) in product(instance.sites, {(d.kind, d.layer): 0 for d in instance.devices}):
        models = [
            d for d in instance.devices if (d.kind, d.layer) == (kind, layer) and d.site in (None, site.id)
        ]
        slot = (site.id, kind, layer)
        own = sum(instance.traffic(d) * _passes(instance, d, ((d.a, d.b),), slot) for d in instance.demands)
        options = {
            tuple(
                sum(n * getattr(d, key) for n, d in zip(counts, models, strict=True))
                for key in ("capacity", "cost")
            )
            for counts in product(*(range(math.ceil(most / d.capacity) + 1) for d in models))
        }
        slots[slot] = sorted((o for o in options if o[0] >= own - 1e-9), key=lambda o: (o[1], -o[0]))
    return slots


def _device_cost(instance, slots, routes, ceiling):
    columns = [
        (demand, route) for demand, ways in zip(instance.demands, routes, strict=True) for route in ways
    ]
    loads = [
        [instance.traffic(d) * _passes(instance, d, route, slot) for d, route in columns] for slot in slots
    ]
    shares = [[float(d is demand) for d, _ in columns] for demand in instance.demands]
    options = list(slots.values())

    def cheapest(capacities, spent, ceiling):
        index = len(capacities)
        if index == len(options):
            return spent
        rest = sum(each[0][1] for each in options[index + 1 :])
        for capacity, cost in options[index]:
            if spent + cost + rest >= ceiling:
                break
            ample = capacity >= sum(loads[index])
            trial = [*capacities, capacity]
            if (
                ample
                or linprog([0] * len(columns), loads[: index + 1], trial, shares, [1] * len(shares)).success
            ):
                ceiling = min(ceiling, cheapest(trial, spent + cost, ceiling))
            if ample:
                break
        return ceiling

    return cheapest([], 0.0, ceiling)
