"""Step 2 for one scenario. Numbers in brackets are those of its constraints in Parodi's thesis."""

from __future__ import annotations

from itertools import compress

from pyomo.core import Objective, quicksum

from solvers.resilient.instance import Scenario
from solvers.resilient.milp.fibres import Leases
from solvers.resilient.milp.lengths import LengthLimits
from solvers.resilient.milp.paths import FixedPath, new_model, start_from_zero
from solvers.resilient.milp.sizing import sizing_of
from solvers.resilient.milp.tunnels import TunnelBlock, add_technology_choice
from solvers.resilient.routing.overlay import Overlay, ScenarioDesign, most_km, most_load
from solvers.resilient.routing.scenarios import demands_due


class ScenarioModel:
    """Links that the failure takes down are left out (6.13)."""

    def __init__(self, overlay: Overlay, scenario: Scenario) -> None:
        self._overlay, self._scenario = overlay, scenario
        self.model = model = new_model()
        links = compress(overlay.indexed.links, overlay.up(scenario))
        self._built = {link: add_technology_choice(model, overlay.ways[link.id]) for link in links}
        self._add_cost()
        in_service = {
            link: [(most_load(overlay.instance, scenario, each), built) for each, built in choice.items()]
            for link, choice in self._built.items()
        }
        demands = demands_due(overlay.indexed, scenario)
        self._block = TunnelBlock(model, in_service, demands, sizing_of(overlay.indexed, demands))
        lengths = LengthLimits(model, {link: (path.km,) * 3 for link, path in overlay.lightpaths.items()})
        for demand in demands:
            lengths.add(self._block.flows[demand.id], most_km(scenario, demand))

    def _add_cost(self) -> None:
        """(6.6), with fixed costs and leases."""
        paths = self._overlay.lightpaths
        lightpaths = {
            link.id: {each: FixedPath(paths[link.id].fibres, built) for each, built in choice.items()}
            for link, choice in self._built.items()
        }
        self._leases = Leases(self.model, self._overlay.instance.fibres, lightpaths)
        links = quicksum(
            technology.cost(paths[link.id].km) * built
            for link, choice in self._built.items()
            for technology, built in choice.items()
        )
        self.model.cost = Objective(expr=links + self._leases.cost)

    def start_from(self, routing: ScenarioDesign) -> None:
        start_from_zero(self.model)
        for link, choice in self._built.items():
            if link.id in routing.equipment:
                choice[routing.equipment[link.id]].set_value(1)
        self._block.start_from(routing.tunnels)
        self._leases.complete_start()

    def routing(self) -> ScenarioDesign | None:
        return self._overlay.equipped(self._scenario, self._block.tunnels())
