"""Everything is undirected here, so the two directions of a fibre or a demand become one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeVar

from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, Pair
from pipeline.readers.text.names import counted, listed

LimitT = TypeVar("LimitT", int, float)
PairT = TypeVar("PairT", bound=Pair)


def merge_fibre_directions(draft: Draft) -> None:
    """Two directions read as parallel fibres would promise protection that does not exist."""
    choice = draft.options.fibre_directions
    if choice == "keep":
        return
    two_way = list(_both_ways(draft.fibres))
    couples = [couple for there, back in two_way for couple in _couples(there, back)]
    couples = [(first, second) for first, second in couples if first.service == second.service]
    all_paired = 2 * len(couples) == len(draft.fibres)
    if not (choice == "merge" or draft.one_way or all_paired):
        doubtful = [(first, second) for first, second in couples if not _same_id(first, second)]
        couples = [(first, second) for first, second in couples if _same_id(first, second)]
        _question(draft, doubtful)
    if not couples:
        return
    for first, second in couples:
        first.km = max((km for km in (first.km, second.km) if km is not None), default=None)
        first.modules = first.modules or second.modules
        first.price = max(
            first.price, second.price, key=lambda price: (price.paid_once(1), price.paid_yearly(1))
        )
        first.free_channels = _least(first.free_channels, second.free_channels)
        first.absorbed = (second,)
    absorbed = {id(second) for _, second in couples}
    draft.fibres = [fibre for fibre in draft.fibres if id(fibre) not in absorbed]
    draft.note(
        f"Merged the two directions of {counted(len(couples), 'fibre')}, by the larger length, which leaves "
        f"{counted(len(draft.fibres), 'fibre')} (read.fibre_directions=keep makes them parallel fibres)."
    )
    if draft.one_way and (lone := [f"{f.a} - {f.b}" for f in draft.fibres if not f.absorbed]):
        draft.note(f"Listed in one direction only, and read as two-way fibres: {listed(lone)}.")


def merge_link_directions(draft: Draft) -> None:
    """An export from the routers lists each link in service at both its ends."""
    if draft.options.fibre_directions == "keep":
        return
    dropped: set[int] = set()
    for there, back in _both_ways(draft.existing):
        for link in there:
            same = (each for each in back if each.capacity == link.capacity and id(each) not in dropped)
            dropped.update(map(id, islice(same, 1)))
    if dropped and (2 * len(dropped) == len(draft.existing) or draft.options.fibre_directions == "merge"):
        draft.existing = [link for link in draft.existing if id(link) not in dropped]
        draft.note("Each link in service is listed in both directions, and was read as one link.")
    elif dropped:
        cause = f"{counted(len(dropped), 'link')} in service may be listed once in each direction"
        cure = "Set read.fibre_directions=merge if each such pair is one link, or keep there if it is two."
        draft.complain(next(link.place for link in draft.existing if id(link) in dropped), cause, cure)


def merge_demand_directions(draft: Draft) -> None:
    """Only traffic of one year and one kind is merged."""
    if draft.options.demand_directions == "keep":
        return
    kinds = defaultdict(list)
    for demand in draft.demands:
        kinds[demand.year, demand.protected, demand.service].append(demand)
    dropped: set[int] = set()
    pairs = 0
    for there, back in (ways for demands in kinds.values() for ways in _both_ways(demands)):
        smaller = _smaller_direction(there, back)
        _inherit_limits(back if smaller is there else there, smaller)
        dropped.update(map(id, smaller))
        pairs += 1
    if dropped:
        draft.demands = [demand for demand in draft.demands if id(demand) not in dropped]
        draft.note(
            f"Merged the two directions of traffic for {counted(pairs, 'pair')}, by the larger of the two, "
            f"which leaves {counted(len(draft.demands), 'demand')} (read.demand_directions=keep keeps both)."
        )


def _inherit_limits(kept: list[DemandEntry], dropped: list[DemandEntry]) -> None:
    """A limit that only the dropped direction has must still hold."""
    for name in ("max_km", "max_km_in_failure"):
        if lost := {getattr(each, name) for each in dropped} - {
            None,
            *(getattr(each, name) for each in kept),
        }:
            for demand in kept:
                setattr(demand, name, _least(getattr(demand, name), *lost))


def _least(*limits: LimitT | None) -> LimitT | None:
    return min((limit for limit in limits if limit is not None), default=None)


def _both_ways(entries: Sequence[PairT]) -> Iterator[tuple[list[PairT], list[PairT]]]:
    """For each two ends listed both ways: the entries of the direction met first, and those of the other."""
    by_ends = defaultdict(list)
    for entry in entries:
        by_ends[entry.a, entry.b].append(entry)
    for (a, b), there in by_ends.items():
        if there and a != b and (back := by_ends.get((b, a))):
            by_ends[b, a] = []
            yield there, back


def _couples(there: list[FibreEntry], back: list[FibreEntry]) -> Iterator[tuple[FibreEntry, FibreEntry]]:
    """Among parallel routes, two directions belong together by their id, else by their length."""
    for key in (lambda fibre: fibre.twins or fibre.id, lambda fibre: fibre.km):
        waiting = defaultdict(list)
        for fibre in reversed(back):
            waiting[key(fibre)].append(fibre)
        matched = set()
        for fibre in there:
            if key(fibre) is not None and waiting[key(fibre)]:
                other = waiting[key(fibre)].pop()
                matched |= {id(fibre), id(other)}
                yield fibre, other
        there, back = ([fibre for fibre in side if id(fibre) not in matched] for side in (there, back))
    there, back = (sorted(side, key=lambda fibre: fibre.km or 0.0) for side in (there, back))
    yield from zip(there, back, strict=False)


def _same_id(first: FibreEntry, second: FibreEntry) -> bool:
    return first.id is not None and first.id == second.id


def _question(draft: Draft, couples: list[tuple[FibreEntry, FibreEntry]]) -> None:
    """A few reversed entries are parallel fibres. If most are reversed, some line may just be missing."""
    ends = [f"{first.a} - {first.b}" for first, _ in couples]
    coupled = {id(fibre) for couple in couples for fibre in couple}
    lone = [fibre for fibre in draft.fibres if id(fibre) not in coupled]
    if len(couples) > len(lone):
        draft.complain(
            lone[0].place,
            f"{counted(len(couples), 'fibre')} are listed once in each direction, but "
            f"{listed([f'{fibre.a} - {fibre.b}' for fibre in lone])} in one only",
            "Set read.fibre_directions=merge if two directions are one fibre, "
            "or read.fibre_directions=keep if they are parallel fibres.",
        )
    elif couples:
        draft.note(
            f"Listed in both directions, unlike the rest, and read as parallel fibres: {listed(ends)} "
            "(read.fibre_directions=merge makes each pair one fibre)."
        )


def _smaller_direction(there: list[DemandEntry], back: list[DemandEntry]) -> list[DemandEntry]:
    """The demands to drop. Those that stay are raised until they cover the dropped ones."""
    if len(there) > 1 or len(back) > 1:
        for larger, smaller in ((there, back), (back, there)):
            if all(
                sum(getattr(each, part) for each in larger) >= sum(getattr(each, part) for each in smaller)
                for part in ("committed", "excess")
            ):
                return smaller
    kept, dropped = (there, back) if len(there) >= len(back) else (back, there)
    for stays, goes in zip(kept, dropped, strict=False):
        stays.committed, stays.excess = max(stays.committed, goes.committed), max(stays.excess, goes.excess)
    return dropped
