"""Has the points of each round examined, one task each, and keeps count."""

from __future__ import annotations

from collections import Counter
from functools import partial

import numpy as np

from solvers.core.allowance import RunLimit
from solvers.core.array_types import Floats
from solvers.core.benders import Check, Verdict
from solvers.core.hub import Hub
from solvers.core.result import Subproblem
from solvers.core.runner import Runner, Task
from solvers.layered.benders.decomposition import Decomposition
from solvers.layered.benders.examine import Finding, examine
from solvers.layered.benders.options import BendersOptions
from solvers.layered.design import Design


class Rounds:
    def __init__(self, hub: Hub[Design], limit: RunLimit, options: BendersOptions, runner: Runner) -> None:
        self._hub, self._limit, self._options, self._runner = hub, limit, options, runner
        self.subproblems: list[Subproblem] = []
        self.counts: Counter[str] = Counter()
        # Whether the last round's best point fits arc by arc, but not on whole lightpaths.
        self.unbuildable = False

    def checking(self, parts: Decomposition) -> Check:
        return partial(self._check, self._runner.share(parts), np.array(parts.master.costs), parts.surcharge)

    def _check(
        self, parts: Decomposition, costs: Floats, surcharge: float, points: list[Floats], whole: bool
    ) -> Verdict[Design]:
        self.counts["rounds"] += 1
        allowance = self._limit.grant(0.9)
        tasks = [
            Task(examine, (parts, point, self._options, number, allowance), allowance.seconds)
            for number, point in enumerate(points, len(self.subproblems))
        ]
        findings = []
        for number, outcome in enumerate(self._runner.run_all(tasks, self._hub.deadline), 1):
            findings.append(finding := outcome.unwrap() or Finding())
            self._count(finding)
            name = f"round {self.counts['rounds']}, point {number}"
            cost = None if finding.design is None else finding.design.cost
            self.subproblems.append(Subproblem(name, finding.status, outcome.seconds, outcome.node, cost))
        best = findings[0]
        self.unbuildable = best.status == "fits" and (
            best.design is None or best.design.cost > float(costs @ points[0] + surcharge) * (1 + 1e-6)
        )
        designs = [(finding.design, None) for finding in findings if finding.design is not None]
        return Verdict([cut for finding in findings for _, cut in finding.cuts], designs)

    def _count(self, finding: Finding) -> None:
        self._limit.charge(finding.iterations)
        self.counts.update(f"{kind}_cuts" for kind, _ in finding.cuts)
        self.counts["repairs"] += finding.status == "repaired"
