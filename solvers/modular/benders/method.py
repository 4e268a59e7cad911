"""Algorithm 3 of the thesis, on the shared Benders loop."""

from __future__ import annotations

from functools import partial

from solvers.core.array_types import Floats
from solvers.core.benders import Benders, Style, Verdict
from solvers.core.milp import Ending
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.modular.arc_flows import LightpathFlows
from solvers.modular.benders.options import BendersOptions
from solvers.modular.benders.subproblems import Answer, Question, answer_all, build, warm_start
from solvers.modular.design import Design
from solvers.modular.equipment import Equipment
from solvers.modular.instance import Instance
from solvers.modular.routing import Key, Routing
from solvers.modular.run import Run

_IDLE_ROUNDS = 40
_STYLE = Style(pool=4, relaxed_rounds=300)
# With fewer commodities, sending a subproblem to another core takes longer than solving it.
_PARALLEL_COMMODITIES = 100


def solve(instance: Instance, options: BendersOptions, runner: Runner) -> Result[Design]:
    return Run(instance, options, runner).solve(partial(_search, options))


def _search(options: BendersOptions, run: Run) -> None:
    limit = run.limit
    if options.warm_start:
        allowance = limit.grant(0.15)
        plan, iterations = limit.run(warm_start, run.shared_arrays, allowance, options.seed) or (None, 0)
        limit.charge(iterations)
        run.offer(plan)
    checker = _Checker(run, options)
    equipment = checker.equipment
    loop = Benders(equipment.master, checker.check, run.hub, limit, options, _STYLE)
    loop.start = equipment.point(run.plan) if run.plan else None
    ending = loop.run()
    if checker.needs_whole_lightpaths:
        # No linear subproblem cuts off a point that fits only if lightpaths split, so they join the master.
        checker.flows, loop.start = LightpathFlows(equipment.master, equipment, integer=True), None
        ending = loop.run()
    run.infeasible = ending is Ending.INFEASIBLE
    run.details = {"rounds": loop.rounds, "cuts": loop.cuts, "paths": sum(map(len, checker.last_used))}


class _Checker:
    def __init__(self, run: Run, options: BendersOptions) -> None:
        self._run, self._options, self._round = run, options, 0
        self.equipment = Equipment(run.arrays)
        # For each layer, the known routes and the round in which each last carried flow.
        self.last_used: tuple[dict[Key, int], ...] = ({}, {})
        self.needs_whole_lightpaths = False
        self.flows: LightpathFlows | None = None

    def check(self, points: list[Floats], whole: bool) -> Verdict[Design]:
        equipment, self._round = self.equipment, self._round + 1
        counts = [equipment.counts(p) if whole else (p[equipment.links], p[equipment.fibres]) for p in points]
        questions = [
            Question(over_fibres, *each, point, list(self.last_used[over_fibres]))
            for each, point in zip(counts, points, strict=True)
            for over_fibres in (False, True)
        ]
        if (answers := self._ask(questions)) is None:
            return Verdict()
        for question, (routing, _) in zip(questions, answers, strict=True):
            self._remember(self.last_used[question.over_fibres], routing)
        cuts = [cut for _, each in answers for cut in each]
        for place in range(len(points)) if whole else ():
            (upper, _), (lower, _) = answers[2 * place : 2 * place + 2]
            if place == 0 or (upper.fits and lower.fits):
                self._build(points[place], upper, lower)
        if not (whole and self._run.plan and self._run.hub.design):
            return Verdict(cuts, halt=self._must_halt)
        start = None if self.flows else equipment.point(self._run.plan)
        return Verdict(cuts, [(self._run.hub.design, start)], self._must_halt)

    @property
    def _must_halt(self) -> bool:
        return self.needs_whole_lightpaths and self.flows is None

    def _ask(self, questions: list[Question]) -> list[Answer] | None:
        run, allowance = self._run, self._run.limit.grant()
        apart = run.runner.workers > 1 and len(run.arrays.traffic) >= _PARALLEL_COMMODITIES
        batches = [[question] for question in questions] if apart else [questions]
        arguments = [(run.shared_arrays, batch, self._options.rounded_cuts, allowance) for batch in batches]
        outcomes = run.runner.run_all(
            [Task(answer_all, each, allowance.seconds) for each in arguments], run.hub.deadline
        )
        answers = [answer for outcome in outcomes for answer in outcome.unwrap() or ()]
        run.limit.charge(sum(routing.iterations for routing, _ in answers))
        return answers if len(answers) == len(questions) else None

    def _remember(self, last_used: dict[Key, int], routing: Routing) -> None:
        last_used |= {
            key: self._round for key in routing.generated if key in routing.flows or key not in last_used
        }
        if self._options.remove_idle_paths:
            for key in [key for key, used in last_used.items() if self._round - used > _IDLE_ROUNDS]:
                del last_used[key]

    def _build(self, point: Floats, upper: Routing, lower: Routing) -> None:
        run = self._run
        lightpaths = self.flows.lightpaths(point) if self.flows else None if run.arrays.whole else lower.flows
        arguments = (self.equipment.counts(point), upper.flows, lightpaths, upper.fits and lower.fits)
        plan, only_split = run.limit.run(build, run.shared_arrays, *arguments, run.limit.grant(0.2)) or (
            None,
            False,
        )
        self.needs_whole_lightpaths |= only_split
        run.offer(plan)
