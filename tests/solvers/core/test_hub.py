from types import SimpleNamespace

import pytest

from solvers.core.hub import Hub, Unsound
from solvers.core.method import Options
from solvers.core.result import Status
from solvers.core.runner import SerialRunner


@pytest.fixture
def hub():
    return Hub(lambda design: design.faults, Options(), SerialRunner())


def design(cost, *faults):
    return SimpleNamespace(cost=cost, faults=faults)


def test_the_status_follows_the_proof(hub):
    hub.raise_bound(5)
    assert hub.result().status is Status.NO_DESIGN
    assert hub.offer(design(10))
    assert not hub.offer(design(11))
    assert (hub.result().status, hub.result().gap) == (Status.FEASIBLE, 0.5)
    hub.raise_bound(10.00001)
    assert (hub.result().status, hub.lower_bound, hub.should_stop) == (Status.OPTIMAL, 10, True)


def test_a_tie_replaces_the_design_only_if_asked(hub):
    first, second = design(10), design(10)
    assert hub.offer(first) and not hub.offer(second) and not hub.offer(design(11), on_a_tie=True)
    assert hub.offer(second, on_a_tie=True) and hub.design is second
    assert len(hub.result().course) == 1


def test_contradictions_are_faults(hub):
    with pytest.raises(Unsound, match="overload"):
        hub.offer(design(1, "overload"))
    assert hub.design is None
    hub.offer(design(10))
    with pytest.raises(Unsound):
        hub.infeasible("no cut carries it")
    with pytest.raises(Unsound):
        hub.raise_bound(11)
