"""What the routing of all scenarios works with, and what it keeps from one check to the next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, inlined, kernel, record
from solvers.resilient.arrays import Arrays, Traffic
from solvers.resilient.search.obstacles import Obstacle, new_obstacle
from solvers.resilient.search.overlay import Manner, Overlay, carry, new_lanes, new_overlay

# Verdicts. CUT leaves its proof in the obstacle; STUCK, which proves nothing, leaves a tight cut there.
FITS, CUT, STUCK, PAUSED = range(4)

# Going round every overload at once is quick, and packs large demands well; but its detours waste capacity.
HASTY = Manner(pressure=10.0, grudge=4.0, step=1.0, balance=4.0, patience=2)
THRIFTY = Manner(pressure=0.5, grudge=1.0, step=0.5, balance=0.5, patience=25)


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


def new_checker(arrays: Arrays, random: Array) -> Checker:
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
        passed=np.int64, resumed=np.int64, moved_count=np.int64, tidiness=np.float64, persistence=np.int64
    )
    # The share of failures in which a check sends tunnels back to their nominal paths, where there is room.
    state.tidiness = 0.3
    state.persistence = 1  # multiplies the manners' patience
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
def try_refuser_first(checker: Checker) -> None:
    """The failure that refused the last check is the most likely to refuse the next."""
    order = checker.order
    for position in range(checker.state.passed, 1, -1):
        order[position], order[position - 1] = order[position - 1], order[position]


def try_passed_last(checker: Checker) -> None:
    """While links are only added, the failures that passed the last check are the least likely to refuse."""
    checker.order[1:] = np.roll(checker.order[1:], 1 - max(1, checker.state.passed))


@inlined
def lift(traffic: Traffic, checker: Checker, scenario: int, demand: int) -> None:
    """Take a demand off the network. In a failure, its next tunnel must not overwrite the nominal one."""
    overlay = checker.overlay
    carry(overlay, traffic, demand, -1.0)
    if scenario != 0 and overlay.row[demand] == demand:
        overlay.row[demand] = demand + len(overlay.row)
        checker.moved[checker.state.moved_count] = demand
        checker.state.moved_count += 1
