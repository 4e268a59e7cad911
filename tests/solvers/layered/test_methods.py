"""The methods agree with each other, with brute force, and with optima worked out by hand."""

from dataclasses import replace
from functools import cache

import pytest

from solvers.core.errors import InputError
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.layered.instance import Demand, Device, Module
from solvers.layered.methods import METHODS
from solvers.layered.verifier import usage, verify
from tests.solvers.layered import brute_force
from tests.solvers.layered.tiny import sketch, tiny_instance

BARE = {"most_violated": False, "bipartition": False, "repair": False, "add_drop": False}
VARIANTS = {
    "O-BD_Feas": {**BARE, "search": "classical"},
    "O-BD_Opt": {**BARE, "search": "classical", "routing_cost": True},
    "B&C-BD_Feas": {**BARE, "search": "incumbent"},
    "B&C-BD_Opt": {**BARE, "search": "incumbent", "routing_cost": True},
    "B&C-BD_AltPol": {**BARE, "search": "incumbent", "routing_cost": True, "most_violated": True},
    "GG-BD": {**BARE, "most_violated": True, "routing_cost": True},
    "GG-BD_IR": {},
}


def solve(method, instance, runner=None, **options):
    settings = METHODS[method].options_type(**{"work_limit": 200.0, **options})
    result = METHODS[method].run(instance, settings, runner or SerialRunner())
    assert result.design is None or not verify(instance, result.design)
    return result


def proven(method, instance, **options):
    if method == "benders":
        options = {"search": "classical", **options}
    result = solve(method, instance, **options)
    assert result.status is Status.OPTIMAL, result.reason
    return result


@cache
def optimum(seed, sites=4, demands=4):
    return proven("nff", tiny_instance(seed, sites, demands)).cost


@pytest.mark.parametrize("seed", range(10))
def test_brute_force_agrees_on_the_tiniest(seed):
    instance = tiny_instance(seed, sites=3, demands=3, largest=0.33)
    best = brute_force.optimum(instance)
    for method in METHODS:
        assert proven(method, instance).cost == pytest.approx(best, rel=1e-4), method


@pytest.mark.parametrize("seed", range(16))
def test_auto_proves_the_optimum_of_nff(seed):
    assert proven("auto", tiny_instance(seed)).cost == pytest.approx(optimum(seed), rel=1e-4)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", range(3))
def test_every_benders_variant_reaches_the_optimum(variant, seed):
    result, best = solve("benders", tiny_instance(seed, 3, 4), **VARIANTS[variant]), optimum(seed, 3, 4)
    allowed = 0.01 if "search" not in VARIANTS[variant] else 1e-4
    assert result.gap <= allowed * (1 + 1e-6)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert best * (1 - 1e-4) <= result.cost <= best / (1 - allowed)


@pytest.mark.parametrize("method", METHODS)
class TestByHand:
    def test_grooming_pays_only_while_its_devices_cost_less_than_a_module(self, method):
        cheap, dear = (
            sketch({"AB": 30, "BC": 30}, {"AB": 40, "AC": 40}, multiplexer=(100, c)) for c in (10, 40)
        )
        groomed = proven(method, cheap)
        assert groomed.cost == pytest.approx(60 + 4 * 10 + 3)
        assert dict(usage(cheap, groomed.design).groomed) == pytest.approx({"B": 40})
        assert proven(method, dear).cost == pytest.approx(90 + 3 * 40 + 3)

    @pytest.mark.parametrize("rule", [{"max_hops": 1}, {"max_km": 45.0}])
    def test_a_limit_on_lightpaths_forces_grooming(self, method, rule):
        assert proven(method, sketch({"AB": 30, "BC": 30}, {"AC": 40})).cost == pytest.approx(83)
        assert proven(method, sketch({"AB": 30, "BC": 30}, {"AC": 40}, **rule)).cost == pytest.approx(103)

    def test_avoid_ends_forbids_riding_past_the_destination(self, method):
        # The traffic for B can go on to C and come back, on lightpaths and devices that have room.
        plant = {"fibres": {"AB": 1, "BC": 1}, "demands": {"AC": 40, "CB": 40, "AB": 10}, "wavelengths": 2}
        rules = {"lightpath_cost": 7.0}
        assert proven(method, sketch(**plant, **rules)).cost == pytest.approx(2 + 40 + 3 + 14)
        assert proven(method, sketch(**plant, **rules, avoid_ends=True)).cost == pytest.approx(
            2 + 40 + 3 + 21
        )

    def test_a_demand_passes_only_the_layers_below_its_own(self, method):
        instance = sketch({"AB": 5}, {"AB": 1}, layers=4)
        for layer, units, devices in (("IP", 100, 6), ("SDH", 20, 4), ("OTN", 10, 2), ("WDM", 1, 0)):
            entering = replace(instance, demands=(Demand("D", "A", "B", layer, units),))
            assert proven(method, entering).cost == pytest.approx(5 + 2 + 10 * devices)

    def test_no_traffic_costs_nothing(self, method):
        assert proven(method, sketch({"AB": 5}, {"AB": 0})).cost == 0

    def test_a_demand_far_below_the_solvers_tolerance_is_still_carried(self, method):
        result = solve(method, sketch({"AB": 5, "BC": 5}, {"AB": 50, "BC": 1e-8}), work_limit=5.0)
        assert result.cost == pytest.approx(10 + 40 + 3)

    def test_a_stranded_demand_is_proven_infeasible(self, method):
        result = solve(method, sketch({"AB": 5, "BC": 50}, {"AC": 1}, max_km=20.0))
        assert result.status is Status.INFEASIBLE
        assert (result.diagnosis.fibres, result.diagnosis.demands) == (("BC",), ("AC",))

    def test_a_fibre_with_no_module_is_not_used(self, method):
        instance = sketch({"AB": 1, "AC": 5, "BC": 5}, {"AB": 1})
        modules = tuple(Module(name, 1, 5.0, fibre=name) for name in ("AC", "BC"))
        assert proven(method, replace(instance, modules=modules)).cost == pytest.approx(10 + 20 + 3)

    def test_an_interrupted_run_claims_nothing_more(self, method):
        runner = SerialRunner()
        runner.interrupted = True
        result = solve(method, tiny_instance(1), runner)
        assert result.reason.startswith("interrupted") and result.lower_bound is None


