"""Finds, for each candidate and technology, the lightpath that the relaxation's prices make cheapest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import kernel, whole
from solvers.core.graphs import distances
from solvers.resilient.bounds.port_sets import PortPrices, PortSets
from solvers.resilient.bounds.router_cuts import Columns
from solvers.resilient.bounds.rows import RouterCut
from solvers.resilient.routing.arrays import Arrays, Plant, without_lengths
from solvers.resilient.routing.lightpaths import Pathfinder, find_lightpath, new_pathfinder
from solvers.resilient.routing.links import Links, no_links

_COLUMNS_AT_ONCE, _COLUMNS_PER_ROUTER = 300, 3


class _Tolls(NamedTuple):
    """Money for one link. It is never negative."""

    fibre: Floats  # [technology, fibre]
    crosses: Mask  # [candidate, loss]: whether the loss applies to it
    loss_fibre: Ints  # by loss
    loss: Floats  # [technology, loss]: what the link forfeits by using `loss_fibre`
    port_fibre: Ints  # [router, fibre at its site]: negative where there is none
    port: Floats  # [router, fibre at its site, technology]: what a port earns less there than it could


class Pricer:
    def __init__(self, arrays: Arrays, ports: PortSets) -> None:
        self._arrays, self._ports, self._sites = arrays, ports, arrays.mesh.site[arrays.mesh.ends]
        self._flat, self._finder = without_lengths(arrays.plant), new_pathfinder(arrays.plant)
        self._found = no_links(arrays, 1)
        km = arrays.plant.distance[self._sites[:, 0], self._sites[:, 1]]
        # A lightpath past its reach is let through unless even the shortest is, which only weakens the bound.
        self._too_far = ~np.isfinite(km)[:, None] | (km[:, None] > arrays.catalogue.reach_km * (1 + 1e-7))

    def price(
        self,
        fibre_tolls: Floats,
        cuts: list[tuple[float, RouterCut]],
        ports: PortPrices,
        built_once: Floats,
        effort: Effort,
    ) -> tuple[Floats, Columns]:
        """By candidate: its least reduced cost, or zero if that is positive. And the best columns.

        `fibre_tolls` is [fibre, technology]. `built_once` is by candidate, and only ranks the columns.
        """
        arrays, (a, b) = self._arrays, self._sites.T
        tolls, rewards = self._tolls(fibre_tolls, cuts, ports)
        earned, loads = self._ports.best_loads(ports)
        reduced = np.where(self._too_far, np.inf, arrays.catalogue.fixed_cost - rewards - earned)
        plain = [
            distances(len(arrays.plant.distance), arrays.plant.ends, each + 1e-300)[a, b]
            for each in tolls.fibre
        ]
        # Only a link that would pay without its own tolls needs a search.
        candidate, technology = (reduced + np.transpose(plain) < 0).nonzero()
        costs, uses = np.zeros(len(candidate)), np.zeros((len(candidate), len(fibre_tolls)), dtype=bool)
        _find_lightpaths(
            arrays,
            self._flat,
            self._finder,
            tolls,
            np.column_stack([candidate, technology]),
            self._found,
            costs,
            uses,
        )
        effort.count(2e-3 + 1e-6 * reduced.size + len(costs) * (2e-6 + 1e-9 * len(tolls.loss_fibre)))
        costs += reduced[candidate, technology]
        least = np.zeros(len(reduced))
        np.minimum.at(least, candidate, costs)
        worth = np.where(costs == least[candidate], costs + built_once[candidate], 0.0)
        best = np.argsort(worth, kind="stable")[
            : max(_COLUMNS_AT_ONCE, _COLUMNS_PER_ROUTER * len(ports.fibre))
        ]
        best = best[worth[best] < 0]
        return least, Columns(
            candidate[best], technology[best], uses[best], loads[candidate[best], technology[best]]
        )

    def _tolls(
        self, fibre_tolls: Floats, cuts: list[tuple[float, RouterCut]], ports: PortPrices
    ) -> tuple[_Tolls, Floats]:
        """Also [candidate, technology]: what the link earns before its tolls."""
        mesh, technologies = self._arrays.mesh, fibre_tolls.shape[1]
        sides = (
            np.array([cut.side for _, cut in cuts], dtype=bool).reshape(len(cuts), len(mesh.site)).T.copy()
        )
        crosses = sides[mesh.ends[:, 0]] != sides[mesh.ends[:, 1]]
        rewards = crosses @ np.array([price * cut.gain for price, cut in cuts]).reshape(-1, technologies)
        losses = np.concatenate([np.zeros((0, technologies)), *(price * cut.loss for price, cut in cuts)])
        owner = np.repeat(np.arange(len(cuts)), [len(cut.fibres) for _, cut in cuts])
        fibres = np.concatenate([np.zeros(0, dtype=np.int64), *(cut.fibres for _, cut in cuts)])
        best, within_site = (
            ports.fibre.max(axis=1),
            (ports.fibre * (self._ports.fibres == -1)[:, :, None]).sum(axis=1),
        )
        is_local = (self._sites[:, 0] == self._sites[:, 1])[:, None, None]
        rewards += np.where(is_local, within_site[mesh.ends], best[mesh.ends]).sum(axis=1)
        tolls = _Tolls(
            fibre_tolls.T.copy(),
            np.ascontiguousarray(crosses[:, owner]),
            fibres,
            losses.T.copy(),
            self._ports.fibres,
            best[:, None] - ports.fibre,
        )
        return tolls, rewards


@kernel
def _find_lightpaths(
    arrays: Arrays,
    flat: Plant,
    finder: Pathfinder,
    tolls: _Tolls,
    links: Ints,
    found: Links,
    costs: Floats,
    uses: Mask,
) -> None:
    """For each candidate and technology in `links`. `flat` is the plant with no lengths."""
    mesh, toll = arrays.mesh, finder.toll
    for link in range(len(links)):
        candidate, technology = links[link, 0], links[link, 1]
        for fibre in range(len(toll)):
            toll[fibre] = tolls.fibre[technology, fibre]
        for index, fibre in enumerate(tolls.loss_fibre):
            toll[fibre] += tolls.crosses[candidate, index] * tolls.loss[technology, index]
        for router in mesh.ends[candidate]:
            for place, fibre in enumerate(tolls.port_fibre[router]):
                if fibre >= 0:
                    toll[fibre] += tolls.port[router, place, technology]
        a, b = mesh.site[mesh.ends[candidate, 0]], mesh.site[mesh.ends[candidate, 1]]
        costs[link] = find_lightpath(flat, finder, a, b, 0.0, found, whole(0))
        for fibre in found.fibres[0, : found.hops[0]]:
            uses[link, fibre] = True
