"""A batch of iterations as a task. Importing this does not import numba."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from solvers.resilient.common.triangle import TRIANGLE
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance


@dataclass(frozen=True)
class Batch:
    """No iteration starts after `length`, and one that is under way is cut short at `limit`."""

    seed: int
    number: int
    length: float
    limit: float
    counts_work: bool  # else seconds
    to_beat: float = math.inf


@dataclass(frozen=True)
class Harvest:
    design: Design | None = None
    iterations: int = 0
    spent: float = 0.0


def iterate(instance: Instance, batch: Batch) -> Harvest:
    start = time.monotonic()
    # Imported here, so that a coordinator is spared numba and the import counts against the limit.
    from solvers.resilient.grasp.construction import Construction
    from solvers.resilient.grasp.draft import Draft
    from solvers.resilient.grasp.local_search import local_search
    from solvers.resilient.search.plan import to_design

    def spent() -> float:
        return draft.work if batch.counts_work else time.monotonic() - start

    def go_on() -> bool:
        return spent() < batch.limit

    draft = Draft(instance, batch.seed, batch.number)
    construction = Construction(instance, draft)
    best, to_beat, iterations = None, batch.to_beat, 0
    while go_on() and (iterations == 0 or spent() < batch.length):
        iterations += 1
        first = batch.number == 0 and iterations == 1
        if construction.build(go_on, cautious=first):
            # Against the clock, the very first design is handed over at once: a local search can be long.
            if batch.counts_work or not first:
                local_search(draft, go_on)
            if draft.cost < to_beat * (1 - 1e-9):
                best, to_beat = draft.plan(), draft.cost
    return Harvest(None if best is None else to_design(instance, best), iterations, spent())


def warm_up() -> None:
    """Compile or load the kernels."""
    iterate(TRIANGLE, Batch(0, 0, 0.0, math.inf, True))