def test_traffic_cannot_change_wavelength_where_two_lightpaths_cross():
    """By arcs, 150 passes M split as 80 + 70 before it and 100 + 50 after it. Lightpaths cannot do that."""
    room = {"A": 150, "B": 80, "C": 70, "M": 150, "X": 100, "Y": 50, "Z": 150}
    switches = [
        Device(site, "switch", capacity, capacity + (site == "Y"), site=site)
        for site, capacity in room.items()
    ]
    fibres = dict.fromkeys(["AB", "AC", "BM", "CM", "MX", "MY", "XZ", "YZ"], 1)
    instance = sketch(fibres, {"AZ": 150}, devices=switches, multiplexer=(150, 500))
    result = proven("nff", instance)
    assert result.course[-2].lower_bound == pytest.approx(1000 + 751 + 8)
    # Both lightpaths pass Y, whose three switches cost 2 more than one at X and one at Y.
    assert result.cost == pytest.approx(1000 + 753 + 8)


@pytest.mark.parametrize("method", ["nff", "benders"])
def test_the_shortest_lightpaths_give_a_design_and_no_bound(method):
    # The way over B is the shortest from A to C, but the fibres over D are lit anyway.
    instance = sketch(
        {"AB": 9, "BC": 9, "AD": 10, "DC": 10}, {"AC": 100, "AD": 100, "DC": 100}, wavelengths=2
    )
    result = solve(method, instance, shortest=1)
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, None)
    assert "bounds nothing" in result.reason
    assert result.cost > proven("nff", instance).cost


def test_the_epsilon_master_gives_no_bound_before_it_is_infeasible():
    result = solve("benders", tiny_instance(2), epsilon=0.05)
    assert [moment.lower_bound for moment in result.course[:-1]] == [None] * (len(result.course) - 1)
    assert result.lower_bound == pytest.approx(0.95 * result.cost)
    assert result.lower_bound <= optimum(2)
    assert min(result.details[key] for key in ("feasibility_cuts", "bipartition_cuts", "repairs")) > 0


def test_a_pool_has_several_points_examined_in_a_round():
    pooled, single = (solve("benders", tiny_instance(1, 5, 8), pool=pool, work_limit=0.5) for pool in (4, 1))
    assert len(pooled.subproblems) > pooled.details["rounds"]
    assert len(single.subproblems) == single.details["rounds"]


def test_a_routing_cost_gives_optimality_cuts():
    assert solve("benders", tiny_instance(0, 3, 4), **VARIANTS["O-BD_Opt"]).details["optimality_cuts"] > 0
    assert "optimality_cuts" not in solve("benders", tiny_instance(0, 3, 4), **VARIANTS["O-BD_Feas"]).details


def test_nff_says_when_it_is_too_large_and_when_it_has_only_its_start(monkeypatch):
    monkeypatch.setattr("solvers.layered.nff.method._MOST_VARIABLES", 10)
    result = solve("nff", tiny_instance(0))
    assert (result.status, result.lower_bound, result.details) == (
        Status.FEASIBLE,
        None,
        {"only_start": True},
    )
    assert "too large" in result.reason and "plain start" in result.reason
    assert solve("nff", tiny_instance(0), start=False).status is Status.NO_DESIGN


@pytest.mark.parametrize("bad", [{"shortest": 0}, {"pool": 0}, {"epsilon": 0.0}, {"epsilon": 1.0}])
def test_options_out_of_range_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        METHODS["benders"].options_type(**bad)


@pytest.mark.parametrize("seed", range(6))
def test_the_explicit_formulation_has_the_same_optimum(seed):
    result = solve("eff", tiny_instance(seed), start=False)
    assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(optimum(seed), rel=1e-4))
    assert result.details["columns"] > result.details["stretches"] > 0
