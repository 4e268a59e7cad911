import pytest

from pipeline.problems.resilient.view import view
from solvers.resilient.verifier import scenario_states
from tests.solvers.resilient.brute_force import cheapest_design
from tests.solvers.resilient.tiny import tiny_instance


def test_the_view_agrees_with_the_verifier_in_every_scenario():
    severing = 0
    for instance in map(tiny_instance, range(60)):
        if (design := cheapest_design(instance)) is None:
            continue
        shown = view(instance, design)
        nominal, *states = scenario_states(instance, design)
        usual = {link.id: link.load for link in shown.layers[0].links}
        assert usual == pytest.approx(nominal.loads, abs=1e-6)
        for failure, state in zip(shown.failures, states, strict=True):
            loads = {link: load for link, load in (usual | failure.loads).items() if link not in failure.down}
            assert loads == pytest.approx(state.loads, abs=1e-6)
            assert (failure.id, failure.down, set(failure.lost)) == (
                state.scenario.name,
                state.down,
                state.severed,
            )
            severing += bool(state.severed)
    assert severing > 3
