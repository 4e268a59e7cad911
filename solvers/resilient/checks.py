"""What an instance must meet before any method sees it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain, islice, pairwise

from solvers.core.checks import (
    LARGEST_NUMBER,
    amount_complaints,
    ends_complaints,
    position_complaints,
    repeated_ids,
    row_place,
    suggestion,
    unknown_id,
)
from solvers.core.errors import Complaint, refuse
from solvers.resilient.instance import LARGEST_METRIC, METRICS, ROUTINGS, ExistingLink, Fibre, Instance, Zq

_MOST_COMPLAINTS = 200


def check_instance(instance: Instance) -> None:
    """Raise all that is wrong with the instance as one `InputError`."""
    checks = (_ids, _references, _numbers, _existing, _limits)
    found = chain(*(check(instance) for check in checks), zq_complaints(instance.zq))
    refuse(islice(found, _MOST_COMPLAINTS))


def _ids(instance: Instance) -> Iterator[Complaint]:
    if not instance.sites:
        yield Complaint("there is no site", "List the network's sites.", "sites")
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    if [router.id for router in instance.routers] != [site.id for site in instance.sites]:
        yield from repeated_ids("routers", (router.id for router in instance.routers))
    for table in ("fibres", "candidates", "technologies", "demands", "risk_groups", "existing"):
        yield from repeated_ids(table, (row.id for row in getattr(instance, table)))
    fibres = {fibre.id for fibre in instance.fibres}
    for index, group in enumerate(instance.risk_groups):
        place = row_place("risk_groups", index, group.id)
        if group.id in fibres:
            yield Complaint(f"a fibre has the id '{group.id}' too", "Rename the risk group.", place)
        if not (group.fibres or group.routers):
            yield Complaint("it has no fibre", "List its fibres, or remove it.", place)
        for fibre in group.fibres:
            yield from unknown_id(place, "fibre", fibre, fibres)
        for router in group.routers:
            yield from unknown_id(place, "router", router, instance.site_of)


def _references(instance: Instance) -> Iterator[Complaint]:
    sites = {site.id for site in instance.sites}
    for index, router in enumerate(instance.routers):
        yield from unknown_id(row_place("routers", index, router.id), "site", router.site, sites)
    kind = "site" if instance.site_of.keys() == sites else "router"
    yield from ends_complaints("fibres", instance.fibres, "site", sites)
    yield from ends_complaints("candidates", instance.candidates, kind, instance.site_of)
    yield from ends_complaints("demands", instance.demands, kind, instance.site_of)
    yield from ends_complaints("existing", instance.existing, kind, instance.site_of)


def _numbers(instance: Instance) -> Iterator[Complaint]:
    columns = {
        "sites": ("weight",),
        "fibres": ("km", "use_cost"),
        "technologies": ("capacity", "cost_per_km", "fixed_cost", "reach_km"),
        "demands": ("committed", "excess", "max_km", "max_km_in_failure"),
        "existing": ("capacity", "keep_cost"),
    }
    for table, keys in columns.items():
        for index, row in enumerate(getattr(instance, table)):
            for key in keys:
                if (value := getattr(row, key)) is not None and not 0 < value <= LARGEST_NUMBER:
                    place = f"{row_place(table, index, row.id)}.{key}"
                    yield from amount_complaints(place, value, positive=key == "capacity")
    for index, site in enumerate(instance.sites):
        yield from position_complaints(row_place("sites", index, site.id), site)


def _existing(instance: Instance) -> Iterator[Complaint]:
    fibres = {fibre.id: fibre for fibre in instance.fibres}
    candidates = {candidate.id for candidate in instance.candidates}
    for index, link in enumerate(instance.existing):
        place = row_place("existing", index, link.id)
        if link.id in candidates:
            yield Complaint(f"a candidate has the id '{link.id}' too", "Rename one of them.", place)
        yield from _whole(f"{place}.metric", link.metric, 1, LARGEST_METRIC)
        if unknown := [fault for name in link.fibres for fault in unknown_id(place, "fibre", name, fibres)]:
            yield from unknown
        elif {link.a, link.b} <= instance.site_of.keys() and not _joins_its_ends(link, instance, fibres):
            cause = f"its fibres are no path from {instance.site_of[link.a]} to {instance.site_of[link.b]}"
            yield Complaint(cause, "List them in order from either end, passing no site twice.", place)


def _joins_its_ends(link: ExistingLink, instance: Instance, fibres: Mapping[str, Fibre]) -> bool:
    ends = instance.site_of[link.a], instance.site_of[link.b]
    for start, goal in (ends, ends[::-1]):
        sites = [start]
        for fibre in map(fibres.__getitem__, link.fibres):
            if sites[-1] not in (fibre.a, fibre.b):
                break
            sites.append(fibre.b if sites[-1] == fibre.a else fibre.a)
        if sites[-1] == goal and len(set(sites)) == len(link.fibres) + 1:
            return True
    return False


def _limits(instance: Instance) -> Iterator[Complaint]:
    for index, fibre in enumerate(instance.fibres):
        yield from _whole(f"{row_place('fibres', index, fibre.id)}.free_channels", fibre.free_channels, 0)
    for index, each in enumerate(instance.technologies):
        yield from _whole(f"{row_place('technologies', index, each.id)}.channels", each.channels, 0)
    for state, share in vars(instance.max_utilisation).items():
        if not 0 < share <= 1:
            cure = "Give a share above 0 and at most 1, such as 0.8."
            yield Complaint(f"{share:g} is out of range", cure, f"max_utilisation.{state}")
    for key, valid in (("routing", ROUTINGS), ("metrics", METRICS)):
        if (word := getattr(instance, key)) not in valid:
            yield Complaint(f"unknown value '{word}'", suggestion(str(word), valid), key)


def _whole(place: str, value: int | None, least: int, most: float = LARGEST_NUMBER) -> Iterator[Complaint]:
    if value is not None and not (least <= value <= most and value == int(value)):
        yield Complaint(f"{value:g} is out of range", f"Give a whole number from {least} to {most:g}.", place)


def zq_complaints(zq: Zq) -> Iterator[Complaint]:
    if len(zq.points) < 2 or tuple(zq.points[0]) != (0, 0):
        yield Complaint(
            "the table must start at [0, 0] and have a further point", "Add what is missing.", "zq"
        )
    for index, (before, point) in enumerate(pairwise(zq.points), start=1):
        place = f"zq[{index}]"
        if faults := [fault for value in point for fault in amount_complaints(place, value)]:
            yield from faults
        elif point[0] <= before[0]:
            cause = f"the excess goes from {before[0]:g} to {point[0]:g}"
            yield Complaint(cause, "List the points by rising excess, each once.", place)
        elif point[1] < before[1]:
            cause = f"zQ falls from {before[1]:g} to {point[1]:g}"
            yield Complaint(cause, "More excess can never need less capacity: correct the table.", place)
