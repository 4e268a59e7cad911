"""Chooses which relaxation to work on next."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from solvers.core.allowance import Effort
from solvers.resilient.bounds.fibre_bound import FibreBound
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.rows import Row
from solvers.resilient.bounds.units import comes_in_steps
from solvers.resilient.instance import Instance
from solvers.resilient.routing.arrays import Arrays

_FAIR_CHANCE = 8.0  # seconds, or work
_MANY_ROUTERS = 60


@dataclass
class Prover:
    """The bounds on one part of an instance, which its links name."""

    links: frozenset[str]
    units: FibreBound = field(default_factory=lambda: FibreBound(by_units=True))
    fibres: FibreBound = field(default_factory=FibreBound)
    lightpaths: LightpathBound = field(default_factory=LightpathBound)

    @staticmethod
    def of(part: Instance) -> Prover:
        return Prover(frozenset(link.id for link in (*part.candidates, *part.existing)))

    def part(self, instance: Instance) -> Instance:
        return replace(
            instance,
            candidates=tuple(each for each in instance.candidates if each.id in self.links),
            existing=tuple(each for each in instance.existing if each.id in self.links),
        )

    @property
    def value(self) -> float:
        return max(self.units.value, self.fibres.value, self.lightpaths.value)

    @property
    def finished(self) -> bool:
        return self.fibres.finished and self.lightpaths.finished

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """Counts by fibre are nearly exact when cost is by the kilometre; ports call for whole links."""
        if not len(arrays.catalogue.usable):  # nothing can be bought, so there is nothing to count
            self.fibres.finished = self.lightpaths.finished = True
            return
        has_ports = bool(arrays.catalogue.fixed_cost.any())
        self.units.finished |= not comes_in_steps(arrays.catalogue)
        slow = len(arrays.mesh.site) > _MANY_ROUTERS or arrays.rules.use_cost.any()
        if has_ports and slow and not self.fibres.rows:
            # Whole links take long to prove anything here, so start with the counts.
            self.fibres.improve(arrays, ceiling, effort, seed)
        for relaxation in (
            (self.lightpaths, self.fibres) if has_ports else (self.units, self.fibres, self.lightpaths)
        ):
            if relaxation.finished or effort.left <= 0 or self.value >= ceiling:
                continue
            if relaxation is self.fibres and has_ports and self.lightpaths.rows:
                self.fibres.rows += [row for row in self.lightpaths.rows if isinstance(row, Row)]
                self.fibres.summaries, self.lightpaths.rows = self.lightpaths.summaries, []
            before, time = self.value, effort.left
            relaxation.improve(arrays, ceiling, effort, seed)
            # The core is of more use to the search than to a relaxation that lags behind.
            relaxation.finished |= time > _FAIR_CHANCE and self.value <= before * 1.0005
