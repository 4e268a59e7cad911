"""A map's lines as spans between nodes: which way they are drawn, and how long they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import value_of
from pipeline.readers.formats.maps.features import Feature, Positions
from pipeline.readers.formats.maps.joining import TOUCHING_KM, Piece, end_to_end
from pipeline.readers.formats.maps.routes import distances_km, gap_km
from pipeline.readers.tables import schema
from pipeline.readers.tables.headings import ignore_option, named_heading
from pipeline.readers.text.names import counted, listed
from pipeline.readers.text.numbers import field_number, parse_number
from pipeline.readers.text.units import KM, unit_named

# The stated number over the drawn km, within which a length is plainly in this unit.
_PLAIN = {"km": (0.75, 30), "m": (750, 2800)}
_MOST_PARTS_CHAINED = 2000


@dataclass(slots=True)
class Node:
    label: str
    position: Positions | None
    feature: Feature
    id: str = ""
    is_junction: bool = False


@dataclass(slots=True)
class Span:
    """`ends` has the index of each node that the file names."""

    feature: Feature
    id: str
    name: str
    ends: tuple[int | None, int | None] = (None, None)


def drawn_from_a_to_b(span: Span, points: Positions, flat: bool) -> list[Positions]:
    """Its lines. A span with a named end is one line, which starts at its first end."""
    lines = span.feature.lines
    if span.ends == (None, None) or not lines:
        return lines
    line = one_line(lines, flat)
    known = [(points[end], side) for end, side in zip(span.ends, (0, -1), strict=True) if end is not None]
    forward, backward = (
        np.nansum([gap_km(point, way[side], flat) for point, side in known]) for way in (line, line[::-1])
    )
    return [line[::-1] if backward < forward else line]


def one_line(parts: Sequence[Positions], flat: bool) -> Positions:
    """The parts end to end: each time, the nearest is added at whichever end of the chain."""
    if len(parts) == 1 or len(parts) > _MOST_PARTS_CHAINED:
        return end_to_end(parts)
    chain, ends = [parts[0]], np.concatenate([part[[0, -1]] for part in parts])
    taken = np.arange(len(ends)) < 2
    for _ in parts[1:]:
        gaps = np.array([distances_km(tip[None], ends, flat) for tip in (chain[-1][-1], chain[0][0])])
        at_start, end = divmod(int(np.where(taken, np.inf, gaps).argmin()), len(ends))
        taken[end] = taken[end ^ 1] = True
        part = parts[end // 2][:: 1 if end % 2 == at_start else -1]
        chain.insert(0 if at_start else len(chain), part)
    return end_to_end(chain)


def drawn_lengths(
    parts: Sequence[Sequence[Piece]],
    positions: Positions,
    names: Mapping[int, str],
    flat: bool,
    snap_km: float,
    draft: Draft,
) -> list[list[float]]:
    """For each piece of each span: along its route, but no less than from site to site if it stops short."""
    short: dict[str, float] = {}

    def drawn(piece: Piece) -> float:
        a, b = positions[piece.a], positions[piece.b]
        if len(piece.route):
            gaps = {piece.a: gap_km(a, piece.route[0], flat), piece.b: gap_km(b, piece.route[-1], flat)}
            if not (wide := {names[node]: km for node, km in gaps.items() if km > 2 * snap_km + TOUCHING_KM}):
                return piece.km
            short.update(wide)
        return max(piece.km, gap_km(a, b, flat))

    lengths = [[drawn(piece) for piece in own] for own in parts]
    if gaps := [f"{name} ({km:,.1f} km)" for name, km in short.items()]:
        draft.note(f"Joined to the sites that they name, although the routes stop short of: {listed(gaps)}.")
    return lengths


def fibre_lengths(
    spans: Sequence[Span],
    parts: Sequence[Sequence[Piece]],
    drawn: list[list[float]],
    attribute: str | None,
    draft: Draft,
) -> list[list[float | None]]:
    """A stated length is shared among a span's pieces as they are drawn. With no route either, it is None."""
    stated = _stated_km(spans, [sum(kms) for kms in drawn], attribute, draft)
    lengths: list[list[float | None]] = []
    measured: list[float] = []
    for own, kms, km in zip(parts, drawn, stated, strict=True):
        if km:
            total = sum(kms) or 1
            lengths.append([km] if len(kms) == 1 else [round(km * each / total, 6) for each in kms])
        else:
            lengths.append([(p.km and round(each, 3)) or None for p, each in zip(own, kms, strict=True)])
            measured += [each for p, each in zip(own, kms, strict=True) if p.a != p.b and p.km]
    if measured:
        draft.note(f"Measured {counted(len(measured), 'fibre')} along the route: {sum(measured):,.0f} km.")
    return lengths


def _stated_km(spans: Sequence[Span], drawn: list[float], attribute: str | None, draft: Draft) -> list[float]:
    """0 where there is none. A GIS fills such an attribute in whatever unit its map has."""
    if attribute is None:
        return [0.0] * len(spans)
    texts = [
        value_of(span.feature, attribute).strip("-") and value_of(span.feature, attribute) for span in spans
    ]
    unit = schema.LENGTH.unit(named_heading(attribute, draft.options, schema.FIBRES.name))
    numbers = [parse_number(text) for text in texts]
    ratios = [n.value(None) / km for n, km in zip(numbers, drawn, strict=True) if n and not n.suffix and km]
    if (
        unit is None
        and draft.options.length_unit is None
        and (ratios := [each for each in ratios if each > 0])
    ):
        ratio = median(ratios)
        name = next((name for name, (low, high) in _PLAIN.items() if low <= ratio < high), None)
        if name is None:
            likely = "mi" if 0.5 < ratio < 1 else "ft" if 1000 < ratio < 10_000 else None
            options = [
                f"read.length_unit={likely or 'km'}",
                f"{ignore_option(attribute)} to measure the routes",
            ]
            cause = f"{attribute!r} has no unit, and is typically {ratio:.3g} times the km that are drawn"
            draft.complain(
                spans[0].feature, cause, f"Set {', or '.join(options if likely else options[::-1])}."
            )
        unit = unit_named(name or "km", "length") or KM
        draft.note(
            f"Lengths: {attribute} was read as {unit.name}, to fit the map (read.length_unit changes that)."
        )
    return [
        field_number(draft, span.feature, attribute, text, "length", unit) if text else 0.0
        for span, text in zip(spans, texts, strict=True)
    ]
