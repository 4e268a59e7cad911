"""The annealing's steps. They are compiled as one, since on a small network a call from Python costs more.

The anchor is the latest set of links that survived. A loose step only moves the base; a strict one soon has
it routed, and goes back to the anchor if that fails.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, kernel, merged, record, uniform, whole
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.checker import FITS, Checker, try_refuser_first
from solvers.resilient.search.guesses import TIGHT, forget_guesses, forgive, raise_need
from solvers.resilient.search.learning import learn
from solvers.resilient.search.links import Links, copy_links, no_links
from solvers.resilient.search.pool import Pool, slack
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.survival import check, keep
from solvers.resilient.search.vetting import PASSED, REFUSED, Vetter, move_base_to, recall_cut, vet
from solvers.resilient.search.walk import Walker, jump, link_unit, settle, walk

# Verdicts of `take_steps`, beside the place in the archive of a cut that a loose base violates.
SPENT, RECORD = -1, -2
_WALKS_PER_STEP, _STUCK_MOVES = 5, 2**14
_WORK_PER_WALK = 300.0


class Stepper(NamedTuple):
    anchor: Links
    stuck_moves: Array  # the fingerprints of moves that could not be routed, each in the slot that it names
    state: Record


def new_stepper(arrays: Arrays) -> Stepper:
    state = record(
        anchor_fingerprint=np.int64,
        unrouted_steps=np.int64,
        stride=np.float64,  # strict steps from one routing to the next
        record_cost=np.float64,
        heat=np.float64,
        strict=np.bool_,
    )
    state.stride, state.record_cost = 1.0, np.inf
    return Stepper(no_links(arrays), np.zeros(_STUCK_MOVES, dtype=np.int64), state)


@kernel
def drop_anchor(stepper: Stepper, walker: Walker) -> None:
    copy_links(walker.base, stepper.anchor)
    stepper.state.anchor_fingerprint, stepper.state.unrouted_steps = walker.state.fingerprint, 0


@kernel
def take_steps(
    arrays: Arrays,
    walker: Walker,
    pool: Pool,
    vetter: Vetter,
    real: Arrays,
    checker: Checker,
    stepper: Stepper,
    settings: Settings,
    focus: Array,
    most_work: float,
) -> int:
    """The cuts see `arrays`, and routing the `real` ones. At a RECORD, the anchor is the cheapest so far."""
    state = stepper.state
    end = walker.state.work + checker.overlay.state.work + most_work
    while walker.state.work + checker.overlay.state.work < end:
        verdict = _move_base(arrays, walker, pool, vetter, stepper, settings, focus)
        if verdict == REFUSED:
            continue
        if not state.strict:
            if verdict != PASSED:
                return verdict
            continue
        cut, spare = -1, -1.0
        if verdict == PASSED:
            state.unrouted_steps += 1
            cheapest = walker.state.cost < state.record_cost * (1 - 1e-9)
            if state.unrouted_steps < (state.stride // 8 + 1 if cheapest else int(state.stride)):
                continue
            if _confirm(real, checker, stepper, walker):
                forget_guesses(arrays, walker, pool, vetter, settings.forgetting)
                if cheapest:
                    return RECORD
                continue
            cut = learn(arrays, vetter.archive, checker.obstacle.side, checker.obstacle.least[0], walker.base)
            spare = slack(vetter.archive, cut)
        move_base_to(arrays, walker, pool, vetter, stepper.anchor)
        forgive(arrays, walker, pool, vetter)
        state.unrouted_steps = 0
        if cut >= 0:
            if 0.0 <= spare < min(TIGHT, slack(vetter.archive, cut) - 1.0):
                raise_need(arrays, walker, pool, vetter, cut, spare + 1.0)
            recall_cut(arrays, walker, pool, vetter, cut)
    return SPENT


@merged
def _move_base(
    arrays: Arrays,
    walker: Walker,
    pool: Pool,
    vetter: Vetter,
    stepper: Stepper,
    settings: Settings,
    focus: Array,
) -> int:
    """Returns a verdict of `vet`."""
    state, random, unit, stuck = walker.state, walker.mover.random, link_unit(walker), stepper.stuck_moves
    state.temperature, state.penalty = stepper.state.heat * unit, settings.penalty * unit
    state.growth, pool.weight[:] = settings.penalty_growth, 1.0
    ceiling = state.base_cost - settings.leniency * state.temperature * np.log(1.0 - uniform(random))
    routed_alone = stepper.state.strict and stepper.state.stride < 2 and stepper.state.unrouted_steps == 0
    verdict = REFUSED
    for _ in range(_WALKS_PER_STEP):
        state.work += _WORK_PER_WALK
        if not walk(arrays, walker, pool, focus, ceiling, settings.tries):
            break
        move = state.fingerprint ^ state.base_fingerprint
        if routed_alone and stuck[move % len(stuck)] == move and uniform(random) < 0.9:
            continue
        verdict = vet(arrays, walker, pool, vetter, settings.searches)
        if verdict != REFUSED:
            break
    if verdict == PASSED:
        settle(walker)
    else:
        jump(arrays, walker, pool, walker.base)
    return verdict


@merged
def _confirm(arrays: Arrays, checker: Checker, stepper: Stepper, walker: Walker) -> bool:
    """Route the base and make it the anchor. If that fails, the checker holds the obstacle."""
    checker.state.tidiness, checker.state.persistence, state = 0.2, 1, stepper.state
    fits = check(arrays, checker, walker.base, whole(0), np.inf) == FITS
    # Most steps are kept for the work when about half the checks pass.
    state.stride = min(max(1.0, state.stride * (1.15 if fits else 0.85)), 50.0)
    if fits:
        keep(checker)
        drop_anchor(stepper, walker)
    else:
        try_refuser_first(checker)
        move = walker.state.fingerprint ^ state.anchor_fingerprint
        stepper.stuck_moves[move % len(stepper.stuck_moves)] = move
    return fits
