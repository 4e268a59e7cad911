from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.resilient.methods import METHODS
from solvers.resilient.verifier import verify
from tests.solvers.resilient.tiny import sketch


def test_auto_finds_a_design_and_a_bound_where_no_unsplit_routing_exists():
    fibres = {"AB": 1, "AB2": 1, "AB3": 1}
    instance = sketch(fibres, {"AB": 20}, list(fibres), routing="igp")
    result = METHODS["auto"].run(instance, Options(work_limit=0.4), SerialRunner())
    assert not result.details.get("remarks")
    assert verify(instance, result.design) == []
    assert 2 - 1e-6 <= result.lower_bound <= result.design.cost == 3
