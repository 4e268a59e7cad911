"""A cheap routing found greedily, from which a MILP can start. Finding none proves nothing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.milp import Budget
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.graph import DOWN
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.loads import reserves
from solvers.resilient.routing.negotiation import HASTY, THRIFTY
from solvers.resilient.routing.overlay import Overlay, ScenarioDesign
from solvers.resilient.routing.rules import KEPT, UNBUILT
from solvers.resilient.routing.scenarios import due
from solvers.resilient.routing.single import NO_OVERLOADS, SingleScenario, named_tunnels, tunnel_rows

# Capacity that is already paid for is not quite free: long detours would use it up.
_RENT = 0.5
# The dearest link's price in hops, so that hops only break ties.
_HOPS_PER_PRICE = 1e6


def greedy_designs(
    overlay: Overlay, scenarios: Sequence[Scenario], nominal: ScenarioDesign | None, seconds: float | None
) -> list[ScenarioDesign | None]:
    """For each scenario, `nominal` repaired, or else tunnels from nothing."""
    budget, greedy = Budget(seconds), _Greedy(overlay)
    start = tunnel_rows(overlay.indexed, {} if nominal is None else nominal.tunnels)
    return [greedy.design(each, start) if budget.seconds_left > 0 else None for each in scenarios]


class _Greedy:
    """Every link has its largest technology, and a toll for what the next demand would add to its price."""

    def __init__(self, overlay: Overlay) -> None:
        self._overlay, self._indexed, self._arrays = overlay, overlay.indexed, flatten(overlay.indexed)
        catalogue, rules, self._links = self._arrays.catalogue, self._arrays.rules, no_links(self._arrays)
        paths = [overlay.lightpaths.get(link.id) for link in self._indexed.links]
        self._links.km[:] = [path.km if path else 0.0 for path in paths]
        km, rising = self._links.km[:, None], np.array([UNBUILT, KEPT, *range(len(catalogue.capacity))])
        prices = np.where(km <= catalogue.reach_km, catalogue.cost_per_km * km + catalogue.fixed_cost, np.inf)
        prices = np.column_stack([np.where(rules.in_service, 0.0, np.inf), prices]) + rules.keep_cost[:, None]
        # [link, size]: the least price of that much capacity or more; and a last column for too much.
        least = np.minimum.accumulate(prices[:, ::-1], axis=1)[:, ::-1]
        self._links.technology[:] = rising[np.isfinite(least).sum(axis=1)]
        least *= _HOPS_PER_PRICE / (least[np.isfinite(least)].max(initial=0.0) or 1.0)
        self._prices = np.pad(least, ((0, 0), (0, 1)), constant_values=np.inf)
        self._rooms = np.pad(rules.room[:, :, rising[1:]], ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)

    def design(self, scenario: Scenario, start: Ints) -> ScenarioDesign | None:
        up, counted = self._overlay.up(scenario), due(self._indexed, scenario)
        single = SingleScenario(self._arrays, self._links, up, counted, scenario.failure is not None)
        for demand in np.flatnonzero(single.lay(start)).tolist():
            single.tolls = self._tolls(single, demand, self._rooms[int(scenario.failure is not None)])
            single.route(np.array([demand]), NO_OVERLOADS)
        # What is left over gets room by negotiation, whatever that costs.
        single.tolls = 0.0
        single.route(np.flatnonzero(single.lay(single.rows())), THRIFTY)
        if single.lay(single.rows()).any() or not (single.negotiate(HASTY) or single.negotiate(THRIFTY)):
            return None
        return self._overlay.equipped(scenario, named_tunnels(self._indexed, single.rows(), counted))

    def _tolls(self, single: SingleScenario, demand: int, rooms: Floats) -> Floats:
        edges, traffic, links = single.edges, self._arrays.traffic, np.arange(len(single.up))
        pooled = reserves(self._indexed.instance.zq, edges["excess"] + traffic.excess[demand])
        before, after = (
            edges["capacity"] - edges["spare"],
            edges["committed"] + traffic.committed[demand] + pooled,
        )
        size = (rooms < after[:, None]).sum(axis=1)
        price, in_use = self._prices[links, size], edges["committed"] + edges["excess"] > 0
        paid = np.where(in_use, self._prices[links, (rooms < before[:, None]).sum(axis=1)], 0)
        with np.errstate(invalid="ignore"):
            rent = _RENT * price * (after - before) / np.maximum(rooms[links, size], 1e-300)
            return np.where(np.isfinite(price), np.maximum(price - paid + rent, 0), DOWN)
