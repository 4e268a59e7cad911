"""A cut of the plant with too few free channels for the traffic across it."""

from __future__ import annotations

import math
from itertools import compress

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.graphs_cuts import across, connected_sides, crossing
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.technologies import largest_capacities
from solvers.resilient.diagnosis.wording import (
    amount,
    counted,
    demand_ids,
    named,
    site_ids,
    under_ceiling,
    when,
)
from solvers.resilient.instance import TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load, load_alone
from solvers.resilient.routing.scenarios import ceilings, due, is_up, uncut
from solvers.resilient.routing.volumes import volume_between

_MOST_SIDES, _MOST_SUSPECTS = 3000, 30


def too_few_channels(indexed: Indexed) -> Diagnosis | None:
    """Whatever is bought across the cut takes channels in one of its fibres that the failure leaves."""
    instance = indexed.instance
    if "free_channels" not in instance.rules or not instance.technologies or not indexed.links:
        return None
    free = np.array(
        [math.inf if each.free_channels is None else each.free_channels for each in instance.fibres]
    )
    per_channel = max(each.capacity / each.channels for each in instance.technologies)
    for side in _suspects(indexed, free * per_channel):
        bond = crossing(indexed.sites, side)
        for scenario in instance.scenarios:
            channels = free[bond & uncut(indexed, scenario)].sum()
            if math.isfinite(channels) and (found := _check(indexed, side, scenario, channels, per_channel)):
                return found
    return None


def _suspects(indexed: Indexed, capacity: Floats) -> Mask:
    """The sides with the most traffic for the `capacity` of their fibres but the largest."""
    instance, capacity = indexed.instance, np.minimum(capacity, 1e3 * largest_capacities(indexed).sum())
    for link in instance.existing:
        capacity[[indexed.fibre_number[fibre] for fibre in link.fibres]] += link.capacity
    sides = connected_sides(indexed.sites, _MOST_SIDES)
    ends = indexed.home[np.column_stack([indexed.demand_a, indexed.demand_b])]
    loads = np.array([load_alone(each, instance.zq) for each in indexed.demands])
    traffic = across(volume_between(sides.shape[1], ends, loads), sides)
    fibres = crossing(indexed.sites, sides) * capacity
    left = np.where((fibres > 0).sum(axis=1) > 1, fibres.sum(axis=1) - fibres.max(axis=1), fibres.sum(axis=1))
    strain = traffic / np.maximum(left, 1e-9 * loads.sum() + 1e-300)
    return sides[np.argsort(-strain, kind="stable")[:_MOST_SUSPECTS]]


def _check(
    indexed: Indexed, side: Mask, scenario: Scenario, channels: float, per_channel: float
) -> Diagnosis | None:
    instance, inside = indexed.instance, dict(zip(indexed.router_number, side[indexed.home], strict=True))
    routers, ceiling = side[indexed.home], ceilings(instance)[scenario.failure is not None]
    demands = due(indexed, scenario) & (routers[indexed.demand_a] != routers[indexed.demand_b])
    largest = largest_capacities(indexed).max() * (1 + TOLERANCE)
    traffic = least_load(list(compress(indexed.demands, demands)), instance.zq, largest)
    installed = sum(
        link.capacity
        for link in instance.existing
        if inside[link.a] != inside[link.b] and is_up(scenario, link, link.fibres)
    )
    most = ceiling * (installed + channels * per_channel)
    if traffic <= most * (1 + TOLERANCE) * (1 + 1e-9):
        return None
    left = crossing(indexed.sites, side) & uncut(indexed, scenario)
    sites, fibres = site_ids(indexed, side), tuple(compress(indexed.fibre_number, left))
    cause = (
        f"The traffic between {named('site', sites)} and the rest needs a capacity of at least "
        f"{amount(traffic)}{when(indexed, scenario)}. It has {counted(int(channels), 'free channel')} in "
        f"{named('fibre', fibres)}, which{' with the links in service' * bool(installed)} can carry at most "
        f"{amount(most)}{under_ceiling(ceiling)}."
    )
    lacking = math.ceil((traffic - most) / (ceiling * per_channel) - TOLERANCE)
    cure = f"Free at least {counted(max(1, lacking), 'more channel')} there, or add a fibre across this cut."
    keys = ("max_utilisation=100%",) * bool(traffic <= most / ceiling)
    return Diagnosis("too_few_channels", cause, cure, sites, fibres, demand_ids(indexed, demands), keys)
