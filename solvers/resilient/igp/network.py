"""The links that a search has built, as accepted and with a change on trial.

Each link has a slot. A change sets metrics, empties slots and fills free ones, and never alters a filled
slot's lightpath, so that putting the accepted metrics back undoes it.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints, Mask, Records, record, records
from solvers.core.compiled import inlined, kernel
from solvers.core.structs import Struct
from solvers.resilient.instance import LARGEST_METRIC
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import Links, failures_of, no_links
from solvers.resilient.routing.rules import KEPT
from solvers.resilient.routing.scenarios import room

_ROOM = room(1.0)


class Slot:
    metric: int  # 0 while the slot is empty
    accepted_metric: int
    row: int  # the candidate or existing link
    a: int
    b: int
    adjustable: bool  # whether the metric is the search's to choose
    most_channels: float  # a technology with more is bought only if no other is large enough
    first_step: int  # of `Network.steps`; they run to the end of the row
    need: float  # the capacity that it needs, as far as is known
    step: int  # the cheapest that has it, or else the last
    slope: float  # money for each further unit of `need`


class Step:
    """One way to equip a link. Its capacity and cost include those of an existing link."""

    capacity: float
    cost: float
    channels: float
    technology: int  # or KEPT


class Extent:
    slots: int  # those from here on are empty, and were so when accepted


class Network(Struct):
    slots: Records[Slot]
    lightpaths: Links  # a row for each slot
    steps: Records[Step]  # [slot * (technologies + 1) + step], by rising capacity
    down: Mask  # [slot, scenario]
    extent: Extent
    stated_metric: Ints  # by row, or 0
    metrics_follow_km: bool


def new_network(indexed: Indexed, arrays: Arrays, size: int) -> Network:
    instance = indexed.instance
    stated = np.array(
        [0] * len(instance.candidates) + [link.metric or 0 for link in instance.existing], np.int64
    )
    steps = records(size * (len(arrays.catalogue.capacity) + 1), Step)
    down = np.zeros((size, len(arrays.scenarios.due_row)), np.bool_)
    return Network(
        records(size, Slot),
        no_links(arrays, size),
        steps,
        down,
        record(Extent),
        stated,
        instance.metrics == "km",
    )


@inlined
def last_step(network: Network, number: int) -> int:
    return (number + 1) * (len(network.steps) // len(network.slots)) - 1


@kernel
def fill(arrays: Arrays, network: Network, number: int, row: int, metric: int, most_channels: float) -> bool:
    """Put a link into a free slot that holds its lightpath already. A fixed metric overrules `metric`.

    False, with the slot left empty, if the lightpath is too long for every technology or for a metric.
    """
    slot, km = network.slots[number], network.lightpaths.km[number]
    catalogue, rules, fixed = arrays.catalogue, arrays.rules, network.stated_metric[row]
    if network.metrics_follow_km and not fixed:
        fixed = max(1, int(km + 0.5))
    slot.row, slot.a, slot.b = row, arrays.mesh.ends[row, 0], arrays.mesh.ends[row, 1]
    slot.adjustable, slot.most_channels = fixed == 0, most_channels
    slot.first_step = last_step(network, number) + 1
    least_cost, only_wide = np.inf, True
    # From the largest down to buying nothing: each one that beats all larger ones is a step.
    for technology in range(len(catalogue.capacity) - 1, -1 - rules.in_service[row], -1):
        capacity, cost, channels = _ROOM * rules.installed[row], rules.keep_cost[row], 0.0
        if technology >= 0:
            if km > catalogue.reach_km[technology]:
                continue
            capacity, channels = capacity + catalogue.capacity[technology], rules.channels[technology]
            cost += catalogue.cost_per_km[technology] * km + catalogue.fixed_cost[technology]
        wide = channels > most_channels
        if cost <= least_cost if wide == only_wide else only_wide:
            least_cost, only_wide = cost, wide
            slot.first_step -= 1
            step = network.steps[slot.first_step]
            step.capacity, step.cost, step.channels = capacity, cost, channels
            step.technology = technology if technology >= 0 else KEPT
    if least_cost == np.inf or fixed > LARGEST_METRIC:
        return False
    for scenario in range(network.down.shape[1]):
        network.down[number, scenario] = False
    for each in range(failures_of(arrays, row, network.lightpaths, number)):
        network.down[number, arrays.scenarios.found[each]] = True
    slot.metric, slot.step = fixed or min(max(1, metric), LARGEST_METRIC), slot.first_step
    network.extent.slots = max(network.extent.slots, number + 1)
    return True


@inlined
def settle(network: Network, accept: bool) -> None:
    """Accept the change on trial, or undo it."""
    extent = 0
    for number in range(network.extent.slots):
        slot = network.slots[number]
        slot.metric = slot.accepted_metric = slot.metric if accept else slot.accepted_metric
        extent = number + 1 if slot.metric else extent
    network.extent.slots = extent
