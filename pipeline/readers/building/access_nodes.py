"""Folds access nodes into edge nodes, as section 4.1 of Parodi's thesis does."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping
from itertools import product

from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.text.names import counted


def fold_access_nodes(draft: Draft, homes: Mapping[str, str], routers: Mapping[str, str]) -> None:
    """Moves the demands from data nodes to routers.

    An access node uses the edge node of its own station; with none there, the two nearest share its traffic
    equally. `homes` has the site of each data node, and `routers` the router of each edge node."""
    local: dict[str, str] = {}
    for node, router in routers.items():
        local.setdefault(homes[node], router)
    nearest = _two_nearest(draft, local)
    serving = {
        node: [routers[node]] if node in routers else [local[site]] if site in local else nearest[site]
        for node, site in homes.items()
    }
    folded = []
    for demand in draft.demands:
        pairs = list(product(serving[demand.a], serving[demand.b]))
        if not pairs:
            draft.complain(demand.place, "no fibres lead from this access node to an edge node", "Add one.")
        for index, (a, b) in enumerate(pairs, 1):
            name = demand.id if len(pairs) == 1 else f"{demand.id}.{index}"
            folded.append(
                DemandEntry(
                    name, a, b, demand.place, demand.committed / len(pairs), demand.excess / len(pairs)
                )
            )
    if access := len(homes) - len(routers):
        draft.note(
            f"Folded {counted(access, 'access node')} into edge nodes: the one in the same station, "
            "or else the two nearest, with half the traffic each. "
            f"The file's {counted(len(draft.demands), 'demand')} became {len(folded):,}."
        )
    draft.demands = folded


def _two_nearest(draft: Draft, local: Mapping[str, str]) -> dict[str, list[str]]:
    """For each site, the routers of the two nearest stations that have one: one search from all of them."""
    neighbours = defaultdict(list)
    for fibre in draft.fibres:
        neighbours[fibre.a].append((fibre.b, fibre.km or 0.0))
        neighbours[fibre.b].append((fibre.a, fibre.km or 0.0))
    nearest: dict[str, list[str]] = defaultdict(list)
    frontier = sorted((0.0, router, site) for site, router in local.items())
    while frontier:
        km, router, site = heapq.heappop(frontier)
        if len(nearest[site]) < 2 and router not in nearest[site]:
            nearest[site].append(router)
            for other, length in neighbours[site]:
                heapq.heappush(frontier, (km + length, router, other))
    return nearest
