"""Coordinates `auto`: in each round every worker takes a job, and what they learn is pooled."""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from solvers.core.allowance import Grant
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.modular.auto.branching import Gains
from solvers.modular.auto.nodes import ROOT, Packed
from solvers.modular.auto.proof import Proof, arc_count, prove
from solvers.modular.auto.root import Root, solve_root
from solvers.modular.auto.search import improve
from solvers.modular.auto.tree import Explored, explore
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.design import Design
from solvers.modular.equipment import Equipment
from solvers.modular.instance import Instance
from solvers.modular.plan import complete
from solvers.modular.route_model import Column
from solvers.modular.run import Run

# Sizes of the exact model, in arcs: one that the MILP solver gets first, and one that it never gets.
TINY_MODEL = 400
_HUGE_MODEL = 200_000
# Seconds, or units of work. The first round has time for a dive; later ones grow to a share of the limit.
_ROUND_LENGTH = (2.0, 15.0)
_ROWS_A_SECOND = 100
_GROWTH = 1.3
_ROUND_SHARE = 0.12
# Seconds for a task to start and to hand back its result.
_HANDOVER = 0.4
_NODES_LENT = 3_000
_PROMISING_NODES = 50
# The job that has narrowed the gap less still gets one turn in this many.
_TURNS = 4

Job = tuple[Task[Any], Callable[[Any], None]]


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    return Run(instance, options, runner).solve(lambda run: _Auto(run).search())


