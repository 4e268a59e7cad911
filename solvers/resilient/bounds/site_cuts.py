"""Finds the cuts of the fibre plant that a relaxation's counts violate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from solvers.core.allowance import Effort
from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs import Graph
from solvers.core.graphs_cuts import connected_sides
from solvers.resilient.bounds.counts import Counts
from solvers.resilient.bounds.fibre_cuts import hull_cuts, violated_cuts
from solvers.resilient.bounds.layer import Edges, Layer, fibre_failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.bounds.scenario_rows import scenario_row
from solvers.resilient.bounds.whole_demands import WholeDemandCuts
from solvers.resilient.routing.arrays import Arrays

_HULLS_OF_SITES, _SIDES_OF_WHOLE_DEMANDS = 40, 300


class SiteCuts:
    def __init__(self, arrays: Arrays, counts: Counts, seed: int, layer: Layer | None = None) -> None:
        self._arrays, self._counts, plant = arrays, counts, arrays.plant
        self.layer = layer or Layer(arrays, arrays.mesh.site, len(plant.distance), seed)
        # Without ports the time is left to branching, which closes those gaps.
        self._with_hulls = bool(arrays.catalogue.fixed_cost.any())
        self._whole_demands = WholeDemandCuts(arrays)
        self._failures = fibre_failures(arrays)
        self._known = connected_sides(Graph(len(plant.distance), plant.ends.tolist()), 2500)

    def violated(self, point: Floats, most: int) -> list[Row]:
        bought, kept = self._counts.bought(point), self._counts.kept(point)
        edges = self._edges(point)
        sides = self.layer.tight_sides(edges, self._known, 2 * most, kept)
        across: list[Ints] = [np.flatnonzero(each) for each in edges.crossing(sides)]
        present, needs = [bought[each] for each in across], self.layer.needs(sides)
        cuts = violated_cuts(self._arrays, present, across, needs, most)
        if self._with_hulls and len(cuts) < most / 2:
            cuts += hull_cuts(
                self._arrays.catalogue.usable, present[:_HULLS_OF_SITES], across[:_HULLS_OF_SITES], needs
            )
        rows = [cut.as_row(self._counts.passing[across[cut.cut]]) for cut in cuts]
        if self._counts.lost or (self._counts.keep >= 0).any():
            rows += self._by_scenario(point, edges, sides)[:most]
        return rows

    def of_whole_demands(self, point: Floats, effort: Effort) -> list[Row]:
        edges = self._edges(point)
        sides = self.layer.tight_sides(edges, self._known, _SIDES_OF_WHOLE_DEMANDS)
        across: list[Ints] = [np.flatnonzero(each) for each in edges.crossing(sides)]
        cuts = self._whole_demands.violated(self._counts.bought(point), sides, across, effort)
        return [cut.as_row(self._counts.passing[across[cut.cut]]) for cut in cuts]

    def _edges(self, point: Floats) -> Edges:
        usable = self._arrays.catalogue.usable
        edges = Edges(self._arrays.plant.ends, self._counts.bought(point) @ usable, self._failures)
        if not self._counts.lost:
            return edges
        down = self._failures.toarray()
        for scenario in self._counts.lost:
            lost = edges.capacity - self._counts.bought(point, scenario) @ usable
            down[:, scenario] = np.maximum(down[:, scenario], lost / np.maximum(edges.capacity, 1e-300))
        return replace(edges, down=csr_array(down))

    def _by_scenario(self, point: Floats, edges: Edges, sides: Mask) -> list[Row]:
        """The cuts above keep every link in service and lose no router. These do, in the worst scenarios."""
        layer, counts, rows = self.layer, self._counts, []
        needs, gross = layer.needs(sides, counts.kept(point)), layer.needs(sides, 0.0)
        spare = np.where(needs > 0, edges.left_across(sides) - needs, np.inf)
        if (counts.keep < 0).all():
            spare[:, np.setdiff1d(np.arange(spare.shape[1]), list(counts.lost))] = np.inf
        uncut = self._failures.T.toarray() == 0
        crossing, existing = edges.crossing(sides), layer.existing.crossing(sides)
        for scenarios in np.argsort(spare, axis=1, kind="stable").T[:2]:
            for side, scenario in enumerate(scenarios.tolist()):
                if spare[side, scenario] < self._arrays.catalogue.usable.max():
                    bought = np.outer(crossing[side] & uncut[scenario], self._arrays.catalogue.usable)
                    kept = existing[side] * layer.installed[:, scenario]
                    rows += scenario_row(counts, point, scenario, bought, kept, gross[side, scenario])
        return rows
