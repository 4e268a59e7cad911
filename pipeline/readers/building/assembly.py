"""Turns a draft into a network. Every format goes through here, so all obey the same rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from pipeline.network import FibreCosts, Network
from pipeline.readers import limits
from pipeline.readers.building.directions import merge_demand_directions, merge_fibre_directions
from pipeline.readers.building.draft import Draft, Pair, SiteEntry
from pipeline.readers.building.lengths import settle_coordinates, settle_lengths
from pipeline.readers.building.spans import join_spans
from pipeline.readers.text.log import Place
from pipeline.readers.text.names import Names, counted, listed, numbered, skeleton, usual_spellings
from solvers.resilient.instance import Candidate, Demand, Fibre, RiskGroup, Router, Site, Technology, Zq

PairT = TypeVar("PairT", bound=Pair)


def assemble(draft: Draft) -> Network:
    if not draft.fibres:
        draft.stop_if_faulty()
        raise draft.fail("", "it has no fibres", "A network needs at least one fibre between two sites.")
    limits.enforce(len(draft.fibres), limits.FIBRES, "fibres")
    limits.enforce(len(draft.demands), limits.DEMANDS, "demands")
    sites = site_names(draft)
    limits.enforce(len(draft.sites), limits.SITES, "sites")
    summary = _summary(draft)
    _refuse_repeats(draft, "site", ((entry.site.id, entry.place) for entry in draft.sites))
    _refuse_repeats(draft, "router", ((router.id, router.place) for router in draft.routers))
    settle_coordinates(draft)
    _settle_fibres(draft, sites)
    _review_sites(draft)
    _settle_traffic(draft, sites)
    if draft.in_line and not draft.risk_groups:
        ends = {end for pair in (*draft.demands, *draft.candidates) for end in (pair.a, pair.b)}
        join_spans(draft, needed=ends | {router.of for router in draft.routers})
    risk_groups = _risk_groups(draft)
    technologies, zq = _technologies(draft), _zq(draft)
    draft.stop_if_faulty()
    return Network(
        name=draft.name,
        sites=tuple(entry.site for entry in draft.sites),
        fibres=tuple(Fibre(str(f.id), f.a, f.b, f.km or 0.0, geometry=f.geometry) for f in draft.fibres),
        demands=tuple(Demand(str(d.id), d.a, d.b, d.committed, d.excess) for d in draft.demands),
        routers=tuple(Router(router.id, router.of) for router in draft.routers),
        candidates=tuple(Candidate(str(each.id), each.a, each.b) for each in draft.candidates),
        technologies=technologies,
        zq=zq,
        risk_groups=risk_groups,
        excuse_severed=draft.excuse_severed,
        modules={str(fibre.id): fibre.modules for fibre in draft.fibres if fibre.modules},
        costs={str(f.id): f.costs for f in draft.fibres if f.costs and f.costs != FibreCosts()},
        currency=draft.currency,
        traffic_unit=draft.traffic_unit,
        notes=(summary, *draft.notes),
    )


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


def _review_sites(draft: Draft) -> None:
    """Points out what is often a slip of the pen, and gives each region one spelling."""
    alike = defaultdict(list)
    for entry in draft.sites:
        alike[skeleton(entry.site.id).lstrip("0")].append(entry.site.id)
    if doubtful := [" and ".join(names[:3]) for names in alike.values() if len(names) > 1]:
        draft.note(f"Read as different sites, although their names are alike: {listed(doubtful)}.")
    ends = {end for fibre in draft.fibres for end in (fibre.a, fibre.b)}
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
    }
    parts = [counted(count, noun) for noun, count in (always | optional).items() if count or noun in always]
    return f"Read {', '.join(parts)} from {draft.format}."


def _settle_fibres(draft: Draft, sites: Names) -> None:
    draft.fibres = _resolved(draft, draft.fibres, sites, "site")
    draft.fibres = _without_loops(draft, draft.fibres, "fibre")
    if not draft.fibres and not draft.complaints:
        draft.complain("", "it has no fibre between two different sites")
    merge_fibre_directions(draft)
    _settle_ids(draft, draft.fibres, "fibre", "F")
    if parallel := len(draft.fibres) - len({frozenset((fibre.a, fibre.b)) for fibre in draft.fibres}):
        draft.note(f"Kept {counted(parallel, 'parallel fibre')}; each is cut on its own.")
    settle_lengths(draft)


def _settle_traffic(draft: Draft, sites: Names) -> None:
    for router in draft.routers:
        router.of = draft.find(sites, "site", router.of, router.place, "site") or router.of
    routers, kind = router_names(draft, sites), "router" if draft.routers else "site"
    draft.candidates = _resolved(draft, draft.candidates, routers, kind)
    draft.demands = _resolved(draft, draft.demands, routers, kind)
    if not draft.verbatim:
        draft.candidates = _without_loops(draft, draft.candidates, "candidate")
        draft.demands = _without_loops(draft, draft.demands, "demand")
    merge_demand_directions(draft)
    if repeats := len(draft.demands) - len({(demand.a, demand.b) for demand in draft.demands}):
        draft.note(f"Kept {counted(repeats, 'demand')} with the same ends as an earlier one; they add up.")
    _settle_ids(draft, draft.candidates, "candidate", "L")
    _settle_ids(draft, draft.demands, "demand", "D")


def _resolved(draft: Draft, entries: list[PairT], names: Names, kind: str) -> list[PairT]:
    known = []
    for entry in entries:
        a = draft.find(names, kind, entry.a, entry.place, "a")
        b = draft.find(names, kind, entry.b, entry.place, "b")
        if a is not None and b is not None:
            entry.a, entry.b = a, b
            known.append(entry)
    return known


def _without_loops(draft: Draft, entries: list[PairT], kind: str) -> list[PairT]:
    if loops := [entry.a for entry in entries if entry.a == entry.b]:
        draft.note(f"Left out {counted(len(loops), kind)} with both ends at one place: {listed(loops)}.")
    return [entry for entry in entries if entry.a != entry.b]


def _settle_ids(draft: Draft, entries: Sequence[Pair], kind: str, prefix: str) -> None:
    _refuse_repeats(draft, kind, ((entry.id, entry.place) for entry in entries if entry.id))
    for entry, name in zip(entries, numbered([entry.id for entry in entries], prefix), strict=True):
        entry.id = name


def _refuse_repeats(draft: Draft, kind: str, ids: Iterable[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in ids:
        if name in seen:
            draft.complain(place, f"{kind} {name!r} is listed twice", "Rename or remove one.", "id")
        elif not name or len(name) > limits.NAME_LENGTH:
            cause = f"a {kind}'s name must have 1 to {limits.NAME_LENGTH:,} characters"
            draft.complain(place, cause, column="id")
        seen.add(name)


def _risk_groups(draft: Draft) -> tuple[RiskGroup, ...]:
    groups: dict[str, dict[str, None]] = defaultdict(dict)
    places: dict[str, Place] = {}
    names = _fibre_names(draft) if draft.risk_groups else Names(())
    for member in draft.risk_groups:
        if found := draft.find(names, "fibre", member.of, member.place, "fibres"):
            groups[member.id][found] = None
            places.setdefault(member.id, member.place)
    for fibre in draft.fibres:
        for group in (group for entry in (fibre, *fibre.absorbed) for group in entry.risk_groups):
            groups[group][str(fibre.id)] = None
            places.setdefault(group, fibre.place)
    for name in sorted(groups.keys() & {str(fibre.id) for fibre in draft.fibres}):
        draft.complain(places[name], f"risk group {name!r} has the name of a fibre", "Rename it.", "id")
    return tuple(RiskGroup(name, tuple(fibres)) for name, fibres in groups.items())


def _fibre_names(draft: Draft) -> Names:
    """A fibre goes by its id, by the id of its other direction, or by its two ends."""
    named = [fibre for fibre in draft.fibres if fibre.id]
    aliases = [(other.id, str(fibre.id)) for fibre in named for other in fibre.absorbed if other.id]
    for fibre in named:
        for a, b in ((fibre.a, fibre.b), (fibre.b, fibre.a)):
            aliases += [(f"{a}-{b}", str(fibre.id)), (f"{a} - {b}", str(fibre.id))]
    return Names((str(fibre.id) for fibre in named), aliases)


def _technologies(draft: Draft) -> tuple[Technology, ...]:
    _refuse_repeats(draft, "technology", ((each.id, place) for each, place in draft.technologies))
    for each, place in draft.technologies:
        for column, value in (("capacity", each.capacity), ("reach_km", each.reach_km)):
            if value == 0:
                draft.complain(place, f"the {column} of technology {each.id} is 0", "Make it more.", column)
    return tuple(each for each, _ in draft.technologies)


def _zq(draft: Draft) -> Zq | None:
    points = sorted(draft.zq, key=lambda point: point[0])
    if not points:
        return None
    if points[0][0] > 0:
        points.insert(0, (0.0, 0.0, ""))
        draft.note("zQ was given its first point, (0, 0).")
    if points[0][1] > 0 or len(points) < 2:
        draft.complain(
            points[0][2], "zQ must start at (0, 0), and needs a second point", "Correct it.", "reserved"
        )
    for (x0, y0, _), (x1, y1, place) in pairwise(points):
        if x1 == x0 or y1 < y0:
            cause = f"zQ has two values at {x1:g}" if x1 == x0 else f"zQ falls from {y0:g} to {y1:g}"
            draft.complain(place, cause, "Correct this point or the one before.", "reserved")
    return Zq(tuple((x, y) for x, y, _ in points))
