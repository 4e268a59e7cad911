"""The parts of `auto`, on instances too large for its exact model to cover for them."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance
from solvers.core.milp import Budget
from solvers.core.process_runner import ProcessRunner
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import resource_loads
from solvers.layered.auto.bounds import bound_by_degrees, solve_relaxation, solve_root
from solvers.layered.auto.opening import opening
from solvers.layered.auto.reach import bound_by_reach
from solvers.layered.auto.search.pieces import read_routing
from solvers.layered.auto.search.task import _Spell, search
from solvers.layered.verifier import verify
from tests.solvers.layered.test_methods import optimum, solve
from tests.solvers.layered.tiny import sketch, tiny_instance


@pytest.mark.parametrize("seed", range(16))
def test_each_bound_is_at_least_the_one_before_and_at_most_the_optimum(seed):
    arrays = Arrays(tiny_instance(seed))
    root = solve_root(arrays, (), Allowance(), 0)
    whole = solve_relaxation(arrays, root.cuts, math.inf, Allowance(), 1e-9, 0)
    assert max(opening(arrays).lower_bound, root.lower_bound) <= whole.lower_bound + 1e-6
    assert whole.lower_bound <= optimum(seed) + 1e-6


def test_the_root_knows_that_lit_fibres_hold_a_tree():
    ring = sketch({"AB": 1, "BC": 2, "CD": 3, "DA": 4}, {"AC": 1, "BD": 1, "AB": 1}, wavelengths=40)
    arrays = Arrays(ring)
    assert solve_root(arrays, (), Allowance(), 0).lower_bound == pytest.approx(arrays.device_floor + 6)


def test_a_cutoff_below_the_optimum_is_all_that_is_proven():
    arrays = Arrays(tiny_instance(3))
    cutoff = 0.5 * arrays.device_floor
    assert solve_relaxation(arrays, (), cutoff, Allowance(), 1e-9, 0).lower_bound == cutoff


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 10), st.sampled_from([0.05, 1.3, 30.0]))
def test_the_search_obeys_every_rule_and_keeps_true_loads(seed, sites, largest):
    instance = tiny_instance(seed, sites, 4 * sites, largest)
    arrays = Arrays(instance)
    if not arrays.commodities:
        return
    start = opening(arrays).design
    for origin in (start, np.zeros(len(arrays.offers))):
        spell = _Spell(arrays, origin, Budget(work=0.02), (seed, 0))
        design = spell.run(0.0)
        assert not verify(instance, design)
        assert design.cost == pytest.approx(spell._best_cost)
        assert origin is not start or design.cost <= start.cost + 1e-9
        loads = resource_loads(arrays, read_routing(arrays, spell._network, spell._owners))
        assert spell._network.resources["load"] == pytest.approx(loads, abs=1e-8)


def test_a_search_that_starts_far_from_fitting_keeps_to_its_budget():
    arrays = Arrays(tiny_instance(1, 10, 40, 30.0))
    spell = _Spell(arrays, np.zeros(len(arrays.offers)), Budget(work=0.2), (0, 0))
    spell.run(0.0)
    assert 1 <= spell._share_used() < 3


def test_the_search_alone_finds_nearly_all_tiny_optima():
    ratios = []
    for seed in range(16):
        arrays = Arrays(tiny_instance(seed))
        design = search(arrays, opening(arrays).design, optimum(seed) + 1e-6, Budget(work=0.1), (seed, 0))
        ratios.append(design.cost / optimum(seed))
    assert min(ratios) >= 1 - 1e-4
    assert sum(ratio <= 1 + 1e-4 for ratio in ratios) >= 13


@pytest.mark.parametrize("seed", [108, 120, 139])
def test_a_task_that_ends_early_leaves_its_work_to_the_next(seed):
    instance = tiny_instance(seed, 3 + seed % 2, 2 + seed % 5, [0.4, 1.3, 4][seed % 3])
    assert solve("auto", instance, work_limit=2.0).status == "optimal"


def test_a_work_limit_repeats_on_two_workers_and_a_gap_ends_the_run():
    instance = replace(tiny_instance(5, 9, 40), avoid_ends=False)
    with ProcessRunner(2) as runner:
        first, second = (solve("auto", instance, runner, work_limit=0.3) for _ in range(2))
        assert (first.design, first.lower_bound) == (second.design, second.lower_bound)
        assert first.cost < opening(Arrays(instance)).design.cost
        assert solve("auto", instance, runner, gap=0.6).reason == "the gap asked for was reached"


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_by_reach_and_by_degrees_hold(seed):
    arrays = Arrays(tiny_instance(seed))
    for bound in (bound_by_reach, bound_by_degrees):
        assert (bound(arrays, (), Allowance(), 0).lower_bound or 0.0) <= optimum(seed) + 1e-6


@pytest.mark.parametrize(
    ("bound", "rules"),
    [
        (bound_by_reach, {"max_hops": 2}),
        (bound_by_degrees, {"lightpath_cost": 9.0}),
    ],
)
def test_they_prove_more_than_the_root_on_a_larger_ring(bound, rules):
    sites = "ABCDEFGHI"
    fibres = {a + b: 2 for a, b in zip(sites, sites[1:] + sites[0], strict=True)}
    arrays = Arrays(sketch(fibres, {a + b: 9 for a, b in permutations(sites, 2)}, wavelengths=40, **rules))
    root = solve_root(arrays, (), Allowance(), 0)
    design = search(arrays, opening(arrays).design, 0.0, Budget(work=0.3), (0, 0))
    assert root.lower_bound * 1.001 < bound(arrays, root.cuts, Allowance(), 0).lower_bound <= design.cost


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_by_degrees_stays_below_a_design_when_lightpaths_are_nearly_full(seed):
    random, sites = Random(seed), "ABCDEF"
    fibres = {a + b: 2 for a, b in zip(sites, sites[1:] + sites[0], strict=True)}
    demands = {a + b: random.randint(1, 36) for a, b in permutations(sites, 2)}
    arrays = Arrays(sketch(fibres, demands, wavelengths=40, lightpath_cost=random.choice([5.0, 50.0])))
    design = search(arrays, opening(arrays).design, 0.0, Budget(work=0.3), (0, 0))
    assert (
        opening(arrays).lower_bound < bound_by_degrees(arrays, (), Allowance(), 0).lower_bound <= design.cost
    )
