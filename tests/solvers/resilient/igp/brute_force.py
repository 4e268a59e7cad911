"""The cheapest design on shortest paths, by trying all links, lightpaths and small metrics.

Larger metrics could be cheaper still, so its cost is at least the optimum; with `metrics=km` they are equal.
"""

import math
import random
from collections import Counter, defaultdict, namedtuple
from dataclasses import replace
from functools import cache
from itertools import product

from solvers.resilient.design import Design, Link
from solvers.resilient.instance import TOLERANCE, ExistingLink
from solvers.resilient.verifier import scenario_states
from tests.solvers.resilient.operator_rules import cost_of, fixed_metric, km_of, lightpaths, with_rules
from tests.solvers.resilient.tiny import tiny_instance


def tiny_igp_instance(seed, rules=None):
    """With at most five links to choose from. `rules` is as for `with_rules`."""
    metrics = random.Random(f"metrics{seed}").choice(["free", "free", "km"])
    instance = with_rules(tiny_instance(seed), seed, rules, routing="igp", metrics=metrics)
    in_service = [{link.a, link.b} for link in instance.existing]
    candidates = sorted(instance.candidates, key=lambda each: {each.a, each.b} in in_service)
    return replace(instance, candidates=tuple(candidates[: 5 - len(in_service)]))


def cheapest_igp_design(instance, metrics=(1, 2)):
    """None if no design with these metrics survives."""
    places = (*instance.candidates, *instance.existing)
    choices = [[None, *_choices(instance, place, metrics)] for place in places]
    idle = scenario_states(instance, Design(0.0, (), {}, {}))
    due = [
        tuple(each for each in instance.demands if each.has_traffic and each.id not in state.not_due)
        for state in idle
    ]
    shares = cache(lambda up: _shares(instance, places, up))
    best = None
    for chosen in product(*choices):
        if best is not None and sum(each.least_cost for each in chosen if each) >= best.cost:
            continue
        tables = _tables(chosen, [1] * len(chosen), len(due), shares)
        if not all(
            table[each.a, each.b] for table, demands in zip(tables, due, strict=True) for each in demands
        ):
            continue
        for given in product(*(each.metrics if each else [0] for each in chosen)):
            needs = _needs(instance, chosen, due, _tables(chosen, given, len(due), shares))
            design = needs is not None and _equipped(instance, places, chosen, given, needs)
            if design and (best is None or design.cost < best.cost):
                best = design
    return best


_Choice = namedtuple("_Choice", "fibres metrics km least_cost up")


def _choices(instance, place, metrics):
    old = isinstance(place, ExistingLink)
    for fibres in [place.fibres] if old else lightpaths(instance, place):
        km, fixed = km_of(instance, fibres), fixed_metric(instance, place.id, fibres)
        least = place.keep_cost if old else min((each.cost(km) for each in instance.technologies), default=0)
        up = [
            each.fibres.isdisjoint(fibres) and each.routers.isdisjoint((place.a, place.b))
            for each in instance.scenarios
        ]
        yield _Choice(fibres, [fixed] if fixed else metrics, km, least, up)


def _tables(chosen, metrics, scenarios, shares):
    for scenario in range(scenarios):
        yield shares(
            tuple(
                metric if each and each.up[scenario] else 0
                for each, metric in zip(chosen, metrics, strict=True)
            )
        )


def _shares(instance, places, metrics):
    """By (source, target): each shortest path, as its share and its (link, router that sends) pairs."""
    arcs = [
        (link, here, there, metric)
        for link, (place, metric) in enumerate(zip(places, metrics, strict=True))
        for here, there in ((place.a, place.b), (place.b, place.a))
        if metric
    ]
    routers = [router.id for router in instance.routers]
    far = defaultdict(lambda: math.inf, {(router, router): 0 for router in routers})
    for _, target, (_, here, there, metric) in product(routers, routers, arcs):
        far[here, target] = min(far[here, target], metric + far[there, target])

    def paths(router, target):
        if router == target:
            return [(1.0, ())]
        hops = [
            (link, there)
            for link, here, there, metric in arcs
            if here == router and metric + far[there, target] == far[router, target] < math.inf
        ]
        return [
            (share / len(hops), ((link, router), *rest))
            for link, there in hops
            for share, rest in paths(there, target)
        ]

    return {pair: paths(*pair) for pair in product(routers, routers)}


def _needs(instance, chosen, due, tables):
    """By link: the capacity that it needs. None if a path is too long."""
    needs = [0.0] * len(chosen)
    for scenario, (demands, table) in enumerate(zip(due, tables, strict=True)):
        committed, excess = defaultdict(float), defaultdict(float)
        for demand in demands:
            limit = demand.max_km_in_failure if scenario else demand.max_km
            for share, path in table[demand.a, demand.b] + table[demand.b, demand.a]:
                if limit is not None and sum(chosen[link].km for link, _ in path) > limit * (1 + TOLERANCE):
                    return None
                for arc in path:
                    committed[arc] += share * demand.committed
                    excess[arc] += share * demand.excess
        ceiling = instance.max_utilisation.failure if scenario else instance.max_utilisation.nominal
        for arc in committed:
            needs[arc[0]] = max(needs[arc[0]], (committed[arc] + instance.zq(excess[arc])) / ceiling)
    return needs


def _equipped(instance, places, chosen, metrics, needs):
    options = []
    for place, choice, metric, need in zip(places, chosen, metrics, needs, strict=True):
        if choice:
            fibres, km = choice.fibres, choice.km
            installed = getattr(place, "capacity", 0)
            added = {each.id: each.capacity for each in instance.technologies if each.reaches(km)}
            added |= {None: 0} if installed else {}
            fitting = [name for name, more in added.items() if need <= (installed + more) * (1 + TOLERANCE)]
            options.append([Link(place.id, name, fibres, metric) for name in fitting])
    channels = {each.id: each.channels for each in instance.technologies} | {None: 0}

    def has_channels(links):
        taken = Counter(fibre for link in links for fibre in link.fibres * channels[link.technology])
        return all(
            each.free_channels is None or taken[each.id] <= each.free_channels for each in instance.fibres
        )

    designs = (
        Design(cost_of(instance, links), links, {}, {}) for links in product(*options) if has_channels(links)
    )
    return min(designs, key=lambda design: design.cost, default=None)
