import pytest

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.resilient.auto.jobs import Board, BoundJob
from solvers.resilient.complete.task import quick_design
from solvers.resilient.verifier import verify
from tests.solvers.resilient.tiny import sketch


@pytest.mark.parametrize(
    ("options", "least", "most"), [(Options(), 1 - 1e-8, 1), (Options(gap=0.1), 0.9, 0.96)]
)
def test_a_bound_is_proven_up_to_the_cost_unless_a_gap_is_allowed(options, least, most):
    instance = sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB": 6})
    hub = Hub(lambda design: verify(instance, design), options, SerialRunner())
    hub.offer(quick_design(instance, None))
    task, _ = BoundJob(Board(instance, options, hub), instance).next_task(10.0)
    assert least <= task.args[1].ceiling / hub.cost <= most
