"""Cut inequalities on the number n[f, t] of lightpaths of technology t that pass, or end in, fibre f.

Σ usable[t] · n[f, t] over the fibres across a cut that a failure leaves >= the volume due across it, less
what the links in service hold there. Valid because all that traffic uses links that are up, and each one's
lightpath crosses by one of those fibres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.bounds.hulls import in_grains, violated_facet
from solvers.resilient.bounds.layer import Layer, fibre_failures
from solvers.resilient.bounds.rounding import strongest
from solvers.resilient.bounds.rows import Row
from solvers.resilient.routing.arrays import Arrays

_MOST_SUMMED, _MOST_GROUPS = 6, 3
_MOST_FIBRES_OF_A_HULL = 8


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
    # [group, fibre], and a last column for the links within a site.
    groups = np.pad(fibre_failures(arrays)[:, len(plant.km) + 1 :].T.toarray() > 0, ((0, 0), (0, 1)))
    found: list[tuple[int, Ints, int, float]] = []
    for cut, fibres in enumerate(across):
        need, real = needs[cut], np.flatnonzero(fibres >= 0)
        capacity = counts[cut] @ usable
        busiest = real[np.argsort(need.max() - need[fibres[real] + 1] - capacity[real], kind="stable")]
        least = np.minimum.accumulate(need[fibres[busiest] + 1])
        found.append((cut, busiest[:0], 1, need.max()))
        found += [
            (cut, busiest[i : i + 1], 1, need[fibres[busiest[i]] + 1]) for i in range(min(3, len(real)))
        ]
        summed = {*range(2, min(len(real), _MOST_SUMMED) + 1), len(real)} - {0, 1}
        found += [(cut, busiest[:count], count, least[count - 1]) for count in sorted(summed)]
        hit, group_need = groups[:, fibres], need[len(plant.km) + 1 :]
        strain = np.where(hit.any(axis=1), hit @ capacity + group_need, -np.inf)
        for group in np.argsort(-strain, kind="stable")[: min(_MOST_GROUPS, np.isfinite(strain).sum())]:
            found.append((cut, np.flatnonzero(hit[group]), 1, group_need[group]))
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


def hull_cuts(usable: Floats, counts: list[Floats], across: list[Ints], needs: Floats) -> list[FibreCut]:
    """Inequalities from the cuts' hulls. The arguments are those of `violated_cuts`."""
    found = []
    for cut, fibres in enumerate(across):
        need = float(needs[cut][fibres + 1].min(initial=np.inf))
        if not (2 <= len(fibres) <= _MOST_FIBRES_OF_A_HULL and fibres.min() >= 0 and need > 0):
            continue
        if inequality := violated_facet(counts[cut], *in_grains(usable, need)):
            found.append(FibreCut(cut, *inequality))
    return found


class PortCuts:
    """The same cuts round single routers, on the lightpaths that end there: each leaves by just one fibre."""

    def __init__(self, arrays: Arrays, routers: Layer, with_hulls: Mask | bool = True) -> None:
        """`with_hulls` is by router."""
        self._arrays = arrays
        self.fibres_at = fibres_at_routers(arrays)
        self._needs = routers.needs(np.eye(len(self.fibres_at), dtype=bool))
        self._hull_needs = self._needs * np.reshape(with_hulls, (-1, 1))

    def violated(self, ports: list[Floats]) -> list[FibreCut]:
        """`ports[router]` [fibre at its site, technology] counts them."""
        cuts = violated_cuts(self._arrays, ports, self.fibres_at, self._needs, 2 * len(ports))
        if len(cuts) < len(ports) / 2:
            cuts += hull_cuts(self._arrays.catalogue.usable, ports, self.fibres_at, self._hull_needs)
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
