"""The tunnels of one scenario and the capacity that they need: a block of both of the thesis's models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyomo.core import quicksum

from solvers.resilient.design import Tunnels
from solvers.resilient.instance import Demand, Technology
from solvers.resilient.milp.paths import PathFlow, Place
from solvers.resilient.milp.sizing import Sizing
from solvers.resilient.routing.loads import load_alone

# By link, for each way to equip it: the most load that it may carry, and a variable that is 1 if it is up so.
InService = Mapping[Place, Sequence[tuple[float, Any]]]


def add_technology_choice(model: Any, technologies: Iterable[Technology]) -> dict[Technology, Any]:
    """A link has at most one technology (5.43, 6.7)."""
    choice = {technology: model.binaries.add() for technology in technologies}
    if len(choice) > 1:
        model.rows.add(quicksum(choice.values()) <= 1)
    return choice


class TunnelBlock:
    def __init__(self, model: Any, in_service: InService, demands: Sequence[Demand], sizing: Sizing) -> None:
        self._model, self._in_service, self._sizing, self._unit = model, in_service, sizing, sizing.unit
        self._demands = demands
        self.flows = {demand.id: self._add_tunnel(demand) for demand in demands}
        self._pools: dict[str, list[tuple[Any, Any]]] = {}
        for link in in_service:
            self._add_capacity(link)

    def _add_tunnel(self, demand: Demand) -> PathFlow:
        """A path (5.50 to 5.52) of links that are up (5.53) and large enough for the demand alone."""
        load = load_alone(demand, self._sizing.zq)
        able = {
            link: variables
            for link, ways in self._in_service.items()
            if (variables := [on for room, on in ways if load <= room])
        }
        tunnel = PathFlow(self._model, able, demand.a, demand.b)
        for link, variables in able.items():
            if link.id in tunnel.on:
                self._model.rows.add(quicksum(tunnel.on[link.id]) <= quicksum(variables))
        return tunnel

    def _add_capacity(self, link: Place) -> None:
        """Committed traffic plus zQ of the pooled excess is at most the capacity (5.49)."""
        riders = [(each, on) for each in self._demands for on in self.flows[each.id].on.get(link.id, ())]
        if not riders:
            return
        sizes, limits = self._sizing.sizes, self._sizing.limits
        load = [sizes[demand.id] / self._unit * on for demand, on in riders if sizes[demand.id]]
        load += self._add_pooled_excess(link, riders) if self._sizing.segments else []
        capacity = [limits[room] / self._unit * on for room, on in self._in_service[link]]
        if load:
            self._model.rows.add(quicksum(load) <= quicksum(capacity))

    def _add_pooled_excess(self, link: Place, riders: Sequence[tuple[Demand, Any]]) -> list[Any]:
        """The terms of zQ, exact for any shape: the pool lies some way along one segment of the table."""
        model, scale = self._model, self._sizing.segments[-1][1][0] / 16
        self._pools[link.id] = [(model.binaries.add(), model.fractions.add()) for _ in self._sizing.segments]
        pool, reserve = [], []
        for ((x0, y0), (x1, y1)), (chosen, along) in zip(
            self._sizing.segments, self._pools[link.id], strict=True
        ):
            model.rows.add(along <= chosen)
            pool += [x0 / scale * chosen, (x1 - x0) / scale * along]
            reserve += [y0 / self._unit * chosen, (y1 - y0) / self._unit * along]
        choices = quicksum(chosen for chosen, _ in self._pools[link.id])
        model.rows.add(choices <= quicksum(on for _, on in self._in_service[link]))
        model.rows.add(quicksum(demand.excess / scale * on for demand, on in riders) <= quicksum(pool))
        return reserve

    def start_from(self, tunnels: Tunnels) -> None:
        """All variables must be at zero."""
        excess = dict.fromkeys(self._pools, 0.0)
        for demand in self._demands:
            self.flows[demand.id].start_from(tunnels[demand.id])
            for link in excess.keys() & tunnels[demand.id]:
                excess[link] += demand.excess
        for link, pooled in excess.items():
            if pooled > 0:
                self._start_pool(link, pooled)

    def _start_pool(self, link: str, pooled: float) -> None:
        segments = self._sizing.segments
        number = sum(end[0] < pooled for _, end in segments[:-1])
        ((x0, _), (x1, _)), (chosen, along) = segments[number], self._pools[link][number]
        chosen.set_value(1)
        along.set_value(min(1.0, (pooled - x0) / (x1 - x0)) if x1 > x0 else 0.0)

    def tunnels(self) -> Tunnels:
        return {demand: tunnel.path() for demand, tunnel in self.flows.items()}
