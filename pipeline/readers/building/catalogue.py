"""A draft's technologies and its zQ table, checked."""

from __future__ import annotations

from itertools import pairwise

from pipeline.readers.building.draft import Draft
from pipeline.readers.building.entries import refuse_repeats
from solvers.resilient.instance import Technology, Zq


def technologies(draft: Draft) -> tuple[Technology, ...]:
    refuse_repeats(draft, "technology", ((each.id, place) for each, place in draft.technologies))
    for each, place in draft.technologies:
        for column, value in (("capacity", each.capacity), ("reach_km", each.reach_km)):
            if value == 0:
                draft.complain(place, f"the {column} of technology {each.id} is 0", "Make it more.", column)
    return tuple(each for each, _ in draft.technologies)


def zq_table(draft: Draft) -> Zq | None:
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
