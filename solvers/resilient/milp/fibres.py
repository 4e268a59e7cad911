"""What the links ask of the fibres under them: a lease, and channels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import quicksum, value

from solvers.resilient.instance import Fibre, Technology
from solvers.resilient.milp.paths import FixedPath, PathFlow

# By link and equipment.
Lightpaths = Mapping[str, Mapping[Technology, PathFlow | FixedPath]]


def passing(ways: Mapping[Technology, PathFlow | FixedPath], fibre: str) -> list[Any]:
    """Variables that add up to 1 if the link runs over the fibre."""
    return [on for lightpath in ways.values() for on in lightpath.on.get(fibre, ())]


class Leases:
    """lease[f] >= 1 if any one link runs over f. `cost` is Σ use_cost[f] · lease[f]."""

    def __init__(self, model: Any, fibres: Iterable[Fibre], lightpaths: Lightpaths) -> None:
        self._leases: list[tuple[Any, list[Any]]] = []
        self.cost: Any = 0
        for fibre in (each for each in fibres if each.use_cost):
            users = [quicksum(on) for ways in lightpaths.values() if (on := passing(ways, fibre.id))]
            lease = model.binaries.add()
            for user in users:
                model.rows.add(user <= lease)
            self._leases.append((lease, users))
            self.cost += fibre.use_cost * lease

    def complete_start(self) -> None:
        """From the values of the lightpaths."""
        for lease, users in self._leases:
            lease.set_value(max(map(value, users), default=0))


def add_channel_limits(model: Any, fibres: Iterable[Fibre], lightpaths: Lightpaths) -> None:
    """Σ channels[t] over what is bought across a fibre <= its free channels."""
    for fibre in (each for each in fibres if each.free_channels is not None):
        taken = [
            equipment.channels * on
            for ways in lightpaths.values()
            for equipment, lightpath in ways.items()
            if equipment.channels
            for on in lightpath.on.get(fibre.id, ())
        ]
        if taken:
            model.rows.add(quicksum(taken) <= fibre.free_channels)
