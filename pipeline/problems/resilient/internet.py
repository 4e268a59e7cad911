"""`traffic=internet`: who sells how much, where it leaves, and the two architectures that carry it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import networkx as nx

from pipeline.network import Network
from pipeline.problem import Config
from pipeline.problems.common.plant import FreshIds, fibre_graph, routers_of
from pipeline.problems.common.topology import candidates_among, named
from pipeline.problems.resilient.regions import WHOLE
from solvers.core.checks import unknown_id
from solvers.core.errors import Complaint, InputError, refuse
from solvers.resilient.instance import Demand, Fibre, Router, Site

# An added exchange lies this many times the longest domestic shortest path from each gateway.
_EXCHANGE_DISTANCE = 1.1


class InternetTraffic:
    """`network` is the region to design; weights come from `whole`, the source before it was cut."""

    def __init__(self, whole: Network, network: Network, config: Config, added: str = "Exchange") -> None:
        self._config, self._graph, self._added = config, fibre_graph(network), added
        self.sites = list(self._graph)
        self._network = replace(network, routers=routers_of(network))
        self._abroad: str | None = config.get("exchange")
        if self._abroad is not None:
            refuse(unknown_id("exchange", "site", self._abroad, self._graph))
        self._router_at: dict[str, Router] = {}
        for router in self._network.routers:
            if router.site != self._abroad:
                self._router_at.setdefault(router.site, router)
        self._weights, self._weighed_by = site_weights(whole, list(self._router_at))
        self._gateways = self._choose_gateways()
        paths = nx.multi_source_dijkstra_path(self._graph, self._gateways, weight="km")
        self._gateway_of = {site: paths[site][0] for site in self._router_at if site in paths}

    def _choose_gateways(self) -> list[str]:
        if not self._router_at:
            raise InputError(Complaint("no site but the exchange has a router", place="exchange"))
        if not (listed := list(dict.fromkeys(map(str, self._config["gateways"])))):
            part = max(nx.connected_components(self._graph), key=lambda s: len(s & self._router_at.keys()))
            sites = (site for site in self._router_at if site in part)
            return sorted(sites, key=lambda site: (-self._weights[site], -self._graph.degree(site)))[:2]
        if self._abroad in listed:
            raise InputError(
                Complaint(f"'{self._abroad}' is the exchange too", "Choose another.", "gateways")
            )
        refuse(fault for site in listed for fault in unknown_id("gateways", "site", site, self._router_at))
        return listed

    def notes(self) -> Iterator[str]:
        yield (
            f"Internet traffic: the sites sell {self._weighed_by}; "
            f"the gateways are {' and '.join(self._gateways)} (gateways=[A,B] names others)."
        )
        if self._config["region"] == WHOLE and self._abroad is None:
            km = self._exchange_km()
            yield f"An exchange was added, {km:,.0f} km from each gateway (exchange=SITE names one)."
        if stranded := [site for site in self._router_at if site not in self._gateway_of]:
            yield f"No fibres lead to a gateway from {', '.join(stranded)}, so nothing is sold there."

    def apply(self) -> Network:
        """The network with its exchange, routers, candidates and demands."""
        if self._config["region"] != WHOLE:
            return self._finish(self._network, self._network.routers, self._to_gateways(1.0))
        network, exchange = self._with_exchange()
        if self._config["nap"] == "low":
            return self._two_networks(network, exchange)
        share = self._config["international_share"]
        abroad = [(self._router_at[site], exchange, sold * share) for site, sold in self._sold().items()]
        routers = tuple(dict.fromkeys([*network.routers, exchange]))
        return self._finish(network, routers, self._to_gateways(1 - share) + abroad)

    def _two_networks(self, network: Network, exchange: Router) -> Network:
        domestic = tuple(router for router in network.routers if router.site != exchange.site)
        fresh = FreshIds(router.id for router in (*network.routers, exchange))
        public = {site: Router(fresh(f"{site}-public"), site) for site in self._gateways}
        gathered: dict[str, float] = defaultdict(float)
        for site, sold in self._sold().items():
            gathered[self._gateway_of[site]] += sold * self._config["international_share"]
        onward = [(public[site], exchange, gathered[site]) for site in self._gateways]
        # The fibres abroad bring the aggregation network no candidates.
        at_home = tuple(fibre for fibre in network.fibres if exchange.site not in (fibre.a, fibre.b))
        aggregation = self._finish(
            replace(network, fibres=at_home), domestic, self._to_gateways(1.0) + onward
        )
        mesh = named(combinations([*public.values(), exchange], 2), aggregation.candidates)
        routers = (*domestic, *public.values(), exchange)
        return replace(
            aggregation, fibres=network.fibres, routers=routers, candidates=aggregation.candidates + mesh
        )

    def _finish(
        self, network: Network, routers: tuple[Router, ...], flows: list[tuple[Router, Router, float]]
    ) -> Network:
        fresh = FreshIds()
        return replace(
            network,
            routers=routers,
            candidates=candidates_among(
                network, routers, self._config["topology"], self._config.get("seed", 0)
            ),
            demands=tuple(
                Demand(fresh(f"{a.id}~{b.id}"), a.id, b.id, excess=sold)
                for a, b, sold in flows
                if a != b and sold
            ),
        )

    def _sold(self) -> dict[str, float]:
        total = sum(self._weights[site] for site in self._gateway_of)
        if not total:
            raise InputError(Complaint("every site that reaches them has weight 0", place="gateways"))
        return {site: self._config["sold"] * self._weights[site] / total for site in self._gateway_of}

    def _to_gateways(self, share: float) -> list[tuple[Router, Router, float]]:
        at = self._router_at
        return [(at[site], at[self._gateway_of[site]], sold * share) for site, sold in self._sold().items()]

    def _with_exchange(self) -> tuple[Network, Router]:
        """The exchange's router is not among the network's unless the file has it."""
        network = self._network
        fresh = FreshIds([*self._graph, *(router.id for router in network.routers)])
        if self._abroad is not None:
            own = next((router for router in network.routers if router.site == self._abroad), None)
            return network, own or Router(fresh(f"{self._abroad}-router"), self._abroad)
        site, km = Site(fresh(self._added)), self._exchange_km()
        fresh = FreshIds([each.id for each in network.fibres] + [each.id for each in network.risk_groups])
        fibres = tuple(
            Fibre(fresh(f"{gateway}-{site.id}"), gateway, site.id, km) for gateway in self._gateways
        )
        network = replace(network, sites=(*network.sites, site), fibres=network.fibres + fibres)
        return network, Router(site.id, site.id)

    def _exchange_km(self) -> float:
        lengths = nx.all_pairs_dijkstra_path_length(self._graph, weight="km")
        return math.floor(_EXCHANGE_DISTANCE * max(max(row.values()) for _, row in lengths)) + 1.0


def site_weights(whole: Network, sites: list[str]) -> tuple[dict[str, float], str]:
    """Each site's weight, and in words what it came from."""
    stated = {site.id: site.weight or 0.0 for site in whole.sites}
    site_of = {router.id: router.site for router in routers_of(whole)}
    traffic = dict.fromkeys(stated, 0.0)
    for demand in whole.demands:
        for end in (demand.a, demand.b):
            traffic[site_of[end]] += demand.committed + demand.excess
    for weights, words in (
        (stated, "by their weights (none counts as 0)"),
        (traffic, "by their total demands"),
    ):
        if any(weights[site] for site in sites):
            return weights, f"in shares {words}"
    return dict.fromkeys(sites, 1.0), "equal shares"
