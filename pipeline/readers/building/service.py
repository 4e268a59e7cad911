"""Leaves out what is not in service, and says so. What is planned waits for its year."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from pipeline.network import Network
from pipeline.network_years import in_year, without
from pipeline.readers.building.draft import Draft, FibreEntry, Price, Service
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.names import Names, listed, numbered

# A field of the network, and an id in it.
Thing = tuple[str, str]

_TABLES = ("sites", "routers", "fibres", "existing", "candidates", "technologies", "demands")


def set_aside_retired_fibres(draft: Draft, sites: Names) -> list[FibreEntry]:
    """They need no length, and are no other fibre's second direction. Other tables may still name them."""
    retired = [fibre for fibre in draft.fibres if _status(fibre.service) == "retired"]
    if not retired:
        return []
    for fibre, name in zip(draft.fibres, numbered([fibre.id for fibre in draft.fibres], "F"), strict=True):
        fibre.id = name
    for fibre in retired:
        fibre.a, fibre.b = sites.find(fibre.a) or fibre.a, sites.find(fibre.b) or fibre.b
    draft.fibres = [fibre for fibre in draft.fibres if _status(fibre.service) != "retired"]
    if not draft.fibres:
        raise draft.fail("", "none of its fibres is in service", _cure(draft, "decommissioned"))
    return retired


def in_service(network: Network, draft: Draft, retired_fibres: Sequence[FibreEntry] = ()) -> Network:
    services = dict(_services(draft))
    if not services and not retired_fibres:
        return network
    retired = {thing for thing, service in services.items() if service.status == "retired"}
    whole = without(network, retired)
    whole = without(whole, {("sites", site) for site in _stranded(whole, retired_fibres, ())})
    gone = [("fibres", str(fibre.id)) for fibre in retired_fibres] + _lost(network, whole)
    if gone:
        draft.note(f"Left out, as not in service: {_worded(gone)}.")
    present = set(_things(whole))
    planned = {thing: year for thing, year in _planned(services, draft).items() if thing in present}
    later = [fibre for fibre in draft.fibres if ("fibres", fibre.id) in planned]
    for site in _stranded(whole, later, [str(fibre.id) for fibre in later]):
        years = [planned["fibres", str(fibre.id)] for fibre in later if site in (fibre.a, fibre.b)]
        planned.setdefault(("sites", site), min(filter(None, years), default=None))
    if not planned:
        return whole
    dated = replace(whole, planned=planned, whole=whole)
    now = in_year(dated, min(whole.demands_by_year, default=0))
    if not now.fibres and whole.fibres:
        raise draft.fail("", "all its fibres are only planned", _cure(draft, "planned"))
    _note_planned(planned, _lost(whole, now), draft)
    return now


def _status(service: Service | None) -> str | None:
    return service.status if service else None


def _cure(draft: Draft, status: str) -> str:
    option = columns_option(draft.options, status, "in service")
    return f"To design over them, say that their status means in service, as in {option}."


def _services(draft: Draft) -> Iterator[tuple[Thing, Service]]:
    yield from ((("sites", entry.site.id), entry.service) for entry in draft.sites if entry.service)
    yield from ((("technologies", name), service) for name, service in draft.technology_service.items())
    for table in ("routers", "fibres", "existing", "candidates", "demands"):
        yield from (((table, each.id), each.service) for each in getattr(draft, table) if each.service)


def _planned(services: dict[Thing, Service], draft: Draft) -> dict[Thing, int | None]:
    """With no status, a thing is there if its year has come, or is the traffic's, or the earliest."""
    priced = {("fibres", fibre.id): fibre.price for fibre in draft.fibres if fibre.price != Price()}
    fibre_years = [(fibre.service and fibre.service.year) or 0 for fibre in draft.fibres]
    now = max(date.today().year, draft.traffic_year or 0, min(fibre_years, default=0))
    planned, offered = {}, []
    for thing, service in services.items():
        if service.status in ("in service", "retired") or (
            service.status is None and (service.year or 0) <= now
        ):
            continue
        if service.year is None and thing[0] in ("demands", "candidates"):
            continue  # A design is made for the traffic to come.
        price = priced.get(thing, Price())
        if service.year is None and (
            price.paid_once(1) or (service.status == "optional" and thing in priced)
        ):
            offered.append(thing)
        else:
            planned[thing] = service.year
    if offered:
        draft.note(f"Not there yet, and so used only at their price: {_worded(offered)}.")
    return planned


def _stranded(network: Network, fibres: Sequence[FibreEntry], ids: Sequence[str]) -> list[str]:
    """The sites that only these fibres reach, and at which nothing ends."""
    site_of, absent = {router.id: router.site for router in network.routers}, set(ids)
    demands = [
        demand
        for each in (network.demands, *network.demands_by_year.values())
        for demand in each
        if demand.has_traffic
    ]
    pairs = [(each.a, each.b) for each in demands] + [(each.a, each.b) for each in network.existing]
    needed = {site_of.get(end, end) for pair in pairs for end in pair}
    needed |= {end for fibre in network.fibres if fibre.id not in absent for end in (fibre.a, fibre.b)}
    reached = {end for fibre in fibres for end in (fibre.a, fibre.b)}
    return [site.id for site in network.sites if site.id in reached and site.id not in needed]


def _things(network: Network) -> Iterator[Thing]:
    yield from ((table, each.id) for table in _TABLES for each in getattr(network, table))
    yield from (("demands", each.id) for demands in network.demands_by_year.values() for each in demands)


def _lost(before: Network, after: Network) -> list[Thing]:
    kept = set(_things(after))
    return [thing for thing in dict.fromkeys(_things(before)) if thing not in kept]


def _note_planned(planned: dict[Thing, int | None], absent: list[Thing], draft: Draft) -> None:
    dated = [(table, f"{name} ({year})") for table, name in absent if (year := planned.get((table, name)))]
    undated = [thing for thing in absent if planned.get(thing, 0) is None]
    if dated:
        draft.note(f"Planned, and so left out unless year= reaches its year: {_worded(dated)}.")
    if undated:
        draft.note(
            f"Left out, as only planned: {_worded(undated)}. "
            "With a year, or a fibre's cost to build, it could be used."
        )
    if others := [thing for thing in absent if thing not in planned]:
        draft.note(f"Left out for as long as those are: {_worded(others)}.")


def _worded(things: Sequence[Thing]) -> str:
    names = defaultdict(list)
    for table, name in things:
        names["links" if table == "existing" else table].append(name)
    return "; ".join(f"{listed(each)} of the {table}" for table, each in names.items())
