"""The bond condition: too few links can survive across a cut to carry the traffic across it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from solvers.core.array_types import Mask
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.narrow_cuts import narrow_cuts
from solvers.resilient.diagnosis.wording import amount, counted, demand_ids, homes, named, router_ids
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load, usable_capacity
from solvers.resilient.routing.scenarios import due

_MOST_SUSPECTS = 60
# Risk groups and convex tables make a cut tighter than the search can see.
_SUSPECT_FROM = 0.25


def overloaded_bond(indexed: Indexed) -> Diagnosis | None:
    found = (_check(indexed, routers, sites) for routers, sites in _suspects(indexed))
    return min(filter(None, found), key=lambda diagnosis: len(diagnosis.sites), default=None)


def _suspects(indexed: Indexed) -> Iterator[tuple[Mask, Mask]]:
    """Routers, and sites that include theirs. Each network of candidates is looked at by itself."""
    network = indexed.routers.components()
    capacity = max(map(usable_capacity, indexed.instance.technologies))
    labels = np.unique(network[indexed.demand_a])
    for label in labels:
        routers = network == label
        strain, sides = narrow_cuts(indexed, routers, effort=1 / len(labels))
        for side in sides[strain > _SUSPECT_FROM * capacity][: max(3, _MOST_SUSPECTS // len(labels))]:
            yield routers & side[indexed.home], side


def _check(indexed: Indexed, routers: Mask, sites: Mask) -> Diagnosis | None:
    instance = indexed.instance
    largest = max(instance.technologies, key=usable_capacity)
    across = routers[indexed.demand_a] != routers[indexed.demand_b]
    traffic = least_load(list(compress(indexed.demands, across)), instance.zq, usable_capacity(largest))
    links = int((routers[indexed.routers.tails] != routers[indexed.routers.heads]).sum())
    bond = tuple(
        fibre.id
        for fibre in compress(instance.fibres, sites[indexed.sites.tails] != sites[indexed.sites.heads])
    )
    failures = _covering_failures(indexed, bond, across)
    left = links - math.ceil(links / len(failures)) if failures else links
    if traffic <= left * usable_capacity(largest) * (1 + 1e-9):
        return None
    cause = (
        f"The traffic between {named('router', router_ids(indexed, routers))} and the rest needs a "
        f"capacity of at least {amount(traffic)}, and has {counted(links, 'candidate link')} "
        f"over {named('fibre', bond)}. "
    )
    if failures:
        groups = [each.name for each in failures if len(each.fibres) > 1]
        cause += f"With {named('risk group', groups)} among the failures, one" if groups else "One"
        cause += f" cut takes down {links - left:,} or more, and the rest carry"
    else:
        cause += "Together they carry"
    cause += f" at most {amount(left * largest.capacity)} ({largest.id})."
    cure = "Add candidates or fibres across this cut."
    if left and largest.capacity > 0:
        cure = (
            f"Allow links of {amount(traffic / left)} or more (bundle=, or a larger technology), "
            "or add candidates (topology=fm) or fibres across this cut."
        )
    return Diagnosis("bond", cause, cure, homes(indexed, routers), bond, demand_ids(indexed, across))


def _covering_failures(indexed: Indexed, bond: tuple[str, ...], across: Mask) -> list[Scenario]:
    """Few failures that cut all of the bond between them and excuse no demand across; none if there are none.

    Every link across uses a fibre of the bond, so one of k such failures takes down a k-th of the links.
    """
    left, cover = set(bond), []
    failures = [
        scenario
        for scenario in indexed.instance.scenarios
        if not left.isdisjoint(scenario.fibres) and not (~due(indexed, scenario) & across).any()
    ]
    while left:
        widest = max(failures, key=lambda scenario: len(scenario.fibres & left), default=None)
        if widest is None or left.isdisjoint(widest.fibres):
            return []
        cover.append(widest)
        left -= widest.fibres
    return cover
