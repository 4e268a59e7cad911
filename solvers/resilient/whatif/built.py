"""A design as an instance of its own, whose candidates are its links, with all traffic grown by a factor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.core.array_types import Ints
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance, Scenario, Technology
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.scenarios import due, is_up
from solvers.resilient.routing.single import SingleScenario, tunnel_rows
from solvers.resilient.whatif.findings import Trial


class BuiltNetwork:
    def __init__(self, instance: Instance, design: Design, growth: float) -> None:
        grown = (
            replace(d, committed=d.committed * growth, excess=d.excess * growth) for d in instance.demands
        )
        self.instance, self.design = replace(instance, demands=tuple(grown)), design
        candidates = {candidate.id: candidate for candidate in instance.candidates}
        capacities = {technology.id: technology.capacity for technology in instance.technologies}
        self.capacity = np.array([capacities[link.technology] for link in design.links], dtype=np.float64)
        sizes, size_of = np.unique(self.capacity, return_inverse=True)
        # Each is priced by its size, so that none is left out as beaten.
        technologies = tuple(Technology(str(size), size, size) for size in sizes.tolist())
        links = tuple(candidates[link.id] for link in design.links)
        self.indexed = Indexed(replace(self.instance, candidates=links, technologies=technologies))
        self.arrays = flatten(self.indexed)
        self.links = no_links(self.arrays)
        self.links.technology[:] = size_of
        self.traffic = self.arrays.traffic.committed + self.arrays.traffic.excess
        self.nominal = tunnel_rows(self.indexed, design.nominal)
        self._failures = {scenario.failure: scenario for scenario in instance.scenarios}

    def scenario(self, trial: Trial, name: str = "") -> Scenario:
        instance, failures = self.instance, [self._failures[cut] for cut in trial.cuts]
        fibres = frozenset(
            each.id for each in instance.fibres if each.a in trial.sites or each.b in trial.sites
        )
        routers = frozenset(each.id for each in instance.routers if each.site in trial.sites)
        return Scenario(name, fibres.union(*(each.fibres for each in failures)), routers)

    def start(self, trial: Trial) -> tuple[SingleScenario, Ints]:
        """The trial's network, and the design's tunnels for the largest of its failures within it."""
        scenario, known = self.scenario(trial), self.design.failures
        pairs = zip(self.indexed.links, self.design.links, strict=True)
        up = np.array([is_up(scenario, link, built.fibres) for link, built in pairs], dtype=np.bool_)
        within = [name for name in known if self._failures[name].fibres <= scenario.fibres]
        nearest = max(
            within, key=lambda name: (len(self._failures[name].fibres), len(known[name])), default=""
        )
        rows = tunnel_rows(self.indexed, known.get(nearest, {}), self.nominal)
        return SingleScenario(self.arrays, self.links, up, due(self.indexed, scenario)), rows
