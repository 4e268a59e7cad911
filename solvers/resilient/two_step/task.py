"""One scenario's MILP as a task. Importing this does not import Pyomo."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.milp import Budget, Ending
from solvers.resilient.common.overlay import Overlay, Routing
from solvers.resilient.instance import Scenario


@dataclass(frozen=True)
class ScenarioAnswer:
    """`ending` speaks of this scenario on shortest lightpaths, not of the instance."""

    ending: Ending
    routing: Routing | None = None


def solve_scenario(
    overlay: Overlay,
    scenario: Scenario,
    start: Routing | None,
    seconds: float | None,
    work: float | None,
    seed: int,
    gap: float,
) -> ScenarioAnswer:
    budget = Budget(seconds, work)
    # Imported here, so that a coordinator is spared Pyomo and the import counts against the budget.
    from solvers.core.formulation import solve_model
    from solvers.resilient.two_step.model import ScenarioModel

    if not overlay.plant.demands_due(scenario):
        return ScenarioAnswer(Ending.OPTIMAL, overlay.routing({}))
    step = ScenarioModel(overlay, scenario)
    if start is not None:
        step.start_from(start)
    solution = solve_model(step.model, budget, gap, seed)
    found = None if solution.values is None else step.routing()
    if found is None or (start is not None and start.cost < found.cost * (1 - 1e-9)):
        proven = solution.ending is Ending.INFEASIBLE and start is None
        return ScenarioAnswer(Ending.INFEASIBLE if proven else Ending.STOPPED, start)
    return ScenarioAnswer(solution.ending, found)
