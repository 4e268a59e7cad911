"""What the annealing changes in place. The *edges* are the links and then the fibres."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints, Singles, record
from solvers.core.compiled import Random, inlined, new_generator, new_random
from solvers.core.covers import Cover
from solvers.core.graphs import Graph, shortest_path
from solvers.core.split_flows import SplitFlows, new_flows
from solvers.core.structs import Struct
from solvers.modular.arrays import Arrays, Layer

NOISE = 1e-4
BLOCK = 64  # inequalities that judge a move at once
_BLOCKS, _CHOICES, _LONGEST_PATH, _MOST_CHANGES = 32, 16, 7, 40
_PRICE = 2e-5  # of a unit of load, against a unit of overload


class _State:
    links: int
    link_grain: float  # of which all sizes of links are multiples; zero if there is none
    cost: float
    best_cost: float
    temperature: float
    penalty: float  # money for each unit of capacity that an inequality lacks
    changes: int  # of the move that is proposed
    count: int  # of the inequalities
    rounds_unchecked: int
    has_fitted: bool
    work: float


class Sizing(Struct):
    sizes: Ints  # [edge]: its step on the ladder
    ladders: Floats  # [edge, 2, step]: the capacity and the cost, rising
    tops: Ints  # [edge]: its last step
    ends: Ints  # [edge, 2]
    detours: Ints  # [edge, choice]: a count, and so many edges of its layer that join its ends
    companions: Ints  # the same, in the other layer
    neighbours: Ints  # [edge, choice]: an edge of its layer at one of its ends
    partners: Ints  # [site]: the first of the sites that the traffic ties it to
    # Inequalities Σ over edges of coefficient · capacity >= need. Those that refuse moves drift to the front.
    coefficients: Singles  # [block, edge, inequality]
    need: Singles  # [block, inequality], as the next three
    slack: Singles
    trial: Singles  # the slack after the move that is proposed
    weights: Singles
    over_links: SplitFlows
    over_fibres: SplitFlows
    pair_of: Ints  # [link]: its pair in `over_fibres`
    # What follows does not outlast a move.
    move: Ints  # [change, 2]: an edge, and the step that it had
    amounts: Singles  # [change]: the capacity that it adds
    followers: Ints  # edges of the other layer that change with those
    row: Floats  # [edge]
    metric: Floats  # [edge of one layer]: weights of at most 1
    parts: Ints  # [layer, site]: a union-find
    random: Random
    state: _State


@inlined
def capacity_of(sizing: Sizing, edge: int) -> float:
    return sizing.ladders[edge, 0, sizing.sizes[edge]]


def new_sizing(arrays: Arrays, covers: Sequence[Sequence[Cover]], held: Floats, seed: int) -> Sizing:
    """`covers` has each edge's ladder, and `held` the capacity that it starts with."""
    links, fibres, random = arrays.links, arrays.fibres, new_generator(seed)
    first, edges, tops = links.graph.edge_count, len(covers), np.array([len(each) - 1 for each in covers])
    ladders = np.full((edges, 2, tops.max() + 1), math.inf)
    for table, ladder in zip(ladders, covers, strict=True):
        table[:, : len(ladder)] = np.transpose([(each.capacity, each.cost) for each in ladder])
    ladders[first:, 1, 1:] += arrays.lighting_cost[:, None]
    sizes = np.minimum((ladders[:, 0] < held[:, None] - 1e-9).sum(axis=1), tops)
    state = record(_State)
    state.links, state.link_grain, state.best_cost = first, links.grain or 0.0, math.inf
    state.cost = ladders[np.arange(edges), 1, sizes].sum()
    pairs, pair_of = np.unique(np.sort(links.graph.ends), axis=0, return_inverse=True)
    over_links, part = (
        _flows(links, np.array(links.pairs)),
        Graph(arrays.site_count, links.pairs).components(),
    )
    over_links.traffic[tuple(over_links.ends.T)] = arrays.traffic
    need, slack, trial, weights = np.zeros((4, _BLOCKS, BLOCK), np.float32)
    upper, lower = links.graph, fibres.graph
    return Sizing(
        sizes,
        ladders,
        tops,
        np.array([*upper.ends, *lower.ends]),
        np.vstack([_paths(upper, upper, 0, random), _paths(lower, lower, first, random)]),
        np.vstack([_paths(upper, lower, first, random), _paths(lower, upper, 0, random)]),
        np.vstack([_neighbours(upper, random), first + _neighbours(lower, random)]),
        (part[:, None] == part).argmax(axis=1),
        np.zeros((_BLOCKS, edges, BLOCK), np.float32),
        need,
        slack,
        trial,
        weights,
        over_links,
        _flows(fibres, pairs),
        pair_of.ravel(),
        np.zeros((_MOST_CHANGES, 2), np.int64),
        np.zeros(_MOST_CHANGES, np.float32),
        np.zeros(edges, np.int64),
        np.zeros(edges),
        np.zeros(edges),
        np.zeros((2, arrays.site_count), np.int64),
        new_random(seed),
        state,
    )


def _flows(layer: Layer, pairs: Ints) -> SplitFlows:
    """An edge with no capacity stays open, so that a metric weighs it no more than it must."""
    graph = layer.graph
    arcs = [(a, b, e) for e, ends in enumerate(graph.ends) if layer.usable[e] for a, b in (ends, ends[::-1])]
    flows = new_flows(graph.node_count, pairs, len(arcs), graph.edge_count, False)
    flows.arcs["tail"], flows.arcs["head"], flows.arcs["resource"] = np.transpose(arcs)
    flows.resources["price"], flows.resources["stiffness"], flows.state.arc_count = _PRICE, 1.0, len(arcs)
    return flows


def _paths(edges: Graph, over: Graph, first: int, random: np.random.Generator) -> Ints:
    """Short random ones between each edge's ends. In its own layer they go round it, and vary more."""
    table = np.zeros((edges.edge_count, _CHOICES, 1 + _LONGEST_PATH), np.int64)
    for edge, choice in np.ndindex(edges.edge_count, _CHOICES):
        weights = random.exponential(size=over.edge_count) + (0.05 if over is edges else 0.5)
        if over is edges:
            weights[edge] = math.inf
        path = (shortest_path(over, weights.tolist(), *edges.ends[edge]) or ())[:_LONGEST_PATH]
        table[edge, choice, : 1 + len(path)] = len(path), *(first + each for each in path)
    return table


def _neighbours(graph: Graph, random: np.random.Generator) -> Ints:
    near = [
        [other for site in ends for other, _ in graph.neighbours[site] if other != edge] or [edge]
        for edge, ends in enumerate(graph.ends)
    ]
    return np.array([random.choice(each, 4 * _CHOICES) for each in near])
