"""The search's network, as arrays that kernels change in place.

Traffic moves in *pieces*, each on one route. A *bundle* is all the wavelengths along one leg, and has as many
as its load needs. Bundles are linked in a list for each first site, and the unused ones in a last list.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.core.array_types import Ints, Records, records
from solvers.core.compiled import Random, new_heap, new_random
from solvers.layered.arrays import Arrays

NOISE = 1e-9


class Tally:
    objective: float
    max_km: float
    lightpath_cost: float
    searches: int
    wavelengths: int
    free: int  # bundles
    fibres: int
    max_hops: int
    avoid_ends: int


class Resource:
    load: float  # in wavelengths, as all traffic and capacity
    capacity: float
    price: float  # money for each unit of load
    weight: float  # money besides, for each unit past the capacity
    step_cost: float


class Piece:
    a: int
    b: int
    size: float
    count: int  # of its legs


class Bundle:
    load: float
    riders: int
    a: int
    b: int
    hops: int
    next: int


class Network(NamedTuple):
    tally: Records[Tally]  # just one
    resources: Records[Resource]
    pieces: Records[Piece]
    legs: Ints  # [piece, leg]: a bundle
    bundles: Records[Bundle]
    fibres_of: Ints  # [bundle, hop]
    sites_of: Ints  # [bundle, hop]: where that fibre leads
    heads: Ints  # [site]: its first bundle; last, the first unused one
    # What follows does not outlast a move.
    sites: Records[Site]
    arcs: Records[Arc]
    labels: Records[Label]  # [site] for traffic that is dropped there, then [site] inside a lightpath
    heap: Records[Any]
    route: Ints  # [leg]: a bundle
    chosen: Ints  # the pieces that a move lifts
    saved_counts: Ints  # [place in chosen]
    saved_legs: Ints  # [place in chosen, leg]
    users: Ints  # the pieces or bundles that load a resource
    random: Random


class Site:
    first_arc: int
    switching: float  # money, as the next three
    grooming: float
    before: float
    after: float
    blocked: int


class Arc:
    fibre: int
    site: int
    km: float


class Label:
    cost: float
    km: float
    before: int
    by: int  # a bundle or a fibre
    hops: int
    origin: int


_LASTING = 8


def new_network(
    arrays: Arrays, pieces: Sequence[tuple[int, int, float]], legs: int, seed: Sequence[int]
) -> Network:
    """With nothing routed. There is room for a bundle on each arc, `legs` more, and some to spare."""
    count, fibres = arrays.site_count, len(arrays.fibres)
    size = 2 * fibres + legs + 2 * len(pieces) + 4 * count
    network = Network(
        records(1, Tally),
        records(len(arrays.offers), Resource),
        records(len(pieces), Piece),
        np.zeros((len(pieces), count), np.int32),
        records(size, Bundle),
        np.zeros((size, count), np.int32),
        np.zeros((size, count), np.int32),
        np.array([-1] * count + [0]),
        records(count + 1, Site),
        records(2 * fibres, Arc),
        records(2 * count, Label),
        new_heap(size + 4 * fibres + 2 * count),
        np.zeros(count, np.int32),
        np.zeros(len(pieces), np.int64),
        np.zeros(len(pieces), np.int64),
        np.zeros((len(pieces), count), np.int32),
        np.zeros(max(size, len(pieces)), np.int64),
        new_random(*seed),
    )
    tally, arcs = network.tally, network.arcs
    tally["free"], tally["fibres"], tally["lightpath_cost"] = size, fibres, arrays.instance.lightpath_cost
    tally["max_km"], tally["max_hops"] = arrays.max_km, min(arrays.max_hops, count)
    tally["avoid_ends"] = arrays.instance.avoid_ends
    network.resources["load"] = arrays.own_loads
    network.resources["load"][arrays.switches] = 0.0
    network.pieces["a"], network.pieces["b"], network.pieces["size"] = np.transpose(pieces)
    network.bundles["next"] = np.append(np.arange(1, size), -1)
    network.sites["first_arc"] = np.cumsum([0, *map(len, arrays.graph.neighbours)])
    arcs["fibre"], arcs["site"] = np.transpose([arc for around in arrays.graph.neighbours for arc in around])
    arcs["km"] = arrays.km[arcs["fibre"]]
    return network


def snapshot(network: Network) -> list[Ints]:
    # As bytes, which numpy copies many times faster than records.
    return [np.asarray(part).view(np.uint8).copy() for part in network[:_LASTING]]


def restore(network: Network, saved: Sequence[Ints]) -> None:
    searches = network.tally["searches"][0]
    for part, content in zip(network, saved, strict=False):
        np.asarray(part).view(np.uint8)[:] = content
    network.tally["searches"] = searches
