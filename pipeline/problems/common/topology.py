"""`topology=`: the candidates."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

import networkx as nx

from pipeline.network import Network
from pipeline.problems.common.plant import FreshIds, fibre_graph
from solvers.resilient.instance import Candidate, Router

LARGEST_FULL_MESH = 30
_NEAR_HOPS = 3

Pair = tuple[Router, Router]


def candidates_among(
    network: Network, routers: Sequence[Router], topology: str, seed: int
) -> tuple[Candidate, ...]:
    """With `given`, routers that the file's candidates cannot know of are joined as in `copy`."""
    if topology == "given":
        ids, known = {router.id for router in routers}, {router.id for router in network.routers}
        given = tuple(each for each in network.candidates if each.a in ids and each.b in ids)
        added = (
            [(a, b) for a, b in _copy(network, routers) if not {a.id, b.id} <= known] if ids - known else []
        )
        return given + named(added, given)
    # Two routers can only be protected by parallel links.
    if topology == "copy" or len(routers) == 2:
        return named(_copy(network, routers))
    if topology == "near":
        return named(_near(network, routers))
    return named(combinations(routers, 2) if topology == "fm" else _half_mesh(network, routers, seed))


def named(pairs: Iterable[Pair], beside: Iterable[Candidate] = ()) -> tuple[Candidate, ...]:
    """A pair has the same id in every topology, so that one case's design can serve another."""
    fresh = FreshIds(candidate.id for candidate in beside)
    return tuple(Candidate(fresh(f"{a.id}-{b.id}"), a.id, b.id) for a, b in pairs)


def _copy(network: Network, routers: Sequence[Router]) -> list[Pair]:
    """One along each fibre, and through sites that have no router; one within a site that has two."""
    order = {router: index for index, router in enumerate(routers)}
    at: dict[str, list[Router]] = defaultdict(list)
    for router in routers:
        at[router.site].append(router)
    graph = fibre_graph(network)
    spans = [(fibre.a, fibre.b) for fibre in network.fibres if fibre.a in at and fibre.b in at]
    for bare in nx.connected_components(graph.subgraph(site for site in graph if site not in at)):
        spans.extend(combinations(sorted(nx.node_boundary(graph, bare)), 2))
    pairs = [(a, b) for first, second in spans for a in at[first] for b in at[second]]
    pairs.extend(pair for together in at.values() for pair in combinations(together, 2))
    ordered = [(a, b) if order[a] < order[b] else (b, a) for a, b in pairs]
    return sorted(ordered, key=lambda pair: (order[pair[0]], order[pair[1]]))


def _near(network: Network, routers: Sequence[Router]) -> list[Pair]:
    near = dict(nx.all_pairs_shortest_path_length(fibre_graph(network), _NEAR_HOPS))
    return _with_copy(
        network, routers, (pair for pair in combinations(routers, 2) if pair[1].site in near[pair[0].site])
    )


def _half_mesh(network: Network, routers: Sequence[Router], seed: int) -> list[Pair]:
    # Each pair draws its own rank, so that adding the exchange leaves most of the choice as it was.
    ranked = sorted(
        combinations(routers, 2), key=lambda p: random.Random(f"{seed}/{p[0].id}/{p[1].id}").random()
    )
    pairs = _with_copy(network, routers, ranked)
    return pairs[: max(len(ranked) // 2, len(_copy(network, routers)))]


def _with_copy(network: Network, routers: Sequence[Router], pairs: Iterable[Pair]) -> list[Pair]:
    copy = _copy(network, routers)
    taken = set(copy)
    return copy + [pair for pair in pairs if pair not in taken]
