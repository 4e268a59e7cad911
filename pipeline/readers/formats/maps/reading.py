"""From the features of one file or several to the draft."""

from __future__ import annotations

from collections import Counter

from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.maps import ofds
from pipeline.readers.formats.maps.drawing import plant_of_drawing
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.formats.maps.plant import add_plant
from pipeline.readers.tables.cells import Book
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.text.names import listed, skeleton
from pipeline.readers.workbook.network import read_book


def read_map(chart: Map, draft: Draft) -> Book | None:
    draft.stop_if_faulty()
    if chart.links:
        cause = f"map links to other files, and links are never followed: {listed(chart.links)}"
        cure = "To read those files, save them in one folder and give the folder."
        if not any(each.lines for each in chart.features):
            raise draft.fail("", f"this {cause}", cure)
        draft.note(f"The {cause}. {cure}")
    for each in chart.features:
        if network := each.attributes.get("network/name") or each.attributes.get("network/id"):
            each.layers += (network,)
    features = _chosen(chart.features, draft)
    if ofds.is_ofds(features):
        draft.format, plant = ofds.NAME, ofds.plant_of_ofds(features, chart, draft)
    else:
        draft.format, plant = " and ".join(chart.formats), plant_of_drawing(features, chart.flat, draft)
    add_plant(plant, draft)
    return read_book(chart.tables, draft) if chart.tables and draft.fibres else None


def _chosen(features: list[Feature], draft: Draft) -> list[Feature]:
    """`read.layer` picks the lines, and the points too if it names a layer that has any."""
    layers = dict.fromkeys(layer for each in features for layer in each.layers)
    ignored = {layer for layer in layers if is_ignored(layer, draft.options)}
    features = [each for each in features if ignored.isdisjoint(each.layers)]
    if (wanted := draft.options.layer) is None:
        drawn = Counter(each.layers[-1] for each in features if each.lines)
        if len(drawn) > 1:
            counts = listed([f"{layer} ({count:,})" for layer, count in drawn.items()])
            draft.note(f"The lines of every layer are fibres: {counts} (read.layer picks some).")
        return features
    keys = {skeleton(str(name)): name for name in (wanted if isinstance(wanted, tuple) else [wanted])}
    for key in sorted(keys.keys() - set(map(skeleton, layers))):
        raise draft.fail(
            "",
            f"it has no layer {keys[key]!r}",
            f"Set read.layer to some of: {', '.join(list(layers)[:50])}.",
        )
    named = {layer for layer in layers if skeleton(layer) in keys}
    has_points = any(each.points and not named.isdisjoint(each.layers) for each in features)
    return [
        each for each in features if not named.isdisjoint(each.layers) or (each.points and not has_points)
    ]
