"""The complete model as a task. Importing this does not import Pyomo."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from solvers.core.allowance import Allowance, Effort
from solvers.core.milp import Budget, Ending
from solvers.core.runner import Task
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.milp.sizing import memory_mb, sizing_of, tunnel_variables
from solvers.resilient.routing.costs import with_free_links
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.overlay import Overlay
from solvers.resilient.routing.triangle import TRIANGLE

_LEAST_TIDYING, _MOST_TIDYING = 0.1, 1.0  # seconds, or work


@dataclass(frozen=True)
class ExactAnswer:
    """`lower_bound` and `infeasible` are proven. `design` has yet to pass the verifier."""

    design: Design | None = None
    lower_bound: float | None = None
    infeasible: bool = False
    solved: bool = False  # to the gap asked for


def model_size(instance: Instance) -> int:
    """At most how many variables the model has, worked out without building it."""
    indexed, fibres, scenarios = Indexed(instance), len(instance.fibres), len(instance.scenarios)
    links, demands = len(indexed.links), len(indexed.demands)
    ways = links * len(indexed.technologies) + len(instance.existing)
    size = ways * (1 + 2 * fibres + scenarios) + fibres * ("use_cost" in instance.rules)
    size += scenarios * tunnel_variables(links, demands, sizing_of(indexed, indexed.demands))
    if "max_km" in instance.rules:
        size += scenarios * links * demands
    if instance.routing == "stable":
        size += (
            scenarios * (links + 1) * demands + ways * len(instance.sites) + demands * len(instance.routers)
        )
    return size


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
    budget, began = Budget(seconds, work), time.monotonic()
    # Imported here, so that a coordinator is spared Pyomo and the import counts against the budget.
    from solvers.core.formulation import solve_model
    from solvers.resilient.complete.model import CompleteModel

    indexed = Indexed(instance)
    if not indexed.demands:
        return ExactAnswer(without_traffic(instance), 0.0, solved=True)
    try:
        complete = CompleteModel(indexed, budget)
    except TimeoutError:
        return ExactAnswer()
    if start is not None:
        complete.start_from(start)
    solution = solve_model(complete.model, budget, gap, seed)
    if solution.ending is Ending.INFEASIBLE:
        return ExactAnswer(infeasible=True)
    design, solved = None if solution.values is None else complete.design(), solution.ending is Ending.OPTIMAL
    if solved and design and kept(instance, design) < len(instance.existing):
        # Among designs of that cost, the one that keeps most. It gets no more time than the optimum took.
        complete.keep_most(design.cost)
        complete.start_from(design)
        more = Budget(min(budget.seconds_left, 1 + time.monotonic() - began) if seconds else None, work)
        other = solve_model(complete.model, more, seed=seed).values is not None and complete.design(True)
        if (
            other
            and other.cost <= design.cost * (1 + 1e-9)
            and kept(instance, other) > kept(instance, design)
        ):
            design = other
    design = design and _tidied(instance, design, budget)
    return ExactAnswer(design, max(solution.bound, 0.0) if solution.bound > -1e-6 else None, solved=solved)


def _tidied(instance: Instance, design: Design, budget: Budget) -> Design:
    """The model's tunnels only have to fit, and its nominal ones may dodge the failure that lent them."""
    from solvers.resilient.routing.tidy import tidy  # numba

    amount = min(_MOST_TIDYING, budget.seconds_left + _LEAST_TIDYING)
    return tidy(instance, design, Effort(Allowance(amount, counted=math.isinf(budget.seconds_left))))


def kept(instance: Instance, design: Design) -> int:
    """How many links in service it keeps or upgrades."""
    return len({link.id for link in instance.existing} & {link.id for link in design.links})


def without_traffic(instance: Instance) -> Design:
    """The best design when no demand has traffic: what is free to keep."""
    return Design(0.0, with_free_links(instance, ()), {}, {})


def quick_design(instance: Instance, seconds: float | None) -> Design | None:
    """A design on shortest lightpaths from greedy routings, to start from. It has yet to be verified."""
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
    if design := quick_design(TRIANGLE, None):
        _tidied(TRIANGLE, design, Budget())
