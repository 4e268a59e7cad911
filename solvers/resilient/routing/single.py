"""One scenario, routed from Python. Every candidate is an edge here, so the two share their numbers."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import kernel, new_random, whole
from solvers.resilient.design import Tunnels
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.graph import (
    DOWN,
    GENEROUS,
    LinkGraph,
    added_load,
    carry,
    clear,
    lay_out,
    set_room,
)
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import Links
from solvers.resilient.routing.negotiation import FITS, THRIFTY, negotiate, new_routing, overload_on
from solvers.resilient.routing.obstacles import find_cut
from solvers.resilient.routing.paths import Policy, find_tunnel, is_too_long

NO_OVERLOADS = THRIFTY._replace(overload_price=np.inf, balance=0.0)


def tunnel_rows(indexed: Indexed, tunnels: Tunnels, rows: Ints | None = None) -> Ints:
    """[demand, 1 + hop]: a count of links, then the links; written over a copy of `rows`, if given.

    A design may hold anything for a demand that it excuses, so an unusable tunnel counts as none.
    """
    shape = len(indexed.demands), len(indexed.home) + 1
    rows = np.zeros(shape, dtype=np.int32) if rows is None else rows.copy()
    for name, tunnel in tunnels.items():
        if (demand := indexed.demand_number.get(name)) is not None:
            links = [indexed.link_number.get(link, -1) for link in tunnel]
            rows[demand] = 0
            if len(links) < shape[1] and -1 not in links:
                rows[demand, : 1 + len(links)] = len(links), *links
    return rows


def named_tunnels(indexed: Indexed, rows: Ints, chosen: Mask) -> Tunnels:
    """The reverse, for the `chosen` demands."""
    listed = rows[chosen, : 1 + rows[:, 0].max(initial=0)].tolist()
    return {
        indexed.demands[demand].id: tuple([indexed.links[link].id for link in row[1 : 1 + row[0]]])
        for demand, row in zip(np.flatnonzero(chosen).tolist(), listed, strict=True)
    }


class SingleScenario:
    """`up` is by candidate, and `due` and `pinned` by demand. Negotiation moves no pinned tunnel."""

    def __init__(self, arrays: Arrays, links: Links, up: Mask, due: Mask, failed: bool = False) -> None:
        self._arrays, self._traffic = arrays, arrays.traffic
        self._routing = routing = new_routing(arrays, due[None].copy(), new_random(0))
        self.graph, self.edges = routing.graph, routing.graph.edges
        self.due, self.pinned, routing.state.pins = routing.due[0], routing.pinned, True
        lay_out(arrays, self.graph, links)
        self.enter(up, due, failed)

    def enter(self, up: Mask, due: Mask, failed: bool) -> None:
        """Go on to another scenario, with no tolls and no pins. Tunnels must then be laid again."""
        self.up, self.failed, self.due[:], self.pinned[:], self.tolls = up, failed, due, False, 0.0
        self._routing.obstacle.state.due_row = -1
        set_room(self._arrays, self.graph, int(failed))

    @property
    def tolls(self) -> Floats:
        """By link, in hops; zero for one that is down."""
        return np.where(self.up, self.edges["toll"], 0.0)

    @tolls.setter
    def tolls(self, tolls: Floats | float) -> None:
        self.edges["toll"] = np.where(self.up, tolls, DOWN)

    def lay(self, rows: Ints) -> Mask:
        """Carry the tunnels that still stand, and no others. Returns the due demands that have none."""
        self.graph.tunnels[: len(rows)] = rows
        _carry_standing(self.graph, self._traffic, self.due)
        return self.due & (self.graph.signature == 0)

    def route(self, demands: Ints, policy: Policy) -> None:
        """Give each its shortest tunnel in turn, in place of any that it has. One that finds none is off."""
        _route_each(self.graph, self._traffic, demands, policy)

    def prefer(self, rows: Ints, demands: Ints) -> None:
        """Move each of these, which are carried, onto its tunnel in `rows` if that has room."""
        _prefer(self.graph, self._traffic, rows, demands)

    def negotiate(self, policy: Policy) -> bool:
        """Whether no link is overloaded any more."""
        return negotiate(self._traffic, self._routing, 0, policy) == FITS

    def shed(self) -> None:
        """Drop the demands that relieve most for their traffic until no overload is left; then refill."""
        _shed(self.graph, self._traffic)
        self.route(np.flatnonzero(self.due & ~self.pinned & (self.graph.signature == 0)), NO_OVERLOADS)

    def rows(self) -> Ints:
        """A copy of the tunnels that are carried, padded with zeros."""
        rows = np.zeros_like(self.graph.tunnels[: len(self.due)])
        _copy_carried(self.graph, rows)
        return rows

    def tight_cut(self, link: int) -> Mask:
        """By router: one side of a cut through the link that has little capacity to spare."""
        routing = self._routing
        find_cut(self.graph, routing.obstacle, self._traffic, self.due, 0, link, routing.random)
        return routing.obstacle.cuts.inside > 0


@kernel
def _copy_carried(graph: LinkGraph, rows: Ints) -> None:
    for demand in range(len(rows)):
        for hop in range(1 + graph.tunnels[demand, 0] if graph.signature[demand] else 0):
            rows[demand, hop] = graph.tunnels[demand, hop]


@kernel
def _carry_standing(graph: LinkGraph, traffic: Traffic, due: Mask) -> None:
    clear(graph)
    for demand in range(len(due)):
        stands = due[demand]
        for index in graph.tunnels[demand, 1 : 1 + graph.tunnels[demand, 0]]:
            edge = graph.edges[index]
            stands &= edge.toll < DOWN and traffic.alone[demand] <= edge.capacity * GENEROUS
        if stands and not is_too_long(graph, demand, demand):
            carry(graph, traffic, demand, 1.0)


@kernel
def _route_each(graph: LinkGraph, traffic: Traffic, demands: Ints, policy: Policy) -> None:
    for demand in demands:
        if graph.signature[demand]:
            carry(graph, traffic, demand, -1.0)
        if find_tunnel(graph, traffic, demand, policy):
            carry(graph, traffic, demand, 1.0)


@kernel
def _prefer(graph: LinkGraph, traffic: Traffic, rows: Ints, demands: Ints) -> None:
    for demand in demands:
        carry(graph, traffic, demand, -1.0)
        fits = True
        for index in rows[demand, 1 : 1 + rows[demand, 0]]:
            fits &= added_load(graph.edges[index], traffic, demand) <= graph.edges[index].spare
        for hop in range(1 + rows[demand, 0] if fits else 0):
            graph.tunnels[demand, hop] = rows[demand, hop]
        carry(graph, traffic, demand, 1.0)


@kernel
def _shed(graph: LinkGraph, traffic: Traffic) -> None:
    while True:
        worst, most_relief = -1, 0.0
        for demand in range(len(graph.row)):
            sold = traffic.committed[demand] + traffic.excess[demand]
            relief = overload_on(graph, demand, traffic.alone[demand] + 1e-9) / sold
            if graph.signature[demand] and relief > most_relief:
                worst, most_relief = demand, relief
        if worst < 0:
            return
        carry(graph, traffic, whole(worst), -1.0)
