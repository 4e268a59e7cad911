"""The instance of one case: a network with the axes applied."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pipeline.config.tree import load_option
from pipeline.documents import Fields
from pipeline.network import Network, network_of
from pipeline.problem import Config, Source
from pipeline.problems.common.plant import routers_of
from pipeline.problems.common.topology import candidates_among
from pipeline.problems.resilient.catalogue import bundled, most_load
from pipeline.problems.resilient.formats import parse_technology
from pipeline.problems.resilient.internet import InternetTraffic
from pipeline.problems.resilient.regions import WHOLE, cut_out, named_sites
from pipeline.problems.resilient.traffic import matrix_demands, random_demands
from solvers.resilient.checks import check_instance
from solvers.resilient.instance import Instance, Technology, Zq


def build_instance(network: Network, config: Config) -> Instance:
    network = _with_traffic(network, cut_out(network, config["region"]), config)
    technologies, zq = _catalogue_and_zq(network, config)
    excused = config["excuse_severed"]
    instance = Instance(
        network.name,
        network.sites,
        network.fibres,
        network.candidates,
        technologies,
        network.demands,
        network.routers,
        zq,
        network.risk_groups,
        network.excuse_severed if excused is None else excused,
    )
    check_instance(instance)
    if config["bundle"] == "1":
        return instance
    load = most_load(instance.candidates, instance.demands, zq)
    return replace(instance, technologies=bundled(technologies, config["bundle"], load))


def vary_instance(instance: Instance, config: Config) -> Instance:
    rules = ("existing", "max_utilisation", "routing", "metrics", "currency", "traffic_unit")
    built = build_instance(network_of(instance), config)
    return replace(built, **{rule: getattr(instance, rule) for rule in rules})


def _with_traffic(whole: Network, network: Network, config: Config) -> Network:
    if config["traffic"] == "internet":
        return InternetTraffic(whole, network, config).apply()
    seed, growth = config.get("seed", 0), config["sold"] / load_option("dem", "low")["sold"]
    candidates = network.candidates
    if config["topology"] != "given":
        candidates = candidates_among(network, routers_of(network), config["topology"], seed)
    if config["traffic"] == "random":
        demands = random_demands(candidates, config["largest_excess"] * growth, seed)
    else:
        demands = matrix_demands(network.demands, growth, config["excess_share"])
    return replace(network, candidates=candidates, demands=demands)


def _catalogue_and_zq(network: Network, config: Config) -> tuple[tuple[Technology, ...], Zq]:
    fields = Fields(dict(config))
    technologies = network.technologies
    if "catalogue" in config:
        technologies = tuple(map(parse_technology, fields.objects("catalogue")))
    zq = Zq(fields.pairs("zq_table")) if "zq_table" in config else network.zq or Zq()
    fields.finish()
    return technologies, zq


def assumptions(source: Source, config: Config, instance: Instance) -> Iterator[str]:
    whole = source.network
    assert whole
    traffic, region = config["traffic"], config["region"]
    if region != WHOLE and not named_sites(whole, region):
        yield f"No site names the region, so it is the {region}ern half and the sites that close its rings."
    if traffic != "matrix" and not source.built_in:
        if any(demand.has_traffic for demand in whole.demands):
            yield f"The file's demands are replaced by generated traffic (traffic={traffic})."
        else:
            yield f"The file has no traffic, so traffic was generated (traffic={traffic})."
    if traffic == "internet":
        yield from InternetTraffic(whole, cut_out(whole, region), config).notes()
    if source.built_in:
        return
    if not whole.candidates and config["topology"] != "given":
        yield f"The file has no candidates, so they were generated (topology={config['topology']})."
    if not whole.technologies and config["technologies"] != "given":
        yield f"The file has no technologies, so prices are assumed (technologies={config['technologies']})."
    if "zq_table" in config and not any(demand.excess for demand in instance.demands):
        yield "No traffic is excess, so zq changes nothing (excess_share= makes some of it so)."
    elif "zq_table" in config and whole.zq is None:
        yield f"The file has no zQ table, so excess traffic is pooled by the thesis's (zq={config['zq']})."
