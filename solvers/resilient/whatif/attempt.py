"""One trial: the search for a routing, and for a proof that there is none."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.core.compiled import Array, new_random
from solvers.core.milp import Budget
from solvers.resilient.whatif.built import BuiltNetwork
from solvers.resilient.whatif.findings import Finding, Trial, Verdict
from solvers.resilient.whatif.kernels import DOWN, NO_TUNNEL, Routing, negotiate, restore, shed
from solvers.resilient.whatif.proofs import Prover, Shortfall, strongest

# Rounds of negotiation before each look for a proof.
_QUICK_ROUNDS = (4, 12, 30)
_RETRY_ROUNDS = (5, 20, 60)
_RESTARTS, _RESTART_ROUNDS = 6, (10, 40, 150)
_PACKING_SECONDS = 2.0
# Demands times links. Past this, the exact model decides nothing in the time that anyone would wait.
_MOST_EXACT_SIZE = 20_000


class Attempt:
    """Making one runs the quick search, whose work is bounded."""

    def __init__(self, built: BuiltNetwork, trial: Trial) -> None:
        self._built, self.trial, self._random = built, trial, new_random(0)
        self._routing = built.start(trial)
        self._excused = ~self._routing.due
        restore(built.mesh, self._routing)
        # These have no path of links that are up and large enough.
        self._stranded = self._routing.due & (self._routing.tunnels[:, 0] == NO_TUNNEL)
        self._routing.due[self._stranded] = False
        self._first_tunnels = self._routing.tunnels.copy()
        self.best, self._lost = self._routing, np.inf
        self._shortfall: Shortfall | None = None
        self._refuted_exactly = False
        self._overloaded: Sequence[int] = ()
        for rounds in _QUICK_ROUNDS:
            if self._negotiate(rounds):
                break
            self._shortfall = self._prover.by_congestion(self._routing.links["weight"])
            if self._shortfall:
                break

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self._built, self._routing)

    @property
    def verdict(self) -> Verdict:
        if self._stranded.any() or self._shortfall or self._refuted_exactly:
            return Verdict.PROVEN_NOT_TO_FIT
        return Verdict.NO_ROUTING_FOUND if self._lost else Verdict.FITS

    def relax(self, budget: Budget) -> Array:
        """Look for a proof with the solver. Returns tolls that show where room is short."""
        shortfall, tolls = self._prover.by_relaxation(budget)
        self._shortfall = strongest(self._shortfall, shortfall)
        if not self._shortfall and budget.seconds_left > 0:
            brief = Budget(min(_PACKING_SECONDS, budget.seconds_left / 4))
            self._shortfall = self._prover.by_packing(self._routing.links["weight"], brief)
        return tolls

    def retry(self) -> None:
        """Route all demands afresh, away from where the search so far met congestion."""
        if self._lost:
            self._restart(self._routing.links["weight"] - 1.0, 3.0, afresh=True)
            for rounds in _RETRY_ROUNDS[: 2 if self._shortfall else None]:
                if self._negotiate(rounds):
                    break

    def insist(self, budget: Budget, to_lose_less: bool = False) -> None:
        """Work on until there is a verdict, or with `to_lose_less` even after one."""
        self.retry()
        if self._lost == 0 or budget.seconds_left <= 0:
            return
        tolls = self.relax(budget)
        for restart in range(_RESTARTS):
            if budget.seconds_left <= 0 or not (to_lose_less or self.verdict is Verdict.NO_ROUTING_FOUND):
                return
            self._restart(tolls, 10.0, afresh=restart % 2 == 0)
            if any(self._negotiate(rounds) for rounds in _RESTART_ROUNDS):
                return
        size = len(self._built.demands) * len(self._built.links)
        if self.verdict is Verdict.NO_ROUTING_FOUND and size <= _MOST_EXACT_SIZE and budget.seconds_left > 0:
            self._solve_exactly(budget)

    def _restart(self, tolls: Array, strength: float, afresh: bool) -> None:
        routing = self._routing
        routing.links["weight"] = 1.0 + strength * tolls / max(tolls.max(), 1e-300)
        routing.tunnels[:] = NO_TUNNEL if afresh else self._first_tunnels
        restore(self._built.mesh, routing)

    def _solve_exactly(self, budget: Budget) -> None:
        from solvers.resilient.whatif.exact import route_exactly  # Pyomo, which most trials do without

        self._refuted_exactly, tunnels = route_exactly(self._built, self._routing, budget)
        if tunnels is not None:
            self._built.enter(self._routing.tunnels, tunnels)
            restore(self._built.mesh, self._routing)
            self._negotiate(0)

    def _negotiate(self, rounds: int) -> bool:
        """Keeps the routing that loses least. Returns whether that is nothing."""
        built, links = self._built, self._routing.links
        fits = negotiate(built.mesh, self._routing, rounds, self._random)
        routing = Routing(*(part.copy() for part in self._routing))
        if not fits:
            over = np.where(links["capacity"] == DOWN, 0.0, links["load"] - links["capacity"])
            self._overloaded = [link for link in np.argsort(-links["weight"]) if over[link] > 0]
            shed(built.mesh, routing)
        lost = built.traffic[routing.due & (routing.tunnels[:, 0] == NO_TUNNEL)].sum()
        if lost < self._lost:
            self.best, self._lost = routing, lost
        return bool(self._lost == 0)

    def finding(self) -> Finding:
        """Not yet verified."""
        built, left_out = self._built, self.best.tunnels[:, 0] == NO_TUNNEL
        lost = float(built.traffic[left_out].sum())
        unavoidable = built.traffic[self._excused | self._stranded].sum()
        if self._shortfall:
            unavoidable += self._shortfall.lost
        elif self._refuted_exactly:
            unavoidable += built.traffic[self.best.due].min()
        bottlenecks, reason = self._explanation()
        return Finding(
            self.trial,
            self.verdict,
            lost,
            lost if unavoidable >= lost * (1 - 1e-9) else float(unavoidable),
            float(built.traffic[self._excused].sum()),
            tuple(built.demands[demand].id for demand in np.flatnonzero(left_out)),
            tuple(built.links[link].id for link in np.flatnonzero(self.best.links["capacity"] == DOWN)),
            tuple(built.links[link].id for link in bottlenecks),
            reason,
        )

    def _explanation(self) -> tuple[Sequence[int], str]:
        built, shortfall = self._built, self._shortfall
        links = shortfall.links if shortfall else self._overloaded if self._lost else ()
        named = _some([built.links[link].id for link in links])
        if self._stranded.any():
            first, *others = (built.demands[demand] for demand in np.flatnonzero(self._stranded))
            more = f" and {len(others)} more" if others else ""
            return (
                links,
                f"no path of large enough links is left for {first.id} ({first.a} to {first.b}){more}",
            )
        if shortfall and shortfall.side is not None:
            part = built.graph.components(self.best.links["capacity"] != DOWN)
            near = np.isin(part, part[built.graph.tails[list(links)]])
            side = min(near & shortfall.side, near & ~shortfall.side, key=np.sum)
            routers = _some([built.instance.routers[router].id for router in np.flatnonzero(side)])
            if shortfall.need <= 1:
                return links, f"the tunnels of {routers} cannot be packed whole into {named}"
            return links, f"traffic of {routers} needs {_above(shortfall.need)} of the room on {named}"
        if shortfall:
            return links, f"traffic needs {_above(shortfall.need)} of the room on the links around {named}"
        if self._refuted_exactly:
            return links, f"no choice of whole tunnels fits; room is short on {named}"
        if self._lost:
            return links, f"the search found too little room on {named}"
        use = self.best.links["load"] / np.maximum(built.capacity, 1e-300)
        if not use.any():
            return (), "no link carries traffic"
        return (int(use.argmax()),), f"the fullest link is {built.links[use.argmax()].id}, at {use.max():.1%}"


def _above(share: float) -> str:
    """A share that is past 100% never reads as 100.0%."""
    return f"{max(share, 1.001):.1%}"


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
