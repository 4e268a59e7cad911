"""What an instance must meet before any method sees it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, pairwise

from solvers.core.checks import (
    LARGEST_NUMBER,
    amount_complaints,
    ends_complaints,
    position_complaints,
    repeated_ids,
    row_place,
    unknown_id,
)
from solvers.core.errors import Complaint, refuse
from solvers.resilient.instance import Instance, Zq

_MOST_COMPLAINTS = 200


def check_instance(instance: Instance) -> None:
    """Raise all that is wrong with the instance as one `InputError`."""
    found = chain(_ids(instance), _references(instance), _numbers(instance), zq_complaints(instance.zq))
    refuse(islice(found, _MOST_COMPLAINTS))


def _ids(instance: Instance) -> Iterator[Complaint]:
    if not instance.sites:
        yield Complaint("there is no site", "List the network's sites.", "sites")
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    if [router.id for router in instance.routers] != [site.id for site in instance.sites]:
        yield from repeated_ids("routers", (router.id for router in instance.routers))
    for table in ("fibres", "candidates", "technologies", "demands", "risk_groups"):
        yield from repeated_ids(table, (row.id for row in getattr(instance, table)))
    fibres = {fibre.id for fibre in instance.fibres}
    for index, group in enumerate(instance.risk_groups):
        place = row_place("risk_groups", index, group.id)
        if group.id in fibres:
            yield Complaint(f"a fibre has the id '{group.id}' too", "Rename the risk group.", place)
        if not group.fibres:
            yield Complaint("it has no fibre", "List its fibres, or remove it.", place)
        for fibre in group.fibres:
            yield from unknown_id(place, "fibre", fibre, fibres)


def _references(instance: Instance) -> Iterator[Complaint]:
    sites = {site.id for site in instance.sites}
    for index, router in enumerate(instance.routers):
        yield from unknown_id(row_place("routers", index, router.id), "site", router.site, sites)
    kind = "site" if instance.site_of.keys() == sites else "router"
    yield from ends_complaints("fibres", instance.fibres, "site", sites)
    yield from ends_complaints("candidates", instance.candidates, kind, instance.site_of)
    yield from ends_complaints("demands", instance.demands, kind, instance.site_of)


def _numbers(instance: Instance) -> Iterator[Complaint]:
    columns = {
        "sites": ("weight",),
        "fibres": ("km",),
        "technologies": ("capacity", "cost_per_km", "fixed_cost", "reach_km"),
        "demands": ("committed", "excess"),
    }
    for table, keys in columns.items():
        for index, row in enumerate(getattr(instance, table)):
            for key in keys:
                if (value := getattr(row, key)) is not None and not 0 < value <= LARGEST_NUMBER:
                    place = f"{row_place(table, index, row.id)}.{key}"
                    yield from amount_complaints(place, value, positive=key == "capacity")
    for index, site in enumerate(instance.sites):
        yield from position_complaints(row_place("sites", index, site.id), site)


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
