import math

import numpy as np
import pyomo.environ as pyo
import pytest

from solvers.core.formulation import solve_model
from solvers.core.milp import Budget, Ending, Program


def covering():
    program = Program()
    program.add_columns([3, 5], integer=True)
    program.add_rows([([0, 1], [2, 4])], lower=5)
    return program


def test_solves_the_program_and_its_relaxation():
    program = covering()
    relaxed = program.solve(relax=True)
    assert (relaxed.objective, relaxed.duals[0]) == pytest.approx((6.25, 1.25))
    whole = program.solve(start=[3, math.nan])
    assert (whole.ending, whole.objective, whole.bound) == (Ending.OPTIMAL, 8, 8)


def test_a_spent_budget_proves_nothing():
    solution = covering().solve(Budget(seconds=0))
    assert (solution.ending, solution.values, solution.bound) == (Ending.STOPPED, None, -math.inf)


def test_a_stopped_solve_keeps_its_bound_below_the_optimum():
    def hard():
        rng, program = np.random.default_rng(1), Program()
        program.add_columns(rng.integers(20, 60, 30), upper=1, integer=True)
        program.add_rows([(range(30), rng.integers(1, 50, 30)) for _ in range(6)], lower=330)
        return program

    assert hard().solve(Budget(work=0)).bound <= hard().solve().objective


def test_a_row_without_columns_can_be_infeasible():
    program = Program()
    program.add_rows([((), ())], lower=1)
    assert program.solve().ending is Ending.INFEASIBLE


@pytest.mark.parametrize(
    ("need", "ending", "objective"), [(3, Ending.OPTIMAL, 11), (9, Ending.INFEASIBLE, math.inf)]
)
def test_a_pyomo_model_is_solved_and_loaded(need, ending, objective):
    model = pyo.ConcreteModel()
    model.units = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(0, 4))
    model.cover = pyo.Constraint(expr=2 * model.units >= need)
    model.cost = pyo.Objective(expr=5 * model.units + 1)
    solution = solve_model(model)
    assert (solution.ending, solution.objective) == (ending, objective)
    assert model.units.value == (2 if ending is Ending.OPTIMAL else None)
