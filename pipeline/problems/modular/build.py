"""A modular instance from a network and a case's settled config."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.network import Network
from pipeline.problem import Config, Source
from pipeline.problems.common.plant import routers_of
from pipeline.problems.common.topology import candidates_among, named
from pipeline.problems.modular.catalogue import BUSIEST_SHARE, MEAN_MODULES, Catalogue
from pipeline.problems.modular.settings import STATED
from pipeline.problems.modular.traffic import DRAWN_PER_SITE, DRAWN_TRAFFIC, demands_of, shortest_routes
from pipeline.problems.modular.workbook import Prices
from solvers.core.errors import Complaint, InputError
from solvers.core.graphs import Graph, ShortestPaths
from solvers.modular.checks import check_instance
from solvers.modular.instance import Demand, Fibre, Instance, Link
from solvers.resilient.instance import Candidate, Router


def build_instance(network: Network, config: Config) -> Instance:
    model, seed = config["model"], config.get("seed", 0)
    demands = demands_of(network, seed)
    candidates = _candidates(network, demands, config["topology"], seed)
    prices = Prices(network, [candidate.id for candidate in candidates], model)
    if prices.rate and config.get("rate", prices.rate) != prices.rate:
        raise InputError(Complaint("the sheet Equipment sets it", "Leave it out, or edit the sheet.", "rate"))
    catalogue = Catalogue(network, demands, model, config["wavelengths"], prices.rate or config.get("rate"))
    instance = Instance(
        network.name,
        sites=network.sites,
        fibres=tuple(_fibres(network, config, prices, catalogue)),
        links=tuple(_links(network, candidates, prices, catalogue)),
        demands=demands,
        routers=(prices.offer("router") or catalogue.routers()) if model == "ethernet" else (),
        **{key: config[key] for key in STATED},
    )
    return vary_instance(instance, config)


def vary_instance(instance: Instance, config: Config) -> Instance:
    fibres = instance.fibres
    if instance.model == "ethernet" and config["wavelengths"] != instance.wavelengths:
        ratio = config["wavelengths"] / instance.wavelengths
        fibres = tuple(
            replace(
                fibre, modules=tuple(replace(each, capacity=each.capacity * ratio) for each in fibre.modules)
            )
            for fibre in fibres
        )
    demands = tuple(replace(demand, traffic=demand.traffic * config["growth"]) for demand in instance.demands)
    stated = {key: config[key] for key in STATED} | {"converters": config.get("converters", True)}
    instance = replace(instance, fibres=fibres, demands=demands, **stated)
    check_instance(instance)
    return instance


def _candidates(
    network: Network, demands: Sequence[Demand], topology: str, seed: int
) -> tuple[Candidate, ...]:
    """Between sites: this problem has one router at each."""
    site_of = {router.id: router.site for router in routers_of(network)}
    if topology == "given":
        moved = (Candidate(each.id, site_of[each.a], site_of[each.b]) for each in network.candidates)
        return tuple(candidate for candidate in moved if candidate.a != candidate.b)
    routers = {site: Router(site, site) for site in site_of.values()}
    if topology != "express":
        return candidates_among(network, list(routers.values()), topology, seed)
    copy = candidates_among(network, list(routers.values()), "copy", seed)
    joined = {frozenset((each.a, each.b)) for each in copy}
    transit: Counter[tuple[str, str]] = Counter()
    for sites, traffic in shortest_routes(network, demands):
        for a, b in zip(sites, sites[2:], strict=False):
            if frozenset((a, b)) not in joined and a in routers and b in routers:
                transit.update({(min(a, b), max(a, b)): traffic})
    return copy + named([(routers[a], routers[b]) for (a, b), _ in transit.most_common(len(copy) // 2)], copy)


def _fibres(network: Network, config: Config, prices: Prices, catalogue: Catalogue) -> Iterator[Fibre]:
    for fibre in network.fibres:
        modules = prices.offer("fibre", fibre.id, fibre.km, config["wavelengths"] * catalogue.rate)
        lighting = prices.offer("lighting", fibre.id, fibre.km) if config["model"] == "dwdm" else ()
        yield Fibre(
            fibre.id,
            fibre.a,
            fibre.b,
            fibre.km,
            modules=modules or catalogue.fibre_modules(fibre.id),
            lighting_cost=sum(each.cost for each in lighting)
            if lighting
            else catalogue.lighting_cost(fibre.id),
        )


def _links(
    network: Network, candidates: Sequence[Candidate], prices: Prices, catalogue: Catalogue
) -> Iterator[Link]:
    number = {site.id: place for place, site in enumerate(network.sites)}
    graph = Graph(len(number), [(number[fibre.a], number[fibre.b]) for fibre in network.fibres])
    shortest = ShortestPaths(graph, [fibre.km for fibre in network.fibres])
    beside = {frozenset((fibre.a, fibre.b)): fibre for fibre in sorted(network.fibres, key=lambda f: -f.km)}
    for each in candidates:
        fibres = [network.fibres[edge] for edge in shortest.path(number[each.a], number[each.b]) or ()]
        if direct := beside.get(frozenset((each.a, each.b))):
            fibres = [direct]
        modules = prices.offer("link", each.id, sum(fibre.km for fibre in fibres))
        yield Link(each.id, each.a, each.b, modules or catalogue.link_modules([fibre.id for fibre in fibres]))


def assumptions(source: Source, config: Config, instance: Instance) -> Iterator[str]:
    if (growth := config["growth"]) != 1:
        total = sum(demand.traffic for demand in instance.demands)
        yield f"The traffic goes from {total / growth:,.6g} to {total:,.6g} Mbit/s in all (growth)."
    if source.instance is not None or (network := source.network) is None:
        return
    model, priced = instance.model, Prices(network, [link.id for link in instance.links], instance.model)
    if not network.demands:
        low, high = DRAWN_TRAFFIC
        yield (
            f"The network has no demands, so up to {DRAWN_PER_SITE} for each site were drawn by the seed, "
            f"of {low:,} to {high:,} Mbit/s."
        )
    if any(demand.excess for demand in network.demands):
        yield "Excess traffic counts " + ("by zQ, demand by demand." if network.zq else "in full.")
    if network.technologies:
        yield "The file's technologies are not used: this problem is priced in the sheet Equipment."
    if network.risk_groups:
        yield "Risk groups are not used: problem=modular protects against one fibre or one link at a time."
    if instance.links and not priced.rate and "rate" not in config:
        rate = min(module.capacity for module in instance.links[0].modules)
        load = (
            f"the busiest link needs about {BUSIEST_SHARE * instance.wavelengths:g}"
            if model == "dwdm"
            else f"the average link needs about {MEAN_MODULES[model]}"
        )
        unit = "The smallest link module" if model == "modules" else "A wavelength"
        yield f"{unit} is taken to carry {rate:,.10g} Mbit/s, so that {load}. Set rate= to a real one."
    yield from _price_assumptions(network, instance, priced)


def _price_assumptions(network: Network, instance: Instance, prices: Prices) -> Iterator[str]:
    fibres = [fibre.id for fibre in instance.fibres]
    used: dict[str, Sequence[str | None]] = {
        "fibre": fibres,
        "link": [link.id for link in instance.links] if instance.model != "dwdm" else [],
        "lighting": fibres if instance.model == "dwdm" else [],
        "router": [None] if instance.model == "ethernet" else [],
    }
    if missing := [kind for kind, places in used.items() if not all(prices.offer(kind, on) for on in places)]:
        basis = "derived from the file's fibre modules" if network.modules else "set by length"
        kinds = ", ".join(missing)
        yield f"Prices ({kinds}) are illustrative, {basis}. Give yours in the sheet Equipment."
    if unused := sorted(prices.kinds() & {kind for kind in ("lighting", "router") if not used[kind]}):
        yield f"The model {instance.model} does not use the {' and '.join(unused)} rows of Equipment."
