"""Each scenario in turn: which links are down, which demands are due, and whether their loads fit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from solvers.core.faults import Fault
from solvers.resilient.design import Design
from solvers.resilient.instance import TOLERANCE, Instance, Scenario
from solvers.resilient.verifier.ecmp import ShortestPaths
from solvers.resilient.verifier.links import built_links, link_faults, unreadable
from solvers.resilient.verifier.routes import Routes
from solvers.resilient.verifier.tunnels import Tunnels


@dataclass(frozen=True)
class ScenarioState:
    """The network in one scenario. Only links that are up have `loads` and `traffic`."""

    scenario: Scenario
    # In the busier direction.
    loads: Mapping[str, float]
    down: frozenset[str]
    faults: tuple[Fault, ...]
    # By link: its capacity times this scenario's ceiling.
    allowed: Mapping[str, float]
    # By demand that needs no route: "router_down", "unprotected" or "severed", the first that applies.
    not_due: Mapping[str, str]
    # By link: (committed, excess). Under igp there are two, from its `a` to its `b` and back.
    traffic: Mapping[str, tuple[tuple[float, float], ...]]
    routes: Routes = field(compare=False)

    @property
    def severed(self) -> frozenset[str]:
        """The demands that only `excuse_severed` excuses."""
        return frozenset(demand for demand, reason in self.not_due.items() if reason == "severed")

    def room(self, link: str) -> float:
        """What is left under the ceiling; negative on an overloaded link."""
        return self.allowed[link] - self.loads[link]


def verify(instance: Instance, design: Design) -> list[Fault]:
    """Every fault of the design; none if it survives."""
    if faults := list(unreadable(instance, design)):
        return faults
    faults.extend(link_faults(instance, design))
    for state in scenario_states(instance, design):
        faults.extend(state.faults)
    return faults


def scenario_states(
    instance: Instance, design: Design, scenarios: Iterable[Scenario] | None = None
) -> Iterator[ScenarioState]:
    """The state in each scenario, for a design with known ids and, under igp, with metrics.

    Any scenario with a name counts as a failure, whether or not it is one of the instance's.
    """
    return map(_Network(instance, design).state, instance.scenarios if scenarios is None else scenarios)


class _Network:
    def __init__(self, instance: Instance, design: Design) -> None:
        self._instance, self._links = instance, built_links(instance, design)
        self._demands = {demand.id: demand for demand in instance.demands if demand.has_traffic}
        self._unprotected = {
            name: "unprotected" for name, each in self._demands.items() if not each.protected
        }
        self._on_fibre: dict[str, list[str]] = defaultdict(list)
        self._at_router: dict[str, list[str]] = defaultdict(list)
        for link in self._links.values():
            for fibre in link.fibres:
                self._on_fibre[fibre].append(link.id)
            for router in (link.a, link.b):
                self._at_router[router].append(link.id)
        ceilings = instance.max_utilisation
        self._allowed = {
            failed: {link.id: ceiling * link.capacity for link in self._links.values()}
            for failed, ceiling in ((False, ceilings.nominal), (True, ceilings.failure))
        }
        self._routing: dict[bool, ShortestPaths | Tunnels] = {}
        self._design = design

    def _routing_of(self, failed: bool) -> ShortestPaths | Tunnels:
        """With all links up, the demands and limits of the nominal state or those of a failure."""
        if failed not in self._routing:
            demands = {name: each for name, each in self._demands.items() if each.protected or not failed}
            if self._instance.routing == "igp":
                self._routing[failed] = ShortestPaths(self._instance, self._links, demands, failed)
            else:
                stable = self._instance.routing == "stable"
                self._routing[failed] = Tunnels(self._design, self._links, demands, failed, stable)
        return self._routing[failed]

    def state(self, scenario: Scenario) -> ScenarioState:
        failed = scenario.failure is not None
        down = frozenset().union(
            *(self._on_fibre[fibre] for fibre in scenario.fibres),
            *(self._at_router[router] for router in scenario.routers),
        )
        excused = dict.fromkeys(self._severed(scenario), "severed")
        lost = dict.fromkeys(self._at_failed_routers(scenario), "router_down")
        not_due = excused | (self._unprotected if failed else {}) | lost
        carried = self._routing_of(failed).carry(scenario.failure, down, excused.keys() | lost.keys())

        when = f"when {scenario.failure} {'fails' if scenario.routers else 'is cut'}"
        when = when if failed else "in the nominal state"
        faults = [
            Fault(kind, f"{when}, {words}", scenario.name, link, demand)
            for demand, (kind, words, link) in sorted(carried.refused.items())
        ]
        zq, allowed, loads = self._instance.zq, self._allowed[failed], {}
        for link, directions in carried.traffic.items():
            loads[link] = load = max(
                [committed + (excess and zq(excess)) for committed, excess in directions]
            )
            if load > allowed[link] * (1 + TOLERANCE):
                capacity = self._links[link].capacity
                message = f"{when}, link {link} carries {load:,.8g} on a capacity of {capacity:,.8g}"
                if allowed[link] < capacity:
                    message += f", of which the ceiling allows {allowed[link]:,.8g}"
                faults.append(Fault("overload", message, scenario.name, link, None, load, capacity))
        return ScenarioState(
            scenario, loads, down, tuple(faults), allowed, not_due, carried.traffic, carried.routes
        )

    def _at_failed_routers(self, scenario: Scenario) -> list[str]:
        if not (dead := scenario.routers):
            return []
        return [name for name, demand in self._demands.items() if demand.a in dead or demand.b in dead]

    def _severed(self, scenario: Scenario) -> list[str]:
        if not (self._instance.excuse_severed and scenario.fibres):
            return []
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
        return [
            name
            for name, demand in self._demands.items()
            if island[site_of[demand.a]] != island[site_of[demand.b]]
        ]
