"""What was assumed, changed or left out in building an instance, a sentence each."""

from __future__ import annotations

from collections.abc import Iterator

from pipeline.network import Network
from pipeline.problem import NONE, Config, Source
from pipeline.problems.resilient.build import as_it_stands, dem_factor
from pipeline.problems.resilient.existing import pathless
from pipeline.problems.resilient.internet_parts import internet_notes
from pipeline.problems.resilient.regions import WHOLE, cut_out, named_sites
from pipeline.problems.resilient.rule_keys import has_yearly_prices, in_force
from pipeline.problems.resilient.rules import LENGTH_FIELDS
from pipeline.problems.resilient.workbook import unused_sheets
from pipeline.problems.resilient.years import dated, growth_factor, traffic_year
from pipeline.traffic_totals import change, rate
from solvers.resilient.instance import KM_PER_MS, Instance

_FAILURES = {"routers": "any router", "sites": "any whole site", "pairs": "any two fibres at once"}


def assumptions(source: Source, config: Config, instance: Instance) -> Iterator[str]:
    assert source.network
    stated, whole = source.network, as_it_stands(source.network, config)
    rules = in_force(stated, config)
    yield from () if source.built_in else unused_sheets(stated)
    yield from _year(stated, config, rules)
    yield from _region(whole, config["region"], instance)
    yield from _traffic(source, whole, config, instance)
    if not source.built_in:
        yield from _equipment(whole, config, instance)
    yield from _links_in_service(dated(stated, config), rules, instance)
    yield from _limits(whole, config, rules, instance)
    if not source.built_in:
        yield from _large_demands(whole, config, rules, instance)


def _year(network: Network, config: Config, rules: Config) -> Iterator[str]:
    year, first = rules["year"], config.get("first_year")
    if (own := traffic_year(network, year)) is not None:
        yield f"The traffic is the file's for {own}."
        if own == year and first not in (None, year) and rules["growth"] != 1:
            yield "growth= applies only to the years after the file's last."
    if first == 1 and any(network.planned.values()):
        yield "The years count from 1, so nothing that is planned comes in. year=2030 would name the first."
    elif year is not None and network.planned:
        come = [name for (_, name), ready in network.planned.items() if ready is not None and ready <= year]
        yield f"Of what is planned, this is there by {year}: {', '.join(come) or 'nothing'}."
    if has_yearly_prices(dated(network, config)):
        yield f"A yearly price counts {rules['horizon']:g} times (horizon={rules['horizon']:g} years)."


def _region(whole: Network, region: str, instance: Instance) -> Iterator[str]:
    if region == WHOLE:
        return
    if not named_sites(whole, region):
        yield f"No site names the region, so it is the {region}ern half and the sites that close its rings."
    routers, kept = instance.site_of, {link.id for link in instance.existing}
    if left := [e.id for e in whole.existing if e.id not in kept and (e.a in routers or e.b in routers)]:
        yield f"Links in service that leave the region are left out: {', '.join(left)}."


def _traffic(source: Source, whole: Network, config: Config, instance: Instance) -> Iterator[str]:
    assert source.network
    traffic, totals = config["traffic"], change(whole.demands, instance.demands)
    growth = growth_factor(source.network, config)
    if traffic == "matrix":
        causes = [f"region={config['region']}"] * (config["region"] != WHOLE)
        if (factor := dem_factor(config)) != 1:
            causes.append(
                f"dem and sold (times {factor:.3g}: sold={config['sold']:.7g} over that of dem=low)"
            )
        causes += [f"growth (times {growth:.4g})"] * (growth != 1)
        if causes:
            yield f"The file's traffic goes {totals}, by {' and '.join(causes)}."
        if factor != 1:
            yield "To scale the file's traffic by a factor of your own, use growth=."
    elif not source.built_in and any(demand.has_traffic for demand in whole.demands):
        yield f"The file's demands are replaced by generated traffic (traffic={traffic}): {totals}."
        if any((d.max_km, d.max_km_in_failure, d.protected) != (None, None, True) for d in whole.demands):
            yield "The limits and the protection of the file's single demands go with them."
    elif not source.built_in:
        yield f"The file has no traffic, so traffic was generated (traffic={traffic})."
    if traffic == "internet":
        yield from internet_notes(whole, cut_out(whole, config["region"]), config)


