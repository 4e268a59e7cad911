"""The fibre plant as a graph, and fresh ids for what is added to a network."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from pipeline.network import Network
from solvers.resilient.instance import Instance, Router


def fibre_graph(network: Network | Instance) -> nx.MultiGraph:
    graph = nx.MultiGraph()
    graph.add_nodes_from(site.id for site in network.sites)
    graph.add_edges_from((fibre.a, fibre.b, fibre.id, {"km": fibre.km}) for fibre in network.fibres)
    return graph


def routers_of(network: Network) -> tuple[Router, ...]:
    return network.routers or tuple(Router(site.id, site.id) for site in network.sites)


class FreshIds:
    """Hands out readable ids that differ from each other and from those already taken."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def __call__(self, wanted: str) -> str:
        name, count = wanted, 1
        while name in self._taken:
            count += 1
            name = f"{wanted}#{count}"
        self._taken.add(name)
        return name
