"""The search's network, as arrays that kernels change in place.

Traffic moves in *pieces*, each on one route. A *bundle* is all the wavelengths along one leg, and has as many
as its load needs. Bundles are linked in a list for each first site, and the unused ones in a last list.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, new_heap, new_random, records
from solvers.layered.arrays import Arrays

NOISE = 1e-9


class Network(NamedTuple):
    tally: Record
    # A resource's load costs `price`, and each unit past its capacity `weight` besides.
    resources: Record
    pieces: Record
    legs: Array  # of each piece, as bundles
    bundles: Record
    steps: Record  # of each bundle: a fibre, and the site that it leads to
    heads: Array
    # What follows does not outlast a move.
    sites: Record
    arcs: Record
    labels: Record
    heap: Record
    route: Array
    chosen: Record
    saved_legs: Array
    users: Array
    random: Array


_LASTING = 7


def new_network(
    arrays: Arrays, pieces: Sequence[tuple[int, int, float]], legs: int, seed: Sequence[int]
) -> Network:
    """With nothing routed. There is room for a bundle on each arc, `legs` more, and some to spare."""
    count, fibres, integer, real = arrays.site_count, len(arrays.fibres), np.int64, np.float64
    size = 2 * fibres + legs + 2 * len(pieces) + 4 * count
    tally = records(
        1,
        **dict.fromkeys(("objective", "max_km", "lightpath_cost"), real),
        **dict.fromkeys(("searches", "wavelengths", "free", "fibres", "max_hops", "avoid_ends"), integer),
    )
    tally["free"], tally["fibres"], tally["lightpath_cost"] = size, fibres, arrays.instance.lightpath_cost
    tally["max_km"], tally["max_hops"] = arrays.max_km, min(arrays.max_hops, count)
    tally["avoid_ends"] = arrays.instance.avoid_ends
    resources = records(len(arrays.offers), load=real, capacity=real, price=real, weight=real, step_cost=real)
    resources["load"] = arrays.own_loads
    resources["load"][arrays.switches] = 0.0
    piece_rows = records(len(pieces), a=integer, b=integer, size=real, count=integer)
    piece_rows[:] = [(*piece, 0) for piece in pieces]
    bundles = records(size, load=real, riders=integer, a=integer, b=integer, hops=integer, next=integer)
    bundles["next"] = np.append(np.arange(1, size), -1)
    sites = records(
        count + 1, first_arc=integer, switching=real, grooming=real, before=real, after=real, blocked=integer
    )
    sites["first_arc"] = np.cumsum([0, *map(len, arrays.graph.neighbours)])
    arcs = records(2 * fibres, fibre=integer, site=integer, km=real)
    arcs[:] = [
        (fibre, site, arrays.km[fibre]) for around in arrays.graph.neighbours for fibre, site in around
    ]
    return Network(
        tally,
        resources,
        piece_rows,
        np.zeros((len(pieces), count), np.int32),
        bundles,
        records(size * count, fibre=np.int32, site=np.int32).reshape(size, count),
        np.array([-1] * count + [0]),
        sites,
        arcs,
        records(2 * count, cost=real, km=real, **dict.fromkeys(("before", "by", "hops", "origin"), integer)),
        new_heap(size + 4 * fibres + 2 * count),
        np.zeros(count, np.int32),
        records(len(pieces), piece=integer, count=integer),
        np.zeros((len(pieces), count), np.int32),
        np.zeros(max(size, len(pieces)), integer),
        new_random(*seed),
    )


def snapshot(network: Network) -> list[Array]:
    # As bytes, which numpy copies many times faster than records.
    return [part.view(np.uint8).copy() for part in network[:_LASTING]]


def restore(network: Network, saved: Sequence[Array]) -> None:
    searches = network.tally["searches"][0]
    for part, content in zip(network, saved, strict=False):
        part.view(np.uint8)[:] = content
    network.tally["searches"] = searches
