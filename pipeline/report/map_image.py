"""The map as a small SVG image that stands alone, for MLflow and for slides."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from pipeline.report.layout import Layout, Points
from pipeline.report.page import render
from pipeline.report.view import LinkView, View
from pipeline.report.words import STATUS_WORDS, currency_of, money

_SIDE, _CORNER = 720, complex(90, 90)
_LETTER_WIDTH, _LINE_HEIGHT = 7, 14
# By what is done with a link: its colour and its dashes, as on the page.
_STROKES = {
    "new": ("#12805c", "none"),
    "upgraded": ("#1f66a8", "12 3"),
    "kept": ("#6b7783", "none"),
    "retired": ("#a0467e", "2 5"),
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def map_image(view: View, layout: Layout, record: Mapping[str, Any]) -> str:
    """The fibres, the layer that the page opens on, and what a diagnosis points at."""
    points = {site: _CORNER + point * _SIDE for site, point in layout.points.items()}
    routes = {fibre: [_CORNER + point * _SIDE for point in route] for fibre, route in layout.routes.items()}
    layer = view.first_layer
    links = [*layer.retired, *layer.links] if layer else []
    diagnosis = record.get("diagnosis") or {}
    cost = "" if record.get("cost") is None else f", cost {money(record['cost'], currency_of(record))}"
    image = render(
        "map.svg",
        title=view.name,
        subtitle=STATUS_WORDS[record["status"]] + cost,
        warnings=" ".join(view.warnings),
        width=_SIDE + 2 * _CORNER.real,
        height=round(max((p.imag for p in chain(points.values(), *routes.values())), default=0) + 90),
        fibres=[
            ([points[f.a], *routes.get(f.id, ()), points[f.b]], f.id in diagnosis.get("fibres", ()))
            for f in view.fibres
        ],
        layer=layer,
        links=[(*arc, link.action) for link, arc in zip(links, _arcs(links, points), strict=True)],
        actions=[action for action in _STROKES if any(link.action == action for link in links)],
        strokes=_STROKES,
        sites=[(point, site in diagnosis.get("sites", ())) for site, point in points.items()],
        labels=list(_labels(points, diagnosis.get("sites", ()))),
        diagnosis=diagnosis,
        note=layout.note,
    )
    return _NOT_XML.sub("\ufffd", image)


def _arcs(links: Sequence[LinkView], points: Points) -> Iterator[tuple[complex, complex, complex, float]]:
    """Ends, control point and width. Links bend, to leave their fibres and each other in sight."""
    largest = max((link.capacity or 0.0 for link in links), default=0.0) or 1.0
    drawn: Counter[tuple[str, ...]] = Counter()
    for link in links:
        ends = tuple(sorted((link.a, link.b)))
        drawn[ends] += 1
        a, b = points[ends[0]], points[ends[1]]
        yield (
            a,
            b,
            (a + b) / 2 + 0.14j * drawn[ends] * (b - a),
            1 + 2.5 * ((link.capacity or 0) / largest) ** 0.5,
        )


def _labels(points: Points, first: Sequence[str]) -> Iterator[tuple[str, complex]]:
    """Each name above or below its site, unless it would cover another name."""
    placed: list[tuple[complex, float]] = []
    for site in sorted(points, key=lambda site: site not in first):
        half = len(site) * _LETTER_WIDTH / 2
        for spot in (points[site] - 9j, points[site] + 18j):
            if all(
                abs(spot.imag - other.imag) > _LINE_HEIGHT or abs(spot.real - other.real) > half + reach
                for other, reach in placed
            ):
                placed.append((spot, half))
                yield site, spot
                break
