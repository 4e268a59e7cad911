"""Turns a draft into a network. Every format goes through here, so all obey the same rules."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from pipeline.network import FibreCosts, Network
from pipeline.readers import limits
from pipeline.readers.building.catalogue import technologies, zq_table
from pipeline.readers.building.directions import merge_fibre_directions, merge_link_directions
from pipeline.readers.building.draft import Draft, FibreEntry, Price, SiteEntry
from pipeline.readers.building.entries import refuse_repeats, resolved, settle_ids, without_loops
from pipeline.readers.building.existing import existing_links
from pipeline.readers.building.lengths import settle_coordinates, settle_lengths
from pipeline.readers.building.risk_groups import risk_groups
from pipeline.readers.building.service import in_service, set_aside_retired_fibres
from pipeline.readers.building.spans import join_spans
from pipeline.readers.building.traffic import demands_of, settle_traffic
from pipeline.readers.text.names import Names, counted, listed, skeleton, usual_spellings
from solvers.resilient.instance import (
    KM_PER_MS,
    Candidate,
    Fibre,
    Router,
    Site,
)

# How far a fibre's stated latency may be from that of light: amplifiers and rounding add a little.
_LATENCY_SHARE, _LATENCY_MS = 0.15, 0.1


def assemble(draft: Draft) -> Network:
    if not draft.fibres:
        draft.stop_if_faulty()
        raise draft.fail("", "it has no fibres", "A network needs at least one fibre between two sites.")
    limits.enforce(len(draft.fibres), limits.FIBRES, "fibres")
    limits.enforce(len(draft.demands), limits.DEMANDS, "demands")
    sites = site_names(draft)
    limits.enforce(len(draft.sites), limits.SITES, "sites")
    summary = _summary(draft)
    refuse_repeats(draft, "site", ((entry.site.id, entry.place) for entry in draft.sites))
    refuse_repeats(draft, "router", ((router.id, router.place) for router in draft.routers))
    settle_coordinates(draft)
    retired = set_aside_retired_fibres(draft, sites)
    _settle_fibres(draft, sites)
    _review_sites(draft, retired)
    routers = _settle_routers(draft, sites)
    settle_traffic(draft, routers)
    _settle_links(draft, routers)
    if draft.in_line and not draft.risk_groups and not any(link.path for link in draft.existing):
        join_spans(draft, needed=_needed_sites(draft))
    links = existing_links(draft, sites, retired)
    groups = risk_groups(draft, routers, retired)
    catalogue, zq = technologies(draft), zq_table(draft)
    draft.stop_if_faulty()
    demands, demands_by_year = demands_of(draft)
    network = Network(
        name=draft.name,
        sites=tuple(entry.site for entry in draft.sites),
        fibres=tuple(map(_fibre, draft.fibres)),
        demands=demands,
        routers=tuple(Router(router.id, router.of) for router in draft.routers),
        candidates=tuple(Candidate(str(each.id), each.a, each.b) for each in draft.candidates),
        technologies=catalogue,
        zq=zq,
        risk_groups=groups,
        excuse_severed=draft.excuse_severed,
        modules={str(fibre.id): fibre.modules for fibre in draft.fibres if fibre.modules},
        costs={str(f.id): f.costs for f in draft.fibres if f.costs and f.costs != FibreCosts()},
        existing=tuple(link for link, _ in links),
        currency=draft.currency,
        traffic_unit=draft.traffic_unit,
        settings=draft.settings,
        demands_by_year=demands_by_year,
        yearly_use_cost={str(f.id): cost for f in draft.fibres if (cost := f.price.paid_yearly(f.km or 0.0))},
        yearly_keep_cost={link.id: cost for link, cost in links if cost},
        yearly_prices=draft.yearly_prices,
    )
    network = in_service(network, draft, retired)
    return replace(network, notes=(summary, *draft.notes))


def _fibre(entry: FibreEntry) -> Fibre:
    km = entry.km or 0.0
    return Fibre(
        str(entry.id), entry.a, entry.b, km, entry.price.paid_once(km), entry.free_channels, entry.geometry
    )


def _needed_sites(draft: Draft) -> set[str]:
    """Those at which something ends, and those of a span that has rules of its own."""
    ruled = [f for f in draft.fibres if f.service or f.price != Price() or f.free_channels is not None]
    pairs = (*draft.demands, *draft.candidates, *draft.existing, *ruled)
    return {end for pair in pairs for end in (pair.a, pair.b)} | {router.of for router in draft.routers}


def site_names(draft: Draft) -> Names:
    """A file that lists no sites has those that its fibres name."""
    if not draft.sites:
        _sites_from_fibres(draft)
    aliases = [(alias, entry.site.id) for entry in draft.sites for alias in entry.aliases]
    return Names((entry.site.id for entry in draft.sites), aliases)


def router_names(draft: Draft, sites: Names) -> Names:
    """A site's name stands for its router, if it has just one."""
    if not draft.routers:
        return sites
    aliases = [(sites.find(router.of) or router.of, router.id) for router in draft.routers]
    return Names((router.id for router in draft.routers), aliases)


