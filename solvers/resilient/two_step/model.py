"""Step 2 for one scenario. Numbers in brackets are those of its constraints in Parodi's thesis."""

from __future__ import annotations

from itertools import compress

from pyomo.core import Objective, quicksum

from solvers.resilient.instance import Scenario
from solvers.resilient.milp.paths import new_model, start_from_zero
from solvers.resilient.milp.sizing import sizing_for
from solvers.resilient.milp.tunnels import TunnelBlock, add_technology_choice
from solvers.resilient.routing.overlay import Overlay, ScenarioDesign
from solvers.resilient.routing.scenarios import demands_due


class ScenarioModel:
    """Links that the failure takes down are left out (6.13)."""

    def __init__(self, overlay: Overlay, scenario: Scenario) -> None:
        self._overlay = overlay
        self.model = new_model()
        links = compress(overlay.indexed.links, overlay.up(scenario))
        self._built = {link: add_technology_choice(self.model, overlay.reaching(link.id)) for link in links}
        self._add_cost()
        demands = demands_due(overlay.indexed, scenario)
        sizing = sizing_for(demands, overlay.indexed.technologies, overlay.instance.zq)
        self._block = TunnelBlock(self.model, self._built, demands, sizing)

    def _add_cost(self) -> None:
        """(6.6), with fixed costs."""
        self.model.cost = Objective(
            expr=quicksum(
                technology.cost(self._overlay.lightpaths[link.id].km) * built
                for link, choice in self._built.items()
                for technology, built in choice.items()
            )
        )

    def start_from(self, routing: ScenarioDesign) -> None:
        start_from_zero(self.model)
        for link, choice in self._built.items():
            if link.id in routing.equipment:
                choice[routing.equipment[link.id]].set_value(1)
        self._block.start_from(routing.tunnels)

    def routing(self) -> ScenarioDesign | None:
        return self._overlay.equipped(self._block.tunnels())
