"""The open form at the end of section 4.5 of the thesis, in Pyomo. Its numbers are given with each family."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from solvers.core.covers import Offer, whole
from solvers.core.milp import Budget
from solvers.layered.arrays import Arrays, Commodity
from solvers.layered.instance import DEMULTIPLEXER, MULTIPLEXER, SWITCH
from solvers.layered.model.stretches import Stretch, TooLarge

Terms = list[tuple[float, Any]]


class Formulation:
    """Flows are shares of a demand; loads and capacities are in wavelengths."""

    def __init__(self, arrays: Arrays, stretches: Sequence[Stretch], budget: Budget) -> None:
        self._arrays, self._stretches = arrays, stretches
        self.model = model = pyo.ConcreteModel()
        model.wavelengths = pyo.Var(range(len(stretches)), domain=pyo.NonNegativeIntegers)  # f
        model.bought = pyo.VarList(domain=pyo.NonNegativeIntegers)  # Y, W, V
        model.flow = pyo.VarList(bounds=(0, 1))  # x
        model.rules = pyo.ConstraintList()
        self._costs: Terms = []
        # By stretch number, and by (kind of device, site, level).
        self._loads: dict[Hashable, Terms] = defaultdict(list)
        for commodity, level in self._demands():
            if budget.seconds_left <= 0:
                raise TooLarge
            self._route(commodity, level)
        self._conserve_wavelengths()
        self._limit_stretches()
        self._limit_fibres()
        self._limit_devices()
        model.cost = pyo.Objective(expr=linear_sum(self._costs))  # (4.1)

    def _demands(self) -> Iterable[tuple[Commodity, int]]:
        instance, number = self._arrays.instance, self._arrays.number
        for demand in instance.demands:
            if (size := instance.traffic(demand) / instance.wavelength_rate) > 0:
                commodity = Commodity(number[demand.a], number[demand.b], size, (demand.id,))
                yield commodity, instance.level_of[demand.layer]

    def _route(self, commodity: Commodity, level: int) -> None:
        """One demand is conserved at every node: (4.2) to (4.5) at the devices, (4.7) along a lightpath."""
        outflow: dict[Hashable, Terms] = defaultdict(list)
        self._flow_through_devices(commodity, outflow)
        self._flow_along_stretches(commodity, outflow)
        supplies: dict[Hashable, int] = {
            (MULTIPLEXER, commodity.a, level): 1,
            (DEMULTIPLEXER, commodity.b, level): -1,
        }
        for node, terms in outflow.items():
            self.model.rules.add(linear_sum(terms) == supplies.get(node, 0))

    def _arc(self, outflow: dict[Hashable, Terms], tail: Hashable, head: Hashable) -> Any:
        flow = self.model.flow.add()
        outflow[tail].append((1.0, flow))
        outflow[head].append((-1.0, flow))
        return flow

    def _flow_through_devices(self, commodity: Commodity, outflow: dict[Hashable, Terms]) -> None:
        """Down through a site's multiplexers, up through its demultiplexers, and across to be groomed."""
        for site in range(self._arrays.site_count):
            for level in range(1, len(self._arrays.instance.layers)):
                down, up = (MULTIPLEXER, site, level), (DEMULTIPLEXER, site, level)
                self._loads[down].append(
                    (commodity.size, self._arc(outflow, down, (MULTIPLEXER, site, level - 1)))
                )
                self._loads[up].append(
                    (commodity.size, self._arc(outflow, (DEMULTIPLEXER, site, level - 1), up))
                )
                self._arc(outflow, up, down)

    def _flow_along_stretches(self, commodity: Commodity, outflow: dict[Hashable, Terms]) -> None:
        for index, stretch in enumerate(self._stretches):
            # No optimal route needs a lightpath that ends at its source or starts at its destination.
            useful = stretch.pair[1] != commodity.a and stretch.pair[0] != commodity.b
            if useful and self._arrays.may_ride(commodity, stretch.sites):
                first, last = stretch.sites[0], stretch.sites[-1]
                tail = (MULTIPLEXER, first, 0) if stretch.starts else (stretch.pair, first)
                head = (DEMULTIPLEXER, last, 0) if stretch.ends else (stretch.pair, last)
                term = (commodity.size, self._arc(outflow, tail, head))
                self._loads[index].append(term)
                for site in stretch.switched_at:
                    self._loads[SWITCH, site, 0].append(term)

    def _conserve_wavelengths(self) -> None:
        """(4.6). What leaves a pair's first site is the thesis's U."""
        outflow: dict[Hashable, Terms] = defaultdict(list)
        for stretch, count in zip(self._stretches, self.model.wavelengths.values(), strict=True):
            if stretch.starts:
                self._costs.append((self._arrays.instance.lightpath_cost, count))
            else:
                outflow[stretch.pair, stretch.sites[0]].append((1.0, count))
            if not stretch.ends:
                outflow[stretch.pair, stretch.sites[-1]].append((-1.0, count))
        for terms in outflow.values():
            self.model.rules.add(linear_sum(terms) == 0)

    def _limit_stretches(self) -> None:
        """(4.14), whose sum at a pair's first site is (4.13)."""
        for index, count in self.model.wavelengths.items():
            if terms := self._loads[index]:
                self.model.rules.add(linear_sum([*terms, (-1.0, count)]) <= 0)

    def _limit_fibres(self) -> None:
        """(4.15)."""
        riding: list[Terms] = [[] for _ in self._arrays.fibres]
        for stretch, count in zip(self._stretches, self.model.wavelengths.values(), strict=True):
            for fibre in stretch.fibres:
                riding[fibre].append((1.0, count))
        for fibre, terms in enumerate(riding):
            self._buy(self._arrays.offers[fibre], terms)

    def _limit_devices(self) -> None:
        """(4.8) to (4.12)."""
        arrays = self._arrays
        for site in range(arrays.site_count):
            self._buy(arrays.devices(site, SWITCH, 0), self._loads[SWITCH, site, 0])
            for level in range(1, len(arrays.instance.layers)):
                for kind, own in ((MULTIPLEXER, arrays.sent), (DEMULTIPLEXER, arrays.received)):
                    self._buy_devices(
                        arrays.devices(site, kind, level), self._loads[kind, site, level], own[level, site]
                    )

    def _buy_devices(self, offers: Sequence[Offer], load: Terms, own_load: float) -> None:
        """Here the load includes the site's own demands."""
        self._buy(offers, load, own_load)

    def _buy(self, offers: Sequence[Offer], load: Terms, own_load: float = 0.0, besides: float = 0.0) -> None:
        """Enough capacity for the load. A site's own demands need devices there: (4.18) and (4.19)."""
        counts = [(offer, self.model.bought.add()) for offer in offers]
        self._costs += [(offer.cost, count) for offer, count in counts]
        self.model.rules.add(
            linear_sum([*load, *((-offer.capacity, count) for offer, count in counts)]) <= -besides
        )
        if own_load > 0:
            fewest = whole(own_load / max(offer.capacity for offer in offers))
            self.model.rules.add(linear_sum([(1.0, count) for _, count in counts]) >= fewest)


def linear_sum(terms: Terms) -> Any:
    return LinearExpression([MonomialTermExpression(term) for term in terms])
