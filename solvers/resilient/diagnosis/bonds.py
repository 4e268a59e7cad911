"""The bond condition: too few links can survive across a cut to carry the traffic across it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from solvers.core.result import Diagnosis
from solvers.resilient.common.graph import Mask
from solvers.resilient.common.loads import least_load, usable_capacity
from solvers.resilient.common.narrow_cuts import narrow_cuts
from solvers.resilient.common.plant import Plant
from solvers.resilient.diagnosis.wording import amount, counted, demand_ids, homes, named, router_ids
from solvers.resilient.instance import Scenario

_MOST_SUSPECTS = 60
# Risk groups and convex tables make a cut tighter than the search can see.
_SUSPECT_FROM = 0.25


def overloaded_bond(plant: Plant) -> Diagnosis | None:
    found = (_check(plant, routers, sites) for routers, sites in _suspects(plant))
    return min(filter(None, found), key=lambda diagnosis: len(diagnosis.sites), default=None)


def _suspects(plant: Plant) -> Iterator[tuple[Mask, Mask]]:
    """Routers, and sites that include theirs. Each network of candidates is looked at by itself."""
    network = plant.routers.components()
    capacity = max(map(usable_capacity, plant.instance.technologies))
    labels = np.unique(network[plant.demand_a])
    for label in labels:
        routers = network == label
        strain, sides = narrow_cuts(plant, routers, effort=1 / len(labels))
        for side in sides[strain > _SUSPECT_FROM * capacity][: max(3, _MOST_SUSPECTS // len(labels))]:
            yield routers & side[plant.home], side


def _check(plant: Plant, routers: Mask, sites: Mask) -> Diagnosis | None:
    instance = plant.instance
    largest = max(instance.technologies, key=usable_capacity)
    across = routers[plant.demand_a] != routers[plant.demand_b]
    traffic = least_load(list(compress(plant.demands, across)), instance.zq, usable_capacity(largest))
    links = int((routers[plant.routers.a] != routers[plant.routers.b]).sum())
    bond = tuple(
        fibre.id for fibre in compress(instance.fibres, sites[plant.sites.a] != sites[plant.sites.b])
    )
    failures = _covering_failures(plant, bond, across)
    left = links - math.ceil(links / len(failures)) if failures else links
    if traffic <= left * usable_capacity(largest) * (1 + 1e-9):
        return None
    cause = (
        f"The traffic between {named('router', router_ids(plant, routers))} and the rest needs a capacity of "
        f"at least {amount(traffic)}, and has {counted(links, 'candidate link')} "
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
    return Diagnosis("bond", cause, cure, homes(plant, routers), bond, demand_ids(plant, across))


def _covering_failures(plant: Plant, bond: tuple[str, ...], across: Mask) -> list[Scenario]:
    """Few failures that cut all of the bond between them and excuse no demand across; none if there are none.

    Every link across uses a fibre of the bond, so one of k such failures takes down a k-th of the links.
    """
    uncut, cover = set(bond), []
    failures = [
        scenario
        for scenario in plant.instance.scenarios
        if not uncut.isdisjoint(scenario.fibres) and not (plant.excused(scenario) & across).any()
    ]
    while uncut:
        widest = max(failures, key=lambda scenario: len(scenario.fibres & uncut), default=None)
        if widest is None or uncut.isdisjoint(widest.fibres):
            return []
        cover.append(widest)
        uncut -= widest.fibres
    return cover
