"""Cuts of the router layer, over links that each have a technology and a lightpath."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.bounds.fibre_cuts import FibreCut, PortCuts
from solvers.resilient.bounds.layer import Edges, Layer
from solvers.resilient.bounds.rounding import strongest
from solvers.resilient.bounds.rows import RouterCut
from solvers.resilient.routing.arrays import Arrays


@dataclass(frozen=True)
class Columns:
    candidate: Ints
    technology: Ints
    uses: Mask  # [column, fibre]
    load: Ints  # [column, end]: see `port_sets`

    @staticmethod
    def none(fibre_count: int) -> Columns:
        nothing = np.zeros(0, dtype=np.int64)
        return Columns(nothing, nothing, np.zeros((0, fibre_count), dtype=bool), nothing.reshape(0, 2))

    def __len__(self) -> int:
        return len(self.candidate)

    def __getitem__(self, chosen: Mask) -> Columns:
        return Columns(*(each[chosen] for each in vars(self).values()))

    @property
    def keys(self) -> list[bytes]:
        rows = np.column_stack([self.candidate, self.technology, self.load, np.packbits(self.uses, axis=1)])
        return [row.tobytes() for row in rows]

    def __add__(self, more: Columns) -> Columns:
        return Columns(*map(np.concatenate, zip(vars(self).values(), vars(more).values(), strict=True)))


def coefficients(arrays: Arrays, cuts: Sequence[RouterCut], columns: Columns) -> csr_array:
    """[cut, column]"""
    if not cuts:
        return csr_array((0, len(columns)))
    (a, b), technologies = arrays.mesh.ends[columns.candidate].T, len(arrays.catalogue.usable)
    sides, gains = np.array([cut.side for cut in cuts]).T.copy(), np.array([cut.gain for cut in cuts])
    column, cut = (sides[a] != sides[b]).nonzero()
    losses = np.zeros((len(cuts), columns.uses.shape[1], technologies))
    for loss, each in zip(losses, cuts, strict=True):
        loss[each.fibres] = each.loss
    user, fibre = columns.uses.nonzero()
    passing = (np.ones(len(user)), (user, fibre * technologies + columns.technology[user]))
    by_count = csr_array(losses.reshape(len(cuts), -1)).T
    lost = (csr_array(passing, shape=(len(columns), by_count.shape[0])) @ by_count).toarray()
    entries = gains[cut, columns.technology[column]] - lost[column, cut]
    return csr_array((entries, (cut, column)), shape=(len(cuts), len(columns)))


class RouterCuts:
    def __init__(self, arrays: Arrays, routers: Layer, with_hulls: Mask) -> None:
        self._arrays, self._layer = arrays, routers
        self._alone = np.eye(routers.node_count, dtype=bool)
        self._port_cuts = PortCuts(arrays, routers, with_hulls)
        self._known = self._alone

    def violated(self, columns: Columns, amounts: Floats, most: int) -> list[RouterCut]:
        ends = self._arrays.mesh.ends[columns.candidate]
        counts = np.eye(len(self._arrays.catalogue.usable))[columns.technology] * amounts[:, None]
        cuts = self._round_routers(ends, columns.uses, counts)
        if len(columns):
            cuts += self._round_sets(ends, columns.uses, counts, most)
        return cuts

    def _round_routers(self, ends: Ints, uses: Mask, counts: Floats) -> list[RouterCut]:
        """A lightpath leaves its router by just one fibre, so here failures can be added up."""
        leaving = []
        for router, fibres in enumerate(self._port_cuts.fibres_at):
            own = (ends == router).any(axis=1)
            within_site = ~uses[own].any(axis=1, keepdims=True)
            by_fibre = np.hstack([uses[own], within_site])[:, fibres]
            leaving.append(by_fibre.T @ counts[own])
        return [self._at_router(cut) for cut in self._port_cuts.violated(leaving)]

    def _at_router(self, cut: FibreCut) -> RouterCut:
        gain, fibres = cut.coefficients.max(axis=0), self._port_cuts.fibres_at[cut.cut]
        loses = (fibres >= 0) & (cut.coefficients < gain).any(axis=1)
        loss = gain - cut.coefficients[loses]
        return RouterCut(self._alone[cut.cut], gain, loss, fibres[loses], cut.need, cut.cut)

    def _round_sets(self, ends: Ints, uses: Mask, counts: Floats, most: int) -> list[RouterCut]:
        arrays, usable, fibre_count = self._arrays, self._arrays.catalogue.usable, uses.shape[1]
        groups = len(arrays.scenarios.due_row) - 1 - fibre_count
        down = csr_array(np.pad(uses, ((0, 0), (1, groups))).astype(np.float64))
        sides = self._layer.tight_sides(Edges(ends, counts @ usable, down), self._known, 3 * most)
        needs, crosses = self._layer.needs(sides), sides[:, ends[:, 0]] != sides[:, ends[:, 1]]
        lost = np.stack([(crosses * each) @ down for each in counts.T], axis=2)[:, : fibre_count + 1]
        worst = np.argsort(-(lost @ usable + needs[:, : fibre_count + 1]), axis=1, kind="stable")[:, :3]
        cut, scenario = np.repeat(np.arange(len(sides)), worst.shape[1]), worst.ravel()
        total = crosses @ counts
        bonds, fibres_across, bond_needs = self._bonds(sides, needs)
        cut_of = np.concatenate([cut, bonds])
        need = np.concatenate([needs[cut, scenario], bond_needs])
        marked = np.concatenate([lost[cut, scenario], total[bonds]])
        rows = np.flatnonzero(need > 0)
        failures = np.concatenate([np.ones(len(cut), dtype=np.int64), fibres_across])
        rounded = strongest(usable, need[rows], failures[rows], marked[rows], (total[cut_of] - marked)[rows])
        found = []
        for index in rounded.best(cut_of[rows], most):
            row = rows[index]
            gain = rounded.other[index] if row < len(cut) else rounded.marked[index]
            fibres = scenario[row : row + 1][scenario[row : row + 1] > 0] - 1
            loss = np.tile(gain, (len(fibres), 1))
            found.append(RouterCut(sides[cut_of[row]], gain, loss, fibres, rounded.need[index]))
        nearly_tight = np.unique(cut_of[rows][rounded.violation > -0.1])
        self._known = np.concatenate([sides[nearly_tight], self._known])[:1500]
        return found

    def _bonds(self, sides: Mask, needs: Floats) -> tuple[Ints, Ints, Floats]:
        """The cuts that part no site's routers, where each link across falls with one of the fibres across.

        Adding up the cuts of its q fibres gives (q - 1) Σ usable · y >= q need.
        Returns their indices, their numbers of fibres, and their least needs.
        """
        arrays = self._arrays
        sites = np.zeros((len(sides), len(arrays.plant.distance)), dtype=bool)
        sites[:, arrays.mesh.site] = sides
        across = sites[:, arrays.plant.ends[:, 0]] != sites[:, arrays.plant.ends[:, 1]]
        bonds = np.flatnonzero((sites[:, arrays.mesh.site] == sides).all(axis=1) & (across.sum(axis=1) > 1))
        least = np.where(across, needs[:, 1 : across.shape[1] + 1], np.inf).min(axis=1, initial=np.inf)
        return bonds, across.sum(axis=1)[bonds], least[bonds]
