"""The demands as tables by destination, with destinations that lie close together in one block of columns."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.structs import Struct
from solvers.resilient.igp.vectors import WIDTH, new_vectors
from solvers.resilient.routing.arrays import Arrays, Traffic

NOMINAL, FAILURE = 0, 1


class Destinations(Struct):
    """A row is (state * blocks + block) * routers + the router that sends."""

    block: Ints  # by router
    column: Ints
    order: Ints  # [block, router]: farthest from the block first
    sent: Floats  # [row, column]; the rows of a second kind of traffic follow those of the first
    wanted: Ints  # by row: the columns with traffic
    limit: Floats  # [row, column], in km
    excused: Floats  # by scenario: how many ordered pairs of routers with traffic are not due
    ceiling: Floats  # by state
    zq: Floats  # as in `Traffic`; see `_kinds`
    kinds: int
    limited: bool  # whether any length is
    distinct: bool  # whether the two states differ in traffic or limits


def new_destinations(arrays: Arrays, dtype: type) -> Destinations:
    traffic, scenarios, sites = arrays.traffic, arrays.scenarios, arrays.mesh.site
    block, column, order = _blocks(np.nan_to_num(arrays.plant.distance[np.ix_(sites, sites)], posinf=1e15))
    rows, rules, protected = order.size, arrays.rules, scenarios.due[scenarios.failure_row]
    amounts, zq = _kinds(traffic)
    sent, limit = np.zeros((len(amounts), 2, rows, WIDTH)), np.full((2, rows, WIDTH), np.inf)
    wanted = np.zeros((2, rows), np.uint32)
    for state, chosen in enumerate((scenarios.due[0], protected)):
        for source, target in (traffic.ends[chosen].T, traffic.ends[chosen].T[::-1]):
            row = block[target] * len(sites) + source
            for kind, amount in enumerate(amounts):
                np.add.at(sent[kind, state], (row, column[target]), amount[chosen])
            np.minimum.at(limit[state], (row, column[target]), rules.max_km[state][chosen])
            np.bitwise_or.at(wanted[state], row, np.uint32(1) << column[target])
    # A demand that is excused has no path either, since links follow fibres and end at routers.
    pair = traffic.ends.min(axis=1) * len(sites) + traffic.ends.max(axis=1)
    excused = np.array([2.0 * len(np.unique(pair[protected & ~due])) for due in scenarios.due])
    return Destinations(
        block,
        column,
        order,
        _vectors(sent, dtype),
        wanted.reshape(-1),
        _vectors(limit, dtype),
        excused[scenarios.due_row],
        rules.ceiling,
        zq,
        len(amounts),
        bool(np.isfinite(limit).any()),
        not (protected.all() and np.array_equal(limit[NOMINAL], limit[FAILURE])),
    )


def _vectors(values: Floats, dtype: type) -> Floats:
    vectors = new_vectors(values.size // WIDTH, dtype)
    vectors[:] = values.reshape(-1, WIDTH)
    return vectors


def _blocks(km: Floats) -> tuple[Ints, Ints, Ints]:
    """Each block takes the routers nearest to the most outlying one left. `km` is [router, router]."""
    block, column = np.zeros((2, len(km)), np.uint32)
    left = np.arange(len(km))
    order: list[Ints] = []
    for to_come in range(-(-len(km) // WIDTH), 0, -1):
        outlying = left[km[np.ix_(left, left)].sum(axis=1).argmax()]
        nearest = left[np.argsort(km[outlying, left], kind="stable")]
        members, left = np.split(nearest, [-(-len(left) // to_come)])
        block[members], column[members] = len(order), np.arange(len(members))
        order.append(np.argsort(-km[:, members].sum(axis=1), kind="stable"))
    return block, column, np.array(order, np.uint32)


def _kinds(traffic: Traffic) -> tuple[list[Floats], Floats]:
    """What to route for each demand, in as few kinds as will do, and a table like that of zQ.

    An arc that carries x of the first kind and y of the second has the load table(x) + y. With
    no table the load is x.
    """
    committed, excess = traffic.committed, traffic.excess
    if len(traffic.zq) == 1 or not excess.any():
        return [traffic.alone], np.zeros((0, 3))
    ratio = float(committed.sum() / excess.sum())
    if np.allclose(committed, ratio * excess, rtol=1e-12, atol=0.0):
        return [excess], traffic.zq + np.array([0.0, ratio, 0.0])
    return [excess, committed], traffic.zq
