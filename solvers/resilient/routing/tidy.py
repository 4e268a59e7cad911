"""Tidies the tunnels of a valid design: short working tunnels, and few that a failure moves without breaking.

Every step keeps the design valid, so the work can stop at any.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.array_types import Ints, Mask
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.routing.built import BuiltNetwork, are_whole
from solvers.resilient.routing.negotiation import THRIFTY
from solvers.resilient.routing.single import NO_OVERLOADS, named_tunnels, tunnel_rows

_BRIEF, _PATIENT = THRIFTY._replace(rounds=8), THRIFTY._replace(rounds=40)
_MOST_RELEASES = 12
# The longest link's length in hops, so that hops only break ties.
_HOPS_PER_LONGEST = 1e5
_WORK_PER_SECOND, _WORK_PER_CALL = 2.5e7, 2e3


def tidy(instance: Instance, design: Design, effort: Effort) -> Design:
    tunnels = _Tunnels(BuiltNetwork(instance, design), effort)
    if not len(tunnels.nominal):
        return design
    if instance.routing == "stable":
        tunnels.shorten_one_by_one()
    else:
        tunnels.shorten_all()
        tunnels.move_fewer()
    return tunnels.design()


class _Tunnels:
    """Tunnels are rows of `tunnel_rows`. A failure keeps only the demands, and rows, that are not nominal."""

    def __init__(self, built: BuiltNetwork, effort: Effort) -> None:
        self._built, self._effort, self._counted = built, effort, 0.0
        self._usual, *self._failures = map(built.conditions, built.instance.scenarios)
        self._single, self.nominal = built.single(built.instance.scenarios[0]), built.nominal
        self._km_tolls = built.links.km * _HOPS_PER_LONGEST / (built.links.km.max(initial=0.0) or 1.0)
        self._moved = [
            self._changes(
                tunnel_rows(built.indexed, built.design.failures.get(scenario.name, {}), self.nominal), due
            )
            for scenario, (_, due, _) in zip(built.instance.scenarios[1:], self._failures, strict=True)
        ]

    def design(self) -> Design:
        indexed, failures = self._built.indexed, {}
        for number, scenario in enumerate(indexed.instance.scenarios[1:]):
            if len(demands := self._moved[number][0]):
                chosen = np.isin(np.arange(len(self.nominal)), demands)
                failures[scenario.name] = named_tunnels(indexed, self._rows(number), chosen)
        return replace(
            self._built.design,
            nominal=named_tunnels(indexed, self.nominal, self._usual[1]),
            failures=failures,
        )

    def shorten_all(self) -> None:
        """Each working tunnel, the largest first, gets the shortest way that has room."""
        single, everyone = self._single, np.arange(len(self.nominal))
        single.enter(*self._usual)
        # Afresh if all fit so; else each in turn round the others.
        for start in (0 * self.nominal, self.nominal):
            single.lay(start)
            single.tolls = self._km_tolls
            single.route(everyone, NO_OVERLOADS)
            if not single.lay(rows := single.rows()).any():
                self._adopt(rows, map(self._rows, range(len(self._failures))))
                return

    def shorten_one_by_one(self) -> None:
        """Under `stable` every failure must put up with each change."""
        single, order = self._single, list(range(len(self._failures)))
        for demand in range(len(self.nominal)):
            if not self._go_on():
                return
            single.enter(*self._usual)
            single.lay(self.nominal)
            single.tolls = self._km_tolls
            single.route(np.array([demand]), NO_OVERLOADS)
            nominal, repaired = single.rows(), {}
            if nominal[demand, 0] == 0 or self._km(nominal[demand]) >= self._km(self.nominal[demand]) * (
                1 - 1e-9
            ):
                continue
            for number in order:
                if (rows := self._with_tunnel(number, demand, nominal)) is None:
                    order.sort(key=number.__ne__)  # it is the most likely to refuse the next
                    break
                repaired[number] = rows
            else:
                self._adopt(nominal, (repaired[number] for number in sorted(repaired)))

    def move_fewer(self) -> None:
        """First a quick pass over all failures, then a thorough one while there is time."""
        for number in range(len(self._failures)):
            self._send_back(number, self._rows(number))
            if (
                self._go_on()
                and self._needless(number).size
                and (rows := self._from_nominal(number)) is not None
            ):
                self._send_back(number, rows)
        before = math.inf
        while (moved := sum(len(demands) for demands, _ in self._moved)) < before and self._go_on():
            before = moved
            for number in range(len(self._failures)):
                self._force_back(number)

    def _from_nominal(self, number: int) -> Ints | None:
        """Route the broken tunnels, and let ever more of the others move until no link is overloaded."""
        single = self._single
        single.enter(*self._failures[number])
        broken = single.lay(self.nominal)
        single.pinned[:] = ~broken
        single.route(np.flatnonzero(broken), THRIFTY)
        for attempt in range(_MOST_RELEASES):
            if single.negotiate(_BRIEF):
                return single.rows()
            self._go_on()
            for _ in range(1 + attempt // 2):
                self._release()
        single.pinned[:] = False
        return single.rows() if single.negotiate(_PATIENT._replace(rounds=150)) else None

    def _release(self) -> None:
        """On each overloaded link, unpin the smallest tunnel that ends the overload, or else the largest."""
        single, alone = self._single, self._built.arrays.traffic.alone
        links = self.nominal[:, 1 : 1 + self.nominal[:, 0].max()]
        in_use = np.arange(links.shape[1]) < self.nominal[:, :1]
        for link in np.flatnonzero(single.edges["spare"] < 0):
            if len(
                riders := np.flatnonzero(((links == link) & in_use).any(axis=1) & single.pinned & single.due)
            ):
                enough = np.count_nonzero(alone[riders] >= -single.edges["spare"][link])
                single.pinned[riders[max(0, int(enough) - 1)]] = False

    def _send_back(self, number: int, rows: Ints) -> None:
        """Put each tunnel on its nominal way where that has room, and keep that unless more then move."""
        single = self._single
        single.enter(*self._failures[number])
        stands = ~single.lay(self.nominal) & single.due
        single.lay(rows)
        for _ in range(2):
            single.prefer(self.nominal, np.flatnonzero(stands)[::-1].copy())
        changes = self._changes(single.rows(), single.due)
        if len(changes[0]) <= len(self._moved[number][0]):
            self._moved[number] = changes

    def _force_back(self, number: int) -> None:
        """Put each tunnel on its nominal way, if those that have moved anyway can make room."""
        for demand in self._needless(number)[::-1].tolist():
            if not self._go_on():
                return
            if demand in self._moved[number][0]:
                rows = self._rows(number)
                rows[demand] = self.nominal[demand]
                if (found := self._repaired(number, rows, self._moved[number][0], demand)) is not None:
                    self._send_back(number, found)

    def _with_tunnel(self, number: int, demand: int, nominal: Ints) -> Ints | None:
        """The failure's tunnels once the demand has its new nominal one. If that breaks, it stays put."""
        rows, whole = self._rows(number), are_whole(nominal, self._failures[number][0])
        if not whole[demand]:
            return rows
        rows[demand] = nominal[demand]
        return self._repaired(number, rows, np.flatnonzero(~whole), demand)

    def _repaired(self, number: int, rows: Ints, movable: Ints, fixed: int) -> Ints | None:
        single = self._single
        single.enter(*self._failures[number])
        single.pinned[:] = True
        single.pinned[movable] = movable == fixed
        self._go_on()
        return single.rows() if not single.lay(rows).any() and single.negotiate(_PATIENT) else None

    def _needless(self, number: int) -> Ints:
        """The demands that the failure moves although it does not break their tunnels."""
        demands = self._moved[number][0]
        return demands[are_whole(self.nominal[demands], self._failures[number][0])]

    def _adopt(self, nominal: Ints, by_failure: Iterable[Ints]) -> None:
        pairs = zip(by_failure, self._failures, strict=True)
        self._moved, self.nominal = (
            [self._changes(rows, due, nominal) for rows, (_, due, _) in pairs],
            nominal,
        )

    def _rows(self, number: int) -> Ints:
        rows, (demands, moved) = self.nominal.copy(), self._moved[number]
        rows[demands, : moved.shape[1]], rows[demands, moved.shape[1] :] = moved, 0
        return rows

    def _changes(self, rows: Ints, due: Mask, nominal: Ints | None = None) -> tuple[Ints, Ints]:
        """A tunnel may be listed from either end."""
        nominal = self.nominal if nominal is None else nominal
        width = 1 + max(rows[:, 0].max(initial=0), nominal[:, 0].max(initial=0))
        other_links = np.sort(rows[:, 1:width]) != np.sort(nominal[:, 1:width])
        demands = np.flatnonzero(due & ((rows[:, 0] != nominal[:, 0]) | other_links.any(axis=1)))
        return demands, rows[demands, :width]

    def _km(self, row: Ints) -> float:
        return float(self._built.links.km[row[1 : 1 + row[0]]].sum())

    def _go_on(self) -> bool:
        work = float(self._single.graph.state.work)
        self._effort.count(
            (work - self._counted + _WORK_PER_CALL + 0.1 * self.nominal.size) / _WORK_PER_SECOND
        )
        self._counted = work
        return self._effort.left > 0