def _equipment(whole: Network, config: Config, instance: Instance) -> Iterator[str]:
    if not whole.candidates and config["topology"] != "given":
        yield f"The file has no candidates, so they were generated (topology={config['topology']})."
    if not whole.technologies and config["technologies"] != "given":
        yield f"The file has no technologies, so prices are assumed (technologies={config['technologies']})."
    if "catalogue" in config and whole.currency and ("use_cost" in instance.rules or instance.existing):
        yield f"The catalogue's prices are added to the file's as if they were in {whole.currency}."
    if "zq_table" in config and not any(demand.excess for demand in instance.demands):
        yield "No traffic is excess, so zq changes nothing (excess_share= makes some of it so)."
    elif "zq_table" in config and whole.zq is None:
        yield f"The file has no zQ table, so excess traffic is pooled by the thesis's (zq={config['zq']})."


def _links_in_service(network: Network, rules: Config, instance: Instance) -> Iterator[str]:
    if rules["existing"] is None:
        if names := [link.id for link in pathless(network)]:
            yield f"Links in service with no stated path run on the shortest: {', '.join(names)}."
    elif rules["existing"] != NONE:
        instead = ", in place of the file's" if network.existing else ""
        yield (
            f"The links of the earlier design are in service{instead}. "
            "Their channels are taken, and their fibres are paid for."
        )
    elif network.existing:
        yield f"This is a fresh start: the file's {len(network.existing)} links in service are left out."


def _limits(whole: Network, config: Config, rules: Config, instance: Instance) -> Iterator[str]:
    if "max_utilisation" in instance.rules:
        nominal, failure = (f"{100 * share:g}%" for share in vars(instance.max_utilisation).values())
        states = "with or without a failure" if nominal == failure else f"and to {failure} in a failure"
        yield f"A link may be filled to {nominal}, {states}."
    if rules["protect"] in _FAILURES:
        yield f"The design must also survive the failure of {_FAILURES[rules['protect']]}."
        if instance.excuse_severed and not whole.excuse_severed and config["excuse_severed"] is None:
            yield "Traffic that a failure cuts off is excused, and listed (excuse_severed=false forbids it)."
    for (key, field), state in zip(LENGTH_FIELDS.items(), ("with nothing cut", "in a failure"), strict=True):
        has_own = any(getattr(demand, field) is not None for demand in whole.demands)
        if (ms := rules[key]) != NONE:
            own = ", or its own limit if that is lower" if key in config else ", unless it has its own limit"
            yield f"A demand may take {ms:g} ms ({ms * KM_PER_MS:,.0f} km) {state}{own * has_own}."
        elif key in config and has_own:
            yield f"The demands' own limits {state} are lifted ({key}=none)."
    if "max_km" in instance.rules and config.get("nap") == "low":
        yield "Under nap=low a limit holds for each leg: to the gateway, and from there to the exchange."


def _large_demands(whole: Network, config: Config, rules: Config, instance: Instance) -> Iterator[str]:
    if instance.routing == "igp":
        return
    if rules["max_tunnel"] != NONE:
        yield f"Demands above {rate(rules['max_tunnel'])} are divided into equal tunnels."
        return
    units = instance.technologies[: len(config.get("catalogue") or whole.technologies)]
    largest = max((technology.capacity for technology in units), default=0.0)
    count = sum(demand.committed + instance.zq(demand.excess) > largest / 2 for demand in instance.demands)
    if largest and count:
        tunnel = f"{largest / 4000:g}G" if largest >= 4000 else f"{largest / 4:g}M"
        yield (
            f"{count:,} {'demand exceeds' if count == 1 else 'demands exceed'} half of the largest unit "
            f"({rate(largest)}). A demand takes one route whole; max_tunnel={tunnel} divides large ones, "
            "which often costs less."
        )
