"""The complete model as a task. Importing this does not import Pyomo."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.milp import Budget, Ending
from solvers.core.runner import Task
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.milp.sizing import memory_mb, sizing_for, tunnel_variables
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import useful_technologies
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.routing.triangle import TRIANGLE


@dataclass(frozen=True)
class ExactAnswer:
    """`lower_bound` and `infeasible` are proven. `design` has yet to pass the verifier."""

    design: Design | None = None
    lower_bound: float | None = None
    infeasible: bool = False
    solved: bool = False  # to the gap asked for


def model_size(instance: Instance) -> int:
    """At most how many variables the model has, worked out without building it."""
    technologies = useful_technologies(instance.technologies)
    demands = [demand for demand in instance.demands if demand.has_traffic]
    links, scenarios = len(instance.candidates), len(instance.scenarios)
    equipment = links * len(technologies) * (1 + 2 * len(instance.fibres) + scenarios)
    sizing = sizing_for(demands, technologies, instance.zq)
    return equipment + scenarios * tunnel_variables(links, len(demands), sizing)


def exact_task(
    instance: Instance,
    start: Design | None,
    seconds: float | None,
    work: float | None,
    seed: int,
    gap: float = 1e-6,
) -> Task[ExactAnswer]:
    seconds = seconds if work is None else None
    arguments = (instance, start, seconds, work, seed, gap)
    return Task(solve_exactly, arguments, seconds, memory_mb(model_size(instance)))


def solve_exactly(
    instance: Instance,
    start: Design | None = None,
    seconds: float | None = None,
    work: float | None = None,
    seed: int = 0,
    gap: float = 1e-6,
) -> ExactAnswer:
    """`start` must be a valid design."""
    budget = Budget(seconds, work)
    # Imported here, so that a coordinator is spared Pyomo and the import counts against the budget.
    from solvers.core.formulation import solve_model
    from solvers.resilient.complete.model import CompleteModel

    indexed = Indexed(instance)
    if not indexed.demands:
        return ExactAnswer(Design(0.0, (), {}, {}), 0.0, solved=True)
    try:
        complete = CompleteModel(indexed, budget)
    except TimeoutError:
        return ExactAnswer()
    if start is not None:
        complete.start_from(start)
    solution = solve_model(complete.model, budget, gap, seed)
    if solution.ending is Ending.INFEASIBLE:
        return ExactAnswer(infeasible=True)
    return ExactAnswer(
        None if solution.values is None else complete.design(),
        solution.bound if solution.bound >= 0 else None,
        solved=solution.ending is Ending.OPTIMAL,
    )


def quick_design(instance: Instance, seconds: float | None) -> Design | None:
    """A design on shortest lightpaths from greedy routings, to start from."""
    from solvers.resilient.routing.greedy import greedy_designs  # numba

    indexed = Indexed(instance)
    overlay = Overlay(indexed, indexed.shortest_lightpaths())
    (nominal,) = greedy_designs(overlay, instance.scenarios[:1], None, seconds)
    if nominal is None:
        return None
    failures = [each for each in greedy_designs(overlay, instance.scenarios[1:], nominal, seconds) if each]
    return overlay.merge([nominal, *failures]) if len(failures) == len(instance.scenarios) - 1 else None


def warm_up() -> None:
    """Compile or load the router."""
    quick_design(TRIANGLE, None)
