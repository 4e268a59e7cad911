"""Checks a design against its instance, from scratch. It shares no logic with any method."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from solvers.core.faults import Fault, is_simple_path
from solvers.resilient.design import Design
from solvers.resilient.instance import TOLERANCE, Demand, Instance, Scenario

_Sums = dict[str, float]


@dataclass(frozen=True)
class ScenarioState:
    """The network in one scenario. `loads` has the links that are up; `severed`, the excused demands."""

    scenario: Scenario
    loads: Mapping[str, float]
    down: frozenset[str]
    severed: frozenset[str]
    faults: tuple[Fault, ...]


def verify(instance: Instance, design: Design) -> list[Fault]:
    """Every fault of the design; none if it survives."""
    if unknown := list(_unknown_ids(instance, design)):
        return unknown
    faults = list(_lightpath_and_cost_faults(instance, design))
    for state in scenario_states(instance, design):
        faults.extend(state.faults)
    return faults


def scenario_states(
    instance: Instance, design: Design, scenarios: Iterable[Scenario] | None = None
) -> Iterator[ScenarioState]:
    """The loads in each scenario, for a design whose ids are all known."""
    traffic = _Traffic(instance, design)
    return map(traffic.state, instance.scenarios if scenarios is None else scenarios)


def _unknown_ids(instance: Instance, design: Design) -> Iterator[Fault]:
    candidates = {candidate.id for candidate in instance.candidates}
    technologies = {technology.id for technology in instance.technologies}
    fibres = {fibre.id for fibre in instance.fibres}
    seen = set()
    for link in design.links:
        if link.id in seen:
            yield Fault("repeated_link", f"link {link.id} is built twice", link=link.id)
        seen.add(link.id)
        if link.id not in candidates:
            yield Fault("unknown_id", f"link {link.id} is not a candidate", link=link.id)
        if link.technology not in technologies:
            yield Fault(
                "unknown_id", f"link {link.id} has unknown technology {link.technology}", link=link.id
            )
        for fibre in sorted(set(link.fibres) - fibres):
            yield Fault("unknown_id", f"the lightpath of {link.id} uses unknown fibre {fibre}", link=link.id)
    for failure in sorted(set(design.failures) - {scenario.failure for scenario in instance.scenarios}):
        yield Fault("unknown_id", f"the routing names {failure}, which is no fibre or risk group")
    routed = set(design.nominal).union(*design.failures.values())
    for demand in sorted(routed - {demand.id for demand in instance.demands}):
        yield Fault("unknown_id", f"the routing names unknown demand {demand}", demand=demand)


def _lightpath_and_cost_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    candidates = {candidate.id: candidate for candidate in instance.candidates}
    technologies = {technology.id: technology for technology in instance.technologies}
    ends = {fibre.id: (fibre.a, fibre.b) for fibre in instance.fibres}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    cost = 0.0
    for link in design.links:
        a, b = instance.site_of[candidates[link.id].a], instance.site_of[candidates[link.id].b]
        if not is_simple_path(link.fibres, a, b, ends):
            message = f"the lightpath of link {link.id} is not a simple path of fibres from {a} to {b}"
            yield Fault("broken_lightpath", message, link=link.id)
        technology, km = technologies[link.technology], sum(lengths[fibre] for fibre in link.fibres)
        if technology.reach_km is not None and km > technology.reach_km * (1 + TOLERANCE):
            message = (
                f"the lightpath of link {link.id} is {km:,.6g} km long, "
                f"past the {technology.reach_km:,.6g} km reach of {technology.id}"
            )
            yield Fault("past_reach", message, link=link.id)
        cost += km * technology.cost_per_km + technology.fixed_cost
    if not math.isfinite(design.cost) or abs(cost - design.cost) > TOLERANCE * max(1.0, cost):
        yield Fault("wrong_cost", f"the stated cost is {design.cost:,.10g}, but the links cost {cost:,.10g}")


class _Traffic:
    """The tunnels of a design. A failure looks again only at those that it moves, breaks or excuses."""

    def __init__(self, instance: Instance, design: Design) -> None:
        self._instance, self._design = instance, design
        candidates = {candidate.id: (candidate.a, candidate.b) for candidate in instance.candidates}
        capacities = {technology.id: technology.capacity for technology in instance.technologies}
        self._ends = {link.id: candidates[link.id] for link in design.links}
        self._capacity = {link.id: capacities[link.technology] for link in design.links}
        self._demands = {demand.id: demand for demand in instance.demands if demand.has_traffic}
        self._links_on: dict[str, set[str]] = defaultdict(set)
        for link in design.links:
            for fibre in link.fibres:
                self._links_on[fibre].add(link.id)
        self._shape_faults: dict[tuple[str, tuple[str, ...]], tuple[str, str] | None] = {}
        self._malformed: set[str] = set()
        self._riders: dict[str, list[Demand]] = {link: [] for link in self._ends}
        for demand in self._demands.values():
            tunnel = design.nominal.get(demand.id, ())
            if self._shape_fault(demand, tunnel):
                self._malformed.add(demand.id)
            else:
                for link_id in tunnel:
                    self._riders[link_id].append(demand)
        self._committed = {link: sum(each.committed for each in on) for link, on in self._riders.items()}
        self._excess = {link: sum(each.excess for each in on) for link, on in self._riders.items()}

    @staticmethod
    def _add(demand: Demand, tunnel: Sequence[str], sign: int, committed: _Sums, excess: _Sums) -> None:
        for amount, sums in ((sign * demand.committed, committed), (sign * demand.excess, excess)):
            for link in tunnel if amount else ():
                sums[link] += amount

    def state(self, scenario: Scenario) -> ScenarioState:
        down = frozenset().union(*(self._links_on[fibre] for fibre in scenario.fibres))
        severed = self._severed(scenario)
        moved = {} if scenario.failure is None else self._design.failures.get(scenario.failure, {})
        affected = self._malformed | severed | (moved.keys() & self._demands.keys())
        affected.update(demand.id for link in down for demand in self._riders[link])
        when = "in the nominal state" if scenario.failure is None else f"when {scenario.failure} is cut"

        faults = []
        committed, excess = dict(self._committed), dict(self._excess)
        for name in sorted(affected):
            demand, usual = self._demands[name], self._design.nominal.get(name, ())
            if name not in self._malformed:
                self._add(demand, usual, -1, committed, excess)
            if name in severed:
                continue
            tunnel = moved.get(name, usual)
            if fault := self._shape_fault(demand, tunnel):
                faults.append(
                    Fault(fault[0], f"{when}, demand {name} {fault[1]}", scenario.name, demand=name)
                )
            elif not down.isdisjoint(tunnel):
                link = next(link for link in tunnel if link in down)
                message = f"{when}, the tunnel of demand {name} uses link {link}, which is down"
                faults.append(Fault("link_down", message, scenario.name, link, name))
            else:
                self._add(demand, tunnel, 1, committed, excess)

        zq = self._instance.zq
        loads = {link: max(0.0, committed[link]) + zq(excess[link]) for link in committed if link not in down}
        for link, load in loads.items():
            capacity = self._capacity[link]
            if load > capacity * (1 + TOLERANCE):
                message = f"{when}, link {link} carries {load:,.8g} on a capacity of {capacity:,.8g}"
                faults.append(Fault("overload", message, scenario.name, link, None, load, capacity))
        return ScenarioState(scenario, loads, down, severed, tuple(faults))

    def _shape_fault(self, demand: Demand, tunnel: tuple[str, ...]) -> tuple[str, str] | None:
        """What is wrong with a tunnel whatever fails, as (kind, words)."""
        key = (demand.id, tuple(tunnel))
        if key not in self._shape_faults:
            fault = None
            if not tunnel and demand.a != demand.b:
                fault = "missing_tunnel", "has no tunnel"
            elif unbuilt := [link for link in tunnel if link not in self._ends]:
                fault = "link_not_built", f"uses link {unbuilt[0]}, which is not built"
            elif not is_simple_path(tunnel, demand.a, demand.b, self._ends):
                fault = (
                    "broken_tunnel",
                    f"has a tunnel that is not a simple path from {demand.a} to {demand.b}",
                )
            self._shape_faults[key] = fault
        return self._shape_faults[key]

    def _severed(self, scenario: Scenario) -> frozenset[str]:
        if not (self._instance.excuse_severed and scenario.fibres):
            return frozenset()
        neighbours = defaultdict(list)
        for fibre in self._instance.fibres:
            if fibre.id not in scenario.fibres:
                neighbours[fibre.a].append(fibre.b)
                neighbours[fibre.b].append(fibre.a)
        island: dict[str, str] = {}
        for site in self._instance.sites:
            frontier = [site.id]
            while frontier:
                if (here := frontier.pop()) not in island:
                    island[here] = site.id
                    frontier.extend(neighbours[here])
        site_of = self._instance.site_of
        return frozenset(
            name
            for name, demand in self._demands.items()
            if island[site_of[demand.a]] != island[site_of[demand.b]]
        )
