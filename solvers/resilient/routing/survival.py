"""Routes every demand in every scenario, repairing only what has changed since the tunnels that are kept."""

from __future__ import annotations

from solvers.core.array_types import Ints, Records
from solvers.core.compiled import inlined, inner, kernel, uniform, whole
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.checker import Checker
from solvers.resilient.routing.graph import (
    DOWN,
    Edge,
    LinkGraph,
    added_load,
    bit,
    carry,
    clear,
    lay_out,
    set_room,
)
from solvers.resilient.routing.links import Links, failures_of
from solvers.resilient.routing.negotiation import FITS, HASTY, STUCK, THRIFTY, lift, negotiate
from solvers.resilient.routing.paths import count_hops, is_too_long

PAUSED = -1  # a verdict beside those of `negotiate`


@kernel
def check(arrays: Arrays, checker: Checker, links: Links, resumed: int, most_work: float) -> int:
    """Try to route all scenarios over `links`. Unless it FITS, it stops at `order[state.passed]`.

    It skips the failures before `order[resumed]`: they are passed and kept, and links only added since.
    """
    graph, state = checker.routing.graph, checker.state
    state.resumed, pause_at = resumed, graph.state.work + most_work
    lay_out(arrays, graph, links)
    list_down_edges(arrays, checker, links)
    for position, scenario in enumerate(checker.order[: state.depth]):
        state.passed = state.written = position
        if 0 < position < resumed:
            continue
        if position > max(1, resumed) and graph.state.work > pause_at:
            return PAUSED
        verdict = _route_scenario(arrays, checker, scenario)
        if verdict != FITS:
            return verdict
    state.passed = state.written = state.depth
    return FITS


@inner
def _route_scenario(arrays: Arrays, checker: Checker, scenario: int) -> int:
    """And store its tunnels. Failures inherit what the nominal state wastes, so there thrift comes first."""
    routing, traffic, ceiling, verdict = checker.routing, arrays.traffic, arrays.rules.ceiling, STUCK
    if scenario != 0 and checker.down[scenario, 0] == 0 and ceiling[1] >= ceiling[0]:
        checker.stored.size[1 - checker.stored.kept[scenario], scenario] = 0
        return FITS
    routing.state.keeps_nominal, routing.state.due_row = scenario != 0, arrays.scenarios.due_row[scenario]
    for attempt in range(2):
        if verdict == STUCK:
            waiting = (
                enter_failure(traffic, checker, scenario) if scenario else enter_nominal(traffic, checker)
            )
            verdict = negotiate(
                traffic, routing, waiting, HASTY if (attempt == 0) == (scenario != 0) else THRIFTY
            )
    if verdict == FITS and not store(traffic, checker, scenario):
        return STUCK
    if verdict == FITS and scenario == 0:
        leave_nominal(arrays, checker)
    return verdict


@kernel
def keep(checker: Checker) -> None:
    """Keep the tunnels of the scenarios that the last check got through."""
    for position in range(checker.state.written):
        if position == 0 or position >= checker.state.resumed:
            checker.stored.kept[checker.order[position]] ^= 1


@inner
def list_down_edges(arrays: Arrays, checker: Checker, links: Links) -> None:
    down, graph = checker.down, checker.routing.graph
    down[:, 0] = 0
    for edge in range(graph.state.edge_count):
        candidate = whole(graph.edges[edge].candidate)
        for scenario in arrays.scenarios.found[: failures_of(arrays, candidate, links, candidate)]:
            down[scenario, 0] += 1
            down[scenario, down[scenario, 0]] = edge


@inlined
def _recall(graph: LinkGraph, entries: Ints, position: int, row: int) -> bool:
    """Copy a kept tunnel into `row`, if all its links are built and up, and it is short enough."""
    count = entries[position + 1]
    for hop in range(1, count + 1):
        edge = graph.edge_of[entries[position + 1 + hop]]
        if edge < 0 or graph.edges[edge].toll == DOWN:
            return False
        graph.tunnels[row, hop] = edge
    graph.tunnels[row, 0] = count
    return not is_too_long(graph, whole(entries[position]), row)


@inlined
def _kept(checker: Checker, scenario: int) -> tuple[int, slice]:
    """Where in `entries` the scenario's kept tunnels are."""
    stored = checker.stored
    copy, start = stored.kept[scenario] ^ checker.state.reads_trial, stored.start[scenario]
    return copy, slice(start, start + stored.size[copy, scenario])


@inlined
def _copy_edges(source: Records[Edge], target: Records[Edge], count: int) -> None:
    for edge in range(count):
        target[edge] = source[edge]


@inner
def enter_nominal(traffic: Traffic, checker: Checker) -> int:
    """Put the kept tunnels on the network. Returns how many demands are left waiting."""
    routing, graph = checker.routing, checker.routing.graph
    entries = checker.stored.entries[_kept(checker, whole(0))]
    clear(graph)
    for edge in graph.edges[: graph.state.edge_count]:
        edge.toll = 0.0
    routing.state.moved_count, position = 0, 0
    while position < len(entries):
        demand, count = whole(entries[position]), entries[position + 1]
        if _recall(graph, entries, position, demand):
            detour = False
            if checker.state.resumed == 0 and uniform(routing.random) < checker.state.straightening:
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


@inner
def enter_failure(traffic: Traffic, checker: Checker, scenario: int) -> int:
    """From the nominal state, apply the failure and its kept tunnels. Returns how many demands wait."""
    routing, graph = checker.routing, checker.routing.graph
    entries = checker.stored.entries[_kept(checker, scenario)]
    _copy_edges(checker.nominal_edges, graph.edges, graph.state.edge_count)
    for demand in routing.moved[: routing.state.moved_count]:
        graph.row[demand], graph.signature[demand] = demand, checker.nominal_signature[demand]
    routing.state.moved_count, down, position = 0, 0, 0
    for edge in checker.down[scenario, 1 : 1 + checker.down[scenario, 0]]:
        graph.edges[edge].toll = DOWN
        down |= bit(edge)
    while position < len(entries):
        demand = whole(entries[position])
        may_move = not routing.state.pins or _is_broken(graph, demand)
        if may_move and _recall(graph, entries, position, demand + len(graph.row)):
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


@inner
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


@inner
def store(traffic: Traffic, checker: Checker, scenario: int) -> bool:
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
    return True


@inner
def leave_nominal(arrays: Arrays, checker: Checker) -> None:
    """Keep what every failure starts from: the protected demands' tunnels, under the ceiling of a failure."""
    graph, protected = checker.routing.graph, arrays.scenarios.due[arrays.scenarios.failure_row]
    set_room(arrays, graph, whole(1))
    for demand in range(len(graph.row)):
        if not protected[demand]:
            carry(graph, arrays.traffic, demand, -1.0)
        checker.nominal_signature[demand] = graph.signature[demand]
    for edge in graph.edges[: graph.state.edge_count]:
        edge.toll = edge.overloads = 0.0
    _copy_edges(graph.edges, checker.nominal_edges, graph.state.edge_count)
