"""Cuts that count whole demands. They matter where few demands fill a link.

Give each demand across a cut a whole score, and each technology the highest score of any of them that fit in
it. A demand is never split, so the lightpaths across that outlive a failure score at least as much as the
demands. `hulls` gives the strongest inequality that follows for all the failures together.
"""

from __future__ import annotations

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.bounds.fibre_cuts import FibreCut
from solvers.resilient.bounds.hulls import violated_facet
from solvers.resilient.routing.arrays import Arrays

_MOST_FIBRES, _MOST_SCORE = 14, 12
_HULLS_PER_ROUND, _HULLS_PER_CUT = 60, 2
_MOST_SPARE = 0.5  # links, beyond which a cut is seldom violated


class WholeDemandCuts:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._sites = arrays, arrays.mesh.site[arrays.traffic.ends]
        self._scorings: dict[bytes, Ints] = {}

    def violated(self, counts: Floats, sides: Mask, across: list[Ints], effort: Effort) -> list[FibreCut]:
        """`counts` is [fibre, technology], and `across[cut]` lists the fibres across `sides[cut]`."""
        trials = []
        for cut, fibres in enumerate(across):
            if 2 <= len(fibres) <= _MOST_FIBRES and len(scorings := self._scorings_of(sides[cut], fibres)):
                spare = _spare(counts[fibres], scorings[:, :-1], scorings[:, -1])
                tightest = np.argsort(spare, kind="stable")[:_HULLS_PER_CUT]
                trials += [(spare[row], cut, scorings[row]) for row in tightest if spare[row] < _MOST_SPARE]
        found = []
        for _, cut, scoring in sorted(trials, key=lambda trial: trial[0])[:_HULLS_PER_ROUND]:
            sizes, size_of = np.unique(scoring[:-1], return_inverse=True)
            effort.count(2e-3)
            by_size = counts[across[cut]] @ np.eye(len(sizes))[size_of]
            if inequality := violated_facet(by_size, tuple(sizes.tolist()), int(scoring[-1])):
                found.append(FibreCut(cut, inequality[0][:, size_of] * (scoring[:-1] > 0), inequality[1]))
        return found

    def _scorings_of(self, side: Mask, fibres: Ints) -> Ints:
        """A row for each: the technologies' scores, and then the demands' total."""
        if (key := side.tobytes()) not in self._scorings:
            table = self._arrays.scenarios
            due = table.due[table.due_row[fibres + 1]].all(axis=0) & (
                side[self._sites[:, 0]] != side[self._sites[:, 1]]
            )
            self._scorings[key] = scorings(self._arrays.traffic.volume[due], self._arrays.catalogue.usable)
        return self._scorings[key]


def _spare(counts: Floats, sizes: Ints, needs: Ints) -> Floats:
    """By scoring: about how many links are left over in the worst failure, were the links whole."""
    held = counts @ sizes.T
    usual_size = (counts @ (sizes**2).T).sum(axis=0) / (held.sum(axis=0) + 1e-9)
    return np.asarray(
        (held.sum(axis=0) - np.maximum(held.max(axis=0), usual_size) - needs) / sizes.max(axis=1)
    )


def scorings(volumes: Floats, usable: Floats) -> Ints:
    """Scores are volumes in coarse grains, rounded this way and that."""
    if not len(volumes):
        return np.zeros((0, len(usable) + 1), dtype=np.int64)
    grains = np.geomspace(volumes.sum() / _MOST_SCORE / 1.5, 1.4 * volumes.max(), 16)
    scores = np.floor(volumes / grains[:, None, None] + np.array([0.0, 0.3, 0.5, 0.7, 0.99])[:, None]).astype(
        np.int64
    )
    scores = np.unique(scores.reshape(-1, len(volumes)), axis=0)
    scores = scores[(np.gcd.reduce(scores, axis=1) == 1) & (scores.sum(axis=1) <= _MOST_SCORE)]
    totals = np.arange(_MOST_SCORE + 1)
    lightest = np.tile(np.where(totals > 0, np.inf, 0.0), (len(scores), 1))  # [scoring, at least this total]
    for volume, score in zip(volumes, scores.T, strict=True):
        lightest = np.minimum(
            lightest, volume + np.take_along_axis(lightest, np.maximum(totals - score[:, None], 0), axis=1)
        )
    sizes = (lightest[:, :, None] <= usable * (1 + 1e-9)).sum(axis=1) - 1
    return np.unique(np.column_stack([sizes, scores.sum(axis=1)])[sizes.any(axis=1)], axis=0)
