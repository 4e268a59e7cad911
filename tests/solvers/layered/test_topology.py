"""The annealing on whole lightpaths."""

from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.layered.arrays import Arrays
from solvers.layered.auto.opening import opening
from solvers.layered.auto.topology.task import anneal
from solvers.layered.verifier import verify
from tests.solvers.layered.test_methods import solve
from tests.solvers.layered.tiny import sketch, tiny_instance


def annealed(instance, work):
    start = opening(arrays := Arrays(instance)).design
    return start, anneal(arrays, start, 0.0, Effort(Allowance(work, counted=True)), (0, 0))


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10**6), st.integers(2, 10), st.sampled_from([0.05, 1.3, 30.0]))
def test_it_obeys_every_rule(seed, sites, largest):
    instance = replace(tiny_instance(seed, sites, 4 * sites, largest), lightpath_cost=9.0, avoid_ends=False)
    if Arrays(instance).commodities:
        start, design = annealed(instance, 0.02)
        assert not verify(instance, design)
        assert design.cost <= start.cost


def test_light_traffic_between_all_sites_gets_a_ring_of_lightpaths():
    demands = {a + b: 2.0 for a, b in permutations("ABCDE", 2)}
    line = sketch({"AB": 1, "BC": 1, "CD": 1, "DE": 1}, demands, wavelengths=40, lightpath_cost=50.0)
    start, design = annealed(line, 0.1)
    assert (len(start.lightpaths), len(design.lightpaths)) == (8, 5)
    assert design.cost == pytest.approx(start.cost - 3 * 50)
    assert annealed(line, 0.1)[1] == design


@pytest.mark.parametrize("avoid_ends", [False, True])
def test_auto_gives_it_turns_unless_routes_must_avoid_their_ends(avoid_ends, monkeypatch):
    turns = []
    monkeypatch.setattr(
        "solvers.layered.auto.topology.task.anneal", lambda *given: turns.append(1) or anneal(*given)
    )
    monkeypatch.setattr("solvers.layered.auto.jobs._FIRST_SEARCH", 0.02)
    monkeypatch.setattr("solvers.layered.auto.jobs.BoundJob.finished", True)
    instance = replace(tiny_instance(0, 7, 28, 0.3), lightpath_cost=9.0, avoid_ends=avoid_ends)
    assert not verify(instance, solve("auto", instance, work_limit=0.3).design)
    assert bool(turns) != avoid_ends
