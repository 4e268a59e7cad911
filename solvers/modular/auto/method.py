"""Coordinates `auto`: each worker takes the job that pays best, and what they learn is pooled."""

from __future__ import annotations

import heapq
import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from solvers.core.allowance import Allowance
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.core.schedule import Job, Schedule
from solvers.modular.auto.annealing.task import improve_by_annealing
from solvers.modular.auto.branching import Gains
from solvers.modular.auto.nodes import ROOT, Packed
from solvers.modular.auto.one_layer import bound_layer
from solvers.modular.auto.proof import arc_count, prove
from solvers.modular.auto.root import solve_root
from solvers.modular.auto.search import improve
from solvers.modular.auto.sizing.task import all_may_split, improve_by_sizing
from solvers.modular.auto.tree import explore
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.design import Design
from solvers.modular.equipment import Equipment
from solvers.modular.instance import Instance
from solvers.modular.plan import complete, loads
from solvers.modular.route_model import Column
from solvers.modular.run import Run

# Sizes of the exact model, in arcs: one that the MILP solver gets first, and one that it never gets.
TINY_MODEL = 400
_HUGE_MODEL = 200_000
_SMALL_MODEL = 3_000
# Seconds, or units of work. The first task has time for a dive; later ones grow to a share of the limit.
_TASK_LENGTH = (2.0, 15.0)
_ROWS_A_SECOND, _GROWTH, _TASK_SHARE = 100, 1.3, 0.12
_HANDOVER = 0.4
_ROOT_TASKS, _NODES_LENT, _PROMISING_NODES = 3, 3_000, 50
# A kind of job that has narrowed the gap less still gets one in this many of its turns.
_TURNS = 2
# After so many in a row that found nothing, annealing leaves its turns to the tree.
_IDLE_ANNEALINGS = 4
_ANNEALING_GROWTH = 2  # one long annealing ends cheaper than several short ones
# Once the tree's plans have stopped paying, it makes them in one of so many tasks.
_SETTLING_TURN = 5
_NEAR_A_TREE, _FEW_MODULES, _FAR_BELOW = 0.3, 6, 0.94
# A layer's bound cannot be resumed, so it gets the time of several tasks, within a share of what is left.
_LAYER_LENGTHS, _LAYER_SHARE = 4, 0.4


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    return Run(instance, options, runner).solve(_search)


def _search(run: Run) -> None:
    run.offer(complete(run.arrays))
    _Auto(run).search()


def _mean_modules(run: Run) -> float:
    """What the average link needs of the smallest module, in the first plan."""
    if run.plan is None:
        return math.inf
    return float(loads(run.arrays.links, run.plan.tunnels).sum()) / run.arrays.fibres.graph.edge_count


class _Job(Job):
    def __init__(self, auto: _Auto, function: Callable[..., Knowledge]) -> None:
        self._auto, self.function, self.tasks = auto, function, 0
        self.nodes: list[Packed] = []  # lent to its task, and kept should that fail

    def next_task(self, left: float) -> tuple[Task[Knowledge], float]:
        task, self._amount = self._auto.task_of(self, left)
        self.tasks += 1
        return task, self._amount

    def absorb(self, report: Knowledge) -> float:
        self._auto.take(self, report)
        return self._amount


