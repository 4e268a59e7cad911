"""Routes one scenario: largest demands first, then rip up and reroute until no edge is overloaded."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, Mask, record
from solvers.core.compiled import Random, below, inlined, kernel, uniform
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.graph import DOWN, LinkGraph, bit, carry, new_graph
from solvers.resilient.routing.obstacles import Obstacle, find_cut, mark_component, new_obstacle
from solvers.resilient.routing.paths import Policy, find_tunnel

# Verdicts. CUT leaves its proof in the obstacle; STUCK, which proves nothing, leaves a tight cut there.
# TOO_LONG leaves there a demand whose every route passes its length limit.
FITS, CUT, STUCK, TOO_LONG = range(4)

# Going round every overload at once is quick, and packs large demands well; but its detours waste capacity.
HASTY = Policy(overload_price=10.0, price_growth=4.0, toll_growth=1.0, balance=4.0, patience=2)
THRIFTY = Policy(overload_price=0.5, price_growth=1.0, toll_growth=0.5, balance=0.5, patience=25)

# Rounds that reroute few demands are cheap and likely to end well, so patience lasts longer within this work.
_CHEAP_WORK_PER_DEMAND, _CHEAP_WORK = 5.0, 1500.0
# On a large network one scenario could else take many seconds to give up.
_MOST_WORK = 6e6


class _State:
    keeps_nominal: bool  # whether a tunnel that moves goes into its demand's second row
    pins: bool  # whether `pinned` is in force
    moved_count: int
    due_row: int
    persistence: int  # multiplies a policy's patience
    most_work: float  # after a negotiation's first round, if time is short


class Routing(Struct):
    """The tunnels of the scenario at hand."""

    graph: LinkGraph
    obstacle: Obstacle
    due: Mask  # [row, demand], of which `state.due_row` applies
    pinned: Mask  # by demand: whether the tunnel in its first row must stay
    waiting: Ints  # the demands to route next
    moved: Ints  # the demands that have left their nominal tunnel
    random: Random
    state: _State


def new_routing(arrays: Arrays, due: Mask, random: Random) -> Routing:
    state, (waiting, moved) = record(_State), np.zeros((2, len(arrays.traffic.ends)), dtype=np.int64)
    state.persistence, state.most_work = 1, np.inf
    pinned = np.ones(len(waiting), dtype=np.bool_)
    return Routing(new_graph(arrays), new_obstacle(arrays), due, pinned, waiting, moved, random, state)


@inlined
def lift(traffic: Traffic, routing: Routing, demand: int) -> None:
    """Take a demand off the network."""
    graph = routing.graph
    carry(graph, traffic, demand, -1.0)
    if routing.state.keeps_nominal and graph.row[demand] == demand:
        graph.row[demand] = demand + len(graph.row)
        routing.moved[routing.state.moved_count] = demand
        routing.state.moved_count += 1


@kernel
def negotiate(traffic: Traffic, routing: Routing, waiting: int, policy: Policy) -> int:
    """Route the first `waiting` of `routing.waiting`, resolve the overloads, and return a verdict."""
    graph, due_row, patience = (
        routing.graph,
        routing.state.due_row,
        policy.patience * routing.state.persistence,
    )
    cheap_until = graph.state.work + _CHEAP_WORK + _CHEAP_WORK_PER_DEMAND * patience * len(graph.row)
    least, stale, rounds, overloaded, last_work = np.inf, 0, 0, 0, np.inf
    while True:
        for demand in routing.waiting[:waiting]:
            if rounds > 0:
                if graph.signature[demand] & overloaded and overload_on(graph, demand, np.inf) == 0.0:
                    continue
                lift(traffic, routing, demand)
            if not find_tunnel(graph, traffic, demand, policy):
                mark_component(graph, routing.obstacle, traffic.ends[demand, 0], traffic.alone[demand])
                routing.obstacle.state.demand = demand
                return TOO_LONG if routing.obstacle.cuts.inside[traffic.ends[demand, 1]] else CUT
            carry(graph, traffic, demand, 1.0)
        overload, worst, overloaded = _raise_tolls(graph, policy.toll_growth)
        if overloaded == 0:
            return FITS
        rounds += 1
        stale = 0 if overload < 0.95 * least else stale + 1
        least = min(least, overload)
        hopeless = stale >= patience * (8 if graph.state.work < cheap_until else 1)
        most_work = min(_MOST_WORK * routing.state.persistence, routing.state.most_work)
        last_work = min(last_work, graph.state.work + most_work)
        hopeless |= graph.state.work > last_work
        if policy.rounds:
            if rounds > policy.rounds:
                return STUCK
        elif hopeless or rounds in (2, 8, 32):
            if find_cut(
                graph, routing.obstacle, traffic, routing.due[due_row], due_row, worst, routing.random
            ):
                return CUT
            if hopeless:
                return STUCK
        waiting = _shuffle_in(routing, overloaded, policy.churn)


@inlined
def _shuffle_in(routing: Routing, overloaded: int, churn: float) -> int:
    """Let every demand wait whose tunnel may use one of the edges with these bits. Returns their number."""
    graph, count = routing.graph, 0
    for demand, signature in enumerate(graph.signature):
        if signature & overloaded or (churn > 0.0 and signature != 0 and uniform(routing.random) < churn):
            if routing.state.pins and routing.pinned[demand] and graph.row[demand] == demand:
                continue
            place = below(routing.random, count + 1)
            routing.waiting[count] = routing.waiting[place]
            routing.waiting[place] = demand
            count += 1
    graph.state.work += 0.1 * len(graph.row) + count
    return count


@inlined
def overload_on(graph: LinkGraph, demand: int, most: float) -> float:
    """The overloads along a demand's tunnel, each counted up to `most`."""
    row, total = graph.row[demand], 0.0
    for hop in range(1, graph.tunnels[row, 0] + 1):
        total += min(most, max(0.0, -graph.edges[graph.tunnels[row, hop]].spare))
    return total


@inlined
def _raise_tolls(graph: LinkGraph, step: float) -> tuple[float, int, int]:
    """The total overload, the edge that had one most often, and the bits of all that have one."""
    total, most, worst, overloaded = 0.0, 0.0, 0, 0
    for index in range(graph.state.edge_count):
        edge = graph.edges[index]
        if edge.toll == DOWN:
            continue
        if edge.spare < 0.0:
            total -= edge.spare
            overloaded |= bit(index)
            edge.toll += step
            edge.overloads += 1.0
        if edge.overloads - edge.spare * edge.per_capacity > most:
            most, worst = edge.overloads - edge.spare * edge.per_capacity, index
    return total, worst, overloaded
