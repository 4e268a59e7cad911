"""Routes every demand in every scenario, repairing only what has changed since the tunnels that are kept."""

from __future__ import annotations

from solvers.core.array_types import Ints, Records
from solvers.core.compiled import inlined, kernel, uniform, whole
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.checker import Checker, StoredTunnels
from solvers.resilient.routing.graph import (
    DOWN,
    Edge,
    LinkGraph,
    added_load,
    bit,
    carry,
    clear,
    count_hops,
    lay_out,
)
from solvers.resilient.routing.links import Links, failures_of
from solvers.resilient.routing.negotiation import FITS, HASTY, STUCK, THRIFTY, lift, negotiate

PAUSED = -1  # a verdict beside those of `negotiate`
# The share of nominal tunnels that a check routes anew if they are longer than they need be.
_STRAIGHTENED = 0.02


@kernel
def check(arrays: Arrays, checker: Checker, links: Links, resumed: int, most_work: float) -> int:
    """Try to route all scenarios over `links`. Unless it FITS, it stops at `order[state.passed]`.

    It skips the failures before `order[resumed]`: they are passed and kept, and links only added since.
    """
    graph, traffic, stored = checker.routing.graph, arrays.traffic, checker.stored
    checker.state.resumed, pause_at = resumed, graph.state.work + most_work
    lay_out(arrays, graph, links)
    _list_down_edges(arrays, checker, links)
    for position, scenario in enumerate(checker.order):
        checker.state.passed = position
        if 0 < position < resumed:
            continue
        if position > max(1, resumed) and graph.state.work > pause_at:
            return PAUSED
        if scenario != 0 and checker.down[scenario, 0] == 0:
            stored.size[1 - stored.kept[scenario], scenario] = 0
            continue
        checker.routing.state.due_row = arrays.scenarios.due_row[scenario]
        verdict = _route_scenario(traffic, checker, scenario)
        if verdict != FITS:
            return verdict
        if not _store(traffic, checker, scenario):
            return STUCK
    checker.state.passed = len(checker.order)
    return FITS


@inlined
def _route_scenario(traffic: Traffic, checker: Checker, scenario: int) -> int:
    """Every failure inherits what the nominal state wastes, so there thrift is tried first."""
    verdict, checker.routing.state.keeps_nominal = STUCK, scenario != 0
    for attempt in range(2):
        if verdict == STUCK:
            waiting = (
                _enter_failure(traffic, checker, scenario) if scenario else _enter_nominal(traffic, checker)
            )
            policy = HASTY if (attempt == 0) == (scenario != 0) else THRIFTY
            verdict = negotiate(traffic, checker.routing, waiting, policy)
    return verdict


@kernel
def keep(checker: Checker) -> None:
    """Keep the tunnels of the scenarios that the last check passed."""
    for position in range(checker.state.passed):
        if position == 0 or position >= checker.state.resumed:
            checker.stored.kept[checker.order[position]] ^= 1


@inlined
def _list_down_edges(arrays: Arrays, checker: Checker, links: Links) -> None:
    down, graph = checker.down, checker.routing.graph
    down[:, 0] = 0
    for edge in range(graph.state.edge_count):
        candidate = whole(graph.edges[edge].candidate)
        for scenario in arrays.scenarios.found[: failures_of(arrays, candidate, links, candidate)]:
            down[scenario, 0] += 1
            down[scenario, down[scenario, 0]] = edge


@inlined
def _recall(graph: LinkGraph, entries: Ints, position: int, row: int) -> bool:
    """Copy a kept tunnel into `row`, if all its links are built and up."""
    count = entries[position + 1]
    for hop in range(1, count + 1):
        edge = graph.edge_of[entries[position + 1 + hop]]
        if edge < 0 or graph.edges[edge].toll == DOWN:
            return False
        graph.tunnels[row, hop] = edge
    graph.tunnels[row, 0] = count
    return True


@inlined
def _kept(stored: StoredTunnels, scenario: int) -> tuple[int, slice]:
    """Where in `entries` the scenario's kept tunnels are."""
    copy, start = stored.kept[scenario], stored.start[scenario]
    return copy, slice(start, start + stored.size[copy, scenario])


@inlined
def _copy_edges(source: Records[Edge], target: Records[Edge], count: int) -> None:
    for edge in range(count):
        target[edge] = source[edge]


