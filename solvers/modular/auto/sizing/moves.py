"""A move resizes an edge, and makes up for it on a neighbour or a detour. The other layer may follow."""

from __future__ import annotations

from solvers.core.array_types import Ints
from solvers.core.compiled import below, inlined, inner, merged, uniform
from solvers.modular.auto.sizing.state import Sizing


@inner
def propose(sizing: Sizing) -> None:
    """It changes the sizes and the cost, and lists the changes."""
    random, sizing.state.changes = sizing.random, 0
    edge = below(random, len(sizing.sizes))
    if sizing.sizes[edge] == 0:
        edge = below(random, len(sizing.sizes))
    steps = 1 if uniform(random) < 0.7 else 2 + (uniform(random) < 0.3)
    grows = sizing.sizes[edge] == 0 or uniform(random) < 0.35
    change, draw = _resize(sizing, edge, sizing.sizes[edge] + (steps if grows else -steps)), uniform(random)
    if draw < 0.4:
        share = 1.0 if uniform(random) < 0.5 else 0.6
        for other in _any_path(sizing, sizing.detours[edge]):
            if uniform(random) < share:
                _add_capacity(sizing, other, -change)
    elif draw < 0.75:
        for _ in range(1 + (draw < 0.5)):
            other = sizing.neighbours[edge, below(random, sizing.neighbours.shape[1])]
            if uniform(random) < 0.5:
                _add_capacity(sizing, other, -change)
            else:
                _resize(sizing, other, sizing.sizes[other] + (-1 if grows else 1))
    if uniform(random) < 0.4:
        _follow(sizing)


@inlined
def _resize(sizing: Sizing, edge: int, size: int) -> float:
    """Returns the change of capacity."""
    state, size, before = sizing.state, min(max(size, 0), sizing.tops[edge]), sizing.sizes[edge]
    if size == before or state.changes == len(sizing.move):
        return 0.0
    added = sizing.ladders[edge, 0, size] - sizing.ladders[edge, 0, before]
    sizing.move[state.changes, 0], sizing.move[state.changes, 1] = edge, before
    sizing.amounts[state.changes], sizing.sizes[edge] = added, size
    state.changes += 1
    state.cost += sizing.ladders[edge, 1, size] - sizing.ladders[edge, 1, before]
    return added


@inlined
def _add_capacity(sizing: Sizing, edge: int, amount: float) -> None:
    """About so much: between two steps, chance decides."""
    ladder, size = sizing.ladders[edge, 0], sizing.sizes[edge]
    wanted = max(ladder[size] + amount, 0.0)
    while ladder[size] > wanted:
        size -= 1
    while size < sizing.tops[edge] and ladder[size + 1] <= wanted:
        size += 1
    if size < sizing.tops[edge]:
        size += uniform(sizing.random) * (ladder[size + 1] - ladder[size]) < wanted - ladder[size]
    _resize(sizing, edge, size)


@merged
def _any_path(sizing: Sizing, choices: Ints) -> Ints:
    chosen = choices[below(sizing.random, len(choices))]
    return chosen[1 : chosen[0] + 1]


@inlined
def _follow(sizing: Sizing) -> None:
    """The changes are added up first, so that those which cancel leave an edge alone."""
    added, count = sizing.row, 0
    for change in range(sizing.state.changes):
        for other in _any_path(sizing, sizing.companions[sizing.move[change, 0]]):
            place = 0
            while place < count and sizing.followers[place] != other:
                place += 1
            if place == count:
                sizing.followers[place], added[place], count = other, 0.0, count + 1
            added[place] += sizing.amounts[change]
    for place in range(count):
        _add_capacity(sizing, sizing.followers[place], added[place])
