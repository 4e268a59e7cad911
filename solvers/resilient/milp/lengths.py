"""Length limits on tunnels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pyomo.core import quicksum, value

from solvers.resilient.milp.paths import PathFlow


class LengthLimits:
    """Σ_l km[l] · x[l] <= limit over the links of a tunnel.

    `km` is by link: the least and the most that its lightpath can be, and its expression. Where they differ,
    a variable stands for the product: share[l] >= km[l] - most · (1 - x[l]), and share[l] >= least · x[l].
    """

    def __init__(self, model: Any, km: Mapping[str, tuple[float, float, Any]]) -> None:
        self._model, self._km = model, km
        self._shares: list[tuple[Any, Any]] = []

    def add(self, tunnel: PathFlow, limit: float) -> None:
        if not tunnel.on or limit >= sum(self._km[link][1] for link in tunnel.on):
            return
        model, unit, shares = self._model, limit or 1.0, []
        for link, arcs in tunnel.on.items():
            (least, most, km), on = self._km[link], quicksum(arcs)
            shares.append(least / unit * on if least == most else model.fractions.add())
            if least != most:
                model.rows.add(shares[-1] >= (km - most * (1 - on)) / unit)
                model.rows.add(shares[-1] >= least / unit * on)
                self._shares.append((shares[-1], km * on / unit))
        model.rows.add(quicksum(shares) <= limit / unit)

    def complete_start(self) -> None:
        """From the values of the tunnels and the lightpaths."""
        for share, product in self._shares:
            share.set_value(min(1.0, value(product)))
