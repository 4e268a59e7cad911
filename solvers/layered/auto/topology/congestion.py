"""Keeps the flows in step with the lightpaths, and routes the traffic over them."""

from __future__ import annotations

import math

from solvers.core.compiled import inlined, inner
from solvers.core.split_flows import FAR, find_distances, reweigh, sweep, undo
from solvers.layered.auto.topology.moves import room_of
from solvers.layered.auto.topology.state import Topology

_SWEEPS, _SWEEPS_FOR_A_RECORD = 25, 200
_HOPE = 2.0  # all further sweeps may gain this many times the last one's gain
_SETTLED = 0.05  # a gain that ends the sweeps, in temperatures
_TRACE, _HAIR = 1e-5, 1e-3  # the price and the margin that stand in for none


@inner
def install(topology: Topology, a: int, b: int) -> None:
    """Tell the flows of a pair's wavelengths; or, if those are one site, of its devices."""
    flows, state = topology.flows, topology.state
    if a != b and topology.resource[a, b] < 0:
        number = len(topology.steps)
        while flows.resources[number].stiffness:
            number += 1
        topology.resource[a, b], flows.resources[number].price = number, FAR
    number, count = a if a == b else topology.resource[a, b], topology.wavelengths[a, b]
    resource, was_lit = flows.resources[number], a != b and flows.resources[number].price < FAR
    resource.capacity = (topology.own[0, a] + room_of(topology, a) if a == b else count) - state.margin
    resource.price = state.price if a == b else _TRACE * state.stiffness if count else FAR
    resource.stiffness = state.stiffness
    reweigh(resource)
    if count and not was_lit:
        arc = flows.arcs[flows.state.arc_count]
        arc.tail, arc.head, arc.resource = a, b, number
        flows.state.arc_count += 1
    elif was_lit and not count:
        flows.state.arc_count -= 1
        last = flows.arcs[flows.state.arc_count]
        for arc in flows.arcs[: flows.state.arc_count]:
            if arc.resource == number:
                arc.tail, arc.head, arc.resource = last.tail, last.head, last.resource


@inner
def install_all(topology: Topology) -> None:
    for site in range(len(topology.steps)):
        install(topology, site, site)
    for arc in topology.flows.arcs[: topology.flows.state.arc_count]:
        install(topology, arc.tail, arc.head)


@inner
def install_move(topology: Topology) -> None:
    for change in range(topology.state.changes):
        install(topology, topology.move[change, 0], topology.move[change, 1])


@inner
def release_unlit(topology: Topology) -> None:
    """The resources of the move's pairs that are no longer joined."""
    for change in range(topology.state.changes):
        a, b = topology.move[change, 0], topology.move[change, 1]
        if topology.resource[a, b] >= 0 and topology.wavelengths[a, b] == 0:
            resource = topology.flows.resources[topology.resource[a, b]]
            resource.stiffness, resource.load, topology.resource[a, b] = 0.0, 0.0, -1


@inner
def _least_congestion(topology: Topology) -> float:
    """The bound of `split_flows`, at the present weights."""
    bound = find_distances(topology.flows)
    for resource in topology.flows.resources:
        if resource.stiffness and resource.price < FAR:
            toll = resource.weight - resource.price
            bound -= toll * (resource.capacity + 0.5 * toll / resource.stiffness)
    return bound


@inner
def congestion(topology: Topology) -> float:
    """It also notes the largest overload."""
    total, worst = 0.0, 0.0
    for resource in topology.flows.resources:
        if resource.stiffness and resource.price < FAR:
            over = max(resource.load - resource.capacity, 0.0)
            total += resource.price * resource.load + 0.5 * resource.stiffness * over**2
            worst = max(worst, over)
    topology.state.overload = worst
    return total


@inlined
def reroute(topology: Topology, allowed: float) -> float:
    """The congestion after the move; infinite as soon as it is unlikely to fall to what is allowed."""
    state, now = topology.state, math.inf
    for change in range(state.changes):  # until traffic has moved, a smaller resource seems far too dear
        a, b = topology.move[change, 0], topology.move[change, 1]
        resource = topology.flows.resources[a if a == b else topology.resource[a, b]]
        resource.weight = min(resource.weight, resource.price + 1.5 * state.lightpath_cost)
    for _ in range(_SWEEPS):
        if _least_congestion(topology) > allowed:
            return math.inf
        sweep(topology.flows)
        before, now = now, congestion(topology)
        if now - _HOPE * (before - now) > allowed:
            return math.inf
        if now <= allowed and before - now < _SETTLED * state.temperature:
            break
    return now


@inlined
def fits(topology: Topology) -> bool:
    """Whether the traffic can be routed within the capacities. If not, the flows stay as they were."""
    state, price, margin = topology.state, topology.state.price, topology.state.margin
    state.price, state.margin = _TRACE * state.stiffness, _HAIR
    install_all(topology)
    for _ in range(_SWEEPS_FOR_A_RECORD):
        congestion(topology)
        if state.overload <= _HAIR + 1e-6:
            return True
        if _least_congestion(topology) > state.price * (2 * topology.degrees[0].sum() + 10):
            break
        sweep(topology.flows)
    state.price, state.margin = price, margin
    install_all(topology)
    undo(topology.flows)
    return False
