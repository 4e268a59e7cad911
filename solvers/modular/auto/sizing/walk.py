"""Metropolis's rule on the cost plus a penalty for violated inequalities."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Singles
from solvers.core.compiled import inlined, inner, kernel, uniform, whole
from solvers.modular.auto.sizing.moves import propose
from solvers.modular.auto.sizing.separation import is_connected, promote, separate
from solvers.modular.auto.sizing.state import BLOCK, NOISE, Sizing, capacity_of

_MOVES_A_ROUND = 256
# Rounds from one separation to the next: if the sizes meet all that is known, and at most.
_SOON, _AT_LAST = 10, 30
_SWEEPS, _SWEEPS_FOR_A_RECORD = 40, 300
_LEAST_LACK = 0.3  # however little an inequality lacks, it takes a module to meet it
_GROWTH, _DECAY = 1.05, 0.99  # of an inequality's weight in a round, if it is violated and if not
_PROMOTED = 0.05  # the share of refusals after which the inequality moves to the front


@kernel
def walk(sizing: Sizing, rounds: int) -> bool:
    """True as soon as the sizes cost less than `best_cost` and seem to carry the traffic."""
    state = sizing.state
    _recount(sizing)
    for _ in range(rounds):
        state.rounds_unchecked += 1
        _reweigh(sizing)
        violation = _total_violation(sizing)
        for _ in range(_MOVES_A_ROUND):
            violation = _try_move(sizing, violation)
            is_record = violation == 0.0 and state.cost < state.best_cost
            if is_record or state.rounds_unchecked > (_AT_LAST if violation else _SOON):
                state.rounds_unchecked = 0
                fits = not separate(sizing, whole(_SWEEPS_FOR_A_RECORD if is_record else _SWEEPS))
                state.has_fitted |= fits
                if fits and is_record:
                    return True
                violation = _total_violation(sizing)
                if (
                    is_record and violation == 0.0
                ):  # it neither fits nor has a proof, and would be tried again
                    return False
    return False


@inlined
def _try_move(sizing: Sizing, violation: float) -> float:
    """Returns the violation after the move, or as it was."""
    state, cost = sizing.state, sizing.state.cost
    propose(sizing)
    saving = cost - state.cost - state.temperature * math.log(1 - uniform(sizing.random))
    allowed = violation + saving / state.penalty
    state.work += 80.0
    if allowed >= 0.0 and state.changes:
        after = _violation_after(sizing, allowed)
        if after <= allowed and is_connected(sizing):
            for block in range(_blocks(sizing)):
                for each in range(BLOCK):
                    sizing.slack[block, each] = sizing.trial[block, each]
            return after
    for change in range(state.changes - 1, -1, -1):
        sizing.sizes[sizing.move[change, 0]] = sizing.move[change, 1]
    state.cost = cost
    return violation


@inlined
def _violation_after(sizing: Sizing, allowed: float) -> float:
    """Or as much of it as passes what is allowed."""
    trial, state, total = sizing.trial, sizing.state, 0.0
    for block in range(_blocks(sizing)):
        amount, edge = sizing.amounts[0], np.uint32(sizing.move[0, 0])
        for each in range(BLOCK):
            trial[block, each] = sizing.slack[block, each] + amount * sizing.coefficients[block, edge, each]
        for change in range(1, state.changes):
            amount, edge = sizing.amounts[change], np.uint32(sizing.move[change, 0])
            for each in range(BLOCK):
                trial[block, each] += amount * sizing.coefficients[block, edge, each]
        total += _violation(sizing, trial, block)
        state.work += 5.0 * (state.changes + 1)
        if total > allowed:
            if block and uniform(sizing.random) < _PROMOTED:
                worst = 0
                for each in range(BLOCK):
                    worst = each if trial[block, each] < trial[block, worst] else worst
                promote(sizing, block, whole(worst))
            break
    return total


@inlined
def _blocks(sizing: Sizing) -> int:
    return -(-sizing.state.count // BLOCK)


@inlined
def _violation(sizing: Sizing, slack: Singles, block: int) -> float:
    total = zero = np.float32(0.0)
    for each in range(BLOCK):
        lack = (
            np.float32(_LEAST_LACK) - slack[block, each] if slack[block, each] < np.float32(-NOISE) else zero
        )
        total += sizing.weights[block, each] * lack
    return float(total)


@inner
def _total_violation(sizing: Sizing) -> float:
    total = 0.0
    for block in range(_blocks(sizing)):
        total += _violation(sizing, sizing.slack, block)
    return total


@inlined
def _reweigh(sizing: Sizing) -> None:
    for block in range(_blocks(sizing)):
        for each in range(BLOCK):
            factor = np.float32(_GROWTH if sizing.slack[block, each] < np.float32(-NOISE) else _DECAY)
            weight = max(sizing.weights[block, each] * factor, np.float32(1))
            sizing.weights[block, each] = min(weight, np.float32(1e3))


@inlined
def _recount(sizing: Sizing) -> None:
    """Sums in single precision drift."""
    for block in range(_blocks(sizing)):
        for each in range(BLOCK):
            sizing.slack[block, each] = -sizing.need[block, each]
        for edge in range(len(sizing.sizes)):
            capacity = np.float32(capacity_of(sizing, edge))
            for each in range(BLOCK):
                sizing.slack[block, each] += capacity * sizing.coefficients[block, edge, each]
    sizing.state.work += 2e4 + 5.0 * _blocks(sizing) * len(sizing.sizes)
