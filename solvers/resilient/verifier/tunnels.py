"""Traffic on the tunnels of a design, under `free` and `stable`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from solvers.core.faults import is_simple_path
from solvers.resilient.design import Design
from solvers.resilient.instance import Demand
from solvers.resilient.verifier.links import BuiltLink
from solvers.resilient.verifier.routes import Carried, Hop, length_fault

_Refusal = tuple[str, str, str | None]


class Tunnels:
    """A failure looks again only at the tunnels that it moves, breaks or excuses."""

    def __init__(
        self,
        design: Design,
        links: Mapping[str, BuiltLink],
        demands: Mapping[str, Demand],
        failed: bool,
        stable: bool,
    ) -> None:
        self.design, self.links, self.demands = design, links, demands
        self._failed, self._stable = failed, stable
        self._ends = {link.id: (link.a, link.b) for link in links.values()}
        self._shape_faults: dict[tuple[str, tuple[str, ...]], _Refusal | None] = {}
        self._faulty: set[str] = set()
        self._riders: dict[str, list[Demand]] = {link: [] for link in links}
        for demand in demands.values():
            tunnel = design.nominal.get(demand.id, ())
            if self._shape_fault(demand, tunnel) or self._length_fault(demand, tunnel):
                self._faulty.add(demand.id)
            else:
                for link in tunnel:
                    self._riders[link].append(demand)
        self._committed = {link: sum(each.committed for each in on) for link, on in self._riders.items()}
        self._excess = {link: sum(each.excess for each in on) for link, on in self._riders.items()}

    def carry(self, failure: str | None, down: Set[str], excused: Set[str]) -> Carried:
        moved = {} if failure is None else self.design.failures.get(failure, {})
        affected = {*self._faulty, *excused, *moved} & self.demands.keys()
        affected.update(demand.id for link in down for demand in self._riders[link])
        committed, excess = dict(self._committed), dict(self._excess)

        def add(demand: Demand, tunnel: Sequence[str], sign: int) -> None:
            for amount, sums in ((sign * demand.committed, committed), (sign * demand.excess, excess)):
                for link in tunnel if amount else ():
                    sums[link] += amount

        refused, dropped = {}, set(excused)
        for name in sorted(affected):
            demand, usual = self.demands[name], self.design.nominal.get(name, ())
            if name not in self._faulty:
                add(demand, usual, -1)
            if name in excused:
                continue
            tunnel = moved.get(name, usual)
            if fault := self._shape_fault(demand, tunnel) or _down_fault(demand, tunnel, down):
                dropped.add(name)
            else:
                add(demand, tunnel, 1)
                fault = self._length_fault(demand, tunnel) or self._move_fault(demand, usual, tunnel, down)
            if fault:
                refused[name] = fault
        traffic = {
            link: ((max(0.0, committed[link]), excess[link]),) for link in committed if link not in down
        }
        return Carried(traffic, refused, _Routes(self, moved, dropped))

    def _shape_fault(self, demand: Demand, tunnel: tuple[str, ...]) -> _Refusal | None:
        """What is wrong with a tunnel whatever fails."""
        key = (demand.id, tuple(tunnel))
        if key not in self._shape_faults:
            kind = words = ""
            if not tunnel and demand.a != demand.b:
                kind, words = "missing_tunnel", "has no tunnel"
            elif unbuilt := [link for link in tunnel if link not in self._ends]:
                kind, words = "link_not_built", f"uses link {unbuilt[0]}, which is not built"
            elif not is_simple_path(tunnel, demand.a, demand.b, self._ends):
                kind = "broken_tunnel"
                words = f"has a tunnel that is not a simple path from {demand.a} to {demand.b}"
            self._shape_faults[key] = (kind, f"demand {demand.id} {words}", None) if kind else None
        return self._shape_faults[key]

    def _length_fault(self, demand: Demand, tunnel: Sequence[str]) -> _Refusal | None:
        if demand.max_km is None and demand.max_km_in_failure is None:
            return None
        return length_fault(demand, sum(self.links[link].km for link in tunnel), self._failed)

    def _move_fault(
        self, demand: Demand, usual: Sequence[str], tunnel: Sequence[str], down: Set[str]
    ) -> _Refusal | None:
        if self._stable and down.isdisjoint(usual) and set(tunnel) != set(usual):
            return (
                "moved_tunnel",
                f"the tunnel of demand {demand.id} moves, although it has lost no link",
                None,
            )
        return None


def _down_fault(demand: Demand, tunnel: Sequence[str], down: Set[str]) -> _Refusal | None:
    if down.isdisjoint(tunnel):
        return None
    link = next(link for link in tunnel if link in down)
    return "link_down", f"the tunnel of demand {demand.id} uses link {link}, which is down", link


@dataclass(frozen=True)
class _Routes:
    tunnels: Tunnels
    moved: Mapping[str, tuple[str, ...]]
    dropped: Set[str]

    def _path(self, demand: str) -> list[BuiltLink] | None:
        if demand in self.dropped or demand not in self.tunnels.demands:
            return None
        tunnel = self.moved.get(demand, self.tunnels.design.nominal.get(demand, ()))
        return [self.tunnels.links[link] for link in tunnel]

    def km(self, demand: str) -> float | None:
        return None if (path := self._path(demand)) is None else sum(link.km for link in path)

    def hops(self, demand: str, backwards: bool = False) -> list[Hop]:
        if not (path := self._path(demand)):
            return []
        ends = self.tunnels.demands[demand]
        here, hops = ends.b if backwards else ends.a, []
        for link in path if here in (path[0].a, path[0].b) else reversed(path):
            hops.append(Hop(here, here := link.b if here == link.a else link.a, link.id, 1.0))
        return hops

    def rerouted(self) -> dict[str, float]:
        usual = self.tunnels.design.nominal
        changed = (name for name, tunnel in self.moved.items() if set(tunnel) != set(usual.get(name, ())))
        return {name: km for name in changed if (km := self.km(name)) is not None}
