"""The complete model. Numbers in brackets are those of its constraints in Parodi's thesis."""

from __future__ import annotations

from typing import Any

from pyomo.core import Objective, quicksum

from solvers.core.milp import Budget
from solvers.resilient.complete.cut_sets import add_cut_sets
from solvers.resilient.complete.scenarios import shorten_tunnels, stand_ins
from solvers.resilient.design import Design
from solvers.resilient.instance import TOLERANCE, Candidate, Scenario, Technology
from solvers.resilient.milp.paths import PathFlow, is_on, new_model, start_from_zero
from solvers.resilient.milp.sizing import sizing_for
from solvers.resilient.milp.tunnels import InService, TunnelBlock, add_technology_choice
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.routing.scenarios import demands_due


class CompleteModel:
    def __init__(self, indexed: Indexed, budget: Budget) -> None:
        """Raises `TimeoutError` if the budget runs out, so that the core is free for another task."""
        self._indexed, self._instance = indexed, indexed.instance
        self._technologies = indexed.technologies
        self._stand_ins = stand_ins(indexed)
        self.model = new_model()
        self._built = {link: add_technology_choice(self.model, self._technologies) for link in indexed.links}
        self._lightpaths = {
            (link, technology): self._add_lightpath(link, technology)
            for link in budget.in_time(self._built)
            for technology in self._technologies
        }
        self._add_cost()
        self._in_service = {
            each: self._add_survival(each) for each in budget.in_time(dict.fromkeys(self._stand_ins.values()))
        }
        sizing = sizing_for(indexed.demands, self._technologies, self._instance.zq)
        self._blocks = {
            scenario: TunnelBlock(self.model, in_service, demands_due(indexed, scenario), sizing)
            for scenario, in_service in budget.in_time(self._in_service.items())
        }
        add_cut_sets(self.model, indexed, self._in_service, sizing)

    def _add_lightpath(self, link: Candidate, technology: Technology) -> PathFlow:
        """A path of fibres (5.45 to 5.47) within reach.

        One flow for each technology makes the cost linear, and tighter than the thesis's products (5.40).
        """
        built, site_of = self._built[link][technology], self._instance.site_of
        lightpath = PathFlow(self.model, self._instance.fibres, site_of[link.a], site_of[link.b], built)
        if technology.reach_km is not None and lightpath.on:
            self.model.rows.add(self._km(lightpath) <= technology.reach_km * (1 + TOLERANCE) * built)
        return lightpath

    def _km(self, lightpath: PathFlow) -> Any:
        return quicksum(
            fibre.km * on for fibre in self._instance.fibres for on in lightpath.on.get(fibre.id, ())
        )

    def _add_cost(self) -> None:
        """(5.39), with fixed costs."""
        self.model.cost = Objective(
            expr=quicksum(
                technology.cost_per_km * self._km(lightpath)
                + technology.fixed_cost * self._built[link][technology]
                for (link, technology), lightpath in self._lightpaths.items()
            )
        )

    def _add_survival(self, scenario: Scenario) -> InService:
        """A link is in service if it is built and its lightpath crosses no fibre that is cut (5.48, 5.53)."""
        in_service: dict[Candidate, dict[Technology, Any]] = {link: {} for link in self._built}
        for (link, technology), lightpath in self._lightpaths.items():
            built = up = self._built[link][technology]
            if crossed := sorted(scenario.fibres & lightpath.on.keys()):
                up = self.model.binaries.add()
                for fibre in crossed:
                    rest = built - quicksum(lightpath.on[fibre])
                    self.model.rows.add(up == rest if len(crossed) == 1 else up <= rest)
            in_service[link][technology] = up
        return in_service

    def start_from(self, design: Design) -> None:
        """The design's tunnels and lightpaths, on technologies that the model has kept."""
        tunnels = {
            scenario: {demand.id: routed[demand.id] for demand in demands_due(self._indexed, scenario)}
            for scenario in self._blocks
            for routed in [design.tunnels(scenario.failure)]
        }
        overlay = Overlay(
            self._indexed, {link.id: self._indexed.lightpath(link.fibres) for link in design.links}
        )
        equipment = overlay.equipment(tunnels.values())
        if equipment is None:
            return
        start_from_zero(self.model)
        for link in self._built:
            if link.id in equipment:
                self._start_link(link, equipment[link.id], overlay.lightpaths[link.id].fibres)
        for scenario, block in self._blocks.items():
            block.start_from(tunnels[scenario])

    def _start_link(self, link: Candidate, technology: Technology, fibres: tuple[str, ...]) -> None:
        self._built[link][technology].set_value(1)
        self._lightpaths[link, technology].start_from(fibres)
        for scenario, in_service in self._in_service.items():
            in_service[link][technology].set_value(int(scenario.fibres.isdisjoint(fibres)))

    def design(self) -> Design | None:
        """The solution as a design; None if it holds only within the solver's tolerances."""
        lightpaths = {
            link.id: self._indexed.lightpath(lightpath.path())
            for (link, technology), lightpath in self._lightpaths.items()
            if is_on(self._built[link][technology])
        }
        overlay = Overlay(self._indexed, lightpaths)
        solved = {scenario: block.tunnels() for scenario, block in self._blocks.items()}
        equipment = overlay.equipment(solved.values())
        if equipment is None:
            return None
        tunnels = [solved[self._stand_ins[scenario]] for scenario in self._instance.scenarios]
        return overlay.design(equipment, [shorten_tunnels(overlay, equipment, tunnels[0]), *tunnels[1:]])
