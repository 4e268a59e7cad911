"""Where a cut was met and yet no routing was found, its need is raised by a guess, which is later dropped.

A cut is named by its place in the archive.
"""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import kernel, uniform
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.learning import has_key
from solvers.resilient.search.pool import NEED, Pool, slack
from solvers.resilient.search.vetting import Vetter, recall_cut
from solvers.resilient.search.walk import Walker

# A cut with less to spare than this is taken to be the cause when routing sticks at it.
TIGHT = 0.05 * float(NEED)


@kernel
def raise_need(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter, cut: int, amount: float) -> None:
    archive = vetter.archive
    archive.surplus[cut] -= amount
    archive.raised[cut] += amount
    if has_key(pool, archive.key[cut]):
        recall_cut(arrays, walker, pool, vetter, cut)


@kernel
def forgive(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter) -> None:
    """Lower each need that the base does not meet to what it supplies."""
    for cut in range(len(vetter.archive.key)):
        spare = np.float64(slack(vetter.archive, cut))
        if spare < 0.0:
            raise_need(arrays, walker, pool, vetter, cut, spare)


@kernel
def forget_guesses(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter, chance: float) -> None:
    for cut, guess in enumerate(vetter.archive.raised):
        if guess > 0.0 and uniform(walker.mover.random) < chance:
            raise_need(arrays, walker, pool, vetter, cut, -np.float64(guess))
