"""One trial: the search for a routing, and for a proof that there is none."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.milp import Budget
from solvers.resilient.design import Tunnels
from solvers.resilient.routing.built import BuiltNetwork, are_whole
from solvers.resilient.routing.paths import Policy
from solvers.resilient.routing.single import named_tunnels, tunnel_rows
from solvers.resilient.whatif.findings import Finding, Trial, Verdict, some
from solvers.resilient.whatif.proofs import Prover, Shortfall, strongest
from solvers.resilient.whatif.trials import nearest_tunnels, scenario_of

_POLICY = Policy(overload_price=2.0, price_growth=1.0, toll_growth=0.5, balance=0.5, patience=0, churn=0.1)
# Rounds of negotiation before each look for a proof.
_QUICK_ROUNDS = (4, 12, 30)
_RETRY_ROUNDS = (5, 20, 60)
_RESTARTS, _RESTART_ROUNDS = 6, (10, 40, 150)
_PACKING_SECONDS = 2.0
# Demands times links. Past this, the exact model decides nothing in the time that anyone would wait.
_MOST_EXACT_SIZE = 20_000


class Attempt:
    """Making one runs the quick search, whose work is bounded.

    Under `stable`, working tunnels that are `provisional` prove nothing, since others might do better.
    """

    def __init__(self, built: BuiltNetwork, trial: Trial, provisional: bool = False) -> None:
        self._built, self.trial = built, trial
        scenario = scenario_of(built.instance, trial)
        self._single = single = built.single(scenario)
        self._excused = ~single.due
        rows = tunnel_rows(
            built.indexed, nearest_tunnels(built.instance, built.design, scenario), built.nominal
        )
        if built.instance.routing == "stable" and (single.failed or not provisional):
            single.pinned[:] = are_whole(built.nominal, single.up)
            rows[single.pinned] = built.nominal[single.pinned]
        self._pins_are_guesses = provisional and bool(single.pinned.any())
        single.lay(rows * single.pinned[:, None])
        self._refuted_exactly = not provisional and bool(
            (single.edges["spare"] < -1e-8 * built.capacity).any()
        )
        self._lay(rows)
        # These have no short enough path of links that are up and large enough, or may not move to one.
        self._stranded = single.due & (single.graph.signature == 0)
        self._guessed_out = self._stranded & single.pinned & provisional
        single.due[self._stranded] = False
        self._stranded &= ~self._guessed_out
        self._first = self._best = self._single.rows()
        self._lost, self._loads = np.inf, np.zeros(len(built.capacity))
        self._shortfall: Shortfall | None = None
        self._overloaded: Sequence[int] = ()
        for rounds in _QUICK_ROUNDS:
            if self._negotiate(rounds):
                break
            self._shortfall = self._prover.by_congestion()
            if self._shortfall or self._refuted_exactly:
                break

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self._built, self._single)

    @property
    def verdict(self) -> Verdict:
        if self._stranded.any() or self._shortfall or self._refuted_exactly:
            return Verdict.PROVEN_NOT_TO_FIT
        return Verdict.NO_ROUTING_FOUND if self._lost or self._guessed_out.any() else Verdict.FITS

    def relax(self, budget: Budget) -> Floats:
        """Look for a proof with the solver. Returns tolls that show where room is short."""
        shortfall, tolls = self._prover.by_relaxation(budget)
        self._shortfall = strongest(self._shortfall, shortfall)
        if not self._shortfall and budget.seconds_left > 0:
            brief = Budget(min(_PACKING_SECONDS, budget.seconds_left / 4))
            self._shortfall = self._prover.by_packing(brief)
        return tolls

    def retry(self) -> None:
        """Route all demands afresh, away from where the search so far met congestion."""
        if self._lost:
            self._restart(self._single.tolls, 3.0, afresh=True)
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
        size = len(self._built.traffic) * len(self._built.capacity)
        if self.verdict is Verdict.NO_ROUTING_FOUND and size <= _MOST_EXACT_SIZE and budget.seconds_left > 0:
            self._solve_exactly(budget)

    def _lay(self, rows: Ints) -> None:
        waiting = self._single.lay(rows) & ~self._single.pinned
        self._single.route(np.flatnonzero(waiting), _POLICY._replace(overload_price=8.0))

    def _restart(self, tolls: Floats, strength: float, afresh: bool) -> None:
        self._single.tolls = strength * tolls / max(tolls.max(), 1e-300)
        self._lay(self._first * (self._single.pinned | (not afresh))[:, None])

    def _solve_exactly(self, budget: Budget) -> None:
        from solvers.resilient.whatif.exact import route_exactly  # Pyomo, which most trials do without

        refuted, tunnels = route_exactly(self._built, self._single, budget)
        self._refuted_exactly = refuted and not self._pins_are_guesses
        if tunnels is not None:
            self._lay(tunnel_rows(self._built.indexed, tunnels, self._first))
            self._negotiate(1)

    def _negotiate(self, rounds: int) -> bool:
        """Keeps the routing that loses least. Returns whether that is nothing."""
        single, edges = self._single, self._single.edges
        fits = single.negotiate(_POLICY._replace(rounds=rounds))
        rows = negotiated = single.rows()
        overloads = edges["overloads"].copy()
        if not fits:
            self._overloaded = [link for link in np.argsort(-single.tolls) if edges["spare"][link] < 0]
            single.shed()
            rows = single.rows()
        if (lost := self._built.traffic[single.due & (rows[:, 0] == 0)].sum()) < self._lost:
            self._best, self._lost, self._loads = rows, lost, edges["capacity"] - edges["spare"]
        single.lay(negotiated)
        edges["overloads"] = overloads
        return bool(self._lost == 0)

    def moved_tunnels(self) -> Tunnels:
        """Those that differ from the nominal ones; a demand that is left out has an empty one."""
        return named_tunnels(self._built.indexed, self._best, (self._best != self._built.nominal).any(axis=1))

    def finding(self) -> Finding:
        """Not yet verified."""
        built, left_out = self._built, self._best[:, 0] == 0
        lost = float(built.traffic[left_out].sum())
        unavoidable = built.traffic[self._excused | self._stranded].sum()
        if self._shortfall:
            unavoidable += self._shortfall.lost
        elif self._refuted_exactly:
            unavoidable += built.traffic[self._single.due].min()
        bottlenecks, reason = self._explanation()
        return Finding(
            self.trial,
            self.verdict,
            lost,
            lost if unavoidable >= lost * (1 - 1e-9) else float(unavoidable),
            float(built.traffic[self._excused].sum()),
            tuple(built.indexed.demands[demand].id for demand in np.flatnonzero(left_out)),
            tuple(built.indexed.links[link].id for link in np.flatnonzero(~self._single.up)),
            tuple(built.indexed.links[link].id for link in bottlenecks),
            reason,
        )

    def _explanation(self) -> tuple[Sequence[int], str]:
        built, shortfall = self._built, self._shortfall
        links = shortfall.links if shortfall else self._overloaded if self._lost else ()
        named = some([built.indexed.links[link].id for link in links])
        if self._stranded.any():
            first, *others = (built.indexed.demands[demand] for demand in np.flatnonzero(self._stranded))
            more = f" and {len(others)} more" if others else ""
            limited = first.max_km_in_failure if self._single.failed else first.max_km
            path = "path of large enough links" if limited is None else f"path within {limited:,.6g} km"
            return links, f"no {path} is left for {first.id} ({first.a} to {first.b}){more}"
        if shortfall and shortfall.side is not None:
            part = built.indexed.routers.components(self._single.up)
            near = np.isin(part, part[built.indexed.routers.tails[list(links)]])
            side = min(near & shortfall.side, near & ~shortfall.side, key=np.sum)
            routers = some([built.instance.routers[router].id for router in np.flatnonzero(side)])
            if shortfall.need <= 1:
                return links, f"the tunnels of {routers} cannot be packed whole into {named}"
            return links, f"traffic of {routers} needs {_above(shortfall.need)} of the room on {named}"
        if shortfall:
            return links, f"traffic needs {_above(shortfall.need)} of the room on the links around {named}"
        if self._refuted_exactly:
            tunnels = "the broken tunnels' ways" if self._single.pinned.any() else "whole tunnels"
            return links, f"no choice of {tunnels} fits; room is short on {named}"
        if self._lost:
            return links, f"the search found too little room on {named}"
        if count := np.count_nonzero(self._guessed_out):
            return (), f"no working tunnel was found for {count} of the demands"
        use = self._loads / np.maximum(built.capacity, 1e-300)
        if not use.any():
            return (), "no link carries traffic"
        fullest = int(use.argmax())
        return (fullest,), f"the fullest link is {built.indexed.links[fullest].id}, at {use[fullest]:.1%}"


def _above(share: float) -> str:
    """A share that is past 100% never reads as 100.0%."""
    return f"{max(share, 1.001):.1%}"
