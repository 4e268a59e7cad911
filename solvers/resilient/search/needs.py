"""Where a cut was met and yet no routing was found, its need is raised by a guess, which is later dropped.

A cut is named by its place in the archive.
"""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import kernel, uniform
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.search.learning import has_key
from solvers.resilient.search.pool import NEED, Pool, slack
from solvers.resilient.search.separation import Separator, activate_cut
from solvers.resilient.search.walker import Walker

# A cut with less to spare than this is taken to be the cause when routing sticks at it.
TIGHT = 0.05 * float(NEED)


@kernel
def raise_need(
    arrays: Arrays, walker: Walker, pool: Pool, separator: Separator, cut: int, amount: float
) -> None:
    archive = separator.archive
    archive.surplus[cut] -= amount
    archive.raised[cut] += amount
    if has_key(pool, archive.key[cut]):
        activate_cut(arrays, walker, pool, separator, cut)


@kernel
def lower_unmet_needs(arrays: Arrays, walker: Walker, pool: Pool, separator: Separator) -> None:
    """Lower each need that the current links do not meet to what they supply."""
    for cut in range(len(separator.archive.key)):
        spare = np.float64(slack(separator.archive, cut))
        if spare < 0.0:
            raise_need(arrays, walker, pool, separator, cut, spare)


@kernel
def forget_guesses(arrays: Arrays, walker: Walker, pool: Pool, separator: Separator, chance: float) -> None:
    for cut, guess in enumerate(separator.archive.raised):
        if guess > 0.0 and uniform(walker.mover.random) < chance:
            raise_need(arrays, walker, pool, separator, cut, -np.float64(guess))
