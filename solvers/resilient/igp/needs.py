"""The capacity that each link needs in a scenario. Loads do not depend on capacities."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import inlined, kernel
from solvers.resilient.igp.destinations import FAILURE, NOMINAL, Destinations
from solvers.resilient.igp.ecmp import INTACT, Ecmp, route
from solvers.resilient.igp.network import Network

# What a scenario's faults weigh, in links' worth of violation. A search should hardly ever strand traffic.
_STRANDED, _EACH_STRANDED, _TOO_LONG = 5.0, 0.5, 0.1


@kernel
def measure(ecmp: Ecmp, network: Network, scenario: int, need: Floats) -> float:
    """Write into `need`, by slot, the load of the busier direction over the ceiling.

    Returns a measure of the demands with no path or too long a one, which is 0 only if there is none.
    After any change of the network, scenario 0 must come first.
    """
    table, slots, failed = ecmp.destinations, network.extent.slots, 0
    if scenario == 0:
        _connect(ecmp, network)
        failed = INTACT
    for number in range(slots if scenario else 0):
        if network.down[number, scenario] and network.slots[number].metric:
            ecmp.down[failed].link, ecmp.down[failed].metric = number, ecmp.paths.arcs[2 * number].metric
            failed += 1
    violation, first = 0.0, FAILURE if scenario else NOMINAL
    # The failures start from the intact network with their own traffic.
    for state in range(first, (FAILURE if scenario or table.distinct else NOMINAL) + 1):
        stranded, too_long = route(ecmp, state, failed, 2 * slots)
        if state == first:
            _write_needs(table, ecmp.load, table.ceiling[state], slots, need)
            stranded -= table.excused[scenario]
            violation = _STRANDED * (stranded > 0) + _EACH_STRANDED * stranded + _TOO_LONG * too_long
    ecmp.counter.work += slots + 30
    return violation


@inlined
def _connect(ecmp: Ecmp, network: Network) -> None:
    first_arc, arcs = ecmp.paths.first_arc, ecmp.paths.arcs
    for router in range(len(first_arc)):
        first_arc[router] = -1
    for arc in range(2 * network.extent.slots):
        slot = network.slots[arc >> 1]
        if slot.metric:
            here, there = (slot.b, slot.a) if arc & 1 else (slot.a, slot.b)
            arcs[arc].to, arcs[arc].next, first_arc[here] = np.uint32(there), first_arc[here], arc
            arcs[arc].metric, arcs[arc].km = np.float32(slot.metric), network.lightpaths.km[arc >> 1]


@inlined
def _write_needs(table: Destinations, load: Floats, ceiling: float, slots: int, need: Floats) -> None:
    if len(table.zq):
        for arc in range(2 * slots):
            pooled, segment = load[0, arc], 0
            while pooled > table.zq[segment, 0]:
                segment += 1
            reserved = table.zq[segment, 1] * pooled + table.zq[segment, 2]
            load[0, arc] = reserved + (load[1, arc] if table.kinds > 1 else 0.0)
    share = 1.0 / ceiling
    for number in range(slots):
        need[number] = share * np.maximum(load[0, 2 * number], load[0, 2 * number + 1])
