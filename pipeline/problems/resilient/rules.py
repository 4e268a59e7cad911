"""The keys of a planner's rules, expanded into the fields of an instance."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import networkx as nx

from pipeline.problem import NONE, Config
from pipeline.problems.common.plant import FreshIds, fibre_graph
from pipeline.problems.resilient.rule_keys import LATENCY_KEYS
from solvers.core.errors import Complaint, InputError
from solvers.resilient.instance import KM_PER_MS, TOLERANCE, Demand, Instance, RiskGroup, Utilisation

# Past these, an instance would fill the memory long before any method had a design.
_MOST_PAIRS, _MOST_TUNNELS = 50_000, 200_000
LENGTH_FIELDS = dict(zip(LATENCY_KEYS, ("max_km", "max_km_in_failure"), strict=True))


def with_rules(instance: Instance, rules: Config, typed: Config) -> Instance:
    """`rules` has every key in force, and `typed` those that the user set."""
    instance = replace(
        instance,
        max_utilisation=_ceilings(rules, typed),
        routing=rules["routing"],
        metrics=rules["metrics"],
        risk_groups=instance.risk_groups + _further_failures(instance, rules["protect"]),
    )
    for key in LATENCY_KEYS:
        instance = _with_latency(instance, LENGTH_FIELDS[key], rules[key], is_typed=key in typed)
    if rules["max_stretch"] != NONE:
        instance = _with_stretch(instance, rules["max_stretch"])
    if rules["max_tunnel"] != NONE and instance.routing != "igp":
        instance = _in_tunnels(instance, rules["max_tunnel"])
    return instance


def _ceilings(rules: Config, typed: Config) -> Utilisation:
    failure, nominal = rules["max_utilisation"], rules["max_utilisation_nominal"]
    if nominal == NONE:
        return Utilisation(failure, failure)
    return Utilisation(min(nominal, failure) if "max_utilisation" in typed else nominal, failure)


def _further_failures(instance: Instance, protect: str) -> tuple[RiskGroup, ...]:
    """Those that the instance does not have yet."""
    if protect == "fibres":
        return ()
    known = {(scenario.fibres, scenario.routers) for scenario in instance.scenarios}
    fresh = FreshIds(scenario.name for scenario in instance.scenarios)
    return tuple(
        replace(group, id=fresh(group.id))
        for group in _failures(instance, protect)
        if (frozenset(group.fibres), frozenset(group.routers)) not in known
    )


def _failures(instance: Instance, protect: str) -> Iterator[RiskGroup]:
    if protect == "routers":
        yield from (RiskGroup(f"router {router.id}", (), (router.id,)) for router in instance.routers)
    elif protect == "sites":
        for site in instance.sites:
            fibres = tuple(fibre.id for fibre in instance.fibres if site.id in (fibre.a, fibre.b))
            routers = tuple(router.id for router in instance.routers if router.site == site.id)
            yield RiskGroup(f"site {site.id}", fibres, routers)
    elif (count := math.comb(len(instance.fibres), 2)) > _MOST_PAIRS:
        cause = f"{len(instance.fibres):,} fibres make {count:,} pairs, past the limit of {_MOST_PAIRS:,}"
        raise InputError(Complaint(cause, "Design a region, or list the pairs as risk groups.", "protect"))
    else:
        yield from (RiskGroup(f"{a.id}+{b.id}", (a.id, b.id)) for a, b in combinations(instance.fibres, 2))


def _with_latency(instance: Instance, field: str, ms: float | str, is_typed: bool) -> Instance:
    """The file's limit is for the demands that have none of their own. A typed one is for all."""
    if ms == NONE and not is_typed:
        return instance
    km = None if ms == NONE else float(ms) * KM_PER_MS

    def limited(demand: Demand) -> Demand:
        own = getattr(demand, field)
        limit: Any = km if own is None or km is None else min(own, km) if is_typed else own
        return replace(demand, **{field: limit})

    return replace(instance, demands=tuple(map(limited, instance.demands)))


def _with_stretch(instance: Instance, stretch: float) -> Instance:
    graph = fibre_graph(instance)

    @cache
    def km_from(site: str) -> dict[str, float]:
        return nx.single_source_dijkstra_path_length(graph, site, weight="km")

    def limited(demand: Demand) -> Demand:
        shortest = km_from(instance.site_of[demand.a]).get(instance.site_of[demand.b])
        if shortest is None:  # no fibres join its ends, as the diagnosis will say
            return demand
        return replace(
            demand, max_km=min(stretch * shortest, math.inf if demand.max_km is None else demand.max_km)
        )

    return replace(instance, demands=tuple(map(limited, instance.demands)))


def _in_tunnels(instance: Instance, most: float) -> Instance:
    """Each demand in the fewest equal parts of which each, alone on a link, loads it by at most `most`."""

    def parts(demand: Demand) -> int:
        def fits(count: int) -> bool:
            return demand.committed / count + instance.zq(demand.excess / count) <= most * (1 + TOLERANCE)

        return 1 if fits(1) else 1 + bisect_left(range(1, _MOST_TUNNELS + 1), True, key=fits)

    counts = [parts(demand) for demand in instance.demands]
    if sum(counts) > max(_MOST_TUNNELS, len(counts)):
        cause = f"{most:g} Mbit/s would make more than {_MOST_TUNNELS:,} tunnels"
        raise InputError(Complaint(cause, "Give the rate with its unit, such as 100G.", "max_tunnel"))
    fresh, tunnels = FreshIds(demand.id for demand in instance.demands), []
    for demand, count in zip(instance.demands, counts, strict=True):
        part = replace(demand, committed=demand.committed / count, excess=demand.excess / count)
        ids = [demand.id] if count == 1 else [fresh(f"{demand.id}/{n}") for n in range(1, count + 1)]
        tunnels += [replace(part, id=name) for name in ids]
    return replace(instance, demands=tuple(tunnels))
