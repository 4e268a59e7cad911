"""Turns a map's nodes and spans into sites and fibres, and says what was joined and what was left hanging."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft, FibreEntry, SiteEntry
from pipeline.readers.formats.attributes import attribute_for, names_in, read_rules, value_of
from pipeline.readers.formats.maps.features import Feature, Positions
from pipeline.readers.formats.maps.joining import Joining, Piece, mended
from pipeline.readers.formats.maps.naming import by_kind, fibre_ids, place_labels
from pipeline.readers.formats.maps.routers import add_routers
from pipeline.readers.formats.maps.routes import Routes, in_space
from pipeline.readers.formats.maps.spans import Node, Span, drawn_from_a_to_b, drawn_lengths, fibre_lengths
from pipeline.readers.tables import schema
from pipeline.readers.text.names import counted, listed, made_unique
from pipeline.readers.text.numbers import field_number
from solvers.resilient.instance import Site

_SNAP_KM = 1.0
# On the map of a town, the default shrinks to this share of its width.
_SNAP_SHARE = 1 / 50
_WIDEST_TOLD = 12
_NOWHERE = np.full((1, 2), np.nan)


@dataclass
class Plant:
    """`length` is the attribute with the lengths. `used` and `standard` are as in `read_rules`."""

    nodes: list[Node]
    spans: list[Span]
    flat: bool
    snap_km: float
    length: str | None
    standard: str
    used: Collection[str | None] = ()
    # The fibres, each with its span.
    fibres: list[tuple[FibreEntry, Span]] = field(default_factory=list)


def snapping_km(features: list[Feature], flat: bool, draft: Draft) -> float:
    if draft.options.snap_km is not None:
        return float(draft.options.snap_km)
    arrays = [array for each in features for array in (*each.points, *each.lines)]
    width = np.linalg.norm(np.ptp(in_space(np.concatenate(arrays), flat), axis=0)) if arrays else np.inf
    return float(f"{min(_SNAP_KM, width * _SNAP_SHARE):.1g}")


def add_plant(plant: Plant, draft: Draft) -> None:
    limits.enforce(len(plant.nodes), limits.SITES, "sites")
    limits.enforce(len(plant.spans), limits.FIBRES, "fibres")
    points = np.concatenate(
        [np.empty((0, 2)), *(_NOWHERE if n.position is None else n.position for n in plant.nodes)]
    )
    lines, owners, stated = [], [], list[int | None]()
    for index, span in enumerate(plant.spans):
        for line in drawn_from_a_to_b(span, points, plant.flat):
            lines.append(line)
            owners.append(index)
            stated += span.ends
        if not span.feature.lines and None in span.ends:
            draft.complain(
                span.feature, "this fibre has neither a route nor two ends", "Give one or the other."
            )
    draft.stop_if_faulty()
    limits.enforce(len(lines), limits.FIBRES, "fibres")
    routes = Routes(lines, plant.flat) if lines else None
    joining = Joining(points, routes, stated, plant.snap_km) if routes else None
    pieces = mended(joining.pieces(), owners, len(points)) if joining else []
    parts: list[list[Piece]] = [[] for _ in plant.spans]
    for piece in pieces:
        parts[owners[piece.line]].append(piece)
    for span, own in zip(plant.spans, parts, strict=True):
        if not own:
            own.append(Piece(-1, span.ends[0] or 0, span.ends[1] or 0, np.empty((0, 2)), 0.0))
    positions = joining.positions if joining else points
    names = _add_sites(plant, parts, positions, draft)
    _add_fibres(plant, parts, names, positions, draft)
    if routes and joining:
        _tell_joins(plant, joining, names, draft)
        _tell_shared_routes(plant, routes, owners, draft)
    degrees = Counter(end for own in parts for p in own if p.a != p.b for end in (p.a, p.b))
    ends = [node for node in sorted(names) if node >= len(points) and degrees[node] == 1]
    if hanging := [f"{names[node]} ({positions[node, 0]:.6g}, {positions[node, 1]:.6g})" for node in ends]:
        draft.note(
            f"Left hanging, with no site or other line within {plant.snap_km:g} km: {listed(hanging)} "
            "(read.snap_km changes that)."
        )
    passed = {names[node] for node in joining.cuts if node in names} if joining else set()
    add_routers({names[at]: node for at, node in enumerate(plant.nodes)}, passed, draft)


def _add_sites(plant: Plant, parts: list[list[Piece]], positions: Positions, draft: Draft) -> dict[int, str]:
    """Returns each node's name."""
    places = place_labels(plant.spans, parts, len(plant.nodes))
    limits.enforce(len(plant.nodes) + len(places), limits.SITES, "sites")
    labels = {at: node.label for at, node in enumerate(plant.nodes)} | places
    # In the order of their ids, so that every form of one map numbers them alike.
    order = sorted(labels, key=lambda at: (at in places, "" if at in places else plant.nodes[at].id))
    names = dict(zip(order, made_unique([labels[at] for at in order]), strict=True))
    if renamed := dict.fromkeys(labels[at] for at in order if names[at] != labels[at]):
        draft.note(f"Sites of one name are numbered, the second with a 2 after it: {listed(list(renamed))}.")
    features = [node.feature for node in plant.nodes]
    weight, region = (
        attribute_for(names_in(features), schema.SITES.column(name), draft, schema.SITES)
        for name in ("weight", "region")
    )
    sources = {
        end: span.feature
        for span, own in zip(plant.spans, parts, strict=True)
        for p in own
        for end in (p.a, p.b)
    }
    for at in labels:
        first, second = (None if np.isnan(value) else value for value in positions[at].tolist())
        site = Site(names[at], x=first, y=second) if plant.flat else Site(names[at], first, second)
        if at in places:
            draft.sites.append(SiteEntry(site, sources[at]))
            continue
        node = plant.nodes[at]
        share = (
            field_number(draft, node.feature, "the weight", text)
            if (text := value_of(node.feature, weight))
            else None
        )
        site = replace(site, weight=share, region=value_of(node.feature, region) or None)
        draft.sites.append(SiteEntry(site, node.feature, (node.id,) if node.id else ()))
    read_rules(draft.sites[: len(features)], features, {weight, region, *plant.used}, plant.standard, draft)
    return names


