"""Under each rule a bound stays below the optimum that brute force proves, and rises with the rule."""

import math
from dataclasses import replace

import pytest

from solvers.resilient.auto.parts import parts
from solvers.resilient.bounds.fibre_bound import FibreBound
from solvers.resilient.bounds.first_bound import first_bound
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.prover import Prover
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    RiskGroup,
    Router,
    Utilisation,
)
from tests.solvers.resilient.bounds.test_bounds_hold import assert_holds, in_steps, proven
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.igp.brute_force import cheapest_igp_design, tiny_igp_instance
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.operator_rules import RULES, with_rules
from tests.solvers.resilient.tiny import sketch, small_instance

TRIANGLE = {"AB": 1, "BC": 1, "AC": 1}
RELAXATIONS = [FibreBound, LightpathBound]


def with_a_design(instances, count):
    found = (each for each in instances if parts(each) and optimum(each) is not None)
    return [next(found) for _ in range(count)]


def assert_all_hold(instance):
    assert_holds(first_bound(arrays_of(instance)), instance)
    for relaxation in RELAXATIONS:
        assert_holds(proven(relaxation(), instance), instance)
    assert_holds(sum(proven(Prover.of(part), part) for part in parts(instance)), instance)


def with_fibres(instance, **by_fibre):
    return replace(
        instance, fibres=tuple(replace(each, **by_fibre.get(each.id, {})) for each in instance.fibres)
    )


@pytest.mark.parametrize("rule", RULES)
def test_each_rule(rule):
    seeds = range(100 * RULES.index(rule), 10**6)
    for instance in with_a_design((with_rules(small_instance(seed), seed, [rule]) for seed in seeds), 3):
        assert_all_hold(instance)


def test_random_mixes():
    for instance in with_a_design((with_rules(small_instance(seed), seed) for seed in range(10**6)), 12):
        assert_all_hold(instance)


def assert_holds_under_igp(instance, cost):
    assert diagnose(instance) is None
    bounds = [first_bound(arrays_of(instance)), *(proven(each(), instance) for each in RELAXATIONS)]
    assert max(bounds) <= cost * (1 + 1e-6) + 1e-6


def test_shortest_path_routing_with_random_mixes():
    instances = [each for each in map(tiny_igp_instance, range(14)) if parts(each)]
    designs = [(each, design) for each in instances if (design := cheapest_igp_design(each))]
    for instance, design in designs:
        assert_holds_under_igp(instance, design.cost)
    assert len(designs) >= 3


@pytest.mark.parametrize("traffic", [[20], [6, 6, 6], [7, 7, 6]])
def test_split_traffic_may_cost_less_than_whole_tunnels(traffic):
    fibres = {"AB1": 1, "AB2": 1, "AB3": 1}
    whole = sketch(fibres, {f"AB{n}": each for n, each in enumerate(traffic)}, list(fibres))
    split = replace(whole, routing="igp")
    assert optimum(whole) is None
    assert [cheapest_igp_design(split).cost, proven(Prover.of(split), split)] == pytest.approx([3, 3])
    assert_holds_under_igp(split, 3)


def test_counting_units():
    instances = (with_rules(in_steps(seed), seed) for seed in range(10**6))
    for instance in with_a_design(instances, 5):
        assert_holds(proven(FibreBound(by_units=True), instance), instance)


@pytest.mark.parametrize("relaxation", RELAXATIONS)
@pytest.mark.parametrize(
    ("capacity", "keep_cost", "cost"), [(10, 0, 2), (10, 0.5, 2.5), (10, 7, 3), (4, 0, 3)]
)
def test_a_link_in_service_counts_with_its_capacity_and_its_keep_cost(relaxation, capacity, keep_cost, cost):
    existing = (ExistingLink("E", "A", "B", capacity, ("FAB",), keep_cost),)
    assert proven(relaxation(), sketch(TRIANGLE, {"AB": 5}, existing=existing)) == pytest.approx(cost)


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_an_upgrade_holds_a_demand_that_no_technology_does(relaxation):
    existing = (ExistingLink("E1", "A", "B", 5, ("FAB",)), ExistingLink("E2", "A", "B", 5, ("FAC", "FBC")))
    instance = sketch(TRIANGLE, {"AB": 15}, [], existing=existing)
    assert 0 <= proven(relaxation(), instance) <= optimum(instance) == 3


@pytest.mark.parametrize("relaxation", RELAXATIONS)
@pytest.mark.parametrize(("ceilings", "cost"), [((1, 1), 3), ((1, 0.5), 6), ((0.5, 1), 3), ((0.3, 1), 4)])
def test_each_state_has_its_own_ceiling(relaxation, ceilings, cost):
    demands, candidates = {f"AB{n}": 1 for n in range(9)}, [f"{key}{n}" for key in TRIANGLE for n in range(2)]
    instance = sketch(TRIANGLE, demands, candidates, max_utilisation=Utilisation(*ceilings))
    assert proven(relaxation(), instance) == pytest.approx(cost)


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_unprotected_traffic_needs_no_second_way(relaxation):
    instance = replace(sketch(TRIANGLE, {}), demands=(Demand("D", "A", "B", 5, protected=False),))
    assert proven(relaxation(), instance) == pytest.approx(1)


@pytest.mark.parametrize(
    ("fibre", "cost"), [({"use_cost": 2}, 5), ({"use_cost": 9}, 6), ({"free_channels": 0}, 6)]
)
def test_a_lease_is_paid_or_avoided_and_a_full_fibre_is_avoided(fibre, cost):
    instance = with_fibres(sketch({"AB1": 1, "AB2": 2, "AB3": 4}, {"AB": 5}, ["AB1", "AB2"]), FAB1=fibre)
    assert proven(FibreBound(), instance) == pytest.approx(cost)
    assert 4 - 1e-6 <= proven(LightpathBound(), instance) <= cost + 1e-6


def test_too_few_channels_prove_that_there_is_no_design():
    instance = with_fibres(sketch(TRIANGLE, {"AB": 5}), FAC={"free_channels": 0})
    assert proven(FibreBound(), instance) == math.inf


def test_a_failing_router_calls_for_a_lightpath_that_passes_it_by():
    # Two rings that meet at C, whose own traffic makes a lightpath end there.
    fibres = dict.fromkeys(["AC1", "AC2", "BC1", "BC2"], 1)
    instance = sketch(fibres, {"AB": 1, "AC": 1, "BC": 1}, ["AB1", "AB2", "AC1", "AC2", "BC1", "BC2"])
    failing = replace(instance, risk_groups=(RiskGroup("G", (), ("C",)),))
    assert proven(FibreBound(), failing) == pytest.approx(optimum(failing))


def test_separate_networks_pay_a_shared_lease_once():
    instance = sketch({"AB1": 1, "AB2": 1}, {})
    instance = replace(
        with_fibres(instance, FAB1={"use_cost": 50}),
        routers=tuple(Router(site + layer, site) for site in "AB" for layer in "12"),
        candidates=tuple(Candidate(f"L{layer}{n}", f"A{layer}", f"B{layer}") for layer in "12" for n in "12"),
        demands=tuple(Demand(f"D{layer}", f"A{layer}", f"B{layer}", 1) for layer in "12"),
    )
    assert sum(proven(Prover.of(part), part) for part in parts(instance)) == pytest.approx(54)
