"""Capacities that add up, so that an upgrade can be counted like a new link beside the one in service."""

from __future__ import annotations

import numpy as np

from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.rules import KEPT


def additive(arrays: Arrays) -> Arrays:
    """Raise `catalogue.usable` and the `KEPT` column of `rules.usable` until, for every link and state,

        usable[state, link, t] <= usable[state, link, KEPT] + share[state] · catalogue.usable[t],

    where share is the state's ceiling over the higher one. With zQ or whole demands that is not so by itself.
    """
    rules, share = arrays.rules, arrays.rules.ceiling[:, None] / arrays.rules.ceiling.max()
    bought = arrays.catalogue.usable
    if not rules.in_service.all():
        bought = (rules.usable[:, 0, :KEPT] / share).max(axis=0)
    usable = rules.usable.copy()
    beyond = (usable[:, :, :KEPT] - (share * bought)[:, None]).max(axis=2, initial=0.0)
    usable[:, :, KEPT] = np.maximum(usable[:, :, KEPT], beyond) * rules.in_service
    return arrays._replace(
        catalogue=arrays.catalogue._replace(usable=bought), rules=rules._replace(usable=usable)
    )