class _Auto:
    def __init__(self, run: Run) -> None:
        self._run, self._hub, self._arcs, workers = run, run.hub, arc_count(run.arrays), run.runner.workers
        self._knowledge = Knowledge(Gains.unknown(Equipment(run.arrays).size))
        rows = len(run.arrays.traffic) + 2 * len(run.instance.links) + len(run.instance.fibres)
        self._length = min(max(rows / _ROWS_A_SECOND, _TASK_LENGTH[0]), _TASK_LENGTH[1])
        self._longest = min(max(_TASK_SHARE * run.limit.left, self._length), _TASK_LENGTH[1])
        self._root, self._proof = _Job(self, solve_root), _Job(self, prove)
        # Where edges need few modules, rounding decides the cost, and two more kinds of job pay.
        coarse = self._arcs > TINY_MODEL and _mean_modules(run) <= _FEW_MODULES
        by_sizes = all_may_split(run.arrays) and _mean_modules(run) >= _NEAR_A_TREE
        self._annealing = improve_by_sizing if by_sizes else improve_by_annealing
        kinds: list[Callable[..., Knowledge]] = [improve, explore, *[self._annealing] * coarse]
        self._workers = {kind: [_Job(self, kind) for _ in range(workers)] for kind in kinds}
        apart = coarse and not run.arrays.fibres.kept
        self._layer_bounds = {_Job(self, bound_layer): 0.0 for _ in range(2 * apart)}
        # How far each kind of job has lately narrowed the gap, and the turns since it had one.
        self._worth, self._waiting = dict.fromkeys(self._workers, math.inf), dict.fromkeys(self._workers, 0)
        self._open, self._root_bound, self._closed_bound = [ROOT], 0.0, math.inf
        self._routes: deque[Sequence[Column]] = deque(maxlen=workers)
        self._random, self._tasks, self._idle_searches = random.Random(run.options.seed), 0, 0
        self._proven, self._first_cost = False, run.hub.cost
        self._idle_annealings = self._idle_trees = 0

    def search(self) -> None:
        run = self._run
        schedule = Schedule(self._hub, run.options, run.runner, min(_HANDOVER, run.options.time_limit / 10))
        schedule.run(self._wanted, lambda: self._proven)
        run.details = {"remarks": schedule.remarks()}

    def _wanted(self) -> Sequence[Job]:
        root, proof, searches = self._root, self._proof, self._workers[improve]
        if (tiny := self._arcs <= TINY_MODEL) and not proof.spent:
            return [proof]
        tree_helps = root.finished and bool(self._open) and self._open[0][0] < self._closed_bound
        no_tree = root.finished and not (tree_helps or any(job.nodes for job in self._workers[explore]))
        needs_proof = (no_tree or tiny or self._run.plan is None) and self._arcs <= _HUGE_MODEL
        # A lone worker must come back to the search.
        patience = (
            sum(job.spent for jobs in self._workers.values() for job in jobs)
            if len(searches) == 1
            else math.inf
        )
        proving = [root, *self._layer_bounds] if root.tasks == 0 else [*self._layer_bounds, root]
        proving += [proof] * needs_proof
        # A large tree that starts far below the layers' own bounds will not catch up.
        if self._arcs > _SMALL_MODEL and 0 < self._root_bound < _FAR_BELOW * sum(self._layer_bounds.values()):
            tree_helps, proving = False, [job for job in proving if job is not root]
        # One worker at a time: the others search.
        due = [job for job in proving if job.spent <= patience and not job.finished][:1]
        useful = [kind for kind in self._worth if tree_helps or kind is not explore]
        if tree_helps and self._idle_annealings >= _IDLE_ANNEALINGS:
            useful.remove(self._annealing)
        kind = max(useful, key=lambda kind: (self._waiting[kind] >= _TURNS * len(useful), self._worth[kind]))
        return [*due, *self._workers[kind], *searches]

    def task_of(self, job: _Job, left: float) -> tuple[Task[Knowledge], float]:
        run, gap, amount = self._run, 0.99 * self._run.options.gap, self._length
        arguments: tuple[Any, ...] = ()
        if job.function is prove:
            arguments, amount = (self._hub.cost * (1 - gap), gap), amount * 2**job.tasks
        elif job.function is explore:
            count = min(math.ceil(len(self._open) / run.runner.workers), _NODES_LENT)
            job.nodes += [heapq.heappop(self._open) for _ in range(count)]
            arguments = (
                job.nodes,
                gap,
                self._idle_trees == 0 or self._idle_trees % _SETTLING_TURN == _SETTLING_TURN - 1,
            )
        elif job.function is bound_layer:
            arguments, amount = (
                (job is next(iter(self._layer_bounds)),),
                min(_LAYER_LENGTHS * amount, _LAYER_SHARE * left),
            )
        elif job.function is self._annealing:
            amount = min(amount * _ANNEALING_GROWTH**job.tasks / 2, max(amount / 2, left / 2))
        elif job.function is improve:
            arguments = (self._start(), (self._hub.lower_bound or 0.0) / (1 - gap))
        self._waiting = {kind: 0 if kind is job.function else n + 1 for kind, n in self._waiting.items()}
        self._length = min(_GROWTH ** (1 / run.runner.workers) * self._length, self._longest)
        self._tasks += 1
        allowance = Allowance(min(amount, left), run.options.work_limit is not None)
        known, seed = replace(self._knowledge, plan=run.plan), 1_000_003 * run.options.seed + self._tasks
        task = Task(job.function, (run.shared_arrays, known, *arguments, allowance, seed), allowance.seconds)
        return task, allowance.amount

    def _start(self) -> Packed | None:
        """A search goes on from the best design while that pays. Then it starts afresh, here or there."""
        if self._worth[improve] == math.inf:
            return ROOT
        promising = heapq.nsmallest(_PROMISING_NODES, self._open) or [ROOT]
        return (None, ROOT, self._random.choice(promising))[self._idle_searches % 3]

    def take(self, job: _Job, learnt: Knowledge) -> None:
        hub, cost, bound = self._hub, self._hub.cost, self._hub.lower_bound or 0.0
        self._run.offer(learnt.plan)
        if job is self._proof:
            hub.raise_bound(learnt.bound)
            self._run.infeasible, self._proven = learnt.bound == math.inf, learnt.finished
            return
        if job in self._layer_bounds:
            self._layer_bounds[job], job.finished = max(learnt.bound, 0.0), True
            hub.raise_bound(sum(self._layer_bounds.values()))
            return
        self._routes.append(learnt.routes)
        self._knowledge = replace(
            learnt if job.function in (solve_root, explore) else self._knowledge,
            routes=list(dict.fromkeys(route for routes in self._routes for route in routes)),
            tried=self._knowledge.tried | learnt.tried,
            rounding_loss=learnt.rounding_loss,
            open_nodes=(),
        )
        if job is self._root:
            hub.raise_bound(learnt.bound)
            self._root_bound = max(self._root_bound, learnt.bound)
            job.finished = learnt.finished or job.tasks >= _ROOT_TASKS
            return
        if job.function is explore:
            self._open, job.nodes = sorted([*self._open, *learnt.open_nodes]), []
            self._closed_bound = min(self._closed_bound, learnt.bound)
            unsearched = [self._open[:1], *(each.nodes for each in self._workers[explore])]
            hub.raise_bound(min(self._closed_bound, hub.cost, *(min(n)[0] for n in unsearched if n)))
            gain = (hub.lower_bound or 0.0) - bound
            self._idle_trees = 0 if hub.cost < cost else self._idle_trees + 1
        else:
            # Anything beats the plain first plan by far, which says nothing of later gains.
            gain = cost - hub.cost if cost < self._first_cost else 0.0
            self._idle_annealings = 0 if gain > 0 else self._idle_annealings + (job.function is not improve)
            self._idle_searches = 0 if gain > 0 else self._idle_searches + (job.function is improve)
        before = self._worth[job.function]
        self._worth[job.function] = gain if before == math.inf else 0.7 * gain + 0.3 * before
