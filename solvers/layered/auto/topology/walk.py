"""Metropolis's rule on the cost plus the congestion of the best routing."""

from __future__ import annotations

import math

from solvers.core.array_types import Ints
from solvers.core.compiled import inlined, kernel, uniform
from solvers.core.split_flows import commit, find_distances, sweep, undo
from solvers.layered.auto.topology.congestion import (
    congestion,
    fits,
    install,
    install_all,
    install_move,
    release_unlit,
    reroute,
)
from solvers.layered.auto.topology.moves import buy, lacks_room, note_spare, propose
from solvers.layered.auto.topology.state import Topology

_FIRST_SWEEPS = 5
# A record is checked if no load passes its capacity by more than this, and at most once in so many moves.
_NEARLY, _MOVES_A_CHECK = 0.03, 100


@kernel
def buy_all(topology: Topology, wavelengths: Ints, steps: Ints) -> None:
    for a in range(len(steps)):
        for b in range(len(steps)):
            if a == b or wavelengths[a, b]:
                buy(topology, a, b, steps[a] if a == b else wavelengths[a, b])
                install(topology, a, b)


@kernel
def walk(topology: Topology, moves: int) -> bool:
    """True as soon as the flows fit, at less than `best_cost`."""
    flows, state = topology.flows, topology.state
    install_all(topology)
    for _ in range(_FIRST_SWEEPS):
        find_distances(flows)
        sweep(flows)
    state.congestion = congestion(topology)
    commit(flows)
    for _ in range(moves):
        state.moves_unchecked += 1
        flows.state.work += 400.0
        is_record = _try_move(topology) and state.cost < state.best_cost
        if is_record and state.overload < state.margin + _NEARLY and state.moves_unchecked > _MOVES_A_CHECK:
            state.moves_unchecked = 0
            if fits(topology):
                return True
    return False


@inlined
def _try_move(topology: Topology) -> bool:
    flows, state, move = topology.flows, topology.state, topology.move
    threshold = state.cost + state.congestion - state.temperature * math.log(1 - uniform(topology.random))
    is_tried = propose(topology) and state.cost < threshold
    is_tried &= flows.state.arc_count + state.changes < len(flows.arcs)
    if is_tried:
        install_move(topology)
        after = math.inf if lacks_room(topology) else reroute(topology, threshold - state.cost)
        if state.cost + after <= threshold:
            state.congestion = after
            release_unlit(topology)
            note_spare(topology)
            commit(flows)
            return True
    for change in range(state.changes - 1, -1, -1):
        buy(topology, move[change, 0], move[change, 1], -move[change, 2])
    note_spare(topology)
    if is_tried:
        install_move(topology)
        undo(flows)
        release_unlit(topology)
    return False
