"""Routes all scenarios under `routing=stable`, where a failure moves only the tunnels that it breaks.

The failures then depend on the nominal tunnels, so all negotiate together. A sweep routes every failure and
leaves a toll on each link that stays overloaded there. Nominal tunnels then move away from the sum of those
tolls, which is the price that a tunnel pays for staying on a link in every failure.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.compiled import below, inlined, inner, kernel, uniform, whole
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.checker import Checker
from solvers.resilient.routing.graph import DOWN, carry, lay_out, set_room
from solvers.resilient.routing.links import Links
from solvers.resilient.routing.negotiation import FITS, STUCK, THRIFTY, negotiate
from solvers.resilient.routing.paths import Policy, find_tunnel
from solvers.resilient.routing.survival import (
    check,
    enter_failure,
    enter_nominal,
    leave_nominal,
    list_down_edges,
    store,
)

_BRIEF = THRIFTY._replace(overload_price=2.0, patience=1)
_CAUTIOUS = Policy(overload_price=50.0, price_growth=0.0, toll_growth=0.0, balance=0.0, patience=0)
_TOLL_KEPT = 0.9  # from one sweep to the next
_WEIGHT_ONCE_IT_FITS = 0.3  # of a failure's tolls in the price of a link
_TOLL_FOR_NO_ROOM = 0.1  # for each failure in which a link has no room for the tunnel
_CHURN = 0.1  # the share of the nominal tunnels that move although they sit on no overload


def check_for(arrays: Arrays) -> Callable[[Arrays, Checker, Links, int, float], int]:
    return check_stable if arrays.rules.stable else check


@kernel
def check_stable(arrays: Arrays, checker: Checker, links: Links, resumed: int, most_work: float) -> int:
    """As `check`, but it never pauses or resumes: a change of the nominal tunnels concerns every failure."""
    graph, state, congestion = checker.routing.graph, checker.state, checker.congestion
    state.resumed, state.written, state.reads_trial = 0, 0, False
    lay_out(arrays, graph, links)
    list_down_edges(arrays, checker, links)
    congestion.toll[:, : graph.state.edge_count] = 0.0
    least, stale, patience = np.inf, 0, checker.routing.state.persistence
    while True:
        overload = 0.0
        for position, scenario in enumerate(checker.order):
            state.passed = position
            verdict = (
                _route_failure(arrays, checker, scenario) if scenario else _route_nominal(arrays, checker)
            )
            if verdict != FITS and (verdict != STUCK or scenario == 0 or stale >= patience):
                return verdict
            if not store(arrays.traffic, checker, scenario):
                return STUCK
            state.written = max(state.written, position + 1)
            if scenario == 0:
                leave_nominal(arrays, checker)
            else:
                overload += _note_congestion(checker, scenario)
        if overload == 0.0:
            state.passed = len(checker.order)
            return FITS
        stale = 0 if overload < 0.9 * least else stale + 1
        least, state.reads_trial = min(least, overload), True


@inner
def _route_nominal(arrays: Arrays, checker: Checker) -> int:
    routing = checker.routing
    routing.state.keeps_nominal, routing.state.pins, routing.state.due_row = False, False, 0
    set_room(arrays, routing.graph, whole(0))
    verdict = negotiate(arrays.traffic, routing, enter_nominal(arrays.traffic, checker), THRIFTY)
    if verdict == FITS and checker.state.reads_trial:
        _move_nominal_tunnels(arrays, checker)
        verdict = negotiate(arrays.traffic, routing, whole(0), THRIFTY)
    return verdict


@inner
def _route_failure(arrays: Arrays, checker: Checker, scenario: int) -> int:
    routing, graph = checker.routing, checker.routing.graph
    routing.state.keeps_nominal, routing.state.pins = True, True
    routing.state.due_row = arrays.scenarios.due_row[scenario]
    waiting = enter_failure(arrays.traffic, checker, scenario)
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        edge.toll += _TOLL_KEPT * checker.congestion.toll[scenario, index]
    return negotiate(arrays.traffic, routing, waiting, _BRIEF)


@inlined
def _note_congestion(checker: Checker, scenario: int) -> float:
    """Returns the failure's total overload."""
    graph, congestion, overload = checker.routing.graph, checker.congestion, 0.0
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        is_up = edge.toll < DOWN
        congestion.toll[scenario, index] = edge.toll if is_up else 0.0
        congestion.spare[index, scenario] = edge.spare if is_up else np.inf
        overload += max(0.0, -edge.spare) if is_up else 0.0
    congestion.overload[scenario] = overload
    graph.state.work += 0.3 * graph.state.edge_count
    return overload


@inner
def _move_nominal_tunnels(arrays: Arrays, checker: Checker) -> None:
    """Those that sit on an overload in some failure, and a few others, take the way that costs least."""
    graph, random = checker.routing.graph, checker.routing.random
    congestion, traffic = checker.congestion, arrays.traffic
    edges, demands = graph.edges[: graph.state.edge_count], len(graph.row)
    for index in range(len(edges)):
        congestion.price[index] = 0.0
        for scenario in range(1, len(checker.order)):
            weight = 1.0 if congestion.overload[scenario] > 0.0 else _WEIGHT_ONCE_IT_FITS
            congestion.price[index] += congestion.toll[scenario, index] * weight
    first = below(random, demands)
    for step in range(demands):
        demand = (first + step) % demands
        if not arrays.scenarios.due[arrays.scenarios.failure_row, demand]:
            continue
        if not _count_in_failures(checker, demand, 0.0) and uniform(random) >= _CHURN:
            continue
        _count_in_failures(checker, demand, -traffic.alone[demand])
        carry(graph, traffic, demand, -1.0)
        for index, edge in enumerate(edges):
            lacking = 0
            for spare in congestion.spare[index, 1:]:
                lacking += spare < traffic.alone[demand]
            edge.toll = congestion.price[index] + _TOLL_FOR_NO_ROOM * lacking
        find_tunnel(graph, traffic, demand, _CAUTIOUS)  # it has one, so it finds one
        carry(graph, traffic, demand, 1.0)
        _count_in_failures(checker, demand, traffic.alone[demand])
        graph.state.work += 0.02 * len(edges) * len(checker.order)
    graph.state.work += 0.1 * demands * len(checker.order)


@inner
def _count_in_failures(checker: Checker, demand: int, load: float) -> int:
    """Add a load along the demand's tunnel in each failure that leaves it whole. Returns its overloads."""
    graph, spare, overloads = checker.routing.graph, checker.congestion.spare, 0
    tunnel = graph.tunnels[demand, 1 : 1 + graph.tunnels[demand, 0]]
    for scenario in range(1, spare.shape[1]):
        if load == 0.0 and checker.congestion.overload[scenario] == 0.0:
            continue
        is_whole = True
        for edge in tunnel:
            is_whole &= spare[edge, scenario] < np.inf
        for edge in tunnel[: len(tunnel) * is_whole]:
            spare[edge, scenario] -= load
            overloads += spare[edge, scenario] < 0.0
    return overloads
