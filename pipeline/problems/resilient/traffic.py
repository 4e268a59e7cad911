"""`traffic=matrix` and `traffic=random`."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import networkx as nx

from pipeline.network import Network
from pipeline.problems.common.plant import FreshIds, fibre_graph, routers_of
from solvers.resilient.instance import Demand


def matrix_demands(
    demands: Sequence[Demand], growth: float, excess_share: float | None
) -> tuple[Demand, ...]:
    def changed(demand: Demand) -> Demand:
        committed, excess = demand.committed, demand.excess
        if excess_share is not None:
            committed, excess = (committed + excess) * (1 - excess_share), (committed + excess) * excess_share
        return replace(demand, committed=committed * growth, excess=excess * growth)

    return tuple(demands if growth == 1 and excess_share is None else map(changed, demands))


def random_demands(network: Network, largest_excess: float, seed: int) -> tuple[Demand, ...]:
    """Half as many as there are candidates, each between two routers that candidates and fibres can join."""
    parts = nx.connected_components(fibre_graph(network))
    part_of = {site: index for index, part in enumerate(parts) for site in part}
    home = {router.id: part_of.get(router.site) for router in routers_of(network)}
    candidates = [each for each in network.candidates if home.get(each.a) == home.get(each.b)]
    graph = nx.Graph([(candidate.a, candidate.b) for candidate in candidates])
    pairs = [pair for part in nx.connected_components(graph) for pair in combinations(sorted(part), 2)]
    chance, fresh = random.Random(seed), FreshIds()
    drawn = chance.sample(pairs, min(len(pairs), max(1, len(candidates) // 2)))
    return tuple(Demand(fresh(f"{a}~{b}"), a, b, excess=chance.random() * largest_excess) for a, b in drawn)
