import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from solvers.core.milp import Program
from solvers.core.primal_dual import Covering, iterate


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_it_reaches_the_optimum_of_the_simplex_method(seed):
    rng = np.random.default_rng(seed)
    matrix = csr_array(rng.integers(-1, 3, (6, 9)) * (np.arange(6) > 0)[:, None] * 1.0)
    problem = Covering(matrix, matrix @ rng.random(9) - 0.1, rng.uniform(1, 5, 9), np.ones(9))
    program = Program()
    program.add_columns(problem.costs, upper=problem.upper)
    program.add_rows(matrix, problem.needs)
    point, prices = np.zeros(9), np.zeros(6)
    for _ in range(40):
        point, prices = iterate(problem, point, prices, 1.0, 500)
    proven = prices @ problem.needs + np.minimum(problem.costs - prices @ matrix, 0).sum()
    assert [problem.costs @ point, proven] == pytest.approx([program.solve().objective] * 2, abs=1e-3)
