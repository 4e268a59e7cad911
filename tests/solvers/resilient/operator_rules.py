"""Adds an operator's rules to a tiny instance, and draws designs for it that may or may not survive."""

import random
from dataclasses import replace

from solvers.resilient.design import Design, Link
from solvers.resilient.instance import ExistingLink, RiskGroup, Utilisation
from tests.solvers.resilient.brute_force import simple_paths

RULES = (
    "existing",
    "max_utilisation",
    "router_failures",
    "max_km",
    "unprotected",
    "use_cost",
    "free_channels",
)


def with_rules(instance, seed, rules=None, **fields):
    """By default the seed picks a mix of RULES. `fields` are set as given, such as routing="igp"."""
    rng = random.Random(f"rules{seed}")
    rules = [rule for rule in RULES if rng.random() < 0.35] if rules is None else rules
    for rule in rules:
        instance = replace(instance, **_FIELDS[rule](rng, instance))
    return replace(instance, **fields)


def lightpaths(instance, link):
    ends = instance.site_of[link.a], instance.site_of[link.b]
    return [tuple(fibre.id for fibre in path) for path in simple_paths(instance.fibres, *ends)]


def km_of(instance, fibres):
    km = {fibre.id: fibre.km for fibre in instance.fibres}
    return sum(km[fibre] for fibre in fibres)


def cost_of(instance, links):
    price = {technology.id: technology.cost for technology in instance.technologies}
    used, kept = {fibre for link in links for fibre in link.fibres}, {link.id for link in links}
    return (
        sum(price[link.technology](km_of(instance, link.fibres)) for link in links if link.technology)
        + sum(link.keep_cost for link in instance.existing if link.id in kept)
        + sum(fibre.use_cost for fibre in instance.fibres if fibre.id in used)
    )


def fixed_metric(instance, link_id, fibres):
    stated = next((link.metric for link in instance.existing if link.id == link_id), None)
    return stated or (max(1, int(km_of(instance, fibres) + 0.5)) if instance.metrics == "km" else None)


def random_design(rng, instance):
    """Most links, on short lightpaths and large technologies, so that a fair share of the designs survive."""
    largest = max(instance.technologies, key=lambda technology: technology.capacity)
    links, places = [], []
    for place in (*instance.candidates, *instance.existing):
        old = isinstance(place, ExistingLink)
        paths = [place.fibres] if old and rng.random() < 0.97 else lightpaths(instance, place)
        if rng.random() < 0.05 or not paths:
            continue
        fibres = min(paths, key=len) if rng.random() < 0.9 else rng.choice(paths)
        technology = (largest if rng.random() < 0.8 else rng.choice(instance.technologies)).id
        metric = (rng.random() < 0.98 and fixed_metric(instance, place.id, fibres)) or rng.randint(1, 3)
        kept = rng.random() < (0.5 if old else 0.005)
        links.append(Link(place.id, None if kept else technology, fibres, metric))
        places.append(place)
    if instance.routing == "igp":
        return Design(cost_of(instance, links), tuple(links), {}, {})

    tunnels = {}
    for scenario in instance.scenarios:
        up = {
            place.id: place
            for place, link in zip(places, links, strict=True)
            if scenario.fibres.isdisjoint(link.fibres) and scenario.routers.isdisjoint((place.a, place.b))
        }
        tunnels[scenario.failure] = {
            demand.id: tuple(link.id for link in min(paths, key=lambda path: len(path) + 1.2 * rng.random()))
            for demand in instance.demands
            if scenario.failure is None
            or rng.random() < 0.02
            or set(tunnels[None].get(demand.id, ())) - set(up)
            if (paths := list(simple_paths(list(up.values()), demand.a, demand.b)))
        }
    return Design(cost_of(instance, links), tuple(links), tunnels.pop(None), tunnels)


def _existing(rng, instance):
    largest = max(technology.capacity for technology in instance.technologies)
    places = [each for each in instance.candidates if lightpaths(instance, each)]
    return {
        "existing": tuple(
            ExistingLink(
                f"E{number}",
                place.a,
                place.b,
                max(1, round(largest * rng.choice([0.3, 0.6, 1]))),
                rng.choice(lightpaths(instance, place)),
                rng.choice([0, 0, 5, 60]),
                rng.choice([None, None, 1, 2, 5]),
            )
            for number, place in enumerate(rng.sample(places, min(len(places), rng.randint(1, 2))))
        )
    }


def _max_utilisation(rng, instance):
    larger = tuple(replace(each, capacity=1.25 * each.capacity) for each in instance.technologies)
    ceilings = Utilisation(rng.choice([0.4, 0.6, 0.8, 1]), rng.choice([0.7, 0.8, 0.9]))
    return {"max_utilisation": ceilings, "technologies": larger}


def _router_failures(rng, instance):
    groups = []
    for router in rng.sample(instance.routers, rng.randint(1, len(instance.routers))):
        fibres = [rng.choice(instance.fibres).id] if rng.random() < 0.15 else []
        groups.append(RiskGroup(f"G{router.id}", tuple(fibres), (router.id,)))
    return {"risk_groups": (*instance.risk_groups, *groups)}


def _max_km(rng, instance):
    def limited(demand):
        lengths = sorted(km_of(instance, path) for path in lightpaths(instance, demand)) or [1]
        usual = rng.choice([None, lengths[0] + 1, lengths[0] + 6, lengths[-1] + 1])
        return replace(
            demand, max_km=usual, max_km_in_failure=rng.choice([None, lengths[-1] + rng.randint(1, 9)])
        )

    return {"demands": tuple(map(limited, instance.demands))}


def _unprotected(rng, instance):
    return {"demands": tuple(replace(each, protected=rng.random() < 0.6) for each in instance.demands)}


def _use_cost(rng, instance):
    return {"fibres": tuple(replace(each, use_cost=rng.choice([0, 10, 40, 150])) for each in instance.fibres)}


def _free_channels(rng, instance):
    by_size = sorted(instance.technologies, key=lambda technology: technology.capacity)
    return {
        "fibres": tuple(
            replace(each, free_channels=rng.choice([None, 1, 2, 3, 4, 6])) for each in instance.fibres
        ),
        "technologies": tuple(replace(each, channels=1 + rank // 2) for rank, each in enumerate(by_size)),
    }


_FIELDS = dict(
    zip(
        RULES,
        (_existing, _max_utilisation, _router_failures, _max_km, _unprotected, _use_cost, _free_channels),
        strict=True,
    )
)
