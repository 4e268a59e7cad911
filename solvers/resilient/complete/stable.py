"""`routing=stable`: only a tunnel that has lost a link may move."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pyomo.core import quicksum, value

from solvers.resilient.milp.paths import PathFlow


class StableTunnels:
    """The nominal tunnels and the lightpaths must have no loops, with which they could pretend to break."""

    def __init__(self, model: Any, nominal: Mapping[str, PathFlow]) -> None:
        self._model, self._nominal = model, nominal
        self._products: list[tuple[Any, Any, Any]] = []
        self._sums: list[tuple[Any, Any]] = []

    def add_failure(self, tunnels: Mapping[str, PathFlow], down: Mapping[str, Any]) -> None:
        """x[d, l] >= nominal[d, l] - moves[d], where moves[d] <= Σ_l nominal[d, l] · down[l].

        `down` is by link: at most 0 unless the failure takes it down.
        """
        model = self._model
        for demand, tunnel in tunnels.items():
            nominal = {link: quicksum(arcs) for link, arcs in self._nominal[demand].on.items()}
            moves = model.fractions.add()
            lost = quicksum(self._add_product(on, down[link]) for link, on in nominal.items() if link in down)
            model.rows.add(moves <= lost)
            self._sums.append((moves, lost))
            for link, on in nominal.items():
                model.rows.add(quicksum(tunnel.on.get(link, ())) >= on - moves)

    def _add_product(self, first: Any, second: Any) -> Any:
        both = self._model.fractions.add()
        self._model.rows.add(both <= first)
        self._model.rows.add(both <= second)
        self._products.append((both, first, second))
        return both

    def complete_start(self) -> None:
        """From the values of the tunnels and the lightpaths."""
        for both, first, second in self._products:
            both.set_value(min(value(first), value(second)))
        for moves, lost in self._sums:
            moves.set_value(min(1, value(lost)))
