"""The instance of one case: a network with the axes and the rules applied."""

from __future__ import annotations

from dataclasses import replace

from pipeline.config.tree import load_option
from pipeline.documents import Fields
from pipeline.network import Network, network_of
from pipeline.network_years import over_horizon
from pipeline.problem import NONE, Config
from pipeline.problems.common.plant import FreshIds, routers_of
from pipeline.problems.common.topology import candidates_among
from pipeline.problems.resilient.catalogue import with_bundles
from pipeline.problems.resilient.existing import with_paths
from pipeline.problems.resilient.formats import parse_technology
from pipeline.problems.resilient.internet_parts import with_internet_traffic
from pipeline.problems.resilient.regions import cut_out
from pipeline.problems.resilient.rule_keys import in_force
from pipeline.problems.resilient.rules import with_rules
from pipeline.problems.resilient.traffic import matrix_demands, random_demands
from pipeline.problems.resilient.years import dated, growth_factor
from solvers.resilient.checks import check_instance
from solvers.resilient.instance import Candidate, Instance, Technology, Zq


def build_instance(network: Network, config: Config) -> Instance:
    source, whole = network, as_it_stands(network, config)
    network = _with_traffic(whole, cut_out(whole, config["region"]), config)
    technologies, zq = _catalogue_and_zq(network, config)
    instance = Instance(
        network.name,
        network.sites,
        network.fibres,
        _apart_from_existing(network),
        technologies,
        matrix_demands(network.demands, growth_factor(source, config), None),
        network.routers,
        zq,
        network.risk_groups,
        _excuses_severed(source, config),
        network.existing,
        currency=network.currency if "catalogue" not in config else "",
        traffic_unit=network.traffic_unit,
    )
    check_instance(instance)
    instance = with_rules(instance, in_force(source, config), config)
    gets_links = config.get("existing") not in (None, NONE)
    return with_bundles(instance, config["bundle"], gets_links or bool(instance.rules))


def vary_instance(instance: Instance, config: Config) -> Instance:
    return build_instance(network_of(instance), config)


def as_it_stands(network: Network, config: Config) -> Network:
    """In the case's year, with the links that are in service. Those of an earlier design come later."""
    rules, then = in_force(network, config), dated(network, config)
    if rules["existing"] is not None:
        return over_horizon(replace(then, existing=()), rules["horizon"])
    # A link that is in service today runs on today's fibres, whatever the year.
    today = {link.id: link for link in with_paths(network).existing}
    then = replace(then, existing=tuple(today.get(link.id, link) for link in then.existing))
    return over_horizon(with_paths(then), rules["horizon"])


def _excuses_severed(network: Network, config: Config) -> bool:
    if config["excuse_severed"] is not None:
        return config["excuse_severed"]
    # Some pair of fibres, or some site, cuts nearly every network in two.
    wide = in_force(network, config)["protect"] in ("sites", "pairs")
    return network.excuse_severed or (wide and "excuse_severed" not in network.settings)


def _apart_from_existing(network: Network) -> tuple[Candidate, ...]:
    """A planner may have named a link in service as we name a candidate: Madrid-Sevilla."""
    in_service = {link.id for link in network.existing}
    fresh = FreshIds([*in_service, *(each.id for each in network.candidates)])
    return tuple(replace(c, id=fresh(c.id)) if c.id in in_service else c for c in network.candidates)


def _with_traffic(whole: Network, network: Network, config: Config) -> Network:
    if config["traffic"] == "internet":
        return with_internet_traffic(whole, network, config)
    seed, scale = config.get("seed", 0), dem_factor(config)
    if config["topology"] != "given":
        candidates = candidates_among(network, routers_of(network), config["topology"], seed)
        network = replace(network, candidates=candidates)
    if config["traffic"] == "random":
        return replace(network, demands=random_demands(network, config["largest_excess"] * scale, seed))
    return replace(network, demands=matrix_demands(network.demands, scale, config["excess_share"]))


def dem_factor(config: Config) -> float:
    return config["sold"] / load_option("dem", "low")["sold"]


def _catalogue_and_zq(network: Network, config: Config) -> tuple[tuple[Technology, ...], Zq]:
    fields = Fields(dict(config))
    technologies = network.technologies
    if "catalogue" in config:
        technologies = tuple(map(parse_technology, fields.objects("catalogue")))
    zq = Zq(fields.pairs("zq_table")) if "zq_table" in config else network.zq or Zq()
    fields.finish()
    return technologies, zq
