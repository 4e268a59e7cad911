"""What can be checked without routing any traffic: ids, lightpaths, metrics, channels and the cost."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from solvers.core.faults import Fault, is_simple_path
from solvers.resilient.design import Design
from solvers.resilient.instance import (
    LARGEST_METRIC,
    TOLERANCE,
    Candidate,
    ExistingLink,
    Instance,
    Technology,
)


@dataclass(frozen=True)
class BuiltLink:
    """A link of a design, between routers `a` and `b`. `capacity` and `cost` include what is kept."""

    id: str
    a: str
    b: str
    fibres: tuple[str, ...]
    km: float
    capacity: float
    cost: float
    metric: int | None
    existing: ExistingLink | None
    bought: Technology | None


def built_links(instance: Instance, design: Design) -> dict[str, BuiltLink]:
    """By id, for a design whose ids are all known."""
    existing = {link.id: link for link in instance.existing}
    places: dict[str, Candidate | ExistingLink] = {each.id: each for each in instance.candidates}
    places.update(existing)
    technologies = {technology.id: technology for technology in instance.technologies}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    built = {}
    for link in design.links:
        old, place = existing.get(link.id), places[link.id]
        bought = None if link.technology is None else technologies[link.technology]
        km = float(sum(lengths[fibre] for fibre in link.fibres))
        capacity, cost = (old.capacity, old.keep_cost) if old else (0.0, 0.0)
        if bought:
            capacity += bought.capacity
            cost += km * bought.cost_per_km + bought.fixed_cost
        built[link.id] = BuiltLink(
            link.id, place.a, place.b, tuple(link.fibres), km, capacity, cost, link.metric, old, bought
        )
    return built


def unreadable(instance: Instance, design: Design) -> Iterator[Fault]:
    """The faults that leave nothing else to check."""
    existing = {link.id for link in instance.existing}
    candidates = {candidate.id for candidate in instance.candidates}
    technologies = {technology.id for technology in instance.technologies}
    fibres = {fibre.id for fibre in instance.fibres}
    seen = set()
    for link in design.links:
        faults = []
        if link.id in seen:
            faults.append(("repeated_link", "is built twice"))
        seen.add(link.id)
        if link.id not in candidates and link.id not in existing:
            faults.append(("unknown_id", "is not a candidate" + " or an existing link" * bool(existing)))
        elif link.technology is None and link.id not in existing:
            faults.append(("missing_technology", "is new, and has no technology"))
        if link.technology is not None and link.technology not in technologies:
            faults.append(("unknown_id", f"has unknown technology {link.technology}"))
        for fibre in sorted(set(link.fibres) - fibres):
            faults.append(("unknown_id", f"has a lightpath that uses unknown fibre {fibre}"))
        if instance.routing == "igp" and not (type(link.metric) is int and 0 < link.metric <= LARGEST_METRIC):
            has = "none" if link.metric is None else repr(link.metric)
            faults.append(("bad_metric", f"needs a whole metric from 1 to {LARGEST_METRIC}, and has {has}"))
        yield from (Fault(kind, f"link {link.id} {words}", link=link.id) for kind, words in faults)
    if instance.routing == "igp":
        return
    for failure in sorted(set(design.failures) - {scenario.failure for scenario in instance.scenarios}):
        yield Fault("unknown_id", f"the routing names {failure}, which is no fibre or risk group")
    routed = set(design.nominal).union(*design.failures.values())
    for demand in sorted(routed - {demand.id for demand in instance.demands}):
        yield Fault("unknown_id", f"the routing names unknown demand {demand}", demand=demand)


def link_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    links = list(built_links(instance, design).values())
    yield from _lightpath_faults(instance, links)
    if instance.routing == "igp":
        yield from _metric_faults(instance, links)
    yield from _channel_faults(instance, links)
    used = {fibre for link in links for fibre in link.fibres}
    cost = sum(link.cost for link in links) + sum(
        each.use_cost for each in instance.fibres if each.id in used
    )
    if not math.isclose(cost, design.cost, rel_tol=TOLERANCE):
        yield Fault("wrong_cost", f"the stated cost is {design.cost:,.10g}, but the links cost {cost:,.10g}")


def _lightpath_faults(instance: Instance, links: list[BuiltLink]) -> Iterator[Fault]:
    ends = {fibre.id: (fibre.a, fibre.b) for fibre in instance.fibres}
    for link in links:
        a, b = instance.site_of[link.a], instance.site_of[link.b]
        faults = []
        if not is_simple_path(link.fibres, a, b, ends):
            faults.append(("broken_lightpath", f"is not a simple path of fibres from {a} to {b}"))
        elif link.existing and set(link.fibres) != set(link.existing.fibres):
            faults.append(("moved_lightpath", "is not the one on which it is in service"))
        bought = link.bought
        if bought and bought.reach_km is not None and link.km > bought.reach_km * (1 + TOLERANCE):
            words = f"is {link.km:,.6g} km long, past the {bought.reach_km:,.6g} km reach of {bought.id}"
            faults.append(("past_reach", words))
        for kind, words in faults:
            yield Fault(kind, f"the lightpath of link {link.id} {words}", link=link.id)


def _metric_faults(instance: Instance, links: list[BuiltLink]) -> Iterator[Fault]:
    for link in links:
        if link.existing and link.existing.metric is not None:
            fixed, source = link.existing.metric, "it is in service with"
        elif instance.metrics == "km":
            fixed, source = max(1, int(link.km + 0.5)), "its km make it"
        else:
            continue
        if link.metric != fixed:
            message = f"link {link.id} has the metric {link.metric}, but {source} {fixed}"
            yield Fault("wrong_metric", message, link=link.id)


def _channel_faults(instance: Instance, links: list[BuiltLink]) -> Iterator[Fault]:
    taken: Counter[str] = Counter()
    for link in links:
        taken.update(dict.fromkeys(link.fibres, link.bought.channels if link.bought else 0))
    for fibre in instance.fibres:
        if fibre.free_channels is not None and taken[fibre.id] > fibre.free_channels:
            message = (
                f"fibre {fibre.id} has {fibre.free_channels} free channels, and {taken[fibre.id]} are taken"
            )
            yield Fault("no_channels", message)
