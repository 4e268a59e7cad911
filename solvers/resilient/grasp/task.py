"""A batch of iterations as a task. Importing this does not import numba."""

from __future__ import annotations

import math
from dataclasses import dataclass

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.triangle import TRIANGLE


@dataclass(frozen=True)
class Batch:
    """No iteration starts after the allowance's amount, and one that is under way ends with its overtime."""

    seed: int
    number: int
    allowance: Allowance
    to_beat: float = math.inf


@dataclass(frozen=True)
class BatchReport:
    design: Design | None = None
    iterations: int = 0
    spent: float = 0.0


def iterate(instance: Instance, batch: Batch) -> BatchReport:
    effort, indexed = Effort(batch.allowance), Indexed(instance)
    # Imported here, so that a coordinator is spared numba and the import counts against the limit.
    from solvers.resilient.grasp.construction import Construction
    from solvers.resilient.grasp.local_search import local_search
    from solvers.resilient.grasp.state import State
    from solvers.resilient.routing.plan import to_design

    def go_on() -> bool:
        effort.count(state.work - effort.spent)
        return not effort.exhausted

    state = State(indexed, batch.seed, batch.number)
    construction = Construction(indexed, state)
    best, to_beat, iterations = None, batch.to_beat, 0
    while go_on() and (iterations == 0 or effort.left > 0):
        iterations += 1
        first = batch.number == 0 and iterations == 1
        if construction.build(go_on, cautious=first):
            # Against the clock, the very first design is handed over at once: a local search can be long.
            if batch.allowance.counted or not first:
                local_search(state, go_on)
            if state.cost < to_beat * (1 - 1e-9):
                best, to_beat = state.plan(), state.cost
    return BatchReport(None if best is None else to_design(indexed, best), iterations, effort.spent)


def warm_up() -> None:
    """Compile or load the kernels."""
    iterate(TRIANGLE, Batch(0, 0, Allowance(0.0, True, math.inf)))
