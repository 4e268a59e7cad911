"""The Settings sheet of a workbook that we write."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.geography import has_position
from pipeline.network import Network
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import is_rule
from pipeline.readers.tables.header import looks_like_remark
from pipeline.readers.text.names import tidy, usual_spellings
from pipeline.writers.spreadsheet import Sheet, Value
from solvers.resilient.instance import Demand, ExistingLink, Fibre

_HELP = "A blank value keeps the default. A key on the command line overrides what stands here."
# The template offers these; any other setting is written only where the network has it.
_OFFERED = {
    "max_utilisation": ("max utilisation", "how full a link may be, such as 80%"),
    "max_utilisation_nominal": ("max utilisation nominal", "a lower ceiling while nothing is cut"),
    "protect": ("protect", "what may fail: fibres, routers, sites, or pairs of fibres"),
    "max_latency_ms": ("max latency (ms)", "one way, for every demand, while nothing is cut"),
    "max_latency_ms_in_failure": ("max latency in failure (ms)", "the same after a failure"),
    "max_stretch": ("max stretch", "a route's length over that of the shortest fibre route, such as 1.5"),
    "max_tunnel": ("max tunnel (Mbit/s)", "larger demands are divided into equal tunnels, such as 100G"),
    "growth": ("growth", "more traffic, such as 30%"),
    "horizon": ("horizon", "how many times a yearly cost counts"),
    "year": ("year", "which year's traffic and planned fibres to take"),
    "routing": ("routing", "free or stable under a controller; igp for IS-IS or OSPF"),
    "metrics": ("metrics", "under igp: free lets the design choose them, km follows the length"),
}


def settings_sheet(network: Network, is_planned: bool) -> Sheet:
    version = schema.RULES_FORMAT if is_planned or _has_rules(network) else schema.WORKBOOK_FORMAT
    rows = [("format", version, "leave this as it is"), *_settings(network), *_switches(network)]
    return Sheet(schema.SETTINGS.name, (*schema.SETTINGS.header, "meaning"), rows, _HELP)


def _has_rules(network: Network) -> bool:
    return (
        any((network.existing, network.settings, network.demands_by_year))
        or any((network.yearly_use_cost, network.yearly_prices))
        or any(fibre.use_cost or fibre.free_channels is not None for fibre in network.fibres)
        or any(group.routers for group in network.risk_groups)
        or any((d.max_km, d.max_km_in_failure, d.protected) != (None, None, True) for d in network.demands)
    )


def _settings(network: Network) -> Iterator[Sequence[Value]]:
    stated = dict(network.settings)
    # A stated no would keep protect=sites from excusing what it must.
    is_stated = stated.pop("excuse_severed", None) is not None
    excuse = "yes" if network.excuse_severed else "no" if is_stated else None
    yield "name", network.name, "the network's name in reports"
    yield "excuse severed", excuse, "yes: traffic that a failure physically cuts off need not survive it"
    yield "currency", network.currency or None, "of all prices, such as EUR"
    if network.traffic_unit:
        yield "traffic unit", network.traffic_unit, "for reports, and for traffic whose heading states none"
    if "growth" in stated:
        stated["growth"] = f"x{stated['growth']}"
    yield from ((name, stated.pop(key, None), meaning) for key, (name, meaning) in _OFFERED.items())
    yield from stated.items()


def _switches(network: Network) -> Iterator[tuple[str, str]]:
    """Each switches off a courtesy of the reader, and only where that would change this network."""
    if _has_both_directions(network.fibres) or _has_both_directions(network.existing):
        yield "fibre directions", "keep"
    if any(map(_has_both_directions, (network.demands, *network.demands_by_year.values()))):
        yield "demand directions", "keep"
    if _would_be_tidied(network):
        yield "verbatim", "yes"


def _has_both_directions(pairs: Sequence[Fibre | Demand | ExistingLink]) -> bool:
    ends = {(pair.a, pair.b) for pair in pairs}
    return any((b, a) in ends for a, b in ends)


def _would_be_tidied(network: Network) -> bool:
    sites = network.sites
    things: tuple[Sequence[Any], ...] = (
        sites,
        network.fibres,
        network.demands,
        network.routers,
        network.candidates,
        network.technologies,
        network.risk_groups,
        network.existing,
        *network.demands_by_year.values(),
    )
    names = [each.id for group in things for each in group] + [site.region for site in sites if site.region]
    return (
        any(name != tidy(name) or name.startswith("#") or looks_like_remark(name) for name in names)
        or any(is_rule([name]) for name in names)
        or any(a != b for a, b in usual_spellings(site.region for site in sites if site.region).items())
        or len(set(map(has_position, sites))) > 1
        or any(site.lon == site.lat == 0 for site in sites)
        or all(site.x == site.y == 0 for site in sites)
        or any(pair.a == pair.b for pairs in (network.demands, network.candidates) for pair in pairs)
    )
