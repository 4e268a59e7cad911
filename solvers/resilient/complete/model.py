"""The complete model. Numbers in brackets are those of its constraints in Parodi's thesis."""

from __future__ import annotations

from typing import Any

from pyomo.core import Objective, quicksum

from solvers.core.milp import Budget
from solvers.resilient.complete.cut_sets import add_cut_sets
from solvers.resilient.complete.scenarios import stand_ins
from solvers.resilient.complete.stable import StableTunnels
from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import TOLERANCE, ExistingLink, Scenario, Technology
from solvers.resilient.milp.fibres import Leases, add_channel_limits, passing
from solvers.resilient.milp.lengths import LengthLimits
from solvers.resilient.milp.paths import FixedPath, PathFlow, Place, is_on, new_model, start_from_zero
from solvers.resilient.milp.sizing import sizing_of
from solvers.resilient.milp.tunnels import InService, TunnelBlock, add_technology_choice
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import reach_of
from solvers.resilient.routing.overlay import Overlay, most_km, most_load, ways_to_equip
from solvers.resilient.routing.scenarios import demands_due, is_up


class CompleteModel:
    def __init__(self, indexed: Indexed, budget: Budget) -> None:
        """Raises `TimeoutError` if the budget runs out, so that the core is free for another task."""
        self._indexed, self._instance = indexed, indexed.instance
        self._stand_ins = stand_ins(indexed)
        self.model = model = new_model()
        self._built = {
            link: add_technology_choice(model, ways_to_equip(indexed, link)) for link in indexed.links
        }
        self._lightpaths = {
            link.id: {technology: self._add_lightpath(link, technology) for technology in self._built[link]}
            for link in budget.in_time(indexed.links)
        }
        self._leases = Leases(model, self._instance.fibres, self._lightpaths)
        add_channel_limits(model, self._instance.fibres, self._lightpaths)
        self._add_cost()
        self._survivals: list[tuple[Any, Scenario, Place, Technology]] = []
        in_service = {
            each: self._add_survival(each) for each in budget.in_time(dict.fromkeys(self._stand_ins.values()))
        }
        sizing = sizing_of(indexed, indexed.demands)
        self._blocks = {
            scenario: TunnelBlock(model, links, demands_due(indexed, scenario), sizing)
            for scenario, links in budget.in_time(in_service.items())
        }
        self._lengths = self._add_length_limits(budget) if "max_km" in self._instance.rules else None
        self._stable = self._add_stability(budget) if self._instance.routing == "stable" else None
        add_cut_sets(model, indexed, in_service, sizing)

    def _add_lightpath(self, link: Place, technology: Technology) -> PathFlow | FixedPath:
        """A path of fibres (5.45 to 5.47) within reach.

        One flow for each technology makes the cost linear, and tighter than the thesis's products (5.40).
        """
        built, site_of = self._built[link][technology], self._instance.site_of
        lightpath = (
            FixedPath(link.fibres, built)
            if isinstance(link, ExistingLink)
            else PathFlow(self.model, self._instance.fibres, site_of[link.a], site_of[link.b], built)
        )
        if technology.reach_km is not None and lightpath.on:
            self.model.rows.add(self._km(lightpath) <= technology.reach_km * (1 + TOLERANCE) * built)
        return lightpath

    def _km(self, lightpath: PathFlow | FixedPath) -> Any:
        return quicksum(
            fibre.km * on for fibre in self._instance.fibres for on in lightpath.on.get(fibre.id, ())
        )

    def _add_cost(self) -> None:
        """(5.39), with fixed costs and leases."""
        links = quicksum(
            technology.cost_per_km * self._km(self._lightpaths[link.id][technology])
            + technology.fixed_cost * built
            for link, choice in self._built.items()
            for technology, built in choice.items()
        )
        self.model.cost = Objective(expr=links + self._leases.cost)

    def _add_survival(self, scenario: Scenario) -> InService:
        """A link is in service if it is built, its routers live and its lightpath is not cut (5.48, 5.53)."""
        in_service: dict[Place, list[tuple[float, Any]]] = {link: [] for link in self._built}
        for link, choice in self._built.items():
            if not is_up(scenario, link, link.fibres if isinstance(link, ExistingLink) else ()):
                continue
            for technology, built in choice.items():
                up, lightpath = built, self._lightpaths[link.id][technology]
                if crossed := sorted(scenario.fibres & lightpath.on.keys()):
                    up = self.model.binaries.add()
                    self._survivals.append((up, scenario, link, technology))
                    for fibre in crossed:
                        rest = built - quicksum(lightpath.on[fibre])
                        self.model.rows.add(up == rest if len(crossed) == 1 else up <= rest)
                in_service[link].append((most_load(self._instance, scenario, technology), up))
        return in_service

    def _add_length_limits(self, budget: Budget) -> LengthLimits:
        indexed, shortest, km = self._indexed, self._indexed.shortest_lightpaths(), {}
        # A lightpath is a simple path, so it has fewer fibres than there are sites.
        longest = float(sum(sorted(indexed.km)[::-1][: indexed.sites.node_count - 1]))
        for link in indexed.links:
            ways, least = self._lightpaths[link.id], shortest[link.id].km if link.id in shortest else 0.0
            most = min(longest, max(map(reach_of, ways), default=0.0) * (1 + TOLERANCE))
            fixed = isinstance(link, ExistingLink)
            km[link.id] = least, least if fixed else max(least, most), quicksum(map(self._km, ways.values()))
        limits = LengthLimits(self.model, km)
        for scenario, block in budget.in_time(self._blocks.items()):
            for demand in demands_due(indexed, scenario):
                limits.add(block.flows[demand.id], most_km(scenario, demand))
        return limits

    def _add_stability(self, budget: Budget) -> StableTunnels:
        nominal, *failures = self._instance.scenarios
        lightpaths = [each for ways in self._lightpaths.values() for each in ways.values()]
        for path in (*self._blocks[nominal].flows.values(), *lightpaths):
            if isinstance(path, PathFlow):
                path.forbid_loops(self.model)
        stable = StableTunnels(self.model, self._blocks[nominal].flows)
        for failure in budget.in_time(failures):
            down: dict[str, Any] = {link.id: 1 for link in self._built if not is_up(failure, link, ())}
            for link, ways in self._lightpaths.items():
                if crossings := [on for fibre in sorted(failure.fibres) for on in passing(ways, fibre)]:
                    down.setdefault(link, quicksum(crossings))
            stable.add_failure(self._blocks[failure].flows, down)
        return stable

    def keep_most(self, cost: float) -> None:
        """From now on, look for the design of that cost that retires the fewest links."""
        model, existing = self.model, self._instance.existing
        model.rows.add(model.cost.expr <= cost * (1 + 1e-9))
        model.cost.set_value(quicksum(1 - quicksum(self._built[link].values()) for link in existing))

    def start_from(self, design: Design) -> None:
        """The design's tunnels and lightpaths, on technologies that the model has kept."""
        indexed, channels = self._indexed, {each.id: each.channels for each in self._instance.technologies}
        tunnels = {
            scenario: {demand.id: routed[demand.id] for demand in demands_due(indexed, scenario)}
            for scenario in self._blocks
            for routed in [design.tunnels(scenario.failure)]
        }
        overlay = Overlay(
            indexed,
            {link.id: indexed.lightpath(link.fibres) for link in design.links},
            {link.id: channels[link.technology] if link.technology else 0 for link in design.links},
        )
        if (equipment := overlay.equipment(tunnels)) is None:
            return
        start_from_zero(self.model)
        for link in (each for each in self._built if each.id in equipment):
            self._built[link][equipment[link.id]].set_value(1)
            self._lightpaths[link.id][equipment[link.id]].start_from(overlay.lightpaths[link.id].fibres)
        for up, scenario, link, technology in self._survivals:
            if equipment.get(link.id) == technology:
                up.set_value(int(is_up(scenario, link, overlay.lightpaths[link.id].fibres)))
        for scenario, block in self._blocks.items():
            block.start_from(tunnels[scenario])
        self._leases.complete_start()
        if self._lengths:
            self._lengths.complete_start()
        if self._stable:
            self._stable.complete_start()

    def design(self, keeps_idle: bool = False) -> Design | None:
        """The solution as a design; None if it holds only within the solver's tolerances.

        An idle link in service that costs something is retired, unless `keeps_idle`.
        """
        indexed, existing = self._indexed, self._instance.existing
        chosen = {
            link.id: technology
            for link, choice in self._built.items()
            for technology, built in choice.items()
            if is_on(built)
        }
        paths = {link: self._lightpaths[link][technology].path() for link, technology in chosen.items()}
        overlay = Overlay(
            indexed,
            {link: indexed.lightpath(path) for link, path in paths.items()},
            {link: technology.channels for link, technology in chosen.items()},
        )
        tunnels = self._tunnels(overlay)
        if (equipment := overlay.equipment(tunnels)) is None:
            return None
        if keeps_idle:
            equipment = {
                each.id: overlay.ways[each.id][0] for each in existing if each.id in chosen
            } | equipment
        return overlay.design(equipment, list(tunnels.values()))

    def _tunnels(self, overlay: Overlay) -> dict[Scenario, Tunnels]:
        solved = {scenario: dict(block.tunnels()) for scenario, block in self._blocks.items()}
        # A loop beside a tunnel that stands may offer it a short cut, which it must not take.
        for scenario, tunnels in solved.items() if self._stable else ():
            up, nominal = overlay.up(scenario), solved[self._instance.scenarios[0]]
            for demand in tunnels:
                if all(up[self._indexed.link_number[link]] for link in nominal[demand]):
                    tunnels[demand] = nominal[demand]
        return {scenario: solved[self._stand_ins[scenario]] for scenario in self._instance.scenarios}
