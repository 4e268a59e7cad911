"""The search for a tight cut: one whose traffic is large for the capacity that its worst failure leaves."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask, record
from solvers.core.compiled import Random, inlined, inner, kernel, uniform, whole
from solvers.core.structs import Struct


class _State:
    edge_count: int
    traffic: float  # across the cut
    capacity: float  # across the cut, while nothing is down
    most_lost: float  # of that capacity, in any one scenario
    noise: float


class CutGraph(Struct):
    """Nodes with traffic between them, and edges with capacities that scenarios take down. All in Mbit/s."""

    between: Floats  # [node, node]: the volume of traffic
    ends: Ints  # [edge, 2]
    capacity: Floats  # by edge
    failure_start: Ints  # by edge
    failures: Ints  # the scenarios that take it down
    edge_start: Ints  # by node; this and `edges` come from `connect`
    edges: Ints
    inside: Floats  # by node: the cut, as ones and zeros
    pull: Floats  # [2, node]: what taking a node inside adds to the traffic, and to the capacity, across
    totals: Floats  # [2, node]: the pull while nothing is inside
    lost: Floats  # by scenario: the capacity across that it takes down
    down: Mask  # by edge: in the scenario that guides the search
    order: Ints  # the nodes, as they go inside
    moves: Ints  # the nodes that `polish_cut` has moved
    fixed: Floats  # by node: infinite once it has moved
    state: _State


def new_cut_graph(nodes: int, scenario_count: int, most_edges: int, most_failures: int) -> CutGraph:
    return CutGraph(
        np.zeros((nodes, nodes)),
        np.zeros((most_edges, 2), dtype=np.int64),
        np.zeros(most_edges),
        np.zeros(most_edges + 1, dtype=np.int64),
        np.zeros(most_failures, dtype=np.int64),
        np.zeros(nodes + 2, dtype=np.int64),
        np.zeros(2 * most_edges, dtype=np.int64),
        np.zeros(nodes),
        np.zeros((2, nodes)),
        np.zeros((2, nodes)),
        np.zeros(scenario_count),
        np.zeros(most_edges, dtype=np.bool_),
        np.zeros(nodes, dtype=np.int64),
        np.zeros(nodes, dtype=np.int64),
        np.zeros(nodes),
        record(_State),
    )


@kernel
def set_traffic(cuts: CutGraph, ends: Ints, volume: Floats, due: Mask) -> None:
    """Of the demands that are `due`, between their `ends`."""
    cuts.between[:], cuts.totals[0, :], cuts.state.noise = 0.0, 0.0, 0.0
    for demand in range(len(ends)):
        for end in range(2 if due[demand] and ends[demand, 0] != ends[demand, 1] else 0):
            cuts.between[ends[demand, end], ends[demand, 1 - end]] += volume[demand]
            cuts.totals[0, ends[demand, end]] += volume[demand]
            cuts.state.noise += 1e-10 * volume[demand]


@kernel
def connect(cuts: CutGraph, edge_count: int) -> None:
    """Call it once the edges' ends, capacities and failures are filled in."""
    start = cuts.edge_start
    start[:], cuts.totals[1, :] = 0, 0.0
    for edge in range(edge_count):
        for node in cuts.ends[edge]:
            start[node + 2] += 1
            cuts.totals[1, node] += cuts.capacity[edge]
    for node in range(len(cuts.inside)):
        start[node + 2] += start[node + 1]
    for edge in range(edge_count):
        cuts.down[edge] = False
        for node in cuts.ends[edge]:
            cuts.edges[start[node + 1]] = edge
            start[node + 1] += 1
    cuts.state.edge_count = edge_count


@inner
def _flip(cuts: CutGraph, node: int) -> None:
    sign, state = 1.0 - 2.0 * cuts.inside[node], cuts.state
    state.traffic += sign * cuts.pull[0, node]
    cuts.inside[node] += sign
    traffic_pull, volumes = cuts.pull[0], cuts.between[node]
    for other in range(len(volumes)):
        traffic_pull[other] -= 2.0 * sign * volumes[other]
    for edge in cuts.edges[cuts.edge_start[node] : cuts.edge_start[node + 1]]:
        other, capacity = cuts.ends[edge, 0] + cuts.ends[edge, 1] - node, cuts.capacity[edge]
        if not cuts.down[edge]:
            cuts.pull[1, other] -= 2.0 * sign * capacity
        change = capacity if cuts.inside[other] != cuts.inside[node] else -capacity
        state.capacity += change
        for scenario in cuts.failures[cuts.failure_start[edge] : cuts.failure_start[edge + 1]]:
            cuts.lost[scenario] += change
            state.most_lost = max(state.most_lost, cuts.lost[scenario])


