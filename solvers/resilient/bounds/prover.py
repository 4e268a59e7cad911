"""Chooses which relaxation to work on next."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from solvers.core.allowance import Effort
from solvers.resilient.bounds.fibre_bound import FibreBound, is_far_below
from solvers.resilient.bounds.first_bound import first_bound
from solvers.resilient.bounds.layer import failures
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.packings import worth_trying
from solvers.resilient.bounds.units import comes_in_steps
from solvers.resilient.instance import Instance
from solvers.resilient.routing.arrays import Arrays

_FAIR_CHANCE = 8.0  # seconds, or work
_FEW_ROUTERS, _MANY_ROUTERS = 12, 60
# With ports, the relaxations take about routers² / this many seconds to pass the first bound.
_PAIRS_PER_SECOND = 4000


@dataclass
class Prover:
    """The bounds on one part of an instance, which its links name."""

    links: frozenset[str]
    first: float | None = None
    declined: float = 0.0  # the last effort that was too short to be worth spending
    units: FibreBound = field(default_factory=lambda: FibreBound(by_units=True))
    fibres: FibreBound = field(default_factory=FibreBound)
    lightpaths: LightpathBound = field(default_factory=LightpathBound)

    @staticmethod
    def of(part: Instance) -> Prover:
        return Prover(frozenset([each.id for each in part.candidates] + [each.id for each in part.existing]))

    def part(self, instance: Instance) -> Instance:
        return replace(
            instance,
            candidates=tuple(each for each in instance.candidates if each.id in self.links),
            existing=tuple(each for each in instance.existing if each.id in self.links),
        )

    @property
    def value(self) -> float:
        return max(self.first or 0.0, self.units.value, self.fibres.value, self.lightpaths.value)

    @property
    def finished(self) -> bool:
        return self.fibres.finished and self.lightpaths.finished

    @property
    def has_point(self) -> bool:
        """Whether some relaxation has a solution that could be rounded."""
        return any(
            each is not None for each in (self.units.counts, self.fibres.counts, self.lightpaths.program)
        )

    def improve(self, arrays: Arrays, ceiling: float, effort: Effort, seed: int) -> None:
        """Counts by fibre are nearly exact when cost is by the kilometre; ports call for whole links."""
        if not len(arrays.catalogue.usable):  # nothing can be bought, so there is nothing to count
            self.fibres.finished = self.lightpaths.finished = True
            return
        has_ports, routers = bool(arrays.catalogue.fixed_cost.any()), len(arrays.mesh.site)
        if self.first is None:
            self.first = first_bound(arrays)
            if routers > _MANY_ROUTERS:  # report it now: a long task may overrun, and be lost
                return
        too_short = has_ports and routers > _MANY_ROUTERS and effort.left < routers**2 / _PAIRS_PER_SECOND
        if too_short and not self.has_point:
            # Tasks grow longer until they take all that is left.
            self.fibres.finished = self.lightpaths.finished = effort.left <= self.declined
            self.declined = effort.left
            return
        self.units.finished |= not comes_in_steps(arrays.catalogue)
        if has_ports and arrays.rules.use_cost.any() and not self.fibres.rows:
            # Branching on the leases proves most, and only the counts are branched on.
            self.fibres.improve(arrays, ceiling, effort, seed)
        for relaxation in (
            (self.lightpaths, self.fibres) if has_ports else (self.units, self.fibres, self.lightpaths)
        ):
            if relaxation.finished or effort.left <= 0 or self.value >= ceiling:
                continue
            if relaxation is self.fibres and self._branching_is_hopeless(arrays, ceiling):
                self.fibres.finished = True
                continue
            if relaxation is self.fibres and (whole := self.lightpaths).summaries and whole.program:
                self.fibres.rows += whole.program.count_cuts.rows
                self.fibres.summaries, whole.summaries = whole.summaries, []
            before, time = self.value, effort.left
            relaxation.improve(arrays, ceiling, effort, seed)
            # The core is of more use to the search than to a relaxation that lags behind.
            relaxation.finished |= time > _FAIR_CHANCE and self.value <= before * 1.0005

    def _branching_is_hopeless(self, arrays: Arrays, ceiling: float) -> bool:
        """Except for whole demands, router failures and the rules that only the counts know well."""
        rules = arrays.rules
        knows_more = (
            worth_trying(arrays)
            or rules.fibres_count
            or rules.in_service.any()
            or failures(arrays)[len(arrays.plant.km) :].nnz
        )
        is_far = self.lightpaths.value > 0 and is_far_below(self.lightpaths.value, ceiling)
        return is_far and len(arrays.mesh.site) > _FEW_ROUTERS and not knows_more
