"""Routes one scenario: largest demands first, then rip up and reroute until no lane is overloaded."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import below, inlined, inner
from solvers.resilient.arrays import Traffic
from solvers.resilient.search.checker import CUT, FITS, STUCK, Checker, lift
from solvers.resilient.search.obstacles import find_cut, mark_component
from solvers.resilient.search.overlay import Manner, Overlay, bit, carry, find_tunnel

# Rounds that reroute few demands are cheap and likely to end well, so patience lasts longer within this work.
_CHEAP_WORK_PER_DEMAND, _CHEAP_WORK = 5.0, 1500.0


@inner
def negotiate(traffic: Traffic, checker: Checker, scenario: int, waiting: int, manner: Manner) -> int:
    """Route the first `waiting` of `checker.waiting`, and return a verdict."""
    overlay, island = checker.overlay, traffic.island[scenario]
    patience = manner.patience * checker.state.persistence
    cheap_until = overlay.state.work + _CHEAP_WORK + _CHEAP_WORK_PER_DEMAND * patience * len(overlay.row)
    least, stale, rounds = np.inf, 0, 0
    while True:
        for demand in checker.waiting[:waiting]:
            if rounds > 0:
                if not _on_overloaded_lane(overlay, demand):
                    continue
                lift(traffic, checker, scenario, demand)
            if not find_tunnel(overlay, traffic, demand, manner):
                mark_component(overlay, checker.obstacle, traffic.ends[demand, 0], traffic.alone[demand])
                return CUT
            carry(overlay, traffic, demand, 1.0)
        overload, worst, suspects = _lengthen_overloaded(overlay, manner.step)
        if suspects == 0:
            return FITS
        rounds += 1
        stale = 0 if overload < 0.95 * least else stale + 1
        least = min(least, overload)
        hopeless = stale >= patience * (8 if overlay.state.work < cheap_until else 1)
        if hopeless or rounds in (2, 8, 32):
            if find_cut(overlay, checker.obstacle, island, worst, checker.random):
                return CUT
            if hopeless:
                return STUCK
        waiting = _shuffle_in(checker, suspects)


@inlined
def _shuffle_in(checker: Checker, suspects: int) -> int:
    """Let every demand wait whose tunnel may use one of the lanes with these bits. Returns their number."""
    overlay, count = checker.overlay, 0
    for demand in range(len(overlay.row)):
        if overlay.signature[demand] & suspects:
            place = below(checker.random, count + 1)
            checker.waiting[count] = checker.waiting[place]
            checker.waiting[place] = demand
            count += 1
    overlay.state.work += 0.1 * len(overlay.row) + count
    return count


@inlined
def _on_overloaded_lane(overlay: Overlay, demand: int) -> bool:
    row, overloaded = overlay.row[demand], False
    for hop in range(1, overlay.tunnels[row, 0] + 1):
        overloaded |= overlay.lanes[overlay.tunnels[row, hop]].room < 0.0
    return overloaded


@inlined
def _lengthen_overloaded(overlay: Overlay, step: float) -> tuple[float, int, int]:
    """The total overload, the lane that had one most often, and the bits of all that have one."""
    total, most, worst, suspects = 0.0, 0.0, 0, 0
    for index in range(overlay.state.lane_count):
        lane = overlay.lanes[index]
        if lane.history == np.inf:
            continue
        if lane.room < 0.0:
            total -= lane.room
            suspects |= bit(index)
            lane.history += step
            lane.overloads += 1.0
        if lane.overloads - lane.room * lane.per_capacity > most:
            most, worst = lane.overloads - lane.room * lane.per_capacity, index
    return total, worst, suspects