def _add_fibres(
    plant: Plant, parts: list[list[Piece]], names: dict[int, str], positions: Positions, draft: Draft
) -> None:
    features = [span.feature for span in plant.spans]
    wholes = [
        FibreEntry(name, "", "", each) for name, each in zip(fibre_ids(plant.spans), features, strict=True)
    ]
    read_rules(wholes, features, {plant.length, *plant.used}, plant.standard, draft)
    drawn_kms = drawn_lengths(parts, positions, names, plant.flat, plant.snap_km, draft)
    lengths = fibre_lengths(plant.spans, parts, drawn_kms, plant.length, draft)
    for span, whole, own, kms in zip(plant.spans, wholes, parts, lengths, strict=True):
        drawn = sum(piece.km for piece in own)
        for number, (piece, km) in enumerate(zip(own, kms, strict=True), 1):
            share = piece.km / drawn if drawn else 1 / len(own)
            fibre = replace(
                whole,
                id=f"{whole.id}.{number}" if whole.id and len(own) > 1 else whole.id,
                a=names[piece.a],
                b=names[piece.b],
                km=km,
                geometry=() if plant.flat else tuple(zip(*piece.route.T.tolist(), strict=True)),
                price=replace(whole.price, once=whole.price.once * share, yearly=whole.price.yearly * share),
                latency=whole.latency and (whole.latency[0] * share, whole.latency[1]),
            )
            draft.fibres.append(fibre)
            plant.fibres.append((fibre, span))


def _tell_joins(plant: Plant, joining: Joining, names: dict[int, str], draft: Draft) -> None:
    if gaps := [f"{names[node]} ({km:.2g} km)" for km, node in joining.gaps if node in names]:
        draft.note(
            f"Joined lines across {counted(len(gaps), 'gap')} of at most {plant.snap_km:g} km "
            f"(read.snap_km changes that). The widest are at: {listed(gaps[:_WIDEST_TOLD])}."
        )
    if cuts := [names[node] for node in joining.cuts if node in names]:
        draft.note(f"Split the lines that pass a site, or on which another line ends, at: {by_kind(cuts)}.")


def _tell_shared_routes(plant: Plant, routes: Routes, owners: list[int], draft: Draft) -> None:
    first: dict[int, FibreEntry] = {id(span): fibre for fibre, span in reversed(plant.fibres)}
    shared = []
    for lines, km in routes.shared_km().most_common():
        a, b = (first[id(plant.spans[owners[line]])] for line in lines)
        if a is not b and km > plant.snap_km and set(a.risk_groups).isdisjoint(b.risk_groups):
            shared.append(f"{a.id or a.a + ' - ' + a.b} and {b.id or b.a + ' - ' + b.b} ({km:,.0f} km)")
    if shared and draft.options.fibre_directions == "keep":
        draft.note(
            f"Drawn along one route, and yet each is cut on its own: {listed(shared)}. "
            "If they share a duct, give them one value in an attribute called srlg."
        )
