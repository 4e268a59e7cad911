"""Names for a map's fibres, and for the places that have no point."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from pipeline.readers.formats.maps.joining import Piece
from pipeline.readers.formats.maps.spans import Span
from pipeline.readers.text.names import fold, listed

_LONGEST_ID = 24
_LONGEST_NAME = 80
_BETWEEN = (r" to ", r" ?(?:<->|->|<>|\u2013|\u2014|\u2194) ?| - ", r"-", r"_")


def fibre_ids(spans: Sequence[Span]) -> Sequence[str | None]:
    """The first that tells them all apart, of: short ids, names, row numbers, the starts of long ids."""
    ids, names = [span.id for span in spans], [span.name for span in spans]
    is_numbered = all(each.isdigit() for each in ids)
    for choice, longest in (
        ([] if is_numbered else ids, _LONGEST_ID),
        (names, _LONGEST_NAME),
        (ids, _LONGEST_ID),
        ([each.lstrip("{")[:8] for each in ids], _LONGEST_ID),
    ):
        # The pieces of a line are numbered after a dot.
        stems = {fold(name) for name in choice if 0 < len(name) <= longest}
        if len(stems) == len(spans) and stems.isdisjoint(name.rpartition(".")[0] for name in stems):
            return choice
    return [None] * len(spans)


def by_kind(names: Sequence[str]) -> str:
    """Numbered names are counted, and not listed: "Arn, Junction (14 of them)"."""
    kinds = defaultdict(list)
    for name in names:
        kinds[re.sub(r" \d+$", "", name)].append(name)
    return listed(
        [
            f"{kind} ({len(each):,} of them)" if len(each) > 3 else ", ".join(each)
            for kind, each in kinds.items()
        ]
    )


def place_labels(spans: Sequence[Span], parts: Sequence[Sequence[Piece]], points: int) -> dict[int, str]:
    """By node, for those that are no point."""
    degrees = Counter(end for own in parts for piece in own for end in (piece.a, piece.b) if end >= points)
    labels = {} if points else _from_names_of_lines(spans, parts)
    numbers: Counter[str] = Counter()
    for node in sorted(degrees.keys() - labels.keys()):
        numbers[kind := "End" if degrees[node] == 1 else "Junction"] += 1
        labels[node] = f"{kind} {numbers[kind]}"
    return dict(sorted(labels.items()))


def _from_names_of_lines(spans: Sequence[Span], parts: Sequence[Sequence[Piece]]) -> dict[int, str]:
    """Where the lines "Arn-Bex" and "Bex-Cul" meet is Bex."""
    lines = []
    for span, own in zip(spans, parts, strict=True):
        uses = Counter(end for piece in own for end in (piece.a, piece.b))
        ends, towns = [end for end in uses if uses[end] == 1], _towns(span.name)
        if len(ends) == len(towns) == 2:
            lines.append((ends, towns))
    offers = defaultdict(list)
    for ends, towns in lines:
        for end in ends:
            offers[end].append(towns)
    common = {node: set.intersection(*towns) for node, towns in offers.items()}
    labels = {node: min(towns) for node, towns in common.items() if len(towns) == 1}
    for (a, b), towns in lines:
        for known, other in ((a, b), (b, a)):
            if labels.get(known) in towns and len(common[other]) == 2:
                [labels[other]] = towns - {labels[known]}
    # "Route-A" and "Route-B" would name every place Route.
    repeats = Counter(labels.values())
    return {node: label for node, label in labels.items() if repeats[label] == 1}


def _towns(name: str) -> set[str]:
    for between in _BETWEEN:
        parts = [part.strip() for part in re.split(between, name[:200])]
        if len(parts) == 2 and all(any(map(str.isalpha, part)) for part in parts):
            return set(parts)
    return set()