class _Auto:
    def __init__(self, run: Run) -> None:
        self._run, self._hub, self._arcs = run, run.hub, arc_count(run.arrays)
        self._knowledge = Knowledge(Gains.unknown(Equipment(run.arrays).size))
        self._gap = 0.99 * run.options.gap
        rows = len(run.arrays.traffic) + 2 * len(run.instance.links) + len(run.instance.fibres)
        self._length = min(max(rows / _ROWS_A_SECOND, _ROUND_LENGTH[0]), _ROUND_LENGTH[1])
        self._longest = min(max(_ROUND_SHARE * run.allowance.left, self._length), _ROUND_LENGTH[1])
        self._root_rounds_left = 3
        self._open: list[Packed] = [ROOT]
        self._lent: dict[int, list[Packed]] = {}
        self._closed_bound = math.inf
        self._jobs = self._rounds = self._proofs = self._idle_searches = 0
        self._proven = False
        self._random, self._promising = random.Random(run.options.seed), [ROOT]
        self._fresh_routes: dict[Column, None] = {}
        # How far each kind of job has lately narrowed the gap, and the turns since it had one.
        self._worth = {"search": math.inf, "tree": math.inf}
        self._waiting = {"tree": 0, "search": 0}

    def search(self) -> None:
        run = self._run
        run.offer(complete(run.arrays))
        while not (run.allowance.spent or self._proven) and (grant := self._grant()):
            cost, bound, kinds = self._hub.cost, self._hub.lower_bound, self._kinds()
            if "proof" in kinds:
                grant = self._grant(2**self._proofs) or grant
            self._work(kinds, grant)
            self._rate("search", kinds, cost - self._hub.cost if cost < math.inf else 0.0)
            self._rate("tree", kinds, (self._hub.lower_bound or 0.0) - (bound or 0.0))
            self._rounds, self._length = self._rounds + 1, min(_GROWTH * self._length, self._longest)

    def _grant(self, lengths: float = 1.0) -> Grant | None:
        allowance = self._run.allowance
        most = allowance.left - (
            0.0 if self._hub.deadline is None else min(_HANDOVER, self._hub.deadline / 10)
        )
        return allowance.grant(most=min(lengths * self._length, most)) if most > 0.05 else None

    def _kinds(self) -> list[str]:
        """A job for each worker."""
        workers, tiny = self._run.runner.workers, self._arcs <= TINY_MODEL
        if self._rounds == 0 and tiny:
            return ["proof"]
        if self._root_rounds_left and (workers > 1 or self._rounds % 2 == tiny):
            return ["root"] + ["search"] * (workers - 1)
        tree_helps = bool(self._open) and self._open[0][0] < self._closed_bound and not self._root_rounds_left
        needs_proof = not (tree_helps or self._root_rounds_left) or self._run.plan is None or tiny
        if needs_proof and self._arcs <= _HUGE_MODEL and self._rounds % 2:
            return ["proof"] + ["search"] * (workers - 1)
        kinds: list[str] = []
        for _ in range(workers):
            kind = max(self._worth, key=lambda kind: (self._waiting[kind] >= _TURNS, self._worth[kind]))
            kinds.append(kind if tree_helps and kinds.count("tree") < len(self._open) else "search")
            self._waiting = {
                each: 0 if each == kinds[-1] else turns + 1 for each, turns in self._waiting.items()
            }
        return kinds

    def _rate(self, kind: str, kinds: list[str], gain: float) -> None:
        if kind in kinds:
            gain, before = gain / kinds.count(kind), self._worth[kind]
            self._worth[kind] = gain if before == math.inf else 0.7 * gain + 0.3 * before
            if kind == "search":
                self._idle_searches = 0 if gain > 0 else self._idle_searches + 1

    def _work(self, kinds: list[str], grant: Grant) -> None:
        """Under a work limit the results are taken in the order of the jobs, so that the run repeats."""
        runner, trees = self._run.runner, kinds.count("tree")
        self._knowledge = replace(self._knowledge, plan=self._run.plan)
        self._promising = heapq.nsmallest(_PROMISING_NODES, self._open) or [ROOT]
        nodes = [heapq.heappop(self._open) for _ in range(min(len(self._open), trees * _NODES_LENT))]
        shares = [nodes[first::trees] for first in range(trees)]
        jobs = [self._job(kind, grant, shares.pop() if kind == "tree" else []) for kind in kinds]
        pending = {runner.submit(task): take for task, take in jobs}
        self._fresh_routes = {}
        while pending and not self._hub.gap_closed:
            awaited = list(pending)[: 1 if self._hub.deadline is None else None]
            if not (finished := runner.wait(awaited, self._hub.deadline)):
                break
            for ticket in finished:
                take = pending.pop(ticket)
                if ticket.outcome and (value := ticket.outcome.unwrap()) is not None:
                    take(value)
        runner.cancel(pending)
        while self._lent:
            self._reopen(self._lent.popitem()[1])
        self._run.allowance.charge(work=grant.work or 0.0)

    def _job(self, kind: str, grant: Grant, nodes: list[Packed]) -> Job:
        run, known, self._jobs = self._run, self._knowledge, self._jobs + 1
        number = self._jobs

        def task(function: Callable[..., Any], *args: Any) -> Task[Any]:
            return Task(
                function,
                (run.shared_arrays, *args, grant, 1_000_003 * run.options.seed + number),
                grant.seconds,
            )

        if kind == "root":
            self._root_rounds_left -= 1
            return task(solve_root, known), self._take_root
        if kind == "proof":
            self._proofs += 1
            return task(prove, known.cuts, self._hub.cost * (1 - self._gap), self._gap), self._take_proof
        if kind == "tree":
            self._lent[number] = nodes
            return task(explore, known, nodes, self._gap), lambda explored: self._take_tree(number, explored)
        return task(
            improve, known, self._start(), (self._hub.lower_bound or 0.0) / (1 - self._gap)
        ), self._take_search

    def _start(self) -> Packed | None:
        """A search goes on from the best design while that pays. Then it starts afresh, here or there."""
        if self._worth["search"] == math.inf:
            return ROOT
        return (None, ROOT, self._random.choice(self._promising))[self._idle_searches % 3]

    def _take_search(self, learnt: Knowledge) -> None:
        self._run.offer(learnt.plan)
        self._fresh_routes |= dict.fromkeys(learnt.routes)
        self._knowledge = replace(
            self._knowledge,
            routes=list(self._fresh_routes),
            tried=self._knowledge.tried | learnt.tried,
            rounding_loss=learnt.rounding_loss,
        )

    def _take_cuts(self, learnt: Knowledge) -> None:
        self._take_search(learnt)
        self._knowledge = replace(self._knowledge, cuts=learnt.cuts, pools=learnt.pools, gains=learnt.gains)

    def _take_root(self, root: Root) -> None:
        self._take_cuts(root.knowledge)
        self._hub.raise_bound(root.bound)
        self._root_rounds_left *= not root.finished

    def _take_tree(self, number: int, explored: Explored) -> None:
        self._take_cuts(explored.knowledge)
        del self._lent[number]
        self._reopen(explored.open_nodes)
        self._closed_bound = min(self._closed_bound, explored.closed_bound)
        unsearched = [nodes[0][0] for nodes in (self._open, *self._lent.values()) if nodes]
        self._hub.raise_bound(min(self._closed_bound, self._hub.cost, *unsearched))

    def _reopen(self, nodes: list[Packed]) -> None:
        for node in nodes:
            heapq.heappush(self._open, node)

    def _take_proof(self, proof: Proof) -> None:
        self._run.offer(proof.plan)
        self._hub.raise_bound(proof.bound)
        self._run.infeasible, self._proven = proof.bound == math.inf, proof.finished
