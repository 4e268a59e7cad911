"""A network in one year: what has been built by then, that year's traffic, and its yearly prices."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from pipeline.network import Network


def in_year(network: Network, year: int) -> Network:
    """With all that is planned up to `year`, and the file's latest traffic by then, or else its first."""
    whole = network.whole or network
    if years := sorted(whole.demands_by_year):
        whole = replace(
            whole, demands=whole.demands_by_year[max(y for y in years if y <= max(year, years[0]))]
        )
    later = {thing for thing, comes in network.planned.items() if comes is None or comes > year}
    return replace(
        without(whole, later),
        notes=network.notes,
        book=network.book,
        planned=network.planned,
        whole=network.whole,
    )


def over_horizon(network: Network, years: float) -> Network:
    """With each yearly price counted `years` times, and added to what is paid once."""
    use, keep, prices = network.yearly_use_cost, network.yearly_keep_cost, network.yearly_prices
    return replace(
        network,
        fibres=tuple(
            replace(each, use_cost=each.use_cost + years * use[each.id]) if each.id in use else each
            for each in network.fibres
        ),
        existing=tuple(
            replace(each, keep_cost=each.keep_cost + years * keep[each.id]) if each.id in keep else each
            for each in network.existing
        ),
        technologies=tuple(
            replace(
                each,
                cost_per_km=each.cost_per_km + years * prices[each.id][0],
                fixed_cost=each.fixed_cost + years * prices[each.id][1],
            )
            if each.id in prices
            else each
            for each in network.technologies
        ),
        yearly_use_cost={},
        yearly_keep_cost={},
        yearly_prices={},
    )


def without(network: Network, absent: Collection[tuple[str, str]]) -> Network:
    """Less the things named by their field and id, and less all that ends at them or runs over them."""
    if not absent:
        return network

    def present(table: str, things: Iterable[Any], ends: Collection[str] | None = None) -> tuple[Any, ...]:
        kept = (each for each in things if (table, each.id) not in absent)
        return tuple(each for each in kept if ends is None or (each.a in ends and each.b in ends))

    sites = present("sites", network.sites)
    site_ids = {site.id for site in sites}
    routers = tuple(router for router in present("routers", network.routers) if router.site in site_ids)
    ends = {router.id for router in routers} if network.routers else site_ids
    fibres = present("fibres", network.fibres, site_ids)
    fibre_ids = {fibre.id for fibre in fibres}
    groups = [
        replace(
            group,
            fibres=tuple(filter(fibre_ids.__contains__, group.fibres)),
            routers=tuple(filter(ends.__contains__, group.routers)),
        )
        for group in network.risk_groups
    ]
    links = tuple(
        link for link in present("existing", network.existing, ends) if fibre_ids >= set(link.fibres)
    )
    technologies = present("technologies", network.technologies)
    by_id = {
        "modules": fibres,
        "costs": fibres,
        "yearly_use_cost": fibres,
        "yearly_keep_cost": links,
        "yearly_prices": technologies,
    }
    mappings: dict[str, Any] = {
        name: {each.id: values[each.id] for each in things if each.id in values}
        for name, things in by_id.items()
        for values in [getattr(network, name)]
    }
    return replace(
        network,
        sites=sites,
        routers=routers,
        fibres=fibres,
        demands=present("demands", network.demands, ends),
        demands_by_year={
            year: present("demands", each, ends) for year, each in network.demands_by_year.items()
        },
        candidates=present("candidates", network.candidates, ends),
        technologies=technologies,
        existing=links,
        risk_groups=tuple(group for group in groups if group.fibres or group.routers),
        **mappings,
    )
