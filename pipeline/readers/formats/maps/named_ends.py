"""The sites that lines name in attributes such as `from` and `to`. They count for more than the drawing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import names_in, value_of
from pipeline.readers.formats.maps.features import Feature, Positions
from pipeline.readers.formats.maps.routes import gap_km
from pipeline.readers.formats.maps.spans import Node, Span, one_line
from pipeline.readers.tables import schema
from pipeline.readers.tables.vocabulary import year_in
from pipeline.readers.text.names import fold, listed

# Two ends of one name are different sites if they are this many times the snapping distance apart.
_FAR = 25
# A name that more points have, such as "splice", is a kind of thing.
_MOST_NAMESAKES = 50


def name_ends(
    nodes: list[Node], spans: list[Span], ends: Sequence[str | None], flat: bool, snap_km: float, draft: Draft
) -> list[str | None]:
    """Gives the spans the nodes that their attributes name. Returns the attributes that it has used."""
    names = [[value_of(span.feature, end) for end in ends] for span in spans]
    tips = [one_line(span.feature.lines, flat)[[0, -1]] if span.feature.lines else None for span in spans]
    wanted = {fold(name) for pair in names for name in pair if name}
    keys = list(names_in(node.feature for node in nodes))
    values = {key: [fold(value_of(node.feature, key)) for node in nodes] for key in keys}
    key = max(keys, key=lambda key: len(wanted.intersection(values[key])), default="")
    by_name: dict[str, list[int]] = defaultdict(list)
    for at, value in enumerate(values.get(key, ())):
        by_name[value].append(at)
    is_named = any(draft.options.role(end or "", schema.FIBRES.name) for end in ends)
    if nodes:
        are_sites = 2 * len(wanted & by_name.keys()) >= len(wanted) or any(each is None for each in tips)
    else:
        are_sites = is_named or _agree_with_drawing(names, tips)
    if not are_sites and all(map(year_in, wanted)):
        return []
    if not are_sites:
        draft.note(f"The lines' {ends[0]} and {ends[1]} do not name the sites, so they were joined as drawn.")
        return list(ends)
    if not nodes:
        _add_named_places(nodes, by_name, spans, names, tips, flat, _FAR * snap_km)
    unknown = {}
    for span, pair, own in zip(spans, names, tips, strict=True):
        found = [by_name.get(fold(name), []) if name else [] for name in pair]
        span.ends = _nearest_pair(nodes, found, own, flat)
        unknown.update({name: span.feature for name, at in zip(pair, found, strict=True) if name and not at})
    if unknown:
        draft.note(
            f"No point has these names, so the lines' ends were joined as drawn: {listed(list(unknown))}."
        )
    return [key, *ends]


def _agree_with_drawing(names: list[list[str]], tips: list[Positions | None]) -> bool:
    """A `start` and an `end` may as well be dates or mileposts. Lines that meet then share no name."""
    meeting = defaultdict(list)
    for pair, own in zip(names, tips, strict=True):
        for tip in () if own is None else own:
            meeting[tip.tobytes()].append(set(map(fold, pair)))
    shared = [set.intersection(*pairs) for pairs in meeting.values() if len(pairs) > 1]
    return 2 * sum(map(bool, shared)) >= len(shared) and 2 * len(set().union(*shared)) >= len(shared)


def _add_named_places(
    nodes: list[Node],
    by_name: dict[str, list[int]],
    spans: list[Span],
    names: list[list[str]],
    tips: list[Positions | None],
    flat: bool,
    far_km: float,
) -> None:
    """With no points, a site lies where the lines of its name end. Some may be drawn backwards."""
    drawn = defaultdict(list)
    for pair, own in zip(names, tips, strict=True):
        if own is not None:
            for name in pair:
                drawn[fold(name)].append(own)

    def company(name: str, tip: Positions) -> int:
        return sum(
            min(gap_km(tip, end, flat) for end in other) <= far_km / _FAR for other in drawn[fold(name)][:8]
        )

    for span, pair, own in zip(spans, names, tips, strict=True):
        ways = [] if own is None else [own, own[::-1]]
        way = max(ways, key=lambda way: sum(map(company, pair, way)), default=(None, None))
        for name, tip in zip(pair, way, strict=True):
            known = by_name[fold(name)]
            if name and not any(
                tip is None or _gap(nodes[at], tip, flat) <= far_km for at in known[-_MOST_NAMESAKES:]
            ):
                known.append(len(nodes))
                source = Feature(span.feature.file, span.feature.where, (), {})
                nodes.append(Node(name, None if tip is None else tip[None], source))
                limits.enforce(len(nodes), limits.SITES, "sites")


def _nearest_pair(
    nodes: list[Node], found: list[list[int]], tips: Positions | None, flat: bool
) -> tuple[int | None, int | None]:
    """Of several points with one name, a line means the one at its end."""
    if tips is None or all(len(each) < 2 for each in found):
        return next(iter(found[0]), None), next(iter(found[1]), None)
    if max(map(len, found)) > _MOST_NAMESAKES:
        return None, None
    ways = [
        [
            min(((_gap(nodes[at], tip, flat), at) for at in each), default=(0.0, None))
            for each, tip in zip(found, way, strict=True)
        ]
        for way in (tips, tips[::-1])
    ]
    (_, a), (_, b) = min(ways, key=lambda way: way[0][0] + way[1][0])
    return a, b


def _gap(node: Node, tip: Positions, flat: bool) -> float:
    return 0.0 if node.position is None else gap_km(node.position[0], tip, flat)
