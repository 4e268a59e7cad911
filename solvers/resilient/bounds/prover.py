"""Chooses which relaxation to work on next."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from solvers.resilient.arrays import Arrays
from solvers.resilient.bounds.fibre_bound import FibreBound
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.units import comes_in_steps
from solvers.resilient.effort import Effort
from solvers.resilient.instance import Instance


@dataclass
class Prover:
    """The bounds on one part of an instance, which its candidates name."""

    candidates: frozenset[str]
    units: FibreBound = field(default_factory=lambda: FibreBound(by_units=True))
    fibres: FibreBound = field(default_factory=FibreBound)
    lightpaths: LightpathBound = field(default_factory=LightpathBound)

    @staticmethod
    def of(part: Instance) -> Prover:
        return Prover(frozenset(candidate.id for candidate in part.candidates))

    def part(self, instance: Instance) -> Instance:
        return replace(instance, candidates=tuple(each for each in instance.candidates if each.id in self.candidates))

    @property
    def value(self) -> float:
        return max(self.units.value, self.fibres.value, self.lightpaths.value)

    @property
    def finished(self) -> bool:
        return self.fibres.finished and self.lightpaths.finished

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """Counts by fibre are nearly exact when cost is by the kilometre; ports call for whole links."""
        has_ports = bool(arrays.catalogue.fixed_cost.any())
        self.units.finished |= not comes_in_steps(arrays.catalogue)
        for relaxation in (self.lightpaths, self.fibres) if has_ports else (self.units, self.fibres, self.lightpaths):
            if not relaxation.finished and effort.left > 0 and self.value < ceiling:
                relaxation.improve(arrays, ceiling, effort, seed)
