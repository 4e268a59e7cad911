"""Routes traffic that may split, at the least cost of congestion, in microseconds. It proves nothing.

A resource with load x costs price · x + stiffness / 2 · max(0, x - capacity)². Its *weight* is the slope of
that. A sweep moves each pair's traffic from its heavier paths to its lightest (gradient projection). For any
weights w >= price, no routing costs less than Σ traffic · distance under w, less Σ over resources of
(w - price) · capacity + (w - price)² / (2 · stiffness). So a search can give up on a network early.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Records, Singles, record, records
from solvers.core.compiled import inlined, inner
from solvers.core.structs import Struct

FAR = 1e30  # the weight of a closed resource, and the distance between nodes that no path joins
_PATHS, _VECTOR = 8, 16


class Arc:
    tail: int
    head: int
    resource: int
    weight: float  # at the last `find_distances`, with its tail's


class Resource:
    load: float
    capacity: float
    price: float  # above zero, so that no cycle weighs nothing
    stiffness: float
    weight: float
    mark: int


class _State:
    arc_count: int
    changed: int  # pairs since `commit`
    stamp: int
    work: float


class SplitFlows(Struct):
    """With `node_resources`, a node's number is also that of a resource, which all that leaves it loads."""

    node_resources: bool
    arcs: Records[Arc]
    resources: Records[Resource]
    ends: Ints  # [pair, 2]
    traffic: Singles  # [node, node], padded
    distance: Singles  # the same
    next_arc: Ints  # the same
    # By pair, and then once more as each was at the last `commit`.
    path_count: Ints
    amounts: Floats  # [pair, path]
    paths: Ints  # [pair, path]: a count, and so many resources
    changed: Ints  # the pairs, of which there are `state.changed`
    saved: Floats  # [resource]: its load at the last `commit`
    state: _State


