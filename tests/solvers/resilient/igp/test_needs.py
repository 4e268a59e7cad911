"""The search's incremental ECMP against the verifier's, which shares nothing with it."""

import random
from dataclasses import replace

import numpy as np
import pytest

from solvers.resilient.design import Design, Link
from solvers.resilient.igp.destinations import new_destinations
from solvers.resilient.igp.ecmp import new_ecmp
from solvers.resilient.igp.layout import put_layout
from solvers.resilient.igp.needs import measure
from solvers.resilient.igp.network import new_network
from solvers.resilient.igp.search import Search
from solvers.resilient.igp.sizing import sized_design
from solvers.resilient.igp.starts import first_layouts, layouts_like
from solvers.resilient.instance import RiskGroup, Utilisation, Zq
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.verifier import scenario_states, verify
from tests.solvers.resilient.igp.networks import grid
from tests.solvers.resilient.operator_rules import random_design, with_rules
from tests.solvers.resilient.tiny import tiny_instance


def compare(instance, designs, dtype, tolerance):
    """One design after another in the same tables. Returns whether each scenario had a faulty route."""
    indexed = Indexed(instance)
    arrays, size, faulty = flatten(indexed), len(indexed.links) + 1, []
    network, ecmp = new_network(indexed, arrays, size), new_ecmp(new_destinations(arrays, dtype), size)
    need = np.zeros(size, dtype)
    for design in designs:
        layout = next(layouts_like(indexed, arrays, design.links))
        put_layout(arrays, network, layout)
        metrics = network.slots["metric"][: len(layout.rows)].tolist()
        slots = {indexed.links[row].id: slot for slot, row in enumerate(layout.rows) if metrics[slot]}
        fixed = {link.id: link.fibres for link in instance.existing}
        links = tuple(
            replace(link, fibres=fixed.get(link.id, link.fibres), metric=metrics[slots[link.id]])
            for link in design.links
            if link.id in slots
        )
        for scenario, state in enumerate(scenario_states(instance, replace(design, links=links))):
            faulty.append(measure(ecmp, network, scenario, need) > 0)
            assert faulty[-1] == any(fault.kind != "overload" for fault in state.faults)
            ceiling = instance.max_utilisation.failure if scenario else instance.max_utilisation.nominal
            expected = [state.loads.get(link, 0.0) / ceiling for link in slots]
            assert need[list(slots.values())] == pytest.approx(expected, rel=tolerance, abs=100 * tolerance)
    return faulty


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-6), (np.float64, 1e-12)])
def test_under_random_rules(dtype, tolerance):
    rng, faulty = random.Random(0), []
    for seed in range(50):
        instance = with_rules(tiny_instance(seed), seed, routing="igp")
        faulty += compare(instance, [random_design(rng, instance) for _ in range(2)], dtype, tolerance)
    assert min(faulty.count(True), faulty.count(False)) > 50


@pytest.mark.parametrize("mixed", [False, True], ids=["one mix of traffic", "many"])
def test_with_several_blocks_of_destinations(mixed):
    rng, instance = random.Random(1), grid(9, 8, demands=300)
    demands = [
        replace(
            each,
            excess=rng.randint(0, 9) if mixed else 2 * each.committed,
            protected=rng.random() < 0.8,
            max_km_in_failure=rng.choice([None, 92]),
        )
        for each in instance.demands
    ]
    groups = [
        RiskGroup(f"G{number}", tuple(each.id for each in rng.sample(instance.fibres, 12)), (site.id,))
        for number, site in enumerate(rng.sample(instance.sites, 20))
    ]
    instance = replace(
        instance,
        demands=tuple(demands),
        risk_groups=tuple(groups),
        zq=Zq(((0, 0), (20, 15), (90, 40))),
        max_utilisation=Utilisation(0.5, 0.9),
        excuse_severed=True,
    )
    paths = Indexed(instance).shortest_lightpaths()
    links = [
        Link(name, "T8", path.fibres, rng.randint(1, 2) * len(path.fibres))
        for name, path in paths.items()
        if len(path.fibres) == 1 or rng.random() < 0.2
    ]
    assert set(compare(instance, [Design(0, tuple(links), {}, {})], np.float32, 2e-6)) == {True, False}


def test_after_many_changes_were_accepted_and_undone_its_state_is_that_of_a_fresh_start():
    instance = with_rules(grid(3, 3), 1, ["use_cost", "unprotected", "router_failures"])
    indexed = Indexed(instance)
    search = Search(indexed, arrays := flatten(indexed), 30, 0)
    search.load(next(first_layouts(indexed, arrays)))
    costs = set()
    for _ in range(10):
        search.reshape(1.0, 1.0, 0.0, 1e6)
        search.anneal(np.arange(1, 13) / 12, 10.0, 2e5)
        design = sized_design(indexed, arrays, search.current())
        assert verify(instance, design) == []
        assert search.energy == pytest.approx(design.cost)
        costs.add(design.cost)
    assert len(costs) > 5
