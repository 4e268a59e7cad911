"""What the routing of all scenarios works with, and what it keeps from one check to the next."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Records, record, records
from solvers.core.compiled import Random, kernel
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.graph import Edge
from solvers.resilient.routing.negotiation import Routing, new_routing


class StoredTunnels(Struct):
    """Each scenario's tunnels as a run of (demand, count, candidates...), in a kept copy and a trial copy.

    A failure lists only those that differ from the nominal state's.
    """

    entries: Ints  # [copy, position]
    start: Ints  # by scenario
    size: Ints  # [copy, scenario]
    kept: Ints  # by scenario: which copy


class Congestion(Struct):
    """What the failures tell the nominal state under `stable`. Tolls are in hops, and loads in Mbit/s."""

    toll: Floats  # [scenario, edge]
    spare: Floats  # [edge, scenario]; infinite where the edge is down
    overload: Floats  # by scenario, over all edges
    price: Floats  # by edge: what the tolls come to for a nominal tunnel


class _State:
    depth: int  # how many of `order` a check takes
    passed: int  # how many of `order` the last check passed
    resumed: int
    written: int  # how many of them it left in the trial copy
    reads_trial: bool  # whether it goes on from that copy
    straightening: float  # the share of nominal tunnels with a detour that a check routes anew
    tidiness: float  # the share of failures in which tunnels go back to their nominal paths if there is room


class Checker(Struct):
    routing: Routing
    stored: StoredTunnels
    order: Ints  # the scenarios: nominal, then the latest to fail
    nominal_edges: Records[Edge]
    nominal_signature: Ints  # by demand
    down: Ints  # [scenario, 1 + index]: a count of edges, then the edges
    congestion: Congestion
    state: _State


def new_checker(arrays: Arrays, random: Random) -> Checker:
    demands, routers, scenarios = (
        len(arrays.traffic.ends),
        len(arrays.mesh.site),
        len(arrays.scenarios.due_row),
    )
    room = np.full(scenarios, min(demands * (routers + 1), max(2**25 // scenarios, 8 * demands)))
    room[0] = demands * (routers + 1)
    stored = StoredTunnels(
        np.zeros((2, room.sum()), dtype=np.int32),
        np.cumsum([0, *room], dtype=np.int64),
        np.zeros((2, scenarios), dtype=np.int64),
        np.zeros(scenarios, dtype=np.int64),
    )
    state = record(_State)
    state.depth, state.tidiness = scenarios, 0.3
    # Under `stable` every failure is built on the nominal tunnels, so those are left alone more.
    state.straightening = 0.002 if arrays.rules.stable else 0.02
    routing = new_routing(arrays, arrays.scenarios.due, random)
    # A nominal tunnel that also meets the limit of a failure need not move just for that.
    limits, protected = routing.graph.max_km, arrays.scenarios.due[arrays.scenarios.failure_row]
    limits[0, protected] = limits[:, protected].min(axis=0)
    edges = len(arrays.mesh.ends) if arrays.rules.stable else 0
    tolls, spare = np.zeros((scenarios, edges)), np.zeros((edges, scenarios))
    congestion = Congestion(tolls, spare, np.zeros(scenarios), np.zeros(edges))
    return Checker(
        routing,
        stored,
        np.arange(scenarios, dtype=np.int64),
        records(len(arrays.mesh.ends), Edge),
        np.zeros(demands, dtype=np.int64),
        np.zeros((scenarios, len(arrays.mesh.ends) + 1), dtype=np.int32),
        congestion,
        state,
    )


@kernel
def try_refuser_first(checker: Checker) -> None:
    """The failure that refused the last check is the most likely to refuse the next."""
    order = checker.order
    for position in range(checker.state.passed, 1, -1):
        order[position], order[position - 1] = order[position - 1], order[position]


def try_passed_last(checker: Checker) -> None:
    """While links are only added, the failures that passed the last check are the least likely to refuse."""
    checker.order[1:] = np.roll(checker.order[1:], 1 - max(1, checker.state.passed))
