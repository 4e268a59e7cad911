"""Traffic that the candidates cannot join, even with no limit on capacity."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from solvers.core.result import Diagnosis
from solvers.resilient.common.graph import Floats, Ints, Mask
from solvers.resilient.common.loads import load_alone, reach_of, usable_capacity
from solvers.resilient.common.plant import Plant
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

_MORE_CANDIDATES = "Add candidates there, or use topology=near or topology=fm."


def missing_candidates(plant: Plant) -> Diagnosis | None:
    part = plant.routers.components()
    if not (apart := _apart(plant, part)).any():
        return None
    side = smallest_part(part, plant.demand_a[apart], plant.demand_b[apart])
    demands = demand_ids(plant, _apart(plant, side))
    cause = (
        f"No candidate link joins {named('router', router_ids(plant, side))} to the other routers. "
        f"There is no way for {named('demand', demands)}."
    )
    return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, homes(plant, side), demands=demands)


def lone_candidate(plant: Plant) -> Diagnosis | None:
    """Traffic that depends on one candidate, whose lightpath must cross a fibre that excuses nothing."""
    routers, candidates = plant.routers, plant.instance.candidates
    # Only the cut of a bridge of the plant can excuse a demand.
    excusing = plant.bridges & plant.instance.excuse_severed
    around = [{other for _, other in neighbours} for neighbours in routers.neighbours]
    in_no_triangle = [link for link, (a, b) in enumerate(routers.ends) if around[a].isdisjoint(around[b])]
    for link in in_no_triangle:
        part = routers.components(np.arange(len(candidates)) != link)
        if (apart := _apart(plant, part)).any() and _can_fail_unexcused(plant, link, excusing):
            side = smallest_part(part, plant.demand_a[apart], plant.demand_b[apart])
            cause = (
                f"Only one candidate link, {candidates[link].id}, joins "
                f"{named('router', router_ids(plant, side))} to the other routers, "
                "so a cut on its lightpath leaves that traffic no way round."
            )
            demands = demand_ids(plant, apart)
            return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, homes(plant, side), (), demands)
    return None


def _can_fail_unexcused(plant: Plant, link: int, excusing: Mask) -> bool:
    joined = plant.sites.components(excusing)[plant.home]
    return bool(joined[plant.routers.a[link]] != joined[plant.routers.b[link]])


def beyond_reach(plant: Plant) -> Diagnosis | None:
    """In each scenario, a demand needs a chain of candidates that each have some lightpath within reach."""
    classes = list(_reach_classes(plant))
    if not classes:
        return None
    lengths = _Lengths(plant)
    for scenario in plant.instance.scenarios:
        due = ~plant.excused(scenario)
        for reach, demands in classes:
            if found := _out_of_reach(plant, scenario, lengths, reach, demands & due):
                return found
    return None


def _reach_classes(plant: Plant) -> Iterator[tuple[float, Mask]]:
    """Each finite reach, with the demands that no technology of a longer reach can carry."""
    loads = np.array([load_alone(demand, plant.instance.zq) for demand in plant.demands])
    longest = np.zeros(len(loads))
    for technology in plant.instance.technologies:
        longest = np.where(
            loads <= usable_capacity(technology), np.maximum(longest, reach_of(technology)), longest
        )
    for reach in np.unique(longest[np.isfinite(longest)])[::-1]:
        yield float(reach), longest == reach


class _Lengths:
    """The shortest lightpath of each candidate in a scenario."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._a, self._b = plant, plant.home[plant.routers.a], plant.home[plant.routers.b]
        self._nominal = np.full(len(self._a), np.inf)
        self._crosses = np.zeros((len(plant.km), len(self._a)), dtype=bool)
        for link, path in enumerate(plant.sites.shortest_paths(plant.km, self._a.tolist(), self._b.tolist())):
            if path is not None:
                self._nominal[link], self._crosses[path, link] = plant.km[path].sum(), True

    def untouched(self, scenario: Scenario) -> Floats:
        """Infinite for the candidates that would need a detour."""
        return np.where(self._crosses[~self._plant.whole(scenario)].any(axis=0), np.inf, self._nominal)

    def with_detours(self, scenario: Scenario, wanted: Mask) -> Floats:
        km, plant = self.untouched(scenario), self._plant
        sources, row = np.unique(self._a[wanted], return_inverse=True)
        distances = plant.sites.distances(np.where(plant.whole(scenario), plant.km, np.inf), sources)
        km[wanted] = distances[row, self._b[wanted]]
        return km


def _out_of_reach(
    plant: Plant, scenario: Scenario, lengths: _Lengths, reach: float, demands: Mask
) -> Diagnosis | None:
    routers, longest = plant.routers, reach * (1 + TOLERANCE) * (1 + 1e-12)
    part = routers.components(lengths.untouched(scenario) <= longest)
    if not (demands & _apart(plant, part)).any():
        return None
    km = lengths.with_detours(scenario, part[routers.a] != part[routers.b])
    part = routers.components(km <= longest)
    if not (apart := demands & _apart(plant, part)).any():
        return None
    side = smallest_part(part, plant.demand_a[apart], plant.demand_b[apart])
    nearest = km[side[routers.a] != side[routers.b]].min()
    stranded = demand_ids(plant, apart & _apart(plant, side))
    when = "" if scenario.failure is None else f" when {failure_name(plant, scenario)} is cut"
    cause = f"No link can reach {named('router', router_ids(plant, side))}{when}: "
    sites, fibres = homes(plant, side), tuple(sorted(scenario.fibres))
    if np.isinf(nearest):
        cause += "every candidate there leads to a site that the fibres do not reach."
        return Diagnosis("too_few_candidates", cause, _MORE_CANDIDATES, sites, fibres, stranded)
    cause += (
        f"the shortest lightpath of any candidate there is {amount(nearest)} km, and no technology large "
        f"enough for {named('demand', stranded)} reaches beyond {amount(reach)} km."
    )
    cure = f"Add a technology that reaches {amount(nearest)} km, or a router and candidates on the way."
    return Diagnosis("beyond_reach", cause, cure, sites, fibres, stranded)


def _apart(plant: Plant, part: Ints | Mask) -> Mask:
    """The demands whose routers have different labels."""
    return part[plant.demand_a] != part[plant.demand_b]
