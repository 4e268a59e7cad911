import random
from dataclasses import replace

import pytest

from pipeline.problems.resilient.refitting import refitted
from pipeline.problems.resilient.view import view
from solvers.resilient.verifier import scenario_states
from tests.solvers.resilient.operator_rules import random_design, with_rules
from tests.solvers.resilient.tiny import tiny_instance


@pytest.mark.parametrize("routing", ["free", "igp"])
def test_the_view_agrees_with_the_verifier_under_any_rules(routing):
    seen, severing = set(), 0
    for seed in range(150):
        instance = with_rules(tiny_instance(seed), seed, routing=routing)
        instance = replace(
            instance, technologies=tuple(replace(t, capacity=3 * t.capacity) for t in instance.technologies)
        )
        if (design := refitted(instance, random_design(random.Random(seed), instance))) is None:
            continue
        seen.update(instance.rules)
        shown = view(instance, design)
        assert shown.tables[0].total[-1] == pytest.approx(design.cost)
        nominal, *states = scenario_states(instance, design)
        usual = {link.id: link.load for link in shown.layers[0].links}
        assert usual == pytest.approx(nominal.loads, abs=1e-6)
        for failure, state in zip(shown.failures, states, strict=True):
            loads = {link: load for link, load in (usual | failure.loads).items() if link not in failure.down}
            assert loads == pytest.approx(state.loads, abs=1e-6)
            best_effort = {demand.id for demand in instance.demands if not demand.protected}
            assert (failure.down, set(failure.lost)) == (state.down, state.not_due.keys() - best_effort)
            severing += bool(state.severed)
        latencies = next(table for table in shown.tables if table.title == "Demands")
        for row in latencies.rows:
            lengths = [km for state in states if (km := state.routes.km(row[0])) is not None]
            assert row[latencies.columns.index("km in a failure")] == max(lengths, default=None)
    assert severing > 3
    assert len(seen) >= 7
