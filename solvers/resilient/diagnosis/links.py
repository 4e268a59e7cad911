"""Traffic that the links cannot join, even with no limit on capacity."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, Mask
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.wording import demand_ids, homes, named, router_ids, smallest_part, when
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.scenarios import due, is_up


def missing_candidates(indexed: Indexed) -> Diagnosis | None:
    part = indexed.routers.components()
    if not (apart := apart_in(indexed, part)).any():
        return None
    side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
    stranded = apart_in(indexed, side)
    cause = (
        f"No candidate link joins {named('router', router_ids(indexed, side))} to the other routers. "
        f"There is no way for {named('demand', demand_ids(indexed, stranded))}."
    )
    return too_few_candidates(indexed, cause, side, stranded)


def lone_candidate(indexed: Indexed) -> Diagnosis | None:
    """Traffic that depends on one link, whose lightpath must cross a fibre that excuses nothing."""
    routers, links = indexed.routers, indexed.links
    # Only the cut of a bridge of the plant can excuse a demand.
    excusing = indexed.bridges & indexed.instance.excuse_severed
    joined = indexed.sites.components(excusing)[indexed.home]
    around = [{other for _, other in neighbours} for neighbours in routers.neighbours]
    for link, (a, b) in enumerate(routers.ends):
        if joined[a] == joined[b] or not around[a].isdisjoint(around[b]):
            continue
        part = routers.components(np.arange(len(links)) != link)
        if (apart := apart_in(indexed, part) & indexed.protected).any():
            side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
            kind = "candidate link" if link < len(indexed.instance.candidates) else "link in service"
            cause = (
                f"Only one {kind}, {links[link].id}, joins {named('router', router_ids(indexed, side))} to "
                "the other routers, so a cut on its lightpath leaves that traffic no way round."
            )
            return too_few_candidates(indexed, cause, side, apart)
    return None


def no_way_round(indexed: Indexed) -> Diagnosis | None:
    """Traffic that must pass a router that fails, or links in service that one failure takes down."""
    instance = indexed.instance
    for scenario in (each for each in instance.scenarios if each.routers or instance.existing):
        part = indexed.routers.components(could_be_up(indexed, scenario))
        if (apart := apart_in(indexed, part) & due(indexed, scenario)).any():
            side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
            stranded = apart & apart_in(indexed, side)
            cause = (
                f"No link is left between {named('router', router_ids(indexed, side))} and the rest"
                f"{when(indexed, scenario)}. There is then no way for "
                f"{named('demand', demand_ids(indexed, stranded))}."
            )
            return too_few_candidates(indexed, cause, side, stranded, tuple(sorted(scenario.fibres)))
    return None


def could_be_up(indexed: Indexed, scenario: Scenario) -> Mask:
    """By link. A candidate's lightpath is still open, so only its routers can rule it out."""
    instance = indexed.instance
    alive = np.array([router not in scenario.routers for router in indexed.router_number])
    up = alive[indexed.routers.tails] & alive[indexed.routers.heads]
    up[len(instance.candidates) :] = [is_up(scenario, link, link.fibres) for link in instance.existing]
    return up


def too_few_candidates(
    indexed: Indexed, cause: str, routers: Mask, demands: Mask, fibres: tuple[str, ...] = ()
) -> Diagnosis:
    cure = "Add candidates there, or use topology=near or topology=fm."
    sites, stranded = homes(indexed, routers), demand_ids(indexed, demands)
    return Diagnosis("too_few_candidates", cause, cure, sites, fibres, stranded, ("topology=fm",))


def apart_in(indexed: Indexed, part: Ints | Mask) -> Mask:
    """The demands whose routers have different labels."""
    return part[indexed.demand_a] != part[indexed.demand_b]
