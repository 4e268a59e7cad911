"""Routes every demand in every scenario, repairing only what has changed since the routing that is kept."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import Array, Record, inlined, kernel, uniform, whole
from solvers.resilient.arrays import Arrays, Plant, Traffic
from solvers.resilient.search.checker import FITS, HASTY, PAUSED, STUCK, THRIFTY, Checker, Routing, lift
from solvers.resilient.search.links import Links
from solvers.resilient.search.negotiation import negotiate
from solvers.resilient.search.overlay import Overlay, added_load, bit, carry, clear, count_hops, lay_out

# The share of nominal tunnels that a check routes anew if they are longer than they need be.
_STRAIGHTENED = 0.02


@kernel
def check(arrays: Arrays, checker: Checker, links: Links, resumed: int, most_work: float) -> int:
    """Try to route all scenarios over `links`. Unless it FITS, it stops at `order[state.passed]`.

    It skips the failures before `order[resumed]`: they are passed and kept, and links only added since.
    """
    checker.state.resumed, pause_at = resumed, checker.overlay.state.work + most_work
    overlay, traffic = checker.overlay, arrays.traffic
    lay_out(overlay, arrays.mesh.ends, arrays.catalogue.capacity, links)
    _list_down_lanes(arrays.plant, checker, links)
    for lane in range(overlay.state.lane_count):
        checker.obstacle.usable[lane] = arrays.catalogue.usable[
            links.technology[overlay.lanes[lane].candidate]
        ]
    for position, scenario in enumerate(checker.order):
        checker.state.passed = position
        if 0 < position < resumed:
            continue
        if position > max(1, resumed) and overlay.state.work > pause_at:
            return PAUSED
        if scenario != 0 and checker.down[scenario, 0] == 0:
            checker.routing.size[1 - checker.routing.kept[scenario], scenario] = 0
            continue
        verdict = _route_scenario(traffic, checker, scenario)
        if verdict != FITS:
            return verdict
        if not _write(traffic, checker, scenario):
            return STUCK
    checker.state.passed = len(checker.order)
    return FITS


@inlined
def _route_scenario(traffic: Traffic, checker: Checker, scenario: int) -> int:
    """Every failure inherits what the nominal state wastes, so there thrift is tried first."""
    verdict = STUCK
    for attempt in range(2):
        if verdict == STUCK:
            waiting = (
                _enter_failure(traffic, checker, scenario) if scenario else _enter_nominal(traffic, checker)
            )
            manner = HASTY if (attempt == 0) == (scenario != 0) else THRIFTY
            verdict = negotiate(traffic, checker, scenario, waiting, manner)
    return verdict


@kernel
def keep(checker: Checker) -> None:
    """Keep the routing of the scenarios that the last check passed."""
    for position in range(checker.state.passed):
        if position == 0 or position >= checker.state.resumed:
            checker.routing.kept[checker.order[position]] ^= 1


@inlined
def _list_down_lanes(plant: Plant, checker: Checker, links: Links) -> None:
    down = checker.down
    down[:, 0] = 0
    for lane in range(checker.overlay.state.lane_count):
        candidate = checker.overlay.lanes[lane].candidate
        for fibre in links.fibres[candidate, : links.hops[candidate]]:
            for scenario in plant.failures[plant.failure_start[fibre] : plant.failure_start[fibre + 1]]:
                count = down[scenario, 0]
                if count == 0 or down[scenario, count] != lane:
                    down[scenario, 0], down[scenario, count + 1] = count + 1, lane


@inlined
def _recall(overlay: Overlay, entries: Array, position: int, row: int) -> bool:
    """Copy a kept tunnel into `row`, if all its links are built and up."""
    count = entries[position + 1]
    for hop in range(1, count + 1):
        lane = overlay.lane_of[entries[position + 1 + hop]]
        if lane < 0 or overlay.lanes[lane].history == np.inf:
            return False
        overlay.tunnels[row, hop] = lane
    overlay.tunnels[row, 0] = count
    return True


@inlined
def _kept(routing: Routing, scenario: int) -> tuple[int, slice]:
    """Where in `entries` the scenario's kept tunnels are."""
    copy, start = routing.kept[scenario], routing.start[scenario]
    return copy, slice(start, start + routing.size[copy, scenario])


@inlined
def _copy_lanes(source: Record, target: Record, count: int) -> None:
    for lane in range(count):
        target[lane] = source[lane]


