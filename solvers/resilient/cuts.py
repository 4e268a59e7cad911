"""Finds cuts whose traffic is large for the capacity that their worst failure leaves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, inlined, inner, kernel, record, uniform, whole


class Web(NamedTuple):
    """Nodes with traffic between them, and edges with capacities that scenarios take down."""

    between: Array  # [node, node]: the volume of traffic
    ends: Array  # [edge, 2]
    capacity: Array
    failure_start: Array  # by edge
    failures: Array
    edge_start: Array  # by node; this and `edges` come from `connect`
    edges: Array
    inside: Array  # by node: the cut, as ones and zeros
    pull: Array  # [2, node]: what taking a node inside adds to the traffic, and to the capacity, across
    totals: Array  # [2, node]: the pull while nothing is inside
    lost: Array  # by scenario: the capacity across that it takes down
    down: Array  # by edge: in the scenario that guides the search
    order: Array
    moves: Array
    fixed: Array  # by node: infinite once it has moved
    state: Record


def volume_between(node_count: int, ends: Array, volume: Array) -> Array:
    between = np.zeros((node_count, node_count))
    np.add.at(between, (ends[:, 0], ends[:, 1]), volume)
    np.fill_diagonal(between, 0.0)
    return between + between.T


def new_web(between: Array, scenario_count: int, most_edges: int, most_failures: int) -> Web:
    nodes = len(between)
    state = record(
        edge_count=np.int64, **dict.fromkeys(["traffic", "capacity", "most_lost", "noise"], np.float64)
    )
    state.noise = 1e-10 * between.sum()
    return Web(
        between,
        np.zeros((most_edges, 2), dtype=np.int64),
        np.zeros(most_edges),
        np.zeros(most_edges + 1, dtype=np.int64),
        np.zeros(most_failures, dtype=np.int64),
        np.zeros(nodes + 2, dtype=np.int64),
        np.zeros(2 * most_edges, dtype=np.int64),
        np.zeros(nodes),
        np.zeros((2, nodes)),
        np.array([between.sum(axis=1), np.zeros(nodes)]),
        np.zeros(scenario_count),
        np.zeros(most_edges, dtype=np.bool_),
        np.zeros(nodes, dtype=np.int64),
        np.zeros(nodes, dtype=np.int64),
        np.zeros(nodes),
        state,
    )


@kernel
def connect(web: Web, edge_count: int) -> None:
    """Call it once the edges' ends, capacities and failures are filled in."""
    start = web.edge_start
    start[:], web.totals[1, :] = 0, 0.0
    for edge in range(edge_count):
        for node in web.ends[edge]:
            start[node + 2] += 1
            web.totals[1, node] += web.capacity[edge]
    for node in range(len(web.inside)):
        start[node + 2] += start[node + 1]
    for edge in range(edge_count):
        web.down[edge] = False
        for node in web.ends[edge]:
            web.edges[start[node + 1]] = edge
            start[node + 1] += 1
    web.state.edge_count = edge_count


@inner
def _flip(web: Web, node: int) -> None:
    sign, state = 1.0 - 2.0 * web.inside[node], web.state
    state.traffic += sign * web.pull[0, node]
    web.inside[node] += sign
    traffic_pull, volumes = web.pull[0], web.between[node]
    for other in range(len(volumes)):
        traffic_pull[other] -= 2.0 * sign * volumes[other]
    for edge in web.edges[web.edge_start[node] : web.edge_start[node + 1]]:
        other, capacity = web.ends[edge, 0] + web.ends[edge, 1] - node, web.capacity[edge]
        if not web.down[edge]:
            web.pull[1, other] -= 2.0 * sign * capacity
        change = capacity if web.inside[other] != web.inside[node] else -capacity
        state.capacity += change
        for scenario in web.failures[web.failure_start[edge] : web.failure_start[edge + 1]]:
            web.lost[scenario] += change
            state.most_lost = max(state.most_lost, web.lost[scenario])


