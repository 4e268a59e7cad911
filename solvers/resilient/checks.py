"""What an instance must meet before any method sees it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice, pairwise

from solvers.core.checks import bad_number, repeated_ids, unknown_id
from solvers.core.errors import Complaint, refuse
from solvers.resilient.instance import Candidate, Demand, Fibre, Instance, Site, Zq

_MOST_COMPLAINTS = 200
# Past this, sums and products lose the verifier's tolerance, and the MILP solver takes values as infinite.
_LARGEST_NUMBER = 1e15


def check_instance(instance: Instance) -> None:
    """Raise all that is wrong with the instance as one `InputError`."""
    found = chain(_ids(instance), _references(instance), _numbers(instance), zq_complaints(instance.zq))
    refuse(islice(found, _MOST_COMPLAINTS))


def _place(table: str, index: int, name: str) -> str:
    return f"{table}[{index}] ({name})"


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
        place = _place("risk_groups", index, group.id)
        if group.id in fibres:
            yield Complaint(f"a fibre has the id '{group.id}' too", "Rename the risk group.", place)
        if not group.fibres:
            yield Complaint("it has no fibre", "List its fibres, or remove it.", place)
        for fibre in group.fibres:
            yield from unknown_id(place, "fibre", fibre, fibres)


def _references(instance: Instance) -> Iterator[Complaint]:
    sites = {site.id for site in instance.sites}
    for index, router in enumerate(instance.routers):
        yield from unknown_id(_place("routers", index, router.id), "site", router.site, sites)
    kind = "site" if instance.site_of.keys() == sites else "router"
    yield from _ends("fibres", instance.fibres, "site", sites)
    yield from _ends("candidates", instance.candidates, kind, instance.site_of)
    yield from _ends("demands", instance.demands, kind, instance.site_of)


def _ends(
    table: str, rows: Sequence[Fibre | Candidate | Demand], kind: str, known: Collection[str]
) -> Iterator[Complaint]:
    for index, row in enumerate(rows):
        if row.a == row.b or row.a not in known or row.b not in known:
            place = _place(table, index, row.id)
            yield from unknown_id(f"{place}.a", kind, row.a, known)
            yield from unknown_id(f"{place}.b", kind, row.b, known)
            if row.a == row.b:
                yield Complaint(f"both its ends are '{row.a}'", "Correct one end, or remove it.", place)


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
                if (value := getattr(row, key)) is not None and not 0 < value <= _LARGEST_NUMBER:
                    place = f"{_place(table, index, row.id)}.{key}"
                    yield from _amount(place, value, positive=key == "capacity")
    for index, site in enumerate(instance.sites):
        yield from _position(_place("sites", index, site.id), site)


def _amount(place: str, value: float, positive: bool = False) -> Iterator[Complaint]:
    yield from bad_number(place, value, positive)
    if _LARGEST_NUMBER < value < math.inf:
        yield Complaint(f"{value:g} is past the limit of {_LARGEST_NUMBER:g}", "Use a larger unit.", place)


def _position(place: str, site: Site) -> Iterator[Complaint]:
    for names, pair in (("lon and lat", (site.lon, site.lat)), ("x and y", (site.x, site.y))):
        if pair.count(None) == 1:
            yield Complaint(f"it has only one of {names}", "Give both, or neither.", place)
        elif any(value is not None and not math.isfinite(value) for value in pair):
            yield Complaint(f"{names} must be finite numbers", place=place)


def zq_complaints(zq: Zq) -> Iterator[Complaint]:
    if len(zq.points) < 2 or tuple(zq.points[0]) != (0, 0):
        yield Complaint(
            "the table must start at [0, 0] and have a further point", "Add what is missing.", "zq"
        )
    for index, (before, point) in enumerate(pairwise(zq.points), start=1):
        place = f"zq[{index}]"
        if faults := [fault for value in point for fault in _amount(place, value)]:
            yield from faults
        elif point[0] <= before[0]:
            cause = f"the excess goes from {before[0]:g} to {point[0]:g}"
            yield Complaint(cause, "List the points by rising excess, each once.", place)
        elif point[1] < before[1]:
            cause = f"zQ falls from {before[1]:g} to {point[1]:g}"
            yield Complaint(cause, "More excess can never need less capacity: correct the table.", place)
