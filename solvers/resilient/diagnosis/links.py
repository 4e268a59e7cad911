"""Traffic that the candidates cannot join, even with no limit on capacity."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs import distances
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.wording import (
    amount,
    demand_ids,
    failure_name,
    homes,
    named,
    router_ids,
    smallest_part,
)
from solvers.resilient.instance import TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone, reach_of, usable_capacity
from solvers.resilient.routing.scenarios import due, uncut

_MORE_CANDIDATES = "Add candidates there, or use topology=near or topology=fm."


def missing_candidates(indexed: Indexed) -> Diagnosis | None:
    part = indexed.routers.components()
    if not (apart := _apart(indexed, part)).any():
        return None
    side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
    demands = demand_ids(indexed, _apart(indexed, side))
    cause = (
        f"No candidate link joins {named('router', router_ids(indexed, side))} to the other routers. "
        f"There is no way for {named('demand', demands)}."
    )
    return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, homes(indexed, side), demands=demands)


def lone_candidate(indexed: Indexed) -> Diagnosis | None:
    """Traffic that depends on one candidate, whose lightpath must cross a fibre that excuses nothing."""
    routers, candidates = indexed.routers, indexed.instance.candidates
    # Only the cut of a bridge of the plant can excuse a demand.
    excusing = indexed.bridges & indexed.instance.excuse_severed
    around = [{other for _, other in neighbours} for neighbours in routers.neighbours]
    in_no_triangle = [link for link, (a, b) in enumerate(routers.ends) if around[a].isdisjoint(around[b])]
    for link in in_no_triangle:
        part = routers.components(np.arange(len(candidates)) != link)
        if (apart := _apart(indexed, part)).any() and _can_fail_unexcused(indexed, link, excusing):
            side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
            cause = (
                f"Only one candidate link, {candidates[link].id}, joins "
                f"{named('router', router_ids(indexed, side))} to the other routers, "
                "so a cut on its lightpath leaves that traffic no way round."
            )
            demands = demand_ids(indexed, apart)
            return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, homes(indexed, side), (), demands)
    return None


def _can_fail_unexcused(indexed: Indexed, link: int, excusing: Mask) -> bool:
    joined = indexed.sites.components(excusing)[indexed.home]
    return bool(joined[indexed.routers.tails[link]] != joined[indexed.routers.heads[link]])


def beyond_reach(indexed: Indexed) -> Diagnosis | None:
    """In each scenario, a demand needs a chain of candidates that each have some lightpath within reach."""
    classes = list(_reach_classes(indexed))
    if not classes:
        return None
    lengths = _Lengths(indexed)
    for scenario in indexed.instance.scenarios:
        counted = due(indexed, scenario)
        for reach, demands in classes:
            if found := _out_of_reach(indexed, scenario, lengths, reach, demands & counted):
                return found
    return None


def _reach_classes(indexed: Indexed) -> Iterator[tuple[float, Mask]]:
    """Each finite reach, with the demands that no technology of a longer reach can carry."""
    loads = np.array([load_alone(demand, indexed.instance.zq) for demand in indexed.demands])
    longest = np.zeros(len(loads))
    for technology in indexed.instance.technologies:
        longest = np.where(
            loads <= usable_capacity(technology), np.maximum(longest, reach_of(technology)), longest
        )
    for reach in np.unique(longest[np.isfinite(longest)])[::-1]:
        yield float(reach), longest == reach


class _Lengths:
    """The shortest lightpath of each candidate in a scenario."""

    def __init__(self, indexed: Indexed) -> None:
        self._indexed = indexed
        self._a, self._b = indexed.home[indexed.routers.tails], indexed.home[indexed.routers.heads]
        self._nominal = np.full(len(self._a), np.inf)
        self._crosses = np.zeros((len(indexed.km), len(self._a)), dtype=bool)
        for name, path in indexed.shortest_lightpaths().items():
            link, fibres = indexed.link_number[name], [indexed.fibre_number[each] for each in path.fibres]
            self._nominal[link], self._crosses[fibres, link] = path.km, True

    def untouched(self, scenario: Scenario) -> Floats:
        """Infinite for the candidates that would need a detour."""
        return np.where(self._crosses[~uncut(self._indexed, scenario)].any(axis=0), np.inf, self._nominal)

    def with_detours(self, scenario: Scenario, wanted: Mask) -> Floats:
        km, indexed = self.untouched(scenario), self._indexed
        sources, row = np.unique(self._a[wanted], return_inverse=True)
        left, ends = uncut(indexed, scenario), np.column_stack([indexed.sites.tails, indexed.sites.heads])
        distance = distances(indexed.sites.node_count, ends[left], indexed.km[left], sources)
        km[wanted] = distance[row, self._b[wanted]]
        return km


def _out_of_reach(
    indexed: Indexed, scenario: Scenario, lengths: _Lengths, reach: float, demands: Mask
) -> Diagnosis | None:
    routers, longest = indexed.routers, reach * (1 + TOLERANCE) * (1 + 1e-12)
    part = routers.components(lengths.untouched(scenario) <= longest)
    if not (demands & _apart(indexed, part)).any():
        return None
    km = lengths.with_detours(scenario, part[routers.tails] != part[routers.heads])
    part = routers.components(km <= longest)
    if not (apart := demands & _apart(indexed, part)).any():
        return None
    side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
    nearest = km[side[routers.tails] != side[routers.heads]].min()
    stranded = demand_ids(indexed, apart & _apart(indexed, side))
    when = "" if scenario.failure is None else f" when {failure_name(indexed, scenario)} is cut"
    cause = f"No link can reach {named('router', router_ids(indexed, side))}{when}: "
    sites, fibres = homes(indexed, side), tuple(sorted(scenario.fibres))
    if np.isinf(nearest):
        cause += "every candidate there leads to a site that the fibres do not reach."
        return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, sites, fibres, stranded)
    cause += (
        f"the shortest lightpath of any candidate there is {amount(nearest)} km, and no technology large "
        f"enough for {named('demand', stranded)} reaches beyond {amount(reach)} km."
    )
    cure = f"Add a technology that reaches {amount(nearest)} km, or a router and candidates on the way."
    return Diagnosis("beyond_reach", cause, cure, sites, fibres, stranded)


def _apart(indexed: Indexed, part: Ints | Mask) -> Mask:
    """The demands whose routers have different labels."""
    return part[indexed.demand_a] != part[indexed.demand_b]
