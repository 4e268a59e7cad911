"""The annealing's steps, each a walk and a second look at where it ends.

A loose step only changes the current links. After a few strict ones they must be routed.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, record
from solvers.core.compiled import kernel, merged, uniform
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import Links, copy_links, no_links
from solvers.resilient.search.pool import Pool
from solvers.resilient.search.separation import PASSED, REFUSED, Separator, separate
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.walk import walk
from solvers.resilient.search.walker import Walker, accept, link_unit, move_to

# Verdicts of `take_steps`, beside the place in the archive of a cut that the current links violate.
SPENT, ROUTE = -1, -2
_WALKS_PER_STEP, _STUCK_MOVES = 5, 2**14
_WORK_PER_WALK = 300.0


class _State:
    routed_fingerprint: int
    unrouted_steps: int
    stride: float  # strict steps from one routing to the next
    record_cost: float
    heat: float
    strict: bool


class Stepper(Struct):
    routed: Links
    stuck_moves: Ints  # the fingerprints of moves that could not be routed, each in the slot that it names
    state: _State


def new_stepper(arrays: Arrays) -> Stepper:
    state = record(_State)
    state.stride, state.record_cost = 1.0, np.inf
    return Stepper(no_links(arrays), np.zeros(_STUCK_MOVES, dtype=np.int64), state)


@kernel
def mark_routed(stepper: Stepper, walker: Walker) -> None:
    copy_links(walker.current, stepper.routed)
    stepper.state.routed_fingerprint, stepper.state.unrouted_steps = walker.state.fingerprint, 0


@kernel
def note_routing(stepper: Stepper, walker: Walker, fits: bool) -> bool:
    """Take in whether the current links could be routed. True if they could, and are the cheapest yet."""
    state = stepper.state
    # Most steps are kept for the work when about half the routings succeed.
    state.stride = min(max(1.0, state.stride * (1.15 if fits else 0.85)), 50.0)
    if fits:
        mark_routed(stepper, walker)
    else:
        move = walker.state.fingerprint ^ state.routed_fingerprint
        stepper.stuck_moves[move % len(stepper.stuck_moves)] = move
    return fits and walker.state.cost < state.record_cost * (1 - 1e-9)


@kernel
def take_steps(
    arrays: Arrays,
    walker: Walker,
    pool: Pool,
    separator: Separator,
    stepper: Stepper,
    settings: Settings,
    focus: Ints,
    most_work: float,
) -> int:
    state, end = stepper.state, walker.state.work + most_work
    while walker.state.work < end:
        verdict = _step(arrays, walker, pool, separator, stepper, settings, focus)
        if verdict >= 0:
            return verdict
        if verdict == PASSED and state.strict:
            state.unrouted_steps += 1
            cheapest = walker.state.cost < state.record_cost * (1 - 1e-9)
            if state.unrouted_steps >= (state.stride // 8 + 1 if cheapest else int(state.stride)):
                return ROUTE
    return SPENT


@merged
def _step(
    arrays: Arrays,
    walker: Walker,
    pool: Pool,
    separator: Separator,
    stepper: Stepper,
    settings: Settings,
    focus: Ints,
) -> int:
    """Returns a verdict of `separate`."""
    state, random, unit, stuck = walker.state, walker.mover.random, link_unit(walker), stepper.stuck_moves
    state.temperature, state.penalty = stepper.state.heat * unit, settings.penalty * unit
    state.growth, pool.weight[:] = settings.penalty_growth, 1.0
    ceiling = state.current_cost - settings.leniency * state.temperature * np.log(1.0 - uniform(random))
    routed_alone = stepper.state.strict and stepper.state.stride < 2 and stepper.state.unrouted_steps == 0
    verdict = REFUSED
    for _ in range(_WALKS_PER_STEP):
        state.work += _WORK_PER_WALK
        if not walk(arrays, walker, pool, focus, ceiling, settings.tries):
            break
        move = state.fingerprint ^ state.current_fingerprint
        if routed_alone and stuck[move % len(stuck)] == move and uniform(random) < 0.9:
            continue
        verdict = separate(arrays, walker, pool, separator, settings.searches)
        if verdict != REFUSED:
            break
    if verdict == PASSED:
        accept(walker)
    else:
        move_to(arrays, walker, pool, walker.current)
    return verdict
