"""A relaxation of one layer that has only its modules and `cutsets`. It is weak, but quick to branch on."""

from __future__ import annotations

from solvers.core.allowance import ITERATIONS_PER_WORK, Effort
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut, Master, add_cuts
from solvers.core.milp import NO_HEURISTICS, Ending
from solvers.modular.auto.cutsets import Separator

_ROUNDS, _TRIES, _CUTS_A_ROUND = 30, 300, 25
_WORK_OF_A_ROUND, _SHARE_OF_THE_ROUNDS = 0.05, 0.15
_SPARE = 0.7  # modules: a cut with more to spare at the root is left out of the branching
_GAP, _POINTS_SEPARATED = 2e-3, 4


class CutMaster:
    def __init__(self, master: Master, separator: Separator, seed: int) -> None:
        self._master, self._separator, self._seed = master, separator, seed

    def tighten(self, effort: Effort) -> float:
        """The bound of the linear relaxation, after some rounds of cuts."""
        program, end = (
            self._master.program(self._seed),
            effort.spent + _SHARE_OF_THE_ROUNDS * effort.allowance.amount,
        )
        cuts: list[Cut] = []
        solution = program.solve(relax=True)
        for done in range(_ROUNDS):
            if solution.values is None or effort.spent > end:
                break
            new = self._violated(solution.values, done % 3 == 0, effort)
            cuts += new
            add_cuts(program, new)
            solution = program.solve(relax=True)
        if solution.values is not None:
            self._master.rows += [cut for cut in cuts if cut.violation(solution.values) > -_SPARE]
        return solution.bound

    def branch(self, effort: Effort) -> float:
        """Solve, cut the whole points off, and solve again."""
        bound = 0.0
        while effort.left > 0:
            options = {
                "mip_improving_solution_save": True,
                "mip_allow_restart": False,
                "mip_pscost_minreliable": 4,
            }
            program = self._master.program(self._seed, **options, **NO_HEURISTICS)
            solution = program.solve(effort.budget(0.97), _GAP)
            effort.count(0.1 + solution.iterations / ITERATIONS_PER_WORK)
            bound = max(bound, solution.bound)
            if solution.ending is not Ending.OPTIMAL:
                break
            points = program.incumbents()[-_POINTS_SEPARATED:]
            if not (new := [cut for point in points for cut in self._violated(point, True, effort)]):
                break
            self._master.rows += new
        return bound

    def _violated(self, point: Floats, with_new_sides: bool, effort: Effort) -> list[Cut]:
        effort.count(_WORK_OF_A_ROUND)
        if with_new_sides:
            self._separator.add_cut_sets(point)
        return self._separator.violated(point, _TRIES, _CUTS_A_ROUND)
