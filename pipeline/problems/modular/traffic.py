"""A network's demands between sites, and the load that they put on shortest paths."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations

import networkx as nx

from pipeline.network import Network
from pipeline.problems.common.plant import FreshIds, fibre_graph, routers_of
from solvers.modular.instance import Demand
from solvers.resilient.instance import Zq

DRAWN_PER_SITE = 4
DRAWN_TRAFFIC = (1_000, 10_000)


def demands_of(network: Network, seed: int) -> tuple[Demand, ...]:
    """Traffic within a site needs no link. Excess counts by zQ for each demand: it is not pooled."""
    site_of, zq = {router.id: router.site for router in routers_of(network)}, network.zq or Zq()
    if not network.demands:
        return _drawn(network, set(site_of.values()), seed)
    demands = (Demand(d.id, site_of[d.a], site_of[d.b], d.committed + zq(d.excess)) for d in network.demands)
    return tuple(demand for demand in demands if demand.a != demand.b)


def _drawn(network: Network, sites: set[str], seed: int) -> tuple[Demand, ...]:
    parts = nx.connected_components(fibre_graph(network))
    pairs = [pair for part in parts for pair in combinations(sorted(part & sites), 2)]
    chance, fresh = random.Random(seed), FreshIds()
    drawn = chance.sample(pairs, min(len(pairs), DRAWN_PER_SITE * len(sites)))
    return tuple(Demand(fresh(f"{a}~{b}"), a, b, float(chance.randint(*DRAWN_TRAFFIC))) for a, b in drawn)


def shortest_routes(network: Network, demands: Sequence[Demand]) -> Iterator[tuple[list[str], float]]:
    """For each demand that has one, the sites along a path of fewest fibres, and its traffic."""
    graph = fibre_graph(network)
    paths = {site: nx.single_source_shortest_path(graph, site) for site in {demand.a for demand in demands}}
    return ((paths[each.a][each.b], each.traffic) for each in demands if each.b in paths[each.a])
