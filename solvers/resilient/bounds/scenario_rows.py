"""One scenario's inequality on all that outlives it: the lightpaths bought, and the links that are kept."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.graphs_cuts import mixed_integer_rounding
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.rows import Row


def scenario_row(
    counts: Counts, point: Floats, scenario: int, bought: Floats, kept: Floats, need: float
) -> list[Row]:
    """The most violated rounding, if any, of Σ bought[f, t] · (n[f, t] - e[f, t]) + Σ kept[l] · k[l] >= need.

    Here e counts the lightpaths that end at a router which the scenario takes down. The differences are whole
    and never negative, and so is 1 - k[l], which is rounded in place of a k[l] that is near 1.
    """
    paid, gross = counts.keep >= 0, need
    if not 1e-12 * gross < (need := need - kept[~paid].sum()):
        return []
    supplies = np.minimum(np.concatenate([bought.ravel(), kept[paid]]), need)
    present = np.concatenate([counts.bought(point, scenario).ravel(), counts.kept(point)[paid]])
    if not supplies.any():
        return []
    flipped = (np.arange(len(present)) >= bought.size) & (present > 0.5)
    sign = np.where(flipped, -1.0, 1.0)
    best = (supplies / supplies.max(), need / supplies.max())
    in_use = (present > 1e-6) | (np.arange(len(present)) < bought.size) & paid.any()
    for divisor in np.unique(supplies[in_use & (supplies > 1e-3 * supplies.max())].round(9)):
        coefficients, rest = mixed_integer_rounding(sign * supplies, need - supplies[flipped].sum(), divisor)
        coefficients, lower = sign * coefficients, float(rest - coefficients[flipped].sum())
        if (scale := coefficients.max()) > 0 and (lower - coefficients @ present) / scale > best[1] - best[
            0
        ] @ present:
            best = coefficients / scale, lower / scale
    if best[1] - best[0] @ present < 1e-3:
        return []
    used = best[0] > 0
    weights = np.maximum(best[0], 1e-7)
    columns = np.concatenate([counts.passing.ravel(), counts.keep[paid]])[used]
    if scenario not in counts.lost:
        return [Row(columns, weights[used], best[1])]
    ports = np.append(counts.lost[scenario].ravel(), np.full(paid.sum(), -1))
    ending = used & (ports >= 0)
    return [Row(np.append(columns, ports[ending]), np.append(weights[used], -weights[ending]), best[1])]
