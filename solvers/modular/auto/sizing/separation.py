"""Finds a metric inequality that the sizes violate, by routing each layer's load.

For weights w >= 0 on a layer's edges, Σ w · capacity >= Σ over what it carries of amount · distance under w,
since each unit loads a path that weighs at least so much. The links' capacity is what the fibres carry.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints
from solvers.core.compiled import below, inlined, inner, kernel, whole
from solvers.core.split_flows import SplitFlows, find_distances, reweigh, set_traffic, sweep
from solvers.modular.auto.sizing.state import BLOCK, NOISE, Sizing, capacity_of

# Overloads: one that counts as none, and one that is too large to ask an LP about.
_FITS, _HOPELESS = 0.001, 0.05
_PROOFS = 3  # the weights are good once they have proven the overload so often
_LEVELS = 3  # whole weights up to this are tried before the routing's own


@inner
def separate(sizing: Sizing, sweeps: int) -> bool:
    """False if both layers seem to carry their load."""
    links, pairs = sizing.state.links, len(sizing.over_fibres.ends)
    for pair in range(pairs):
        sizing.row[pair] = 0.0
    for link in range(links):
        sizing.row[sizing.pair_of[link]] += capacity_of(sizing, link)
    for pair in range(pairs):
        set_traffic(sizing.over_fibres, pair, sizing.row[pair])
    found = _separate_layer(sizing, sizing.over_fibres, links, sweeps)
    return _separate_layer(sizing, sizing.over_links, whole(0), sweeps) or found


@inner
def _separate_layer(sizing: Sizing, flows: SplitFlows, first: int, sweeps: int) -> bool:
    """`first` is the layer's first edge."""
    for edge, resource in enumerate(flows.resources):
        resource.capacity = capacity_of(sizing, first + edge)
        reweigh(resource)
    proofs, overload = 0, 0.0
    for done in range(sweeps):
        lacking, overload = find_distances(flows), 0.0
        for resource in flows.resources:
            lacking -= resource.weight * resource.capacity
            overload = max(overload, resource.load - resource.capacity)
        if done and overload < _FITS:
            return False
        proofs += done > 0 and lacking > 10 * NOISE * overload
        if proofs == _PROOFS or done == sweeps - 1:
            break
        sweep(flows)
    for edge, resource in enumerate(flows.resources):
        sizing.metric[edge] = max(resource.load - resource.capacity, 0.0) / overload
    return learn_metric(sizing, flows, first) or overload > _HOPELESS


@kernel
def learn_metric(sizing: Sizing, flows: SplitFlows, first: int) -> bool:
    """The plainest violated inequality that is like `sizing.metric`, if there is one."""
    grain = sizing.state.link_grain
    for levels in range(1, _LEVELS + 2):
        is_whole = levels <= _LEVELS
        for edge, resource in enumerate(flows.resources):
            resource.weight = (
                np.floor(sizing.metric[edge] * levels + 0.6) if is_whole else sizing.metric[edge]
            )
        need, scale = find_distances(flows) * (first == 0), 1.0 / levels if is_whole else 1.0
        if is_whole and grain:
            need = np.ceil(need / grain - NOISE) * grain
        slack = -need * scale
        for edge in range(len(sizing.sizes)):
            span = flows.distance[sizing.ends[edge, 0], sizing.ends[edge, 1]] if sizing.tops[edge] else 0.0
            sign = -1 if edge < first else int(edge < first + len(flows.resources))
            sizing.row[edge] = sign * span * scale
            slack += sizing.row[edge] * capacity_of(sizing, edge)
        if slack < -2 * NOISE:
            _learn(sizing, need * scale, slack)
            return True
    return False


@inlined
def _learn(sizing: Sizing, need: float, slack: float) -> None:
    """The inequality in `row`. Once there is no room, it replaces one near the back."""
    state, room = sizing.state, sizing.need.size
    place = state.count if state.count < room else room - 1 - below(sizing.random, room // 8)
    block, each = divmod(place, BLOCK)
    for edge, coefficient in enumerate(sizing.row):
        sizing.coefficients[block, edge, each] = coefficient
    sizing.need[block, each], sizing.slack[block, each], sizing.weights[block, each] = need, slack, 1.0
    state.count = min(state.count + 1, room)
    promote(sizing, block, each)


@inner
def promote(sizing: Sizing, block: int, each: int) -> None:
    """Swap an inequality with one in the front half of those before it."""
    front, other = below(sizing.random, (block + 1) // 2), below(sizing.random, whole(BLOCK))
    if block:
        for table in (sizing.need, sizing.slack, sizing.weights):
            table[block, each], table[front, other] = table[front, other], table[block, each]
        here, there = sizing.coefficients[block], sizing.coefficients[front]
        for edge in range(len(here)):
            here[edge, each], there[edge, other] = there[edge, other], here[edge, each]
        sizing.state.work += 3.0 * len(here)


@inner
def is_connected(sizing: Sizing) -> bool:
    """Whether each layer joins what it must carry. Near a tree, there are too many such cuts to learn."""
    parts, links, ends, apart = sizing.parts, sizing.state.links, sizing.ends, 0
    for site in range(parts.shape[1]):
        parts[0, site] = parts[1, site] = site
    for edge in range(len(ends)):
        if sizing.sizes[edge]:
            layer = parts[int(edge >= links)]
            layer[_root(layer, ends[edge, 0])] = _root(layer, ends[edge, 1])
    for link in range(links):
        apart += sizing.sizes[link] and _root(parts[1], ends[link, 0]) != _root(parts[1], ends[link, 1])
    for site, partner in enumerate(sizing.partners):
        apart += _root(parts[0], site) != _root(parts[0], partner)
    sizing.state.work += 6.0 * len(ends)
    return apart == 0


@inlined
def _root(parts: Ints, site: int) -> int:
    while parts[site] != site:
        parts[site] = parts[parts[site]]
        site = parts[site]
    return site