@inner
def _restart(cuts: CutGraph, scenario: int, count: int) -> None:
    """Take the first `count` of `order` inside, and let `scenario` guide what follows."""
    cuts.inside[:], cuts.lost[:] = 0.0, 0.0
    cuts.state.traffic = cuts.state.capacity = cuts.state.most_lost = 0.0
    for node in range(len(cuts.inside)):
        cuts.pull[0, node], cuts.pull[1, node] = cuts.totals[0, node], cuts.totals[1, node]
    for edge in range(cuts.state.edge_count):
        cuts.down[edge] = False
        for index in range(cuts.failure_start[edge], cuts.failure_start[edge + 1]):
            cuts.down[edge] |= cuts.failures[index] == scenario
        if cuts.down[edge]:
            cuts.pull[1, cuts.ends[edge, 0]] -= cuts.capacity[edge]
            cuts.pull[1, cuts.ends[edge, 1]] -= cuts.capacity[edge]
    for node in cuts.order[:count]:
        _flip(cuts, node)


@inlined
def _worst_scenario(cuts: CutGraph) -> int:
    worst = 0
    for scenario in range(len(cuts.lost)):
        if cuts.lost[scenario] > cuts.lost[worst]:
            worst = scenario
    cuts.state.most_lost = cuts.lost[worst]
    return worst


@inlined
def _strain(cuts: CutGraph) -> float:
    """Too high while `most_lost` is out of date."""
    state = cuts.state
    if state.traffic <= state.noise:
        return 0.0
    return state.traffic / max(state.capacity - state.most_lost, 1e-6 * state.traffic)


@kernel
def grow_cut(cuts: CutGraph, seed: int, scenario: int, most_nodes: int, random: Random) -> float:
    """Leave a strained cut near `seed` in `inside`; return its traffic over the capacity that it is sure of.

    It grows a set greedily, as if `scenario` held, then moves single nodes to and from the best set.
    """
    _restart(cuts, scenario, whole(0))
    inside, pull = cuts.inside, cuts.pull
    node, best, best_count, best_scenario = whole(seed), -1.0, 1, 0
    weight = 0.7 + 1.5 * uniform(random)
    for count in range(1, most_nodes + 1):
        cuts.order[count - 1] = node
        _flip(cuts, node)
        if _strain(cuts) > best:
            worst = _worst_scenario(cuts)
            if _strain(cuts) > best:
                best, best_count, best_scenario = _strain(cuts), count, worst
        node, gain = -1, -np.inf
        for other in range(len(inside)):
            if pull[1, other] < cuts.totals[1, other] and inside[other] == 0.0:
                value = (
                    weight * pull[0, other] - pull[1, other] + 0.25 * uniform(random) * cuts.totals[1, other]
                )
                if value > gain:
                    node, gain = other, value
        if node < 0:
            break
    return polish_cut(cuts, whole(best_count), whole(best_scenario), whole(3))


@inner
def polish_cut(cuts: CutGraph, count: int, scenario: int, patience: int) -> float:
    """From the first `count` of `order`, move the best node across, each at most once; keep the best cut met.

    It stops after `patience` moves without gain, and returns the cut's strain.
    """
    _restart(cuts, scenario, count)
    inside, pull, state, moves = cuts.inside, cuts.pull, cuts.state, cuts.moves
    _worst_scenario(cuts)
    best, best_count, count = _strain(cuts), 0, 0
    cuts.fixed[:] = 0.0
    while count < min(len(inside) - 1, best_count + patience) and 0.0 < best < 1e3:
        node, gain = 0, -np.inf
        weight = max(0.0, state.capacity - cuts.lost[scenario]) / max(state.traffic, 1e-9)
        for other in range(len(inside)):
            sign = 1.0 - 2.0 * inside[other]
            value = sign * (weight * pull[0, other] - pull[1, other]) - cuts.fixed[other]
            if value > gain:
                node, gain = other, value
        _flip(cuts, node)
        moves[count], cuts.fixed[node], count = node, np.inf, count + 1
        if _strain(cuts) > best:
            _worst_scenario(cuts)
            if _strain(cuts) > best:
                best, best_count = _strain(cuts), count
    for node in moves[best_count:count]:
        inside[node] = 1.0 - inside[node]
    return best


@inner
def sweep_cut(cuts: CutGraph, a: int, b: int, noise: float) -> bool:
    """Leave the tightest cut between `a` and `b` that starts `order`, improved by moving single nodes.

    It ignores failures. True if the traffic across exceeds the capacity by more than `noise`.
    """
    _restart(cuts, whole(0), whole(0))
    inside, state, best, best_count = cuts.inside, cuts.state, -np.inf, 0
    for count in range(1, len(inside)):
        _flip(cuts, cuts.order[count - 1])
        if inside[a] != inside[b] and state.traffic - state.capacity > best:
            best, best_count = state.traffic - state.capacity, count
    for node in cuts.order[best_count:-1]:
        _flip(cuts, node)
    for _ in range(len(inside)):
        chosen, gain = -1, noise
        for node in range(len(inside)):
            value = (1.0 - 2.0 * inside[node]) * (cuts.pull[0, node] - cuts.pull[1, node])
            if value > gain and node != a and node != b:
                chosen, gain = node, value
        if chosen < 0:
            break
        _flip(cuts, whole(chosen))
    return state.traffic - state.capacity > noise
