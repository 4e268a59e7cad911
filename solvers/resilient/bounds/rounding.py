"""Turns "the capacity across a cut must carry its traffic" into the strongest inequality on whole links.

The links across are in two classes. One failure takes down the marked class, which leaves
`usable . other >= need`. Adding that up for q failures, where a marked link falls in just one, gives
`(q - 1) usable . marked + q usable . other >= q need`. Mixed-integer rounding applies before and after.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.graphs_cuts import mixed_integer_rounding

_MOST_DIVISORS = 5


@dataclass(frozen=True)
class Rounded:
    """A row for each inequality: `marked . marked links + other . other links >= need`, by technology."""

    marked: Floats  # [row, technology]
    other: Floats
    need: Floats
    violation: Floats  # in links

    def best(self, cut: Ints, most: int) -> Ints:
        """The most violated rows, one for each cut before a second of any."""
        order = np.argsort(-self.violation, kind="stable")
        order = order[self.violation[order] > 1e-4]
        first = np.zeros(len(order), dtype=bool)
        first[np.unique(cut[order], return_index=True)[1]] = True
        return np.concatenate([order[first], order[~first][: first.sum()]])[:most]


def strongest(usable: Floats, need: Floats, failures: Ints, marked: Floats, other: Floats) -> Rounded:
    """`marked` and `other` are the present counts [row, technology]; `failures` is q; `need` is positive."""
    counts = np.concatenate([marked, other], axis=1)
    best, best_need = np.zeros_like(counts), np.zeros_like(need)
    violation = np.full(len(need), -np.inf)

    def consider(coefficients: Floats, lower: Floats) -> None:
        coefficients = np.minimum(coefficients, lower[:, None])
        scale = np.maximum(coefficients.max(axis=1), 1e-9 * lower + 1e-12)
        short = (lower - (coefficients * counts).sum(axis=1)) / scale
        better = short > violation + 1e-9
        violation[better] = short[better]
        best[better], best_need[better] = (coefficients / scale[:, None])[better], (lower / scale)[better]

    alone = np.minimum(usable, need[:, None])
    in_use = np.argsort(-(marked + other).sum(axis=0) * usable, kind="stable")[:_MOST_DIVISORS]
    divisors = [each for each in in_use if usable[each] > 0]
    firsts = [(alone, need), *(mixed_integer_rounding(alone, need, usable[each]) for each in divisors)]
    repeats, survivals = failures[:, None], np.maximum(failures - 1, 1)
    for first, lower in firsts:
        summed, total = np.concatenate([(repeats - 1) * first, repeats * first], axis=1), failures * lower
        consider(summed, total)
        for each in divisors:
            unit = np.maximum(survivals * first[:, each], 1e-6 * total + 1e-12)
            consider(*mixed_integer_rounding(summed / unit[:, None], total / unit, 1.0))
    return Rounded(best[:, : len(usable)], best[:, len(usable) :], best_need, violation)