def _sites_from_fibres(draft: Draft) -> None:
    usual = usual_spellings(end for fibre in draft.fibres for end in (fibre.a, fibre.b))
    places = {usual[end]: fibre.place for fibre in reversed(draft.fibres) for end in (fibre.a, fibre.b)}
    draft.sites = [SiteEntry(Site(name), places[name]) for name in dict.fromkeys(usual.values())]
    if others := [f"{spelling} as {name}" for spelling, name in usual.items() if spelling != name]:
        draft.note(f"Read {listed(others)}.")


def _review_sites(draft: Draft, retired: list[FibreEntry]) -> None:
    """Points out what is often a slip of the pen, and gives each region one spelling."""
    alike = defaultdict(list)
    for entry in draft.sites:
        alike[skeleton(entry.site.id).lstrip("0")].append(entry.site.id)
    if doubtful := [" and ".join(names[:3]) for names in alike.values() if len(names) > 1]:
        draft.note(f"Read as different sites, although their names are alike: {listed(doubtful)}.")
    ends = {end for fibre in (*draft.fibres, *retired) for end in (fibre.a, fibre.b)}
    if isolated := [entry.site.id for entry in draft.sites if entry.site.id not in ends]:
        draft.note(f"No fibre reaches: {listed(isolated)}.")
    usual = usual_spellings(entry.site.region for entry in draft.sites if entry.site.region)
    for entry in draft.sites:
        if entry.site.region and not draft.verbatim:
            entry.site = replace(entry.site, region=usual[entry.site.region])


def _summary(draft: Draft) -> str:
    always = {"site": len(draft.sites), "fibre": len(draft.fibres), "demand": len(draft.demands)}
    groups = {member.id for member in draft.risk_groups}.union(*(f.risk_groups for f in draft.fibres))
    optional = {
        "router": len(draft.routers),
        "candidate": len(draft.candidates),
        "technology": len(draft.technologies),
        "risk group": len(groups),
        "zQ point": len(draft.zq),
        "existing link": len(draft.existing),
    }
    parts = [counted(count, noun) for noun, count in (always | optional).items() if count or noun in always]
    return f"Read {', '.join(parts)} from {draft.format}."


def _settle_fibres(draft: Draft, sites: Names) -> None:
    draft.fibres = resolved(draft, draft.fibres, sites, "site")
    draft.fibres = without_loops(draft, draft.fibres, "fibre")
    if not draft.fibres and not draft.complaints:
        draft.complain("", "it has no fibre between two different sites")
    merge_fibre_directions(draft)
    settle_ids(draft, draft.fibres, "fibre", "F")
    if parallel := len(draft.fibres) - len({frozenset((fibre.a, fibre.b)) for fibre in draft.fibres}):
        draft.note(f"Kept {counted(parallel, 'parallel fibre')}; each is cut on its own.")
    settle_lengths(draft)
    _question_latencies(draft)


def _question_latencies(draft: Draft) -> None:
    """A delay close to that of light only agrees with the length, from which we take it."""
    for fibre in draft.fibres:
        # A length that could not be read stands in as 1.
        if fibre.latency and fibre.km and not (fibre.km == 1 and draft.complaints):
            (stated, option), light = fibre.latency, fibre.km / KM_PER_MS
            if abs(stated - light) > _LATENCY_SHARE * light + _LATENCY_MS:
                cause = f"{stated:.3g} ms is not the {light:.3g} ms that light takes over {fibre.km:g} km"
                cure = f"A design's latency follows from the lengths. Correct this one, or add {option}."
                draft.complain(fibre.place, cause, cure, "latency")
                return
    if any(fibre.latency for fibre in draft.fibres):
        draft.note(f"The fibres' latencies agree with their lengths, at {KM_PER_MS:g} km to the ms.")


def _settle_routers(draft: Draft, sites: Names) -> Names:
    for router in draft.routers:
        router.of = draft.find(sites, "site", router.of, router.place, "site") or router.of
    return router_names(draft, sites)


def _settle_links(draft: Draft, routers: Names) -> None:
    kind = "router" if draft.routers else "site"
    draft.candidates = resolved(draft, draft.candidates, routers, kind)
    if not draft.verbatim:
        draft.candidates = without_loops(draft, draft.candidates, "candidate")
    settle_ids(draft, draft.candidates, "candidate", "L")
    draft.existing = without_loops(draft, resolved(draft, draft.existing, routers, kind), "existing link")
    merge_link_directions(draft)
    settle_ids(draft, draft.existing, "link in service", "E")