@inner
def _restart(web: Web, scenario: int, count: int) -> None:
    """Take the first `count` of `order` inside, and let `scenario` guide what follows."""
    web.inside[:], web.lost[:] = 0.0, 0.0
    web.state.traffic = web.state.capacity = web.state.most_lost = 0.0
    for node in range(len(web.inside)):
        web.pull[0, node], web.pull[1, node] = web.totals[0, node], web.totals[1, node]
    for edge in range(web.state.edge_count):
        web.down[edge] = False
        for index in range(web.failure_start[edge], web.failure_start[edge + 1]):
            web.down[edge] |= web.failures[index] == scenario
        if web.down[edge]:
            web.pull[1, web.ends[edge, 0]] -= web.capacity[edge]
            web.pull[1, web.ends[edge, 1]] -= web.capacity[edge]
    for node in web.order[:count]:
        _flip(web, node)


@inlined
def _worst_scenario(web: Web) -> int:
    worst = 0
    for scenario in range(len(web.lost)):
        if web.lost[scenario] > web.lost[worst]:
            worst = scenario
    web.state.most_lost = web.lost[worst]
    return worst


@inlined
def _strain(web: Web) -> float:
    """Too high while `most_lost` is out of date."""
    state = web.state
    if state.traffic <= state.noise:
        return 0.0
    return state.traffic / max(state.capacity - state.most_lost, 1e-6 * state.traffic)


@kernel
def grow_cut(web: Web, seed: int, scenario: int, most_nodes: int, random: Array) -> float:
    """Leave a strained cut near `seed` in `inside`; return its traffic over the capacity that it is sure of.

    It grows a set greedily, as if `scenario` held, then moves single nodes to and from the best set.
    """
    _restart(web, scenario, whole(0))
    inside, pull = web.inside, web.pull
    node, best, best_count, best_scenario = whole(seed), -1.0, 1, 0
    weight = 0.7 + 1.5 * uniform(random)
    for count in range(1, most_nodes + 1):
        web.order[count - 1] = node
        _flip(web, node)
        if _strain(web) > best:
            worst = _worst_scenario(web)
            if _strain(web) > best:
                best, best_count, best_scenario = _strain(web), count, worst
        node, gain = -1, -np.inf
        for other in range(len(inside)):
            if pull[1, other] < web.totals[1, other] and inside[other] == 0.0:
                value = (
                    weight * pull[0, other] - pull[1, other] + 0.25 * uniform(random) * web.totals[1, other]
                )
                if value > gain:
                    node, gain = other, value
        if node < 0:
            break
    return polish_cut(web, whole(best_count), whole(best_scenario), whole(3))


@inner
def polish_cut(web: Web, count: int, scenario: int, patience: int) -> float:
    """From the first `count` of `order`, move the best node across, each at most once; keep the best cut met.

    It stops after `patience` moves without gain, and returns the cut's strain.
    """
    _restart(web, scenario, count)
    inside, pull, state, moves = web.inside, web.pull, web.state, web.moves
    _worst_scenario(web)
    best, best_count, count = _strain(web), 0, 0
    web.fixed[:] = 0.0
    while count < min(len(inside) - 1, best_count + patience) and 0.0 < best < 1e3:
        node, gain = 0, -np.inf
        weight = max(0.0, state.capacity - web.lost[scenario]) / max(state.traffic, 1e-9)
        for other in range(len(inside)):
            value = (1.0 - 2.0 * inside[other]) * (weight * pull[0, other] - pull[1, other]) - web.fixed[
                other
            ]
            if value > gain:
                node, gain = other, value
        _flip(web, node)
        moves[count], web.fixed[node], count = node, np.inf, count + 1
        if _strain(web) > best:
            _worst_scenario(web)
            if _strain(web) > best:
                best, best_count = _strain(web), count
    for node in moves[best_count:count]:
        inside[node] = 1.0 - inside[node]
    return best