def new_flows(nodes: int, ends: Ints, arcs: int, resources: int, node_resources: bool) -> SplitFlows:
    """With no traffic and no arc yet."""
    table, pairs = (nodes, -(-nodes // _VECTOR) * _VECTOR), len(ends)
    return SplitFlows(
        node_resources,
        records(arcs, Arc),
        records(resources, Resource),
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        np.zeros(table, np.float32),
        np.zeros(table, np.float32),
        np.zeros(table, np.int32),
        np.zeros(2 * pairs, np.int64),
        np.zeros((2 * pairs, _PATHS)),
        np.zeros((2 * pairs, _PATHS, nodes * (1 + node_resources)), np.uint16),
        np.zeros(pairs, np.int64),
        np.zeros(resources),
        record(_State),
    )


@inlined
def reweigh(resource: Resource) -> None:
    resource.weight = resource.price + resource.stiffness * max(resource.load - resource.capacity, 0.0)


@inner
def find_distances(flows: SplitFlows) -> float:
    """Under the resources' weights, by Bellman and Ford's method. Returns Σ traffic · distance."""
    distance, count = flows.distance, flows.state.arc_count
    for node in range(len(distance)):
        for other in range(distance.shape[1]):
            distance[node, other] = FAR
        distance[node, node] = 0.0
    for arc in flows.arcs[:count]:
        arc.weight = flows.resources[arc.resource].weight
        if flows.node_resources:
            arc.weight += flows.resources[arc.tail].weight
    changed, sweeps = 1, 0
    while changed:
        changed, sweeps = 0, sweeps + 1
        for step in range(count):
            arc = flows.arcs[step if sweeps % 2 else count - 1 - step]
            changed |= _shorten(distance[arc.tail], distance[arc.head], np.float32(arc.weight))
    flows.state.work += sweeps * count * (3.0 + distance.shape[1] / 16)
    total = 0.0
    for node in range(len(distance)):
        row = np.float32(0.0)
        for other in range(distance.shape[1]):
            row += flows.traffic[node, other] * distance[node, other]
        total += float(row)
    return total


@inlined
def _shorten(row: Singles, onward: Singles, weight: np.float32) -> int:
    changed = np.int32(0)
    for index in range(len(row)):
        length = onward[index] + weight
        changed = np.int32(changed | np.int32(length < row[index]))
        row[index] = length if length < row[index] else row[index]
    return int(changed)


@inner
def sweep(flows: SplitFlows) -> None:
    """After `find_distances`, which must have joined each pair that has traffic."""
    distance, resources = flows.distance, flows.resources
    for number, arc in enumerate(flows.arcs[: flows.state.arc_count]):
        row, onward, first = distance[arc.tail], distance[arc.head], flows.next_arc[arc.tail]
        weight = np.float32(arc.weight)
        for index in range(len(row)):
            first[index] = np.int32(number) if onward[index] + weight <= row[index] else first[index]
    for pair in range(len(flows.ends)):
        a, b, count = flows.ends[pair, 0], flows.ends[pair, 1], flows.path_count[pair]
        if flows.traffic[a, b] == 0.0:
            continue
        lightest, least = 0, np.inf
        for path in range(count):
            length = _weight(resources, flows.paths[pair, path])
            if length < least:
                lightest, least = path, length
        is_beaten = distance[a, b] < least * (1 - 1e-4)
        if is_beaten or count > 1:
            _balance(flows, pair, lightest, least, is_beaten)
    flows.state.work += 8.0 * len(flows.ends)


@inlined
def _weight(resources: Records[Resource], path: Ints) -> float:
    total = 0.0
    for place in range(1, path[0] + 1):
        total += resources[path[place]].weight
    return total


@inlined
def _balance(flows: SplitFlows, pair: int, lightest: int, least: float, is_beaten: bool) -> None:
    count, paths, amounts = flows.path_count[pair], flows.paths[pair], flows.amounts[pair]
    flows.state.work += 40.0
    is_new = is_beaten and _trace(flows, pair, paths[count])
    if is_new and _weight(flows.resources, paths[count]) < least * (1 - 1e-9):
        lightest, amounts[count] = count, 0.0
    if max(count, lightest + 1) == 1 and count:
        return
    _save(flows, pair)
    if count == 0:
        amounts[0] = flows.traffic[flows.ends[pair, 0], flows.ends[pair, 1]]
        _load(flows.resources, paths[0], amounts[0])
    count = max(count, lightest + 1)
    for path in range(count):
        if path != lightest:
            moved = _shift(flows, paths[path], paths[lightest], amounts[path])
            amounts[path], amounts[lightest] = amounts[path] - moved, amounts[lightest] + moved
    for path in range(count - 1, -1, -1):
        if amounts[path] <= 0.0:
            count -= 1
            amounts[path] = amounts[count]
            _copy_path(paths[count], paths[path])
    if count == _PATHS:
        count -= 1
        _merge_smallest(flows, pair)
    flows.path_count[pair] = count


@inlined
def _merge_smallest(flows: SplitFlows, pair: int) -> None:
    """Into the largest, to free the last place for a new path."""
    paths, amounts, smallest = flows.paths[pair], flows.amounts[pair], 0
    for path in range(_PATHS):
        smallest = path if amounts[path] < amounts[smallest] else smallest
    largest = 1 if smallest == 0 else 0
    for path in range(_PATHS):
        largest = path if amounts[path] > amounts[largest] else largest
    _load(flows.resources, paths[smallest], -amounts[smallest])
    _load(flows.resources, paths[largest], amounts[smallest])
    amounts[largest] += amounts[smallest]
    amounts[smallest] = amounts[_PATHS - 1]
    _copy_path(paths[_PATHS - 1], paths[smallest])


@inlined
def _trace(flows: SplitFlows, pair: int, path: Ints) -> bool:
    """False if the shortest path is too long to keep."""
    node, target, length = flows.ends[pair, 0], flows.ends[pair, 1], 0
    while node != target and length + 1 + flows.node_resources < len(path):
        arc = flows.arcs[flows.next_arc[node, target]]
        path[length + 1] = node
        length += 1 + flows.node_resources
        path[length], node = arc.resource, arc.head
    path[0] = length
    return node == target


@inlined
def _shift(flows: SplitFlows, source: Ints, target: Ints, most: float) -> float:
    """Newton's step, with the most that the curvature can be on the way."""
    resources, saving, curvature = flows.resources, 0.0, 1e-12
    flows.state.stamp = stamp = flows.state.stamp + 2
    for place in range(1, target[0] + 1):
        resources[target[place]].mark = stamp
    for place in range(1, source[0] + 1):
        resource = resources[source[place]]
        if resource.mark == stamp:
            resource.mark = stamp + 1
        else:
            saving += resource.weight
            curvature += resource.stiffness * (resource.load > resource.capacity)
    for place in range(1, target[0] + 1):
        resource = resources[target[place]]
        if resource.mark == stamp:
            saving -= resource.weight
            curvature += resource.stiffness * (resource.load + most > resource.capacity)
    if saving <= 0.0:
        return 0.0
    moved = min(most, 1.3 * saving / curvature)
    _load(resources, source, -moved)
    _load(resources, target, moved)
    return moved


@inlined
def _load(resources: Records[Resource], path: Ints, amount: float) -> None:
    for place in range(1, path[0] + 1):
        resources[path[place]].load += amount
        reweigh(resources[path[place]])


@inlined
def _copy_path(source: Ints, target: Ints) -> None:
    for place in range(source[0] + 1):
        target[place] = source[place]


@inlined
def _copy_pair(flows: SplitFlows, source: int, target: int) -> None:
    flows.path_count[target] = flows.path_count[source]
    for path in range(flows.path_count[source]):
        flows.amounts[target, path] = flows.amounts[source, path]
        _copy_path(flows.paths[source, path], flows.paths[target, path])


@inlined
def _save(flows: SplitFlows, pair: int) -> None:
    if flows.path_count[len(flows.ends) + pair] < 0:
        _copy_pair(flows, pair, len(flows.ends) + pair)
        flows.changed[flows.state.changed] = pair
        flows.state.changed += 1


@inner
def commit(flows: SplitFlows) -> None:
    """From here on, changes of the routing can be undone."""
    for pair in range(len(flows.ends)):
        flows.path_count[len(flows.ends) + pair] = -1
    for number, resource in enumerate(flows.resources):
        flows.saved[number] = resource.load
    flows.state.changed = 0


@inner
def undo(flows: SplitFlows) -> None:
    for pair in flows.changed[: flows.state.changed]:
        _copy_pair(flows, len(flows.ends) + pair, pair)
        flows.path_count[len(flows.ends) + pair] = -1
    for number, resource in enumerate(flows.resources):
        resource.load = flows.saved[number]
        reweigh(resource)
    flows.state.changed = 0


@inner
def set_traffic(flows: SplitFlows, pair: int, amount: float) -> None:
    """Its paths keep their shares."""
    a, b = flows.ends[pair, 0], flows.ends[pair, 1]
    if flows.traffic[a, b] != np.float32(amount):
        for path in range(flows.path_count[pair]):
            change = flows.amounts[pair, path] * (amount / flows.traffic[a, b] - 1)
            _load(flows.resources, flows.paths[pair, path], change)
            flows.amounts[pair, path] += change
        flows.traffic[a, b] = amount
        flows.path_count[pair] *= amount > 0
