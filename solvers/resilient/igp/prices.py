"""What a network costs once each link is sized to its need, and the smoother price that guides the search."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, record
from solvers.core.compiled import inlined, kernel
from solvers.core.structs import Struct
from solvers.resilient.igp.network import Network, last_step
from solvers.resilient.routing.rules import KEPT, Rules


class Shape:
    """Using the share x of a price step costs jump + (1 - jump) * x * (1 + bend) / (1 + bend * x) of it."""

    jump: float
    first_jump: float  # for the first step of a new link
    bend: float
    penalty: float  # money for a violation of 1


class Prices(Struct):
    shape: Shape
    use_cost: Floats  # by fibre
    free_channels: Floats
    by_fibre: bool  # whether any fibre is leased or limited
    links_on: Ints  # by fibre, as last counted
    channels: Floats
    least_share: Floats  # of a step with channels, among the links on the fibre


def new_prices(rules: Rules) -> Prices:
    fibres = len(rules.use_cost)
    counts = np.zeros(fibres, np.int64), np.zeros(fibres), np.zeros(fibres)
    return Prices(record(Shape), rules.use_cost, rules.free_channels, rules.fibres_count, *counts)


@kernel
def appraise(network: Network, prices: Prices) -> tuple[float, float, float]:
    """Size each link. Returns the cost, the smoothed cost, and how much capacity and channels are short."""
    shape, steps, lightpaths = prices.shape, network.steps, network.lightpaths
    cost = smooth = violation = 0.0
    for fibre in range(len(prices.links_on) if prices.by_fibre else 0):
        prices.links_on[fibre], prices.channels[fibre], prices.least_share[fibre] = 0, 0.0, 1.0
    for number in range(network.extent.slots):
        slot = network.slots[number]
        if not slot.metric:
            continue
        step, last = slot.first_step, last_step(network, number)
        while step < last and steps[step].capacity < slot.need:
            step += 1
        top, floor, floor_cost, jump = steps[step], 0.0, 0.0, shape.first_jump
        if step > slot.first_step:
            floor, floor_cost, jump = steps[step - 1].capacity, steps[step - 1].cost, shape.jump
        elif top.technology == KEPT:
            floor_cost = top.cost
        per_unit = 1.0 / (top.capacity - floor)
        share, rise = min(1.0, max(0.0, slot.need - floor) * per_unit), top.cost - floor_cost
        slot.step, slot.slope = step, abs(rise) * per_unit
        cost += top.cost
        smooth += floor_cost + rise * (
            jump + (1 - jump) * share * (1 + shape.bend) / (1 + shape.bend * share)
        )
        if slot.need > top.capacity:
            violation += 0.1 + 2 * (slot.need / top.capacity - 1)
        for hop in range(lightpaths.hops[number] if prices.by_fibre else 0):
            fibre = lightpaths.fibres[number, hop]
            prices.links_on[fibre] += 1
            prices.channels[fibre] += top.channels
            if top.channels:
                prices.least_share[fibre] = min(prices.least_share[fibre], share)
    leases, lacking = _fibre_totals(prices)
    return cost + leases, smooth + leases, violation + lacking


@inlined
def _fibre_totals(prices: Prices) -> tuple[float, float]:
    leases = lacking = 0.0
    for fibre in range(len(prices.links_on) if prices.by_fibre else 0):
        if prices.links_on[fibre]:
            leases += prices.use_cost[fibre]
        if prices.channels[fibre] > prices.free_channels[fibre]:
            # Less is lacking the nearer one of the links is to its step below.
            lacking += (
                prices.channels[fibre] - prices.free_channels[fibre] - 0.8 * (1 - prices.least_share[fibre])
            )
    return leases, lacking
