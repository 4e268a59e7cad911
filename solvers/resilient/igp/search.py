"""The state of one search: the network that it has accepted, and the cheapest that has broken no rule."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, record, records
from solvers.core.compiled import new_random
from solvers.resilient.igp.annealing import Incumbent, Standing, anneal
from solvers.resilient.igp.destinations import new_destinations
from solvers.resilient.igp.ecmp import new_ecmp
from solvers.resilient.igp.edits import NONE, Editor, Scales, Wanted, build
from solvers.resilient.igp.layout import Layout, put_layout, take_layout
from solvers.resilient.igp.network import Slot, new_network
from solvers.resilient.igp.prices import appraise, new_prices
from solvers.resilient.igp.trial import new_trial
from solvers.resilient.instance import LARGEST_METRIC
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.lightpaths import new_pathfinder
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.rules import KEPT

_NO_MOVES = np.zeros(0)


class Search:
    def __init__(self, indexed: Indexed, arrays: Arrays, links: int, *seed: int) -> None:
        """It has room for layouts of `links` links, and for them to double."""
        self.arrays, routers = arrays, len(arrays.mesh.site)
        size = min(len(indexed.links), max(64, 2 * links + len(indexed.instance.existing))) + 3
        self.network, self.prices = new_network(indexed, arrays, size), new_prices(arrays.rules)
        self._ecmp, self._trial = (
            new_ecmp(new_destinations(arrays, np.float32), size),
            new_trial(self.network),
        )
        self.scales, self._standing = record(Scales), record(Standing)
        self.scales.fibre_km = _positive_mean(arrays.plant.km)
        catalogue = arrays.catalogue
        self.scales.money_per_km = _positive_mean(
            catalogue.cost_per_km + 0.1 * catalogue.fixed_cost / self.scales.fibre_km
        )
        finder, distance = new_pathfinder(arrays.plant), np.zeros((routers, routers))
        self._editor = Editor(
            arrays,
            self.network,
            self.prices,
            finder,
            new_random(*seed),
            distance,
            self.scales,
            records(2, Wanted),
        )
        self._best = Incumbent(records(size, Slot), no_links(arrays, size), self._standing)
        self._standing.best_cost = np.inf

    @property
    def work(self) -> int:
        return int(self._ecmp.counter.work)

    @property
    def violation(self) -> float:
        return float(self._standing.violation)

    @property
    def energy(self) -> float:
        """The smoothed cost and the penalty."""
        return float(self._standing.smooth + self.prices.shape.penalty * self._standing.violation)

    @property
    def best_cost(self) -> float:
        return float(self._standing.best_cost)

    def current(self) -> Layout:
        return take_layout(self.network.slots, self.network.lightpaths, self.network.extent.slots)

    def best(self) -> Layout:
        return take_layout(self._best.slots, self._best.lightpaths, self._standing.best_slots)

    def load(self, layout: Layout) -> None:
        put_layout(self.arrays, self.network, layout)
        self.anneal(_NO_MOVES, np.inf, 0)

    def reshape(self, jump: float, first_jump: float, bend: float, penalty: float) -> None:
        """See `Shape`."""
        shape = self.prices.shape
        shape.jump, shape.first_jump, shape.bend, shape.penalty = jump, first_jump, bend, penalty
        self.network.slots["need"] = self._trial.worst["accepted"]
        _, self._standing.smooth, lacking = appraise(self.network, self.prices)
        self._standing.violation = lacking + self._trial.verdict.faults

    def anneal(self, odds: Floats, temperature: float, work: float) -> None:
        anneal(self._editor, self._ecmp, self._trial, self._best, odds, temperature, self.work + int(work))

    def price_step(self) -> float:
        """What a usual move is worth: the mean rise of the price step that each link is on, or faces."""
        slots, steps, rules = self.network.slots, self.network.steps, self.arrays.rules
        built, per_slot = np.flatnonzero(slots["metric"]), len(steps) // len(slots)
        first, step = slots["first_step"][built], slots["step"][built]
        step = np.minimum(step + (steps["technology"][step] == KEPT), (built + 1) * per_slot - 1)
        rises = steps["cost"][step] - np.where(step > first, steps["cost"][step - 1], 0.0)
        return _positive_mean(rises if rises.any() else np.concatenate([rules.use_cost, rules.keep_cost]))

    def keeping_more(self, layout: Layout, work: float) -> Layout:
        """Takes back each retired link that adds no cost, for as long as the work lasts.

        Those with a metric to choose come back together, as a last resort that draws no traffic.
        """
        rules, network, until = self.arrays.rules, self.network, self.work + work
        leased = np.setdiff1d(np.flatnonzero(rules.use_cost), _fibres_of(layout))
        free = rules.in_service & (rules.keep_cost == 0) & ~np.isin(rules.lightpath, leased).any(axis=1)
        if not len(retired := np.setdiff1d(np.flatnonzero(free), layout.rows)):
            return layout
        self.load(layout)
        self.reshape(1.0, 1.0, 0.0, 1e9 * self.price_step())
        fixed = (network.stated_metric[retired] > 0) | network.metrics_follow_km
        for rows in (retired[~fixed], *retired[fixed, None]):
            for row in rows.tolist():
                build(self._editor, row, LARGEST_METRIC, NONE, np.inf)
            self.anneal(_NO_MOVES, 1e-12 * self.energy, 0)
            if self.work > until:
                break
        return self.current()


def _positive_mean(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 1.0


def _fibres_of(layout: Layout) -> Ints:
    hops, fibres = layout.lightpaths.hops, layout.lightpaths.fibres
    return fibres[np.arange(fibres.shape[1]) < hops[:, None]]
