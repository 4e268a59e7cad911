"""Links, lightpaths and metrics without technologies: small enough to pass between tasks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints, Records
from solvers.resilient.igp.network import Network, Slot, fill
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import Links


@dataclass(frozen=True)
class Layout:
    """By link that is built, as in `Slot`."""

    rows: Ints
    metrics: Ints
    most_channels: Floats
    lightpaths: Links


def take_layout(slots: Records[Slot], lightpaths: Links, count: int) -> Layout:
    """A copy of the first `count` slots."""
    built = np.flatnonzero(slots["metric"][:count])
    rows, metrics, most_channels = (slots[field][built] for field in ("row", "metric", "most_channels"))
    return Layout(rows, metrics, most_channels, some_links(lightpaths, built))


def some_links(links: Links, rows: Ints) -> Links:
    return Links(*(part[rows] for part in links))


def put_layout(arrays: Arrays, network: Network, layout: Layout) -> None:
    """Put it on trial in place of all other links. A link that cannot be built is left out."""
    network.slots["metric"] = network.slots["accepted_metric"] = network.extent.slots = 0
    for whole, part in zip(network.lightpaths, layout.lightpaths, strict=True):
        whole[: len(part)] = part
    for number, row in enumerate(layout.rows.tolist()):
        fill(arrays, network, number, row, int(layout.metrics[number]), float(layout.most_channels[number]))
