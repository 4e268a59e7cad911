"""A draft's risk groups, and the names by which a file refers to a fibre."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pipeline.readers.building.draft import Draft, FibreEntry
from pipeline.readers.text.log import Place
from pipeline.readers.text.names import Names
from solvers.resilient.instance import RiskGroup


def risk_groups(draft: Draft, routers: Names, retired: Sequence[FibreEntry]) -> tuple[RiskGroup, ...]:
    """A group may name a retired fibre, which then is no part of it."""
    groups: dict[str, dict[tuple[bool, str], None]] = defaultdict(dict)
    places: dict[str, Place] = {}
    fibres, gone = (
        fibre_names([*draft.fibres, *retired] if draft.risk_groups else ()),
        {each.id for each in retired},
    )
    for member in draft.risk_groups:
        names, kind = (routers, "router") if member.is_router else (fibres, "fibre")
        found = draft.find(names, kind, member.of, member.place, f"{kind}s")
        if found and (member.is_router or found not in gone):
            groups[member.id][member.is_router, found] = None
            places.setdefault(member.id, member.place)
    for fibre in draft.fibres:
        for group in (group for entry in (fibre, *fibre.absorbed) for group in entry.risk_groups):
            groups[group][False, str(fibre.id)] = None
            places.setdefault(group, fibre.place)
    for name in sorted(groups.keys() & {str(fibre.id) for fibre in draft.fibres}):
        draft.complain(places[name], f"risk group {name!r} has the name of a fibre", "Rename it.", "id")
    return tuple(
        RiskGroup(
            name, *(tuple(each for kind, each in members if kind == is_router) for is_router in (False, True))
        )
        for name, members in groups.items()
    )


def fibre_names(fibres: Sequence[FibreEntry]) -> Names:
    """A fibre goes by its id, by the id of its other direction, or by its two ends."""
    named = [fibre for fibre in fibres if fibre.id]
    aliases = [(other.id, str(fibre.id)) for fibre in named for other in fibre.absorbed if other.id]
    for fibre in named:
        for a, b in ((fibre.a, fibre.b), (fibre.b, fibre.a)):
            aliases += [(f"{a}-{b}", str(fibre.id)), (f"{a} - {b}", str(fibre.id))]
    return Names((str(fibre.id) for fibre in named), aliases)
