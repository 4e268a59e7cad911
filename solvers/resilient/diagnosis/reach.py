"""Traffic that no chain of lightpaths within reach can carry."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.links import apart_in, could_be_up, too_few_candidates
from solvers.resilient.diagnosis.plant import distances_in
from solvers.resilient.diagnosis.wording import (
    amount,
    demand_ids,
    homes,
    named,
    router_ids,
    smallest_part,
    when,
)
from solvers.resilient.instance import TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone, reach_of, usable_capacity
from solvers.resilient.routing.scenarios import due, uncut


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
    loads = np.array([load_alone(demand, indexed.instance.zq) for demand in indexed.demands], np.float64)
    loads *= indexed.instance.routing != "igp"  # a share of a demand may be as small as it likes
    longest = np.zeros(len(loads))
    for technology in indexed.instance.technologies:
        longest = np.where(
            loads <= usable_capacity(technology), np.maximum(longest, reach_of(technology)), longest
        )
    for reach in np.unique(longest[np.isfinite(longest)])[::-1]:
        yield float(reach), longest == reach


class _Lengths:
    """The shortest lightpath of each link in a scenario. One in service needs no reach, so it counts as 0."""

    def __init__(self, indexed: Indexed) -> None:
        self._indexed = indexed
        self._a, self._b = indexed.home[indexed.routers.tails], indexed.home[indexed.routers.heads]
        self._nominal = np.full(len(self._a), np.inf)
        self._crosses = np.zeros((len(indexed.km), len(self._a)), dtype=bool)
        for name, path in indexed.shortest_lightpaths().items():
            link, fibres = indexed.link_number[name], [indexed.fibre_number[each] for each in path.fibres]
            self._nominal[link], self._crosses[fibres, link] = path.km, True
        self._new = np.arange(len(self._a)) < len(indexed.instance.candidates)
        self._nominal[~self._new] = 0.0

    def untouched(self, scenario: Scenario) -> Floats:
        """Infinite for the links that are down, or would need a detour."""
        hit = self._crosses[~uncut(self._indexed, scenario)].any(axis=0)
        return np.where(hit | ~could_be_up(self._indexed, scenario), np.inf, self._nominal)

    def with_detours(self, scenario: Scenario, wanted: Mask) -> Floats:
        km, wanted = self.untouched(scenario), wanted & self._new & could_be_up(self._indexed, scenario)
        km[wanted] = distances_in(self._indexed, scenario, self._a[wanted], self._b[wanted])
        return km


def _out_of_reach(
    indexed: Indexed, scenario: Scenario, lengths: _Lengths, reach: float, demands: Mask
) -> Diagnosis | None:
    routers, longest = indexed.routers, reach * (1 + TOLERANCE) * (1 + 1e-12)
    part = routers.components(lengths.untouched(scenario) <= longest)
    if not (demands & apart_in(indexed, part)).any():
        return None
    km = lengths.with_detours(scenario, part[routers.tails] != part[routers.heads])
    part = routers.components(km <= longest)
    if not (apart := demands & apart_in(indexed, part)).any():
        return None
    side = smallest_part(part, indexed.demand_a[apart], indexed.demand_b[apart])
    nearest = km[side[routers.tails] != side[routers.heads]].min(initial=np.inf)
    apart &= apart_in(indexed, side)
    stranded = demand_ids(indexed, apart)
    cause = f"No link can reach {named('router', router_ids(indexed, side))}{when(indexed, scenario)}: "
    sites, fibres = homes(indexed, side), tuple(sorted(scenario.fibres))
    if np.isinf(nearest):
        cause += "every candidate there leads to a site that the fibres do not reach."
        return too_few_candidates(indexed, cause, side, apart, fibres)
    cause += (
        f"the shortest lightpath of any candidate there is {amount(nearest)} km, and no technology large "
        f"enough for {named('demand', stranded)} reaches beyond {amount(reach)} km."
    )
    cure = f"Add a technology that reaches {amount(nearest)} km, or a router and candidates on the way."
    return Diagnosis("beyond_reach", cause, cure, sites, fibres, stranded)
