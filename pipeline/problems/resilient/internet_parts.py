"""`traffic=internet` on a plant in separate parts: each has gateways and an exchange of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import networkx as nx

from pipeline.network import Network
from pipeline.problem import Config
from pipeline.problems.common.plant import FreshIds, fibre_graph, routers_of
from pipeline.problems.resilient.internet import InternetTraffic, site_weights
from pipeline.problems.resilient.regions import restricted


def with_internet_traffic(whole: Network, network: Network, config: Config) -> Network:
    parts = [part.apply() for part in _parts(whole, network, config)]
    if len(parts) == 1:
        return parts[0]
    own = replace(network, routers=routers_of(network))
    tables: dict[str, Any] = {
        table: tuple(dict.fromkeys(row for each in (own, *parts) for row in getattr(each, table)))
        for table in ("sites", "fibres", "routers")
    }
    for table in ("candidates", "demands"):
        fresh = FreshIds()
        tables[table] = tuple(replace(r, id=fresh(r.id)) for part in parts for r in getattr(part, table))
    return replace(network, **tables)


def internet_notes(whole: Network, network: Network, config: Config) -> Iterator[str]:
    parts = _parts(whole, network, config)
    if len(parts) > 1:
        yield f"The fibres form {len(parts)} separate parts. Generated traffic stays within each."
        served = {site for part in parts for site in part.sites}
        if left := dict.fromkeys(each.site for each in routers_of(network) if each.site not in served):
            yield f"No fibres lead to a gateway from {', '.join(left)}, so nothing is sold there."
    for part in parts:
        yield from part.notes()


def _parts(whole: Network, network: Network, config: Config) -> list[InternetTraffic]:
    """Gateways that the user names stand for the whole network. A lone router has nobody to reach."""
    exchange = config.get("exchange")
    sellers = list(dict.fromkeys(each.site for each in routers_of(network) if each.site != exchange))
    weights, _ = site_weights(whole, sellers)
    pieces = []
    for sites in nx.connected_components(fibre_graph(network)):
        shares = [weights[site] for site in sellers if site in sites]
        if len(shares) > 1 and any(shares):
            pieces.append((sum(shares), sites))
    in_a_piece = exchange is None or any(exchange in sites for _, sites in pieces)
    if len(pieces) < 2 or config["gateways"] or not in_a_piece:
        return [InternetTraffic(whole, network, config)]
    total = sum(weight for weight, _ in pieces)
    fresh = FreshIds([site.id for site in network.sites] + [router.id for router in network.routers])
    parts = []
    for weight, sites in sorted(pieces, key=lambda piece: -piece[0]):
        own = {"sold": config["sold"] * weight / total, "exchange": exchange if exchange in sites else None}
        parts.append(InternetTraffic(whole, restricted(network, sites), {**config, **own}, fresh("Exchange")))
    return parts
