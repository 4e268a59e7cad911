"""What each failure does to a verified design.

Loads are the nominal ones plus what moves. Asking the verifier would check every tunnel again, which at 200
sites takes longer than all the rest of the report.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, repeat

from pipeline.report.view import FailureView, Route
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance, Scenario


class Failures:
    def __init__(self, instance: Instance, design: Design) -> None:
        self._instance, self._design = instance, design
        # Committed traffic is the real part and excess the imaginary, so that one addition moves both.
        self._traffic = {d.id: complex(d.committed, d.excess) for d in instance.demands if d.has_traffic}
        self._pools = {link.id: 0j for link in design.links}
        for demand, traffic in self._traffic.items():
            for link in design.nominal.get(demand, ()):
                self._pools[link] += traffic
        self.nominal_loads = {link: self._load(pool) for link, pool in self._pools.items()}

    def views(self) -> list[FailureView]:
        return list(map(self._view, self._instance.scenarios[1:], self._severed()))

    def _severed(self) -> Iterator[list[str]]:
        if not self._instance.excuse_severed:
            return repeat([])
        from solvers.resilient.routing.indexed import Indexed  # SciPy, which the rest does without
        from solvers.resilient.routing.scenarios import due

        indexed = Indexed(self._instance)
        ids = [demand.id for demand in indexed.demands]
        return (list(compress(ids, ~due(indexed, failure))) for failure in self._instance.scenarios[1:])

    def _view(self, failure: Scenario, severed: list[str]) -> FailureView:
        usual = self._design.nominal
        lost = {demand: self._traffic[demand].real + self._traffic[demand].imag for demand in severed}
        moved = {
            demand: tunnel
            for demand, tunnel in self._design.failures.get(failure.name, {}).items()
            if demand in self._traffic
            and demand not in lost
            and usual.get(demand, ()) not in (tunnel, tunnel[::-1])
        }
        changes: dict[str, complex] = defaultdict(complex)
        for demand in (*moved, *lost):
            traffic = self._traffic[demand]
            for link in usual[demand]:
                changes[link] -= traffic
            for link in moved.get(demand, ()):
                changes[link] += traffic
        down = {link.id for link in self._design.links if not failure.fibres.isdisjoint(link.fibres)}
        loads = {
            link: self._load(self._pools[link] + change)
            for link, change in changes.items()
            if link not in down and abs(change) > 1e-12 * abs(self._pools[link])
        }
        routes = {demand: (Route(tunnel),) for demand, tunnel in moved.items()}
        return FailureView(failure.name, sorted(failure.fibres), down, loads, moved=routes, lost=lost)

    def _load(self, pool: complex) -> float:
        """Rounded, to be rid of what the subtractions leave."""
        return abs(round(pool.real + self._instance.zq(pool.imag), 7))