@inlined
def _enter_nominal(traffic: Traffic, checker: Checker) -> int:
    """Put the kept tunnels on the network. Returns how many demands are left waiting."""
    overlay, entries = checker.overlay, checker.routing.entries[_kept(checker.routing, whole(0))]
    for demand in range(len(overlay.row)):
        overlay.row[demand], overlay.signature[demand] = demand, 0
    for lane in overlay.lanes[: overlay.state.lane_count]:
        clear(lane)
    checker.state.moved_count, position = 0, 0
    while position < len(entries):
        demand, count = whole(entries[position]), entries[position + 1]
        if _recall(overlay, entries, position, demand):
            detour = False
            if checker.state.resumed == 0 and uniform(checker.random) < _STRAIGHTENED:
                count_hops(overlay, traffic.ends[demand, 1])
                detour = count > overlay.hops_to[traffic.ends[demand, 1], traffic.ends[demand, 0]]
            if not detour:
                carry(overlay, traffic, demand, 1.0)
        position += 2 + count
    overlay.state.work += len(entries)
    waiting = 0
    for demand in range(len(overlay.row)):
        if overlay.signature[demand] == 0:
            checker.waiting[waiting] = demand
            waiting += 1
    return waiting


@inlined
def _excused(traffic: Traffic, scenario: int, demand: int) -> bool:
    island = traffic.island[scenario]
    return traffic.severs[scenario] and island[traffic.ends[demand, 0]] != island[traffic.ends[demand, 1]]


@inlined
def _enter_failure(traffic: Traffic, checker: Checker, scenario: int) -> int:
    """From the nominal state, apply the failure and its kept tunnels. Returns how many demands wait."""
    overlay, entries = checker.overlay, checker.routing.entries[_kept(checker.routing, scenario)]
    _copy_lanes(checker.nominal_lanes, overlay.lanes, overlay.state.lane_count)
    for demand in checker.moved[: checker.state.moved_count]:
        overlay.row[demand], overlay.signature[demand] = demand, checker.nominal_signature[demand]
    checker.state.moved_count, suspects, position = 0, 0, 0
    for lane in checker.down[scenario, 1 : 1 + checker.down[scenario, 0]]:
        overlay.lanes[lane].history = np.inf
        suspects |= bit(lane)
    while position < len(entries):
        demand = whole(entries[position])
        if _recall(overlay, entries, position, demand + len(overlay.row)):
            lift(traffic, checker, scenario, demand)
            carry(overlay, traffic, demand, 1.0)
        position += 2 + entries[position + 1]
    waiting = 0
    for demand in range(len(overlay.row)):
        if overlay.signature[demand] & suspects and overlay.row[demand] == demand:
            broken = False
            for hop in range(1, overlay.tunnels[demand, 0] + 1):
                broken |= overlay.lanes[overlay.tunnels[demand, hop]].history == np.inf
            if broken:
                lift(traffic, checker, scenario, demand)
                if not _excused(traffic, scenario, demand):
                    checker.waiting[waiting] = demand
                    waiting += 1
    overlay.state.work += 0.8 * len(entries) + 0.15 * len(overlay.row) + 0.3 * overlay.state.lane_count
    return waiting


@inlined
def _go_home(traffic: Traffic, overlay: Overlay, demand: int) -> bool:
    """Return a demand to its nominal tunnel, if that is up and has room."""
    tunnel = overlay.tunnels[demand, 1 : 1 + overlay.tunnels[demand, 0]]
    for lane in tunnel:
        if overlay.lanes[lane].history == np.inf:
            return False
    carry(overlay, traffic, demand, -1.0)
    fits = True
    for index in tunnel:
        lane = overlay.lanes[index]
        fits &= added_load(lane, traffic.zq, traffic.committed[demand], traffic.excess[demand]) <= lane.room
    if fits:
        overlay.row[demand] = demand
    carry(overlay, traffic, demand, 1.0)
    return fits


@inlined
def _write(traffic: Traffic, checker: Checker, scenario: int) -> bool:
    """Store the scenario's tunnels in the trial copy. False if they do not fit there."""
    overlay, routing = checker.overlay, checker.routing
    copy, size, tidy = 1 - routing.kept[scenario], 0, uniform(checker.random) < checker.state.tidiness
    entries = routing.entries[copy, routing.start[scenario] : routing.start[scenario + 1]]
    for index in range(checker.state.moved_count if scenario else len(overlay.row)):
        demand = checker.moved[index] if scenario else index
        if scenario and (overlay.signature[demand] == 0 or (tidy and _go_home(traffic, overlay, demand))):
            continue
        row = overlay.row[demand]
        count = overlay.tunnels[row, 0]
        if size + 2 + count > len(entries):
            return False
        entries[size], entries[size + 1] = demand, count
        for hop in range(1, count + 1):
            entries[size + 1 + hop] = overlay.lanes[overlay.tunnels[row, hop]].candidate
        size += 2 + count
    routing.size[copy, scenario] = size
    if scenario == 0:
        for lane in range(overlay.state.lane_count):
            overlay.lanes[lane].history = overlay.lanes[lane].overloads = 0.0
        _copy_lanes(overlay.lanes, checker.nominal_lanes, overlay.state.lane_count)
        for demand in range(len(overlay.row)):
            checker.nominal_signature[demand] = overlay.signature[demand]
    return True
