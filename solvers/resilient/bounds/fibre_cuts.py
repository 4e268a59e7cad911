"""Cut inequalities on the number n[f, t] of lightpaths of technology t that pass, or end in, fibre f.

Σ usable[t] · n[f, t] over the fibres across a cut that a failure leaves >= the volume due across it. Valid
because each tunnel across uses a link that is up, whose lightpath crosses by one of those fibres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.graphs import Graph
from solvers.core.graphs_cuts import connected_sides
from solvers.resilient.bounds.hulls import Hull, in_grains
from solvers.resilient.bounds.layer import Edges, Layer, fibre_failures
from solvers.resilient.bounds.rounding import strongest
from solvers.resilient.bounds.rows import Row
from solvers.resilient.routing.arrays import Arrays

_MOST_SUMMED = 6
_HULLS_OF_SITES, _MOST_FIBRES_OF_A_HULL = 40, 8


@dataclass(frozen=True)
class FibreCut:
    """Σ coefficients[f, t] · n[f, t] >= need."""

    cut: int
    coefficients: Floats  # [fibre of the cut, technology]
    need: float

    def as_row(self, columns: Ints) -> Row:
        """`columns` are the variables that count the lightpaths, in the shape of the coefficients."""
        used = self.coefficients > 0
        return Row(columns[used], self.coefficients[used], self.need)


def violated_cuts(
    arrays: Arrays, counts: list[Floats], across: list[Ints], needs: Floats, most: int
) -> list[FibreCut]:
    """`across[cut]` lists the cut's fibres, and `counts[cut]` [fibre, technology] their lightpaths.

    `needs` is [cut, scenario]. A fibre of -1 stands for links within a site, which never fail.
    """
    usable, plant = arrays.catalogue.usable, arrays.plant
    groups = [np.flatnonzero(each) for each in fibre_failures(arrays)[:, len(plant.km) + 1 :].T.toarray()]
    found: list[tuple[int, Ints, int, float]] = []
    for cut, fibres in enumerate(across):
        need, real = needs[cut], np.flatnonzero(fibres >= 0)
        busiest = real[np.argsort(-(counts[cut][real] @ usable), kind="stable")]
        least = np.minimum.accumulate(need[fibres[busiest] + 1])
        found.append((cut, busiest[:0], 1, need[0]))
        found += [
            (cut, busiest[i : i + 1], 1, need[fibres[busiest[i]] + 1]) for i in range(min(3, len(real)))
        ]
        summed = {*range(2, min(len(real), _MOST_SUMMED) + 1), len(real)} - {0, 1}
        found += [(cut, busiest[:count], count, least[count - 1]) for count in sorted(summed)]
        for scenario, group in enumerate(groups, len(plant.km) + 1):
            if len(hit := np.flatnonzero(np.isin(fibres, group))) > 1:
                found.append((cut, hit, 1, need[scenario]))
    found = [each for each in found if each[3] > 0]
    if not found:
        return []
    cuts, marks, failures, lower = zip(*found, strict=True)
    marked = np.array([counts[cut][mark].sum(axis=0) for cut, mark in zip(cuts, marks, strict=True)])
    totals = np.array([each.sum(axis=0) for each in counts])[list(cuts)]
    rounded = strongest(usable, np.array(lower), np.array(failures), marked, totals - marked)
    violated = []
    for row in rounded.best(np.array(cuts), most):
        coefficients = np.tile(rounded.other[row], (len(across[cuts[row]]), 1))
        coefficients[marks[row]] = rounded.marked[row]
        violated.append(FibreCut(cuts[row], coefficients, float(rounded.need[row])))
    return violated


class HullCuts:
    """Inequalities from the cuts' hulls. Cuts of one shape share a hull, and what it has learned."""

    def __init__(self, usable: Floats) -> None:
        self._usable = usable
        self._hulls: dict[tuple[int, tuple[int, ...], int], Hull] = {}

    def violated(self, counts: list[Floats], across: list[Ints], needs: Floats) -> list[FibreCut]:
        """The arguments are those of `violated_cuts`."""
        found = []
        for cut, fibres in enumerate(across):
            need = float(needs[cut][fibres + 1].min(initial=np.inf))
            if not (2 <= len(fibres) <= _MOST_FIBRES_OF_A_HULL and fibres.min() >= 0 and need > 0):
                continue
            shape = len(fibres), *in_grains(self._usable, need)
            if shape not in self._hulls:
                self._hulls[shape] = Hull(*shape)
            if inequality := self._hulls[shape].violated(counts[cut]):
                found.append(FibreCut(cut, *inequality))
        return found


class SiteCuts:
    """Cuts of the fibre plant. Fibre f and technology t must be counted in column `f * technologies + t`."""

    def __init__(self, arrays: Arrays, seed: int, layer: Layer | None = None) -> None:
        self._arrays, plant = arrays, arrays.plant
        self.layer = layer or Layer(arrays, arrays.mesh.site, len(plant.distance), seed)
        # Without ports the time is left to branching, which closes those gaps.
        self._hulls = HullCuts(arrays.catalogue.usable) if arrays.catalogue.fixed_cost.any() else None
        self._failures = fibre_failures(arrays)
        self._known = connected_sides(Graph(len(plant.distance), plant.ends.tolist()), 2500)
        shape = len(plant.km), len(arrays.catalogue.usable)
        self.columns = np.arange(shape[0] * shape[1]).reshape(shape)

    def violated(self, counts: Floats, most: int) -> list[Row]:
        ends = self._arrays.plant.ends
        edges = Edges(ends, counts @ self._arrays.catalogue.usable, self._failures)
        sides = self.layer.tight_sides(edges, self._known, 2 * most)
        across: list[Ints] = [np.flatnonzero(side[ends[:, 0]] != side[ends[:, 1]]) for side in sides]
        present, needs = [counts[each] for each in across], self.layer.needs(sides)
        cuts = violated_cuts(self._arrays, present, across, needs, most)
        if self._hulls and len(cuts) < most / 2:
            cuts += self._hulls.violated(present[:_HULLS_OF_SITES], across[:_HULLS_OF_SITES], needs)
        return [cut.as_row(self.columns[across[cut.cut]]) for cut in cuts]


class PortCuts:
    """The same cuts round single routers, on the lightpaths that end there: each leaves by just one fibre."""

    def __init__(self, arrays: Arrays, routers: Layer) -> None:
        self._arrays, self._hulls = arrays, HullCuts(arrays.catalogue.usable)
        self.fibres_at = fibres_at_routers(arrays)
        self._needs = routers.needs(np.eye(len(self.fibres_at), dtype=bool))

    def violated(self, ports: list[Floats]) -> list[FibreCut]:
        """`ports[router]` [fibre at its site, technology] counts them."""
        cuts = violated_cuts(self._arrays, ports, self.fibres_at, self._needs, 2 * len(ports))
        if len(cuts) < len(ports) / 2:
            cuts += self._hulls.violated(ports, self.fibres_at, self._needs)
        return cuts


def fibres_at_routers(arrays: Arrays) -> list[Ints]:
    """By router: the fibres at its site, and -1 if it has a candidate within the site."""
    plant, mesh = arrays.plant, arrays.mesh
    local = set(mesh.ends[mesh.site[mesh.ends[:, 0]] == mesh.site[mesh.ends[:, 1]]].ravel().tolist())
    return [
        np.array(
            [*plant.arcs[plant.arc_start[site] : plant.arc_start[site + 1], 0], *[-1] * (router in local)],
            dtype=np.int64,
        )
        for router, site in enumerate(mesh.site)
    ]
