import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.graphs import Graph, ShortestPaths, shortest_path, simple_paths
from solvers.core.graphs_cuts import (
    across,
    connected_sides,
    crossing,
    divide_by_gcd,
    mixed_integer_rounding,
    pair_matrix,
    tight_sides,
)
from solvers.core.graphs_flows import decompose_flow, disjoint_paths

quick = settings(derandomize=True, deadline=None, max_examples=60)
pairs = st.sampled_from(list(itertools.permutations(range(5), 2)))
weighted_edges = st.lists(st.tuples(pairs, st.integers(0, 4)), min_size=4, max_size=10)


def build(edges):
    graph, weights = Graph(5, [ends for ends, _ in edges]), [float(weight) for _, weight in edges]
    reference = nx.MultiGraph([(a, b, key, {}) for key, (a, b) in enumerate(graph.ends)])
    reference.add_nodes_from(range(5))
    paths = [tuple(key for *_, key in path) for path in nx.all_simple_edge_paths(reference, 0, 4)]
    return graph, weights, {path: sum(weights[edge] for edge in path) for path in paths}


@quick
@given(weighted_edges, st.integers(1, 4), st.integers(2, 12))
def test_paths_match_enumeration(edges, hops, reach):
    graph, weights, lengths = build(edges)
    best, all_pairs = min(lengths.values(), default=math.inf), ShortestPaths(graph, weights)
    assert all_pairs.distance[0, 4] == best
    for path in (all_pairs.path(0, 4), shortest_path(graph, weights, 0, 4)):
        assert lengths.get(path, math.inf) == best
    listed = list(simple_paths(graph, weights, 0, 4, hops, reach))
    assert sorted(listed) == sorted(p for p in lengths if len(p) <= hops and lengths[p] <= reach)
    assert [lengths[path] for path in listed] == sorted(lengths[path] for path in listed)


@quick
@given(weighted_edges, st.integers(2, 3), st.booleans())
def test_disjoint_paths_are_the_cheapest(edges, count, share_bridges):
    graph, weights, lengths = build(edges)
    shared = set(np.flatnonzero(graph.bridges()).tolist()) if share_bridges else set()

    def disjoint(paths):
        return all(set(one) & set(other) <= shared for one, other in itertools.combinations(paths, 2))

    choices = filter(disjoint, itertools.combinations_with_replacement(lengths, count))
    best = min((sum(map(lengths.get, paths)) for paths in choices), default=None)
    found = disjoint_paths(graph, weights, 0, 4, count, shared)
    assert (found and sum(lengths[path] for path in found)) == best
    assert found is None or disjoint(found)


def test_a_flow_falls_into_paths_without_its_cycles():
    graph = Graph(4, [(0, 1), (2, 1), (2, 0), (1, 3)])
    assert decompose_flow(graph, [4, -2, 1, 2], 0, {2: 1, 3: 2}) == {2: [((0, 1), 1)], 3: [((0, 3), 2)]}


def test_a_ring_has_a_cut_for_each_pair_of_edges():
    ring = Graph(6, [(node, (node + 1) % 6) for node in range(6)])
    sides = connected_sides(ring, 1000)
    assert len(sides) == 15 and (crossing(ring, sides).sum(axis=1) == 2).all()
    assert len(connected_sides(ring, 8)) == 8


def test_the_search_finds_the_bottleneck():
    line = Graph(4, [(0, 1), (1, 2), (2, 3)])
    capacity, traffic = pair_matrix(line, [9, 1, 9]), pair_matrix(Graph(4, [(0, 3)]), [5])
    tightest = tight_sides(capacity, traffic, np.eye(4, dtype=bool))[:1]
    assert (across(capacity, tightest), across(traffic, tightest)) == (1, 5)


@quick
@given(st.lists(st.integers(-9, 20), min_size=3, max_size=3), st.floats(-5, 40), st.integers(1, 12))
def test_rounding_keeps_every_whole_point(coefficients, lower, divisor):
    points = np.array(list(itertools.product(range(6), repeat=3)))
    points = points[points @ coefficients >= lower]
    for row, need in (
        mixed_integer_rounding(coefficients, lower, divisor),
        divide_by_gcd(coefficients, lower),
    ):
        assert (points @ row >= need - 1e-9).all()


def test_rounding_cuts_off_a_fractional_point():
    row, need = mixed_integer_rounding([1, 4], 6, 4)
    assert (row.tolist(), need) == (pytest.approx([0.5, 1]), 2)
    row, need = divide_by_gcd([4, 6], 7)
    assert (row.tolist(), need) == ([2, 3], 4)