@inlined
def _enter_nominal(traffic: Traffic, checker: Checker) -> int:
    """Put the kept tunnels on the network. Returns how many demands are left waiting."""
    routing, graph = checker.routing, checker.routing.graph
    entries = checker.stored.entries[_kept(checker.stored, whole(0))]
    clear(graph)
    for edge in graph.edges[: graph.state.edge_count]:
        edge.toll = 0.0
    routing.state.moved_count, position = 0, 0
    while position < len(entries):
        demand, count = whole(entries[position]), entries[position + 1]
        if _recall(graph, entries, position, demand):
            detour = False
            if checker.state.resumed == 0 and uniform(routing.random) < _STRAIGHTENED:
                count_hops(graph, traffic.ends[demand, 1])
                detour = count > graph.hops_to[traffic.ends[demand, 1], traffic.ends[demand, 0]]
            if not detour:
                carry(graph, traffic, demand, 1.0)
        position += 2 + count
    graph.state.work += len(entries)
    waiting = 0
    for demand in range(len(graph.row)):
        if graph.signature[demand] == 0:
            routing.waiting[waiting] = demand
            waiting += 1
    return waiting


@inlined
def _enter_failure(traffic: Traffic, checker: Checker, scenario: int) -> int:
    """From the nominal state, apply the failure and its kept tunnels. Returns how many demands wait."""
    routing, graph = checker.routing, checker.routing.graph
    entries = checker.stored.entries[_kept(checker.stored, scenario)]
    _copy_edges(checker.nominal_edges, graph.edges, graph.state.edge_count)
    for demand in routing.moved[: routing.state.moved_count]:
        graph.row[demand], graph.signature[demand] = demand, checker.nominal_signature[demand]
    routing.state.moved_count, down, position = 0, 0, 0
    for edge in checker.down[scenario, 1 : 1 + checker.down[scenario, 0]]:
        graph.edges[edge].toll = DOWN
        down |= bit(edge)
    while position < len(entries):
        demand = whole(entries[position])
        if _recall(graph, entries, position, demand + len(graph.row)):
            lift(traffic, routing, demand)
            carry(graph, traffic, demand, 1.0)
        position += 2 + entries[position + 1]
    waiting = 0
    for demand in range(len(graph.row)):
        if graph.signature[demand] & down and graph.row[demand] == demand and _is_broken(graph, demand):
            lift(traffic, routing, demand)
            routing.waiting[waiting] = demand
            waiting += routing.due[routing.state.due_row, demand]
    graph.state.work += 0.8 * len(entries) + 0.15 * len(graph.row) + 0.3 * graph.state.edge_count
    return waiting


@inlined
def _is_broken(graph: LinkGraph, demand: int) -> bool:
    """Whether the demand's nominal tunnel has lost a link."""
    broken = False
    for hop in range(1, graph.tunnels[demand, 0] + 1):
        broken |= graph.edges[graph.tunnels[demand, hop]].toll == DOWN
    return broken


@inlined
def _move_back(traffic: Traffic, graph: LinkGraph, demand: int) -> bool:
    """Return a demand to its nominal tunnel, if that is up and has room."""
    if _is_broken(graph, demand):
        return False
    carry(graph, traffic, demand, -1.0)
    fits = True
    for index in graph.tunnels[demand, 1 : 1 + graph.tunnels[demand, 0]]:
        fits &= added_load(graph.edges[index], traffic, demand) <= graph.edges[index].spare
    if fits:
        graph.row[demand] = demand
    carry(graph, traffic, demand, 1.0)
    return fits


@inlined
def _store(traffic: Traffic, checker: Checker, scenario: int) -> bool:
    """Write the scenario's tunnels into the trial copy. False if they do not fit there."""
    routing, graph, stored = checker.routing, checker.routing.graph, checker.stored
    copy, size, tidy = 1 - stored.kept[scenario], 0, uniform(routing.random) < checker.state.tidiness
    entries = stored.entries[copy, stored.start[scenario] : stored.start[scenario + 1]]
    for index in range(routing.state.moved_count if scenario else len(graph.row)):
        demand = routing.moved[index] if scenario else index
        if scenario and (graph.signature[demand] == 0 or (tidy and _move_back(traffic, graph, demand))):
            continue
        row = graph.row[demand]
        count = graph.tunnels[row, 0]
        if size + 2 + count > len(entries):
            return False
        entries[size], entries[size + 1] = demand, count
        for hop in range(1, count + 1):
            entries[size + 1 + hop] = graph.edges[graph.tunnels[row, hop]].candidate
        size += 2 + count
    stored.size[copy, scenario] = size
    if scenario == 0:
        for edge in graph.edges[: graph.state.edge_count]:
            edge.toll = edge.overloads = 0.0
        _copy_edges(graph.edges, checker.nominal_edges, graph.state.edge_count)
        for demand in range(len(graph.row)):
            checker.nominal_signature[demand] = graph.signature[demand]
    return True
