"""The small edits of which moves are made, and the ways to pick a link at random."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Records
from solvers.core.compiled import Random, below, inlined, inner, kernel, merged, uniform, whole
from solvers.core.structs import Struct
from solvers.resilient.igp.network import Network, Slot, fill
from solvers.resilient.igp.prices import Prices
from solvers.resilient.routing.arrays import Arrays, Mesh
from solvers.resilient.routing.lightpaths import Pathfinder, find_lightpath

NONE = -1


class Scales:
    metric_step: int
    top_metric: int  # small steps do not pass it
    fibre_km: float  # the mean
    money_per_km: float


class Wanted:
    """A link to build between routers `a` and `b`."""

    a: int
    b: int
    row: int  # or NONE, for any that is not built
    metric: int
    avoided: int  # a fibre, or NONE
    most_channels: float


class Editor(Struct):
    arrays: Arrays
    network: Network
    prices: Prices
    finder: Pathfinder
    random: Random
    distance: Floats  # [router, router]: in metrics, over the accepted links
    scales: Scales
    wanted: Records[Wanted]  # [2]


@inlined
def is_at(slot: Slot, router: int) -> bool:
    return (slot.metric > 0) & ((slot.a == router) | (slot.b == router))


@inner
def any_link(network: Network, random: Random, router: int, other_than: int) -> int:
    """A slot with a link at the router, or anywhere if that is NONE."""
    chosen, seen = NONE, 0
    if router == NONE:
        for _ in range(20 if network.extent.slots else 0):
            chosen = below(random, network.extent.slots)
            if network.slots[chosen].metric:
                return chosen
        return NONE
    for number in range(network.extent.slots):
        if is_at(network.slots[number], router) and number != other_than:
            seen += 1
            chosen = number if below(random, seen) == 0 else chosen
    return chosen


@inlined
def far_end(network: Network, number: int, router: int) -> int:
    return network.slots[number].a + network.slots[number].b - router


@inner
def nearby(mesh: Mesh, random: Random, router: int) -> int:
    """A router to which a link may be built, more likely a near one; with none, the router itself."""
    first, count = mesh.near_start[router], mesh.near_start[router + 1] - mesh.near_start[router]
    if count == 0:
        return router
    rank = int(-6 * np.log(1 - uniform(random))) if uniform(random) < 0.9 else below(random, count)
    return mesh.near[first + rank % count]


@inner
def unbuilt_row(mesh: Mesh, network: Network, random: Random, a: int, b: int) -> int:
    """A candidate or a retired link between the two routers, or NONE."""
    first = row = whole(mesh.between[a, b])
    chosen, seen = NONE, 0
    while row != NONE:
        built = False
        for number in range(network.extent.slots):
            built |= network.slots[number].row == row and network.slots[number].metric > 0
        seen += not built
        chosen = row if not built and below(random, seen) == 0 else chosen
        row = NONE if mesh.parallel[row] == first else mesh.parallel[row]
    return chosen


@kernel
def build(editor: Editor, row: int, metric: int, avoided: int, most_channels: float) -> bool:
    """Add a link. Unless it is an existing one, its lightpath keeps off the fibre `avoided` where it can."""
    arrays, network, number = editor.arrays, editor.network, 0
    while number < network.extent.slots and (
        network.slots[number].metric or network.slots[number].accepted_metric
    ):
        number += 1
    if number == len(network.slots):
        return False
    if arrays.rules.in_service[row]:
        lightpaths, fixed, hops, km = network.lightpaths, arrays.rules.lightpath[row], 0, 0.0
        while hops < len(fixed) and fixed[hops] >= 0:
            lightpaths.fibres[number, hops] = fixed[hops]
            hops, km = hops + 1, km + arrays.plant.km[fixed[hops]]
        lightpaths.hops[number], lightpaths.km[number] = hops, km
    else:
        a, b = arrays.mesh.ends[row, 0], arrays.mesh.ends[row, 1]
        _draw_tolls(editor, a, b, avoided)
        a, b = arrays.mesh.site[a], arrays.mesh.site[b]
        if find_lightpath(arrays.plant, editor.finder, a, b, 0.0, network.lightpaths, number) == np.inf:
            return False
    return fill(arrays, network, number, row, metric, most_channels)


@merged
def _draw_tolls(editor: Editor, a: int, b: int, avoided: int) -> None:
    """By chance: noise, and tolls on unpaid leases, full fibres, and the fibres of neighbouring links."""
    toll, random, network, prices = editor.finder.toll, editor.random, editor.network, editor.prices
    km = editor.scales.fibre_km
    noise = km * uniform(random) * 3 if uniform(random) < 0.3 else 0.0
    thrift = uniform(random) * 2 if prices.by_fibre and uniform(random) < 0.8 else 0.0
    for fibre in range(len(toll)):
        toll[fibre] = noise * uniform(random) ** 2 if noise else 0.0
        if thrift and not prices.links_on[fibre]:
            toll[fibre] += thrift * prices.use_cost[fibre] / editor.scales.money_per_km
        if thrift and prices.channels[fibre] >= prices.free_channels[fibre]:
            toll[fibre] += thrift * 5 * km
    sharing = km * uniform(random) * 3 if uniform(random) < 0.5 else 0.0
    for number in range(network.extent.slots if sharing else 0):
        if is_at(network.slots[number], a) or is_at(network.slots[number], b):
            for hop in range(network.lightpaths.hops[number]):
                toll[network.lightpaths.fibres[number, hop]] += sharing
    if avoided != NONE:
        toll[avoided] += 1000 * km
