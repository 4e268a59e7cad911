"""The optimum of a triangle with one module on each edge, by trying every purchase.

Between two sites of a triangle there are two paths: the direct edge, and the other two.
"""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

MOST = 6


def optimum(instance):
    purchases = sorted(
        (_fibre_cost(instance, counts), counts) for counts in itertools.product(range(MOST + 1), repeat=3)
    )
    best = math.inf
    for link_cost, capacities in sorted(_link_choices(instance)):
        loads = _fibre_loads(instance, capacities)
        for fibre_cost, counts in purchases:
            if link_cost + fibre_cost >= best:
                break
            room = [
                count * fibre.modules[0].capacity
                for count, fibre in zip(counts, instance.fibres, strict=True)
            ]
            if loads(np.array(room)):
                best = link_cost + fibre_cost
    return None if best == math.inf else best


def _fibre_cost(instance, counts):
    cost = 0
    for count, fibre in zip(counts, instance.fibres, strict=True):
        if count * fibre.modules[0].capacity > (instance.fibre_limit or math.inf):
            return math.inf
        cost += count * fibre.modules[0].cost + (fibre.lighting_cost if count else 0)
    return cost


def _traffic(instance):
    """By link."""
    return np.array(
        [sum(d.traffic for d in instance.demands if {d.a, d.b} == {e.a, e.b}) for e in instance.links]
    )


def _fits(amounts, capacities, sent, kept):
    """Whether each amount can be sent `sent` times, with `kept` of it on each of its two paths at least."""
    if kept:  # then there is no choice
        return (np.array(capacities) >= sent / 2 * sum(amounts) - 1e-9).all()
    if any(sum(capacities) - capacities[e] < sum(amounts) - amounts[e] - 1e-9 for e in range(3)):
        return False
    # The variables are what takes the detour.
    rows = np.ones((3, 3)) - 2 * np.eye(3)
    return linprog(np.zeros(3), rows, capacities - amounts, bounds=[(0, each) for each in amounts]).success


def _link_choices(instance):
    traffic, rate = _traffic(instance), instance.links[0].modules[0].capacity
    for counts in itertools.product(range(MOST - 1), repeat=3):
        capacities = rate * np.array(counts)
        if _fits(traffic, capacities, 1 + instance.protects_demands, instance.protects_demands):
            cost = sum(
                count * link.modules[0].cost for count, link in zip(counts, instance.links, strict=True)
            )
            for site in instance.sites if instance.routers else ():
                ends = [site.id in (link.a, link.b) for link in instance.links]
                if switched := (capacities + traffic)[ends].sum():
                    cost += min(
                        (r.cost for r in instance.routers if r.capacity >= switched), default=math.inf
                    )
            yield cost, tuple(capacities)


def _fibre_loads(instance, capacities):
    """A test of the fibres' capacities."""
    amounts, copies, kept = np.array(capacities), instance.lightpath_copies, instance.kept_through_cut
    if instance.lightpaths == "split":
        return lambda room: _fits(amounts, room, copies, kept)
    rate = instance.links[0].modules[0].capacity
    counts, loads = np.rint(amounts / rate).astype(int), []
    for detours in map(np.array, itertools.product(*(range(copies * count + 1) for count in counts))):
        direct = copies * counts - detours
        if (np.minimum(direct, detours) >= kept * counts).all():
            loads.append(rate * (direct + detours.sum() - detours))
    table = np.array(loads).reshape(-1, 3)
    return lambda room: (table <= room).all(axis=1).any()
