"""Routes every demand in every scenario, repairing only what has changed since the routing that is kept."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, below, inlined, kernel, record, uniform
from solvers.resilient.arrays import Arrays, Plant, Traffic
from solvers.resilient.search.links import Links
from solvers.resilient.search.obstacles import Obstacle, find_cut, mark_component, new_obstacle
from solvers.resilient.search.overlay import (
    Overlay,
    added_load,
    bit,
    carry,
    count_hops,
    find_tunnel,
    lay_out,
    new_lanes,
    new_overlay,
)

# Verdicts. CUT leaves its proof in the obstacle; STUCK, which proves nothing, leaves a tight cut there.
FITS, CUT, STUCK = range(3)


class Routing(NamedTuple):
    """Each scenario's tunnels as a run of (demand, count, candidates...), in a kept copy and a trial copy.

    A failure lists only those that differ from the nominal state's.
    """

    entries: Array  # [copy, position]
    start: Array  # by scenario
    size: Array  # [copy, scenario]
    kept: Array  # by scenario: which copy


class Checker(NamedTuple):
    overlay: Overlay
    obstacle: Obstacle
    routing: Routing
    order: Array  # the scenarios: nominal, then the latest to fail
    nominal_lanes: Record
    nominal_signature: Array
    down: Array  # [scenario, 1 + index]: a count of lanes, then the lanes
    moved: Array  # the demands that have left their nominal tunnel
    waiting: Array
    random: Array
    state: Record


def new_checker(arrays: Arrays, random: Array, patience: int = 12) -> Checker:
    """`patience` is how many rounds of rerouting may bring no gain before a scenario is given up."""
    demands, (scenarios, routers) = len(arrays.traffic.ends), arrays.traffic.island.shape
    room = np.full(scenarios, min(demands * (routers + 1), max(2**25 // scenarios, 8 * demands)))
    room[0] = demands * (routers + 1)
    routing = Routing(
        np.zeros((2, room.sum()), dtype=np.int32),
        np.cumsum([0, *room], dtype=np.int64),
        np.zeros((2, scenarios), dtype=np.int64),
        np.zeros(scenarios, dtype=np.int64),
    )
    state = record(
        patience=np.int64,
        straighten=np.float64,
        passed=np.int64,
        moved_count=np.int64,
        pressure=np.float64,
        step=np.float64,
        growth=np.float64,
        shuffle=np.float64,
        tidy=np.float64,
        spare=np.float64,
        resumed=np.int64,
    )
    state.patience, state.straighten = patience, 0.1
    state.pressure, state.step, state.growth, state.tidy, state.spare, state.shuffle = 15.0, 0.3, 0.0, 0.2, 150.0, 0.5
    return Checker(
        new_overlay(arrays),
        new_obstacle(arrays),
        routing,
        np.arange(scenarios, dtype=np.int64),
        new_lanes(len(arrays.mesh.ends)),
        np.zeros(demands, dtype=np.int64),
        np.zeros((scenarios, len(arrays.mesh.ends) + 1), dtype=np.int32),
        np.zeros(demands, dtype=np.int64),
        np.zeros(demands, dtype=np.int64),
        random,
        state,
    )


@kernel
def check(arrays: Arrays, checker: Checker, links: Links, resumed: int) -> int:
    """Try to route all scenarios over `links`. Unless it FITS, `order[state.passed]` is the one that failed.

    It skips the failures before `order[resumed]`: those have been passed and kept, and links only added since.
    """
    checker.state.resumed = resumed
    overlay, traffic = checker.overlay, arrays.traffic
    lay_out(overlay, arrays.mesh.ends, arrays.catalogue.capacity, links)
    _list_down_lanes(arrays.plant, checker, links)
    for lane in range(overlay.state.lane_count):
        checker.obstacle.usable[lane] = arrays.catalogue.usable[links.technology[overlay.lanes[lane].candidate]]
    for position, scenario in enumerate(checker.order):
        checker.state.passed = position
        if 0 < position < resumed:
            continue
        if scenario != 0 and checker.down[scenario, 0] == 0:
            checker.routing.size[1 - checker.routing.kept[scenario], scenario] = 0
            continue
        waiting = _enter_failure(traffic, checker, scenario) if scenario else _enter_nominal(traffic, checker)
        verdict = _negotiate(traffic, checker, scenario, waiting)
        if verdict != FITS:
            return verdict
        if not _write(traffic, checker, scenario):
            return STUCK
    checker.state.passed = len(checker.order)
    return FITS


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
    overlay, entries = checker.overlay, checker.routing.entries[_kept(checker.routing, np.int64(0))]
    for demand in range(len(overlay.row)):
        overlay.row[demand], overlay.signature[demand] = demand, 0
    checker.state.moved_count = 0
    position = 0
    while position < len(entries):
        demand, count = np.int64(entries[position]), entries[position + 1]
        if _recall(overlay, entries, position, demand):
            detour = False
            if checker.state.resumed == 0 and uniform(checker.random) < checker.state.straighten:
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
def _lift(traffic: Traffic, checker: Checker, scenario: int, demand: int) -> None:
    """Take a demand off the network. In a failure, its next tunnel must not overwrite the nominal one."""
    overlay = checker.overlay
    carry(overlay, traffic, demand, -1.0)
    if scenario != 0 and overlay.row[demand] == demand:
        overlay.row[demand] = demand + len(overlay.row)
        checker.moved[checker.state.moved_count] = demand
        checker.state.moved_count += 1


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
        demand = np.int64(entries[position])
        if _recall(overlay, entries, position, demand + len(overlay.row)):
            _lift(traffic, checker, scenario, demand)
            carry(overlay, traffic, demand, 1.0)
        position += 2 + entries[position + 1]
    waiting = 0
    for demand in range(len(overlay.row)):
        if overlay.signature[demand] & suspects and overlay.row[demand] == demand:
            broken = False
            for hop in range(1, overlay.tunnels[demand, 0] + 1):
                broken |= overlay.lanes[overlay.tunnels[demand, hop]].history == np.inf
            if broken:
                _lift(traffic, checker, scenario, demand)
                if not _excused(traffic, scenario, demand):
                    checker.waiting[waiting] = demand
                    waiting += 1
    overlay.state.work += 0.8 * len(entries) + 0.15 * len(overlay.row) + 0.3 * overlay.state.lane_count
    return waiting


@inlined
def _negotiate(traffic: Traffic, checker: Checker, scenario: int, waiting: int) -> int:
    """Route the waiting demands, largest first; then reroute those on overloaded lanes, which grow longer."""
    overlay, state, island = checker.overlay, checker.state, traffic.island[scenario]
    least, stale, rounds, start = np.inf, 0, 0, overlay.state.work
    while True:
        for index in range(waiting):
            demand = checker.waiting[index]
            if rounds > 0:
                if not _on_overloaded_lane(overlay, demand):
                    continue
                _lift(traffic, checker, scenario, demand)
            pressure = state.pressure * (1.0 + state.growth * rounds)
            if not find_tunnel(overlay, traffic, demand, np.int64(overlay.row[demand]), pressure):
                mark_component(overlay, checker.obstacle, traffic.ends[demand, 0])
                return CUT
            carry(overlay, traffic, demand, 1.0)
        overload, worst, suspects = _lengthen_overloaded(overlay, state.step)
        if suspects == 0:
            return FITS
        rounds += 1
        stale = 0 if overload < 0.95 * least else stale + 1
        least = min(least, overload)
        # Rounds that reroute few demands are cheap, and likely to end well.
        hopeless = stale >= state.patience * (1 if overlay.state.work - start > state.spare * len(overlay.row) else 8)
        if rounds & (rounds - 1) == 0 or hopeless:
            if find_cut(overlay, checker.obstacle, island, worst, checker.random):
                return CUT
            if hopeless:
                return STUCK
        waiting = 0
        for demand in range(len(overlay.row) - 1, -1, -1):
            if overlay.signature[demand] & suspects:
                place = waiting - below(checker.random, 1 + int(state.shuffle * waiting))
                checker.waiting[waiting] = checker.waiting[place]
                checker.waiting[place] = demand
                waiting += 1
        overlay.state.work += 0.1 * len(overlay.row) + waiting


@inlined
def _on_overloaded_lane(overlay: Overlay, demand: int) -> bool:
    row, overloaded = overlay.row[demand], False
    for hop in range(1, overlay.tunnels[row, 0] + 1):
        overloaded |= overlay.lanes[overlay.tunnels[row, hop]].room < 0.0
    return overloaded


@inlined
def _lengthen_overloaded(overlay: Overlay, step: float) -> tuple[float, int, int]:
    """The total overload, the lane that had one most often, and the bits of all that have any."""
    total, most, worst, suspects = 0.0, 0.0, 0, 0
    for index in range(overlay.state.lane_count):
        lane = overlay.lanes[index]
        if lane.room < 0.0 and lane.history < np.inf:
            total -= lane.room
            suspects |= bit(index)
            lane.history += step
            lane.grudge += 1.0
        if lane.grudge - lane.room * lane.per_capacity > most and lane.history < np.inf:
            most, worst = lane.grudge - lane.room * lane.per_capacity, index
    return total, worst, suspects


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
    copy, size, tidy = 1 - routing.kept[scenario], 0, uniform(checker.random) < checker.state.tidy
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
            overlay.lanes[lane].history = overlay.lanes[lane].grudge = 0.0
        _copy_lanes(overlay.lanes, checker.nominal_lanes, overlay.state.lane_count)
        for demand in range(len(overlay.row)):
            checker.nominal_signature[demand] = overlay.signature[demand]
    return True
