"""One scenario's MILP as a task. Importing this does not import Pyomo."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.milp import Budget, Ending
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.overlay import Overlay, ScenarioDesign
from solvers.resilient.routing.scenarios import demands_due


@dataclass(frozen=True)
class ScenarioAnswer:
    """`ending` speaks of this scenario on shortest lightpaths, not of the instance."""

    ending: Ending
    routing: ScenarioDesign | None = None


def quick_routings(
    overlay: Overlay, scenarios: list[Scenario], nominal: ScenarioDesign | None, seconds: float | None
) -> list[ScenarioDesign | None]:
    from solvers.resilient.routing.greedy import greedy_designs  # numba, which a coordinator is spared

    return greedy_designs(overlay, scenarios, nominal, seconds)


def solve_scenario(
    overlay: Overlay,
    scenario: Scenario,
    start: ScenarioDesign | None,
    seconds: float | None,
    work: float | None,
    seed: int,
    gap: float,
) -> ScenarioAnswer:
    budget = Budget(seconds, work)
    # Imported here, so that a coordinator is spared Pyomo and the import counts against the budget.
    from solvers.core.formulation import solve_model
    from solvers.resilient.two_step.model import ScenarioModel

    if not demands_due(overlay.indexed, scenario):
        return ScenarioAnswer(Ending.OPTIMAL, overlay.equipped(scenario, {}))
    step = ScenarioModel(overlay, scenario)
    if start is not None:
        step.start_from(start)
    solution = solve_model(step.model, budget, gap, seed)
    found = None if solution.values is None else step.routing()
    if found is None or (start is not None and start.cost < found.cost * (1 - 1e-9)):
        proven = solution.ending is Ending.INFEASIBLE and start is None
        return ScenarioAnswer(Ending.INFEASIBLE if proven else Ending.STOPPED, start)
    return ScenarioAnswer(solution.ending, found)
