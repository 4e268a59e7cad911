from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.parts import parts
from solvers.resilient.bounds.fibre_bound import FibreBound
from solvers.resilient.bounds.fibre_cuts import violated_cuts
from solvers.resilient.bounds.hulls import in_grains, violated_facet
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.whole_demands import scorings
from solvers.resilient.instance import Technology
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.tiny import sketch, small_instance

seeds = st.integers(0, 10**6)


def surviving(fibres, usable, need, most):
    counts = np.array(list(product(range(most + 1), repeat=fibres * len(usable))))
    counts = counts.reshape(-1, fibres, len(usable))
    capacity = counts @ usable
    return counts[capacity.sum(axis=1) - capacity.max(axis=1) >= need]


@settings(max_examples=60)
@given(seeds, st.integers(2, 3), st.booleans())
def test_an_inequality_admits_every_count_that_survives(seed, fibres, whole_sizes):
    rng = np.random.default_rng(seed)
    usable = np.sort(rng.integers(1, 9, 2) if whole_sizes else rng.uniform(0.2, 9, 2)).astype(float)
    need = float(rng.integers(1, 1 + 3 * usable.sum()))
    present = rng.random((fibres, 2)) * need / usable.sum() / (2 * fibres)
    coefficients, least = violated_facet(present, *in_grains(usable, need))
    assert (coefficients * present).sum() < least
    assert (surviving(fibres, usable, need, 4) * coefficients).sum(axis=(1, 2)).min() >= least * (1 - 1e-9)


@given(seeds)
def test_a_mix_of_counts_that_survive_violates_nothing(seed):
    usable = np.array([1.0, 3.0])
    mixed = np.random.default_rng(seed).choice(surviving(3, usable, 4, 2), 3).mean(axis=0)
    assert violated_facet(mixed, *in_grains(usable, 4)) is None


def test_a_hull_cuts_off_counts_that_rounding_lets_through():
    usable, rng = np.array([1.0, 2.0, 4.0]), np.random.default_rng(0)
    sizes = [Technology(f"T{size}", size, 1, size) for size in usable]
    arrays = arrays_of(sketch({"AB": 1, "AC": 1, "AD": 1}, {"AB": 1}, technologies=sizes))
    arrays = arrays._replace(catalogue=arrays.catalogue._replace(usable=usable))
    needs = np.full((1, 4), 5.0)
    points = [rng.random((3, 3)) * (rng.random((3, 3)) < 0.6) * 1.5 for _ in range(300)]
    rounded = [each for each in points if not violated_cuts(arrays, [each], [np.arange(3)], needs, 1)]
    assert any(violated_facet(each, *in_grains(usable, 5)) for each in rounded)


def with_ports(seed):
    instance = small_instance(seed, most_candidates=4)
    unit = max(each.capacity for each in instance.technologies) / (2 + seed % 3)
    sizes = [
        Technology(f"T{n}", n * unit, 0.1 * price, 10 * price) for n, price in ((1, 1), (2, 1.5), (4, 2.5))
    ]
    return replace(instance, technologies=tuple(sizes))


@pytest.mark.parametrize("relaxation", [FibreBound, LightpathBound])
@settings(max_examples=15)
@given(st.integers(0, 30).map(with_ports).filter(lambda each: parts(each) and optimum(each) is not None))
def test_a_bound_with_ports_of_several_sizes_stays_below_the_optimum(relaxation, instance):
    bound = relaxation()
    bound.improve(arrays_of(instance), np.inf, Effort(Allowance(1.5, counted=True)), 0)
    assert 0 <= bound.value <= optimum(instance) * (1 + 1e-6) + 1e-6


def test_a_size_just_past_a_whole_number_of_grains_does_not_count_for_one_more():
    assert in_grains(np.array([95.7, 198.3, 396.6]), 790.0) == ((1, 2, 4), 8)


@settings(max_examples=40)
@given(seeds)
def test_no_demands_that_fit_a_link_score_more_than_it(seed):
    rng = np.random.default_rng(seed)
    volumes, usable = rng.uniform(1, 8, rng.integers(1, 6)), np.array([3.0, 5.0, 10.0])
    rows = scorings(volumes, usable)
    assert len(rows)
    for links in product(range(len(usable)), repeat=3):
        loads = np.eye(3)[np.array(list(product(range(3), repeat=len(volumes))))].transpose(0, 2, 1) @ volumes
        if (loads <= usable[list(links)]).all(axis=1).any():
            assert (rows[:, links].sum(axis=1) >= rows[:, -1]).all()


def test_counting_demands_sees_that_a_link_holds_just_one():
    assert [1, 1, 3] in scorings(np.array([6.0, 6.0, 6.0]), np.array([6.0, 10.0])).tolist()
