"""Another case's design, made to fit this case: a sweep's cases learn from each other so."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import LARGEST_METRIC, TOLERANCE, Instance, Technology
from solvers.resilient.verifier import BuiltLink, built_links, scenario_states, verify


def km_metric(km: float) -> int:
    return min(LARGEST_METRIC, max(1, int(km + 0.5)))


def refitted(instance: Instance, design: Design) -> Design | None:
    """The same links and routes, each link on the cheapest technology that carries its load here."""
    places = {each.id for each in instance.candidates} | {each.id for each in instance.existing}
    fibres = {fibre.id for fibre in instance.fibres}
    if not all(link.id in places and fibres >= set(link.fibres) for link in design.links):
        return None
    routed = _routed(instance, design)
    if (needs := _needs(instance, routed)) is None:
        return None
    orders: list[Callable[[Technology, float], tuple[float, ...]]] = [lambda each, km: (each.cost(km),)]
    if "free_channels" in instance.rules:
        orders.append(lambda each, km: (each.channels, each.cost(km)))
    for order in orders:
        links = []
        for link, built in zip(routed.links, built_links(instance, routed).values(), strict=True):
            lacking = needs[link.id] / (1 + TOLERANCE) - built.capacity
            if lacking > 0 or not built.existing:
                fitting = [t for t in instance.technologies if t.reaches(built.km) and t.capacity >= lacking]
                if not fitting:
                    return None
                link = replace(link, technology=min(fitting, key=lambda t: order(t, built.km)).id)
            links.append(link)
        fitted = priced(instance, replace(routed, links=tuple(links)))
        if not verify(instance, fitted):
            return fitted
    return None


def priced(instance: Instance, design: Design) -> Design:
    used = {fibre for link in design.links for fibre in link.fibres}
    leases = sum(fibre.use_cost for fibre in instance.fibres if fibre.id in used)
    return replace(design, cost=sum(link.cost for link in built_links(instance, design).values()) + leases)


def _routed(instance: Instance, design: Design) -> Design:
    """With nothing bought, and with the metrics or the tunnels that this instance knows."""
    bare = Design(0.0, tuple(Link(link.id, None, link.fibres) for link in design.links), {}, {})
    if instance.routing == "igp":
        built = built_links(instance, bare)
        links = (
            replace(link, technology=None, metric=_metric(instance, built[link.id], link))
            for link in design.links
        )
        return replace(bare, links=tuple(links))
    demands = {demand.id for demand in instance.demands}

    def kept(tunnels: Tunnels) -> Tunnels:
        return {demand: tunnel for demand, tunnel in tunnels.items() if demand in demands}

    failures = {each.name: kept(design.failures.get(each.name, {})) for each in instance.scenarios[1:]}
    return Design(0.0, (*bare.links, *_free_to_keep(instance, bare)), kept(design.nominal), failures)


def _metric(instance: Instance, built: BuiltLink, given: Link) -> int:
    stated = built.existing and built.existing.metric
    return stated or (given.metric if instance.metrics == "free" else None) or km_metric(built.km)


def _free_to_keep(instance: Instance, design: Design) -> Iterator[Link]:
    """Between designs of equal cost, the one that keeps more is better."""
    there, used = {link.id for link in design.links}, {f for link in design.links for f in link.fibres}
    unpaid = {fibre.id for fibre in instance.fibres if fibre.use_cost} - used
    for old in instance.existing:
        if old.id not in there and not old.keep_cost and unpaid.isdisjoint(old.fibres):
            yield Link(old.id, None, old.fibres)


def _needs(instance: Instance, routed: Design) -> Mapping[str, float] | None:
    """By link, the capacity that keeps it under the ceilings. None if no capacity would mend the routes."""
    needs, ceilings = {link.id: 0.0 for link in routed.links}, instance.max_utilisation
    for state in scenario_states(instance, routed):
        if any(fault.kind != "overload" for fault in state.faults):
            return None
        ceiling = ceilings.nominal if state.scenario.failure is None else ceilings.failure
        for link, load in state.loads.items():
            needs[link] = max(needs[link], load / ceiling)
    return needs
