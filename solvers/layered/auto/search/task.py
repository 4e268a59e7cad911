"""One spell of the search, from a design or from a guess at what to buy."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.milp import Budget
from solvers.layered.arrays import Arrays, Routing
from solvers.layered.assembly import assemble, resource_loads, routing_of
from solvers.layered.auto.search.negotiation import load_pieces
from solvers.layered.auto.search.pieces import network_of, read_routing
from solvers.layered.auto.search.pricing import Pricing
from solvers.layered.auto.search.state import restore, snapshot
from solvers.layered.auto.search.stock import Stock
from solvers.layered.auto.search.trials import Trials
from solvers.layered.design import Design

# A unit of work is so many route searches times sites. A round or a trial counts as some searches besides.
_SEARCHED_PER_WORK, _SEARCHES_PER_STEP = 3e6, 100
# Below this many pieces, commodities are cut finer so that they can split, and trials get most of the time.
_FEW_PIECES, _MOST_PARTS = 300, 4
_PRICED_SHARE, _PRICED_SHARE_IF_FEW = 0.8, 0.3
# From a design, the prices start part of the way, so as not to undo it all.
_RESUMED_AT = 0.3
_FIRST_ROUNDS = 12


def search(
    arrays: Arrays, start: Design | Floats, good_enough: float, budget: Budget, seed: tuple[int, int]
) -> Design:
    """`start` is a design, or else each resource's capacity. The search ends early at `good_enough`."""
    return _Spell(arrays, start, budget, seed).run(good_enough)


class _Spell:
    def __init__(self, arrays: Arrays, start: Design | Floats, budget: Budget, seed: tuple[int, int]) -> None:
        self._arrays, self._budget, self._seconds = arrays, budget, budget.seconds_left
        self._random = random = np.random.default_rng([part % 2**32 for part in seed])
        self._first_progress = _RESUMED_AT if isinstance(start, Design) else 0.0
        routing: Routing = [[(commodity.size, ())] for commodity in arrays.commodities]
        if isinstance(start, Design):
            routing = routing_of(arrays, start)
            start = resource_loads(arrays, routing)
        most_parts = min(max(_FEW_PIECES // len(routing), 1), _MOST_PARTS)
        self._network, self._owners = network_of(arrays, routing, int(random.integers(most_parts)) + 1, seed)
        self._stock = Stock(arrays, self._network)
        self._stock.fit(np.maximum(start, arrays.own_loads))
        self._trials = Trials(arrays, self._network, self._stock, random, lambda: self._share_used() >= 1)
        self._trials.reprice()
        load_pieces(self._network, np.argsort(-self._network.pieces["size"], kind="stable"))
        self._steps, self._best_cost = 0, math.inf
        self._keep_if_best()

    def run(self, good_enough: float) -> Design:
        share = _PRICED_SHARE_IF_FEW if len(self._arrays.commodities) < _FEW_PIECES else _PRICED_SHARE
        pricing = Pricing(self._arrays, self._network, self._stock, self._random)
        while (used := self._share_used() / share) < 1 and self._best_cost > good_enough:
            pricing.round(self._first_progress + (1 - self._first_progress) * used)
            self._keep_if_best()
        if self._best_cost > good_enough:
            self._settle()
        while (used := self._share_used()) < 1 and self._best_cost > good_enough:
            self._trials.trial(min(1.0, (1 - used) / (1 - share)))
            self._keep_if_best()
        restore(self._network, self._best)
        return assemble(self._arrays, read_routing(self._arrays, self._network, self._owners))

    def _settle(self) -> None:
        """Goes on from where the prices ended, unless that cannot be made to fit at the best cost so far."""
        unbought = self._stock.capacities == 0
        self._network.resources["weight"][unbought] = self._stock.unit_costs[unbought]
        if self._share_used() >= 1 or not self._trials.settle(self._best_cost, _FIRST_ROUNDS):
            restore(self._network, self._best)
            self._stock.fit(self._stock.loads)
        self._keep_if_best()

    def _keep_if_best(self) -> None:
        """Any routing is a design, once what it needs is bought."""
        purchases = self._stock.saved()
        if (cost := self._stock.fit(self._stock.loads)) < self._best_cost:
            self._best_cost, self._best = cost, snapshot(self._network)
        self._stock.restore(purchases)
        self._steps += 1

    def _share_used(self) -> float:
        if self._budget.work is None:
            return 1 - self._budget.seconds_left / max(self._seconds, 1e-9)
        searches = self._network.tally["searches"][0] + self._steps * _SEARCHES_PER_STEP
        return searches * max(self._arrays.site_count, 10) / (_SEARCHED_PER_WORK * self._budget.work)
