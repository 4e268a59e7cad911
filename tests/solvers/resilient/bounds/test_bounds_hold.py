"""No relaxation may ever pass the optimum that brute force proves."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.parts import parts
from solvers.resilient.bounds.fibre_bound import FibreBound
from solvers.resilient.bounds.first_bound import first_bound
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.packings import worth_trying
from solvers.resilient.bounds.prover import Prover
from solvers.resilient.bounds.rounding import strongest
from solvers.resilient.bounds.units import comes_in_steps
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import Demand, Technology
from solvers.resilient.routing.volumes import volumes_and_usable
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.tiny import ZQ_TABLES, ring_instance, sketch, small_instance, tiny_instance

seeds = st.integers(0, 10**6)
# The tests share these, so that brute force solves each only once.
with_a_design = (
    st.integers(0, 80).map(tiny_instance).filter(lambda each: parts(each) and optimum(each) is not None)
)


def proven(relaxation, instance, ceiling=math.inf):
    relaxation.improve(arrays_of(instance), ceiling, Effort(Allowance(1.5, counted=True)), 0)
    return relaxation.value


def assert_holds(bound, instance):
    assert 0 <= bound <= optimum(instance) * (1 + 1e-6) + 1e-6


@pytest.mark.parametrize("relaxation", [FibreBound, LightpathBound])
@settings(max_examples=45)
@given(with_a_design)
def test_each_relaxation_stays_below_the_optimum(relaxation, instance):
    assert_holds(proven(relaxation(), instance), instance)


@settings(max_examples=30)
@given(with_a_design, st.sampled_from([1.0, 1.3, math.inf]))
def test_the_parts_add_up_whatever_the_ceiling(instance, ceiling):
    ceiling = ceiling * (optimum(instance) + 1e-9)
    assert_holds(sum(proven(Prover.of(part), part, ceiling) for part in parts(instance)), instance)


def in_steps(seed):
    instance = small_instance(seed, most_candidates=4)
    unit = max(each.capacity for each in instance.technologies) / random.Random(seed).choice([2, 2.5, 3])
    steps = [Technology(f"T{n}", n * unit, n * price) for n, price in ((1, 1.0), (2, 0.97), (3, 0.95))]
    return replace(instance, technologies=tuple(steps))


@settings(max_examples=30)
@given(seeds.map(in_steps).filter(lambda each: parts(each) and optimum(each) is not None))
def test_counting_units_stays_below_the_optimum(instance):
    assert comes_in_steps(arrays_of(instance).catalogue)
    assert_holds(proven(FibreBound(by_units=True), instance), instance)
    assert_holds(proven(FibreBound(), instance), instance)


@pytest.mark.parametrize(("size", "capacity", "cost"), [(5, 2, 15), (6, 3, 18), (6, 9, 6)])
@pytest.mark.parametrize("relaxation", [FibreBound, LightpathBound])
def test_the_ring_optima_are_reached(relaxation, size, capacity, cost):
    assert proven(relaxation(), ring_instance(size, capacity)) == pytest.approx(cost)


@pytest.mark.parametrize(("size", "capacity", "bound"), [(6, 9, 6), (6, 3, 12)])
def test_the_first_bound_counts_each_routers_ports(size, capacity, bound):
    assert first_bound(arrays_of(ring_instance(size, capacity))) == pytest.approx(bound)


def test_the_first_bound_counts_the_ports_on_the_way():
    ring = ring_instance(12, 2, [(f"v{n}", f"v{(n + 1) % 12}") for n in range(12)])
    ring = replace(ring, technologies=(Technology("T", 2, 0, 1),))
    hops = 12 * (1 + 2 + 3 + 4 + 5) + 6 * 6
    assert first_bound(arrays_of(ring)) == pytest.approx(hops / 2, rel=1e-5)


def test_a_large_plant_has_a_bound_at_once_and_leaves_a_short_run_to_the_search():
    ring = ring_instance(90, 5000, [(f"v{n}", f"v{(n + 1) % 90}") for n in range(90)])
    ring = replace(ring, technologies=(Technology("T", 5000, 1, 10),))
    prover = Prover.of(ring)
    assert proven(prover, ring) == pytest.approx(90 * 11)
    proven(prover, ring)
    assert not prover.finished
    proven(prover, ring)
    assert prover.finished
    assert not prover.has_point


def test_unsplittable_demands_lift_the_bound():
    # Three demands of 6 take three links of 10 on each side, where two would hold their volume.
    instance = replace(
        sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB": 6}),
        technologies=(Technology("T", 10, 1),),
        demands=(*(Demand(f"D{n}", "A", "B", 6) for n in range(3)), Demand("small", "A", "B", 2)),
    )
    assert worth_trying(arrays_of(instance))
    assert proven(FibreBound(), instance) == pytest.approx(9)


def test_a_large_link_is_not_swapped_for_small_ones_that_no_large_demand_fits():
    instance = replace(
        sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB": 6}),
        technologies=(Technology("small", 5, 1), Technology("large", 10, 2)),
        demands=(Demand("large", "A", "B", 6), Demand("small", "A", "B", 4), Demand("other", "B", "C", 5)),
        candidates=tuple(
            replace(each, id=f"{each.id}{n}")
            for each in sketch({"AB": 1, "BC": 1, "AC": 1}, {}).candidates
            for n in range(2)
        ),
    )
    assert diagnose(instance) is None
    assert_holds(proven(FibreBound(), instance), instance)


@settings(max_examples=60)
@given(seeds)
def test_a_rounded_cut_admits_every_count_that_survives(seed):
    rng = np.random.default_rng(seed)
    usable, need = np.sort(rng.integers(1, 12, 2)).astype(float), float(rng.integers(1, 20))
    summed = int(rng.integers(1, 4))
    present = rng.random((2, 1, 2)) * 2
    rounded = strongest(usable, np.array([need]), np.array([summed]), *present)
    counts = np.array(list(product(range(4), repeat=8))).reshape(-1, 4, 2)
    left = (counts @ usable).sum(axis=1, keepdims=True) - counts @ usable
    counts = counts[(left[:, :summed] >= need).all(axis=1)]
    supplied = (
        counts[:, :summed].sum(axis=1) @ rounded.marked[0] + counts[:, summed:].sum(axis=1) @ rounded.other[0]
    )
    assert (supplied >= rounded.need[0] - 1e-9).all()


@given(seeds, st.sampled_from(list(ZQ_TABLES)), st.booleans())
def test_demands_that_fit_a_link_fit_its_usable_capacity(seed, table, one_mix):
    rng, zq = random.Random(seed), ZQ_TABLES[table]
    amounts = [(rng.choice([0, 0, 1, 3.5]), rng.choice([0, 2, 5, 9.5])) for _ in range(7)]
    demands = [
        Demand("D", "A", "B", excess / 4 if one_mix else committed, excess) for committed, excess in amounts
    ]
    demands = [demand for demand in demands if demand.has_traffic]
    capacities = [rng.uniform(1, 8), rng.uniform(8, 25)]
    volumes, usable = volumes_and_usable(demands, zq, capacities)
    assert all(volume > 0 for volume in volumes)
    for chosen in product([0, 1], repeat=len(demands)):
        load = np.dot(chosen, [each.committed for each in demands]) + zq(
            np.dot(chosen, [each.excess for each in demands])
        )
        for capacity, most in zip(capacities, usable, strict=True):
            assert load > capacity or np.dot(chosen, volumes) <= most * (1 + 1e-9)
