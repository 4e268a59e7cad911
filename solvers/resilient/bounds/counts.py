"""The columns that both relaxations start with, and what the rules of the fibres ask of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.resilient.bounds.layer import failures
from solvers.resilient.bounds.rows import Row
from solvers.resilient.routing.arrays import Arrays

NO_COLUMN = -1


class Counts:
    """n[f, t] lightpaths with a bought technology t pass fibre f; an upgrade counts as one of them.

    Then come z[f] for each fibre with a lease, and k[l] for each link in service that may be worth retiring.
    """

    def __init__(self, arrays: Arrays) -> None:
        self._arrays, rules, km = arrays, arrays.rules, arrays.plant.km
        prices = np.outer(km, arrays.catalogue.cost_per_km)
        leased, paid = rules.use_cost > 0, rules.in_service & ~rules.always_kept
        self.costs: Floats = np.concatenate([prices.ravel(), rules.use_cost[leased], rules.keep_cost[paid]])
        self.upper: Floats = np.where(np.arange(len(self.costs)) < prices.size, np.inf, 1.0)
        self.passing: Ints = np.arange(prices.size).reshape(prices.shape)  # [fibre, technology]
        self._lease = np.where(leased, prices.size + leased.cumsum() - 1, NO_COLUMN)  # by fibre
        # By link in service.
        self.keep: Ints = np.where(paid, prices.size + leased.sum() + paid.cumsum() - 1, NO_COLUMN)[
            rules.in_service
        ]
        # By scenario with a router down, [fibre, technology]: the lightpaths that end at that router.
        self.lost: dict[int, Ints] = {}
        self._fibre_of = np.full(len(self.costs), -1)  # by column: the fibre whose lightpaths it counts
        self._fibre_of[self.passing] = np.arange(len(km))[:, None]

    def add_ports(self, ports: Sequence[Ints], fibres_at: Sequence[Ints]) -> None:
        """`ports[router]` [fibre at its site, technology] are the next columns."""
        technologies = self.passing.shape[1]
        self._fibre_of = np.concatenate([self._fibre_of, np.repeat(np.concatenate(fibres_at), technologies)])
        for router, scenario in zip(*failures(self._arrays)[len(self.passing) :].nonzero(), strict=True):
            # A lightpath may end at two routers that fail together, so only one of them counts for a fibre.
            lost = self.lost.setdefault(int(scenario), np.full(self.passing.shape, NO_COLUMN))
            lost[fibres_at[router][fibres_at[router] >= 0]] = ports[router][fibres_at[router] >= 0]

    def bought(self, point: Floats, scenario: int = 0) -> Floats:
        """[fibre, technology]: the lightpaths whose routers are up."""
        lost = np.append(point, 0.0)[self.lost[scenario]] if scenario in self.lost else 0.0
        return np.maximum(point[self.passing] - lost, 0.0)

    def kept(self, point: Floats) -> Floats:
        """By link in service."""
        return np.clip(np.append(point, 1.0)[self.keep], 0.0, 1.0)

    def fibre_rules(self, most: int) -> list[Row]:
        """Σ_t channels[t] · n[f, t] <= free[f]; n[f, t] <= most · z[f]; k[l] <= z[f] along its lightpath."""
        rules, rows = self._arrays.rules, []
        for fibre in np.flatnonzero(np.isfinite(rules.free_channels)):
            rows.append(Row(self.passing[fibre], -rules.channels, -rules.free_channels[fibre]))
        for fibre in np.flatnonzero(self._lease >= 0):
            limits = np.minimum(most, np.floor(rules.free_channels[fibre] / rules.channels + 1e-9))
            users = self.keep[(rules.lightpath[rules.in_service] == fibre).any(axis=1)]
            for column, limit in [
                *zip(self.passing[fibre], limits, strict=True),
                *((each, 1) for each in users),
            ]:
                rows.append(Row(np.array([self._lease[fibre], column]), np.array([limit, -1.0]), 0.0))
        return rows

    def lease_cuts(self, rows: Iterable[Row], point: Floats) -> list[Row]:
        """In a row with no negative coefficient, need · z[f] may stand for all the terms of a leased fibre.

        With z[f] = 1 that term alone meets the row, and with z[f] = 0 those that it stands for are zero.
        """
        found, fibres = [], len(self.passing)
        leases = np.append(np.where(self._lease >= 0, point[self._lease], np.inf), np.inf)
        for row in rows if (leases < 1 - 1e-6).any() else ():
            if row.need <= 0 or (row.coefficients < 0).any():
                continue
            fibre, terms = self._fibre_of[row.columns] % (fibres + 1), row.coefficients * point[row.columns]
            gain = np.maximum(np.bincount(fibre, terms, fibres + 1) - row.need * leases, 0.0)
            gain[gain < 1e-6] = 0.0
            if gain.any() and terms.sum() - gain.sum() < row.need - 1e-3:
                coefficients = np.zeros(len(self._fibre_of))
                coefficients[row.columns] = row.coefficients * (gain[fibre] == 0)
                coefficients[self._lease[gain[:-1] > 0]] = row.need
                found.append(Row(np.flatnonzero(coefficients), coefficients[coefficients > 0], row.need))
        return found
