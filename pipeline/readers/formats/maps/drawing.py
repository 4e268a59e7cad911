"""A map that follows no standard: its points are the nodes, and its lines the spans."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import (
    attribute_for,
    attributes_for,
    length_attribute,
    names_in,
    value_of,
)
from pipeline.readers.formats.maps.features import Feature
from pipeline.readers.formats.maps.named_ends import name_ends
from pipeline.readers.formats.maps.plant import Plant, snapping_km
from pipeline.readers.formats.maps.spans import Node, Span
from pipeline.readers.tables import schema, vocabulary
from pipeline.readers.tables.headings import Column, heading_of
from pipeline.readers.text.names import counted, fold, listed

# What GIS programs and Google Earth add. Shape_Length is in the map's unit, even if that is degrees.
_DRAWN_LENGTH = (
    "shapeleng",
    "shapelength",
    "shapelen",
    "shapestlength",
    "shapestle",
    "stlength",
    "stlengthshape",
)
_STANDARD = (
    r"o?fid|objectid\w*|globalid|shape\W?_?\w*(?:\(\))?|st_length\S*|stroke\S*|fill\S*|marker\S*|style\S*|icon\S*|"
    r"description|descriptio|snippet|timestamp|begin|end|altitudeMode|tessellate|extrude|visibility|drawOrder"
)
_SITE_NAME = Column(
    "name",
    synonyms=("label", "site name", "node name", "title", *schema.SITES.column("id").synonyms, "id"),
    hints=("name",),
)
_LINE_NAME = Column("name", synonyms=("label", "title", "route name", "cable name", "nombre", "nom"))
_LINE_ID = Column("id", synonyms=("fibre id", "fiber id", "link id", "span id", "segment id", "edge id"))


def plant_of_drawing(features: list[Feature], flat: bool, draft: Draft) -> Plant:
    features = _without_copies(features, draft)
    _take_status_from_layers(features, draft)
    points = [each for each in features if each.points]
    present = names_in(each for each in features if each.lines or not each.points)
    ends = [attribute_for(present, schema.FIBRES.column(end), draft, schema.FIBRES) for end in "ab"]
    lines = [
        each
        for each in features
        if each.lines or (not each.points and all(value_of(each, end) for end in ends))
    ]
    if others := len(features) - len({*points, *lines}):
        draft.note(
            f"Left out {counted(others, 'feature')} with an area or no shape: only points and lines count."
        )
    limits.enforce(sum(len(each.points) for each in points), limits.SITES, "sites")
    limits.enforce(len(lines), limits.FIBRES, "fibres")
    if not lines:
        cure = "Give the folder or zip that holds the lines too: lines are the fibres, and points the sites."
        raise draft.fail("", f"this map has {counted(len(points), 'point')} and no lines", cure)
    labels = list(attributes_for(names_in(points), _SITE_NAME, draft, schema.SITES))
    # A placemark may hold a line and the spot for its label.
    marks = [each for each in points if not each.lines] or points
    nodes = [
        Node(next(filter(None, (value_of(each, label) for label in labels)), ""), position, each)
        for each in marks
        for position in each.points
    ]
    for number, node in enumerate((node for node in nodes if not node.label), 1):
        node.label = f"Site {number}"
    name, id_ = (attribute_for(present, column, draft, schema.FIBRES) for column in (_LINE_NAME, _LINE_ID))
    spans = [Span(each, value_of(each, id_), value_of(each, name)) for each in lines]
    stated = {
        key: place
        for key, place in names_in(lines).items()
        if heading_of(key).key not in _DRAWN_LENGTH or draft.options.role(key)
    }
    snap_km = snapping_km(features, flat, draft)
    used = [*labels[:1], name, id_]
    if all(ends):
        used += name_ends(nodes, spans, ends, flat, snap_km, draft)
    _settle_directions(lines, draft)
    return Plant(nodes, spans, flat, snap_km, length_attribute(lines, stated, draft), _STANDARD, used)


def _without_copies(features: list[Feature], draft: Draft) -> list[Feature]:
    """A folder often holds one map in two formats, and a map the same point in two folders."""
    kept, copies = [], 0
    first: dict[object, Feature] = {}
    for each in features:
        shape = tuple(array.round(6).tobytes() for array in (*each.points, *each.lines))
        name = next((value for key, value in each.attributes.items() if key.casefold() == "name"), "")
        other = first.setdefault((shape, fold(name)), each)
        is_same = other.file != each.file or (other.attributes == each.attributes and not each.lines)
        if shape and other is not each and is_same:
            other.attributes |= {k: v for k, v in each.attributes.items() if not _has(other, k)}
            copies += 1
        else:
            kept.append(each)
    if copies:
        draft.note(f"Read once: {counted(copies, 'feature')} with the name and the shape of an earlier one.")
    return kept


def _has(feature: Feature, attribute: str) -> bool:
    """A shapefile cuts the names of attributes at ten letters."""
    return any(key[:10].casefold() == attribute[:10].casefold() for key in feature.attributes)


def _take_status_from_layers(features: list[Feature], draft: Draft) -> None:
    """As of a folder called "Planned routes". A file's own name often tells only what the map is for."""
    several = len({each.file for each in features if each.lines}) > 1
    telling = {}
    for layer in dict.fromkeys(layer for each in features for layer in each.layers):
        words = heading_of(layer).words
        phrases = [
            draft.options.role(layer) or "",
            *map(" ".join, pairwise(words)),
            *words,
        ]
        if status := next((p for p in phrases if vocabulary.status_of(p) not in (None, "in service")), None):
            telling[layer] = f"{status} {vocabulary.year_in(layer) or ''}".strip()
    everywhere = {layer for layer in telling if all(layer in each.layers for each in features if each.lines)}
    attribute = next((key for key in names_in(features) if heading_of(key).key == "status"), "status")
    told = {}
    for each in features:
        layer = next((n for n in reversed(each.layers) if n in telling and n not in everywhere), "")
        if layer and (several or layer != each.layers[0]) and not value_of(each, attribute):
            each.attributes[attribute] = told[layer] = telling[layer]
    if told:
        draft.note(f"The status was taken from the names of these layers: {listed(list(told))}.")


def _settle_directions(lines: list[Feature], draft: Draft) -> None:
    """Which way a line is drawn means nothing, unless every route is drawn once each way."""
    routes = Counter(line.tobytes() for each in lines for line in each.lines)
    if not all(routes[line[::-1].tobytes()] for each in lines for line in each.lines):
        draft.prefer("fibre_directions", "keep")
