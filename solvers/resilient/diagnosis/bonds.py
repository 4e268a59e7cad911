"""The bond condition: too few links can survive across a cut to carry the traffic across it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from solvers.core.array_types import Mask
from solvers.core.graphs_cuts import crossing
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.links import apart_in
from solvers.resilient.diagnosis.narrow_cuts import narrow_cuts
from solvers.resilient.diagnosis.technologies import largest_capacities
from solvers.resilient.diagnosis.wording import (
    amount,
    counted,
    demand_ids,
    homes,
    named,
    router_ids,
    under_ceiling,
)
from solvers.resilient.instance import TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load
from solvers.resilient.routing.scenarios import ceilings, due

_MOST_SUSPECTS = 60
# Risk groups and convex tables make a cut tighter than the search can see.
_SUSPECT_FROM = 0.25


def overloaded_bond(indexed: Indexed) -> Diagnosis | None:
    if not indexed.links:
        return None
    found = (_check(indexed, *cut, True) or _check(indexed, *cut, False) for cut in _suspects(indexed))
    return min(filter(None, found), key=lambda diagnosis: len(diagnosis.sites), default=None)


def _suspects(indexed: Indexed) -> Iterator[tuple[Mask, Mask]]:
    """Routers, and sites that include theirs. Each network of candidates is looked at by itself."""
    network = indexed.routers.components()
    capacity = largest_capacities(indexed).min() * min(ceilings(indexed.instance))
    labels = np.unique(network[indexed.demand_a])
    for label in labels:
        routers = network == label
        strain, sides = narrow_cuts(indexed, routers, effort=1 / len(labels))
        for side in sides[strain > _SUSPECT_FROM * capacity][: max(3, _MOST_SUSPECTS // len(labels))]:
            yield routers & side[indexed.home], side


def _check(indexed: Indexed, routers: Mask, sites: Mask, failed: bool) -> Diagnosis | None:
    """In the worst failure if `failed`, and else with nothing down."""
    instance, ceiling = indexed.instance, ceilings(indexed.instance)[failed]
    across = apart_in(indexed, routers) & (indexed.protected | (not failed))
    links = np.sort(largest_capacities(indexed)[crossing(indexed.routers, routers)])
    bond = tuple(compress(indexed.fibre_number, crossing(indexed.sites, sites)))
    failures = _covering_failures(indexed, bond, across) if failed else []
    if not len(links) or (failed and not failures):
        return None
    traffic = least_load(list(compress(indexed.demands, across)), instance.zq, links[-1] * (1 + TOLERANCE))
    lost = math.ceil(len(links) / len(failures)) if failed else 0
    left, most = len(links) - lost, ceiling * links[lost:].sum()
    if traffic <= most * (1 + TOLERANCE) * (1 + 1e-9):
        return None
    cause = (
        f"The traffic between {named('router', router_ids(indexed, routers))} and the rest needs a "
        f"capacity of at least {amount(traffic)}, and has "
        f"{counted(len(links), 'possible link' if instance.existing else 'candidate link')} "
        f"over {named('fibre', bond)}. "
    )
    if failed:
        groups = [each.name for each in failures if len(each.fibres) > 1]
        cause += f"With {named('risk group', groups)} among the failures, one" if groups else "One"
        cause += f" cut takes down {lost:,} or more, and the rest carry"
    else:
        cause += "Together they carry"
    largest = max(instance.technologies, key=lambda technology: technology.capacity, default=None)
    cause += f" at most {amount(most)}{f' ({largest.id})' if largest else ''}{under_ceiling(ceiling)}."
    cure, key = "Add candidates or fibres across this cut.", "topology=fm"
    if left and most > 0:
        cure = (
            f"Allow links of {amount(traffic / ceiling / left)} or more (bundle=, or a larger technology), "
            f"{'raise max_utilisation, ' * bool(traffic <= most / ceiling)}"
            "or add candidates (topology=fm) or fibres across this cut."
        )
        key = "bundle=auto" if largest else "technologies=coherent"
    return Diagnosis("bond", cause, cure, homes(indexed, routers), bond, demand_ids(indexed, across), (key,))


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
