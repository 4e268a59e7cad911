"""A design as an instance of its own, whose candidates are its links, with all traffic grown by a factor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.core.array_types import Ints, Mask
from solvers.resilient.design import Design
from solvers.resilient.instance import Candidate, Instance, Scenario, Technology
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.growth import grown
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.scenarios import due, is_up
from solvers.resilient.routing.single import SingleScenario, tunnel_rows


class BuiltNetwork:
    """`capacity` is by link, `traffic` by demand and as sold, and `nominal` holds rows of `tunnel_rows`."""

    def __init__(self, instance: Instance, design: Design, growth: float = 1.0) -> None:
        self.instance, self.design = grown(instance, growth), design
        ends = {link.id: (link.a, link.b) for link in instance.candidates}
        ends |= {link.id: (link.a, link.b) for link in instance.existing}
        bought = {technology.id: technology.capacity for technology in instance.technologies}
        installed = {link.id: link.capacity for link in instance.existing}
        capacities = [
            bought.get(each.technology or "", 0.0) + installed.get(each.id, 0.0) for each in design.links
        ]
        self.capacity = np.array(capacities, dtype=np.float64)
        sizes, size_of = np.unique(self.capacity, return_inverse=True)
        # Each is priced by its size, so that none is left out as beaten.
        technologies = tuple(Technology(str(size), size, size) for size in sizes.tolist())
        links = tuple(Candidate(link.id, *ends[link.id]) for link in design.links)
        self.indexed = Indexed(
            replace(self.instance, candidates=links, existing=(), technologies=technologies)
        )
        self.arrays = flatten(self.indexed)
        self.links = no_links(self.arrays)
        self.links.technology[:] = size_of
        self.links.km[:] = [self.indexed.lightpath(link.fibres).km for link in design.links]
        self.traffic = self.arrays.traffic.committed + self.arrays.traffic.excess
        self.nominal = tunnel_rows(self.indexed, design.nominal)

    def conditions(self, scenario: Scenario) -> tuple[Mask, Mask, bool]:
        """The links that are up, the demands that are due, and whether it is a failure."""
        pairs = zip(self.indexed.links, self.design.links, strict=True)
        up = np.array([is_up(scenario, link, built.fibres) for link, built in pairs], dtype=np.bool_)
        return up, due(self.indexed, scenario), scenario.failure is not None

    def single(self, scenario: Scenario) -> SingleScenario:
        return SingleScenario(self.arrays, self.links, *self.conditions(scenario))


def are_whole(rows: Ints, up: Mask) -> Mask:
    """By demand: whether its tunnel has lost no link."""
    links = rows[:, 1 : 1 + rows[:, 0].max(initial=0)]
    return np.asarray((up[links] | (np.arange(links.shape[1]) >= rows[:, :1])).all(axis=1))
