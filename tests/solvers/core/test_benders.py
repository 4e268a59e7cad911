import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from solvers.core.allowance import RunLimit
from solvers.core.benders import Benders, Search, Style, Verdict
from solvers.core.benders_master import Cut, Master
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.milp import Ending
from solvers.core.runner import SerialRunner

COSTS = np.array([7.0, 5.0, 9.0])
HIDDEN = [Cut.of(range(3), row, need) for row, need in [([3, 1, 4], 11), ([1, 4, 2], 9), ([2, 0, 5], 7)]]
BEST = min(
    COSTS @ point
    for point in map(np.array, itertools.product(range(6), repeat=3))
    if all(cut.violation(point) <= 0 for cut in HIDDEN)
)


def check(points, whole):
    broken = [[cut for cut in HIDDEN if cut.violation(point) > 1e-6] for point in points]
    valid = [point for point, cuts in zip(points, broken, strict=True) if whole and not cuts]
    designs = [(SimpleNamespace(cost=COSTS @ point), point) for point in valid]
    return Verdict([cuts[0] for cuts in broken if cuts], designs)


def run(style, most=5, work=100):
    master, runner, options = Master(), SerialRunner(), Options(work_limit=work)
    master.add_columns(COSTS, most)
    hub = Hub(lambda design: [], options, runner)
    return Benders(master, check, hub, RunLimit(hub, options, runner), options, style).run(), hub


@pytest.mark.parametrize("relaxed_rounds", [0, 10])
@pytest.mark.parametrize("search", Search)
def test_every_search_reaches_the_optimum(search, relaxed_rounds):
    ending, hub = run(Style(search, pool=3, epsilon=0.01, relaxed_rounds=relaxed_rounds))
    assert (ending, hub.cost) == (Ending.OPTIMAL, BEST)
    assert BEST * 0.99 - 1e-9 <= hub.lower_bound <= BEST


@pytest.mark.parametrize("search", Search)
def test_an_empty_master_proves_infeasibility(search):
    assert run(Style(search), most=1)[0] is Ending.INFEASIBLE


def test_a_stopped_epsilon_search_has_no_bound():
    ending, hub = run(Style(Search.EPSILON), work=0.03)
    assert (ending, hub.lower_bound) == (Ending.STOPPED, None)
