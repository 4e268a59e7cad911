import importlib.util
import math
import random
from dataclasses import asdict, replace

import pytest

from solvers.resilient.design import Design, Link
from solvers.resilient.instance import RiskGroup, Router, Technology, Zq
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import cheapest_design, simple_paths
from tests.solvers.resilient.tiny import sketch, tiny_instance

TRIANGLE = sketch({"AB": 1, "BC": 2, "AC": 4}, {"AB": 6, "BC": 4})
VALID = Design(
    7,
    (Link("LAB", "T", ("FAB",)), Link("LBC", "T", ("FBC",)), Link("LAC", "T", ("FAC",))),
    {"DAB": ("LAB",), "DBC": ("LBC",)},
    {"FAB": {"DAB": ("LAC", "LBC")}, "FBC": {"DBC": ("LAB", "LAC")}},
)


def with_link(link, cost=VALID.cost):
    return replace(VALID, cost=cost, links=tuple(link if old.id == link.id else old for old in VALID.links))


def with_failure(failure, tunnels):
    return replace(VALID, failures={**VALID.failures, failure: tunnels})


def kinds(design, instance=TRIANGLE):
    return {fault.kind for fault in verify(instance, design)}


def test_a_valid_design_passes_with_its_paths_listed_from_either_end():
    assert verify(TRIANGLE, VALID) == []
    assert verify(TRIANGLE, with_failure("FAB", {"DAB": ("LBC", "LAC")})) == []


def test_an_overload_in_one_failure_only_is_named_with_its_link_load_and_capacity():
    instance = replace(TRIANGLE, technologies=(*TRIANGLE.technologies, Technology("small", 9, 1)))
    (fault,) = verify(instance, with_link(Link("LBC", "small", ("FBC",))))
    assert (fault.kind, fault.scenario, fault.link) == ("overload", "FAB", "LBC")
    assert (fault.load, fault.capacity) == (10, 9)
    assert all(word in str(fault) for word in ("FAB", "LBC", "10", "9"))


@pytest.mark.parametrize(("capacity", "faults"), [(10 / (1 + 9e-7), set()), (10 / (1 + 2e-6), {"overload"})])
def test_loads_are_compared_with_the_tolerance(capacity, faults):
    assert kinds(VALID, replace(TRIANGLE, technologies=(Technology("T", capacity, 1),))) == faults


@pytest.mark.parametrize(
    ("points", "faults"),
    [(((0, 0), (20, 8), (40, 10)), set()), (((0, 0), (20, 1), (30, 6)), {"overload"})],
    ids=["pooling saves", "pooling hurts, past the table's end"],
)
def test_zq_applies_to_the_pooled_excess(points, faults):
    instance = sketch({"AB": 1, "BC": 2, "AC": 4}, {"AB": (0, 20), "BC": (0, 20)}, zq=Zq(points))
    assert kinds(VALID, instance) == faults


def test_a_tunnel_on_a_link_that_is_down():
    (fault,) = verify(TRIANGLE, with_failure("FAB", {}))
    assert (fault.kind, fault.scenario, fault.link, fault.demand) == ("link_down", "FAB", "LAB", "DAB")


def test_a_detour_that_shares_the_cut_fibre_is_down_too():
    faults = verify(TRIANGLE, with_link(Link("LAC", "T", ("FAB", "FBC")), cost=6))
    assert {(fault.kind, fault.scenario, fault.link) for fault in faults} == {
        ("link_down", "FAB", "LAC"),
        ("link_down", "FBC", "LAC"),
    }


def test_a_risk_group_is_a_failure():
    instance = replace(TRIANGLE, risk_groups=(RiskGroup("duct", ("FAB", "FAC")),))
    assert {(fault.kind, fault.scenario) for fault in verify(instance, VALID)} == {("link_down", "duct")}
    assert verify(replace(instance, excuse_severed=True), VALID) == []


def test_a_missing_tunnel():
    faults = verify(TRIANGLE, replace(VALID, nominal={"DAB": ("LAB",)}))
    assert {(fault.kind, fault.demand) for fault in faults} == {("missing_tunnel", "DBC")}
    assert {fault.scenario for fault in faults} == {"nominal", "FAB", "FAC"}
    assert kinds(with_failure("FAB", {"DAB": ()})) == {"missing_tunnel"}


def test_a_demand_without_traffic_needs_no_tunnel():
    assert kinds(VALID, sketch({"AB": 1, "BC": 2, "AC": 4}, {"AB": 6, "BC": 4, "AC": 0})) == set()


@pytest.mark.parametrize("tunnel", [("LAC",), ("LAC", "LAC", "LAC", "LBC"), ("LBC", "LBC")])
def test_a_broken_tunnel(tunnel):
    assert kinds(with_failure("FAB", {"DAB": tunnel})) == {"broken_tunnel"}


def test_a_tunnel_on_a_link_that_is_not_built():
    assert kinds(replace(VALID, cost=3, links=VALID.links[:2])) == {"link_not_built"}


@pytest.mark.parametrize(
    "fibres", [(), ("FAB",), ("FAC", "FAC", "FAC"), ("FAC", "FBC"), ("FAB", "FAC", "FBC")]
)
def test_a_broken_lightpath(fibres):
    faults = verify(TRIANGLE, with_link(Link("LAC", "T", fibres)))
    assert ("broken_lightpath", "LAC") in {(fault.kind, fault.link) for fault in faults}


def test_a_link_within_a_site_has_no_lightpath_and_never_fails():
    instance = sketch({"AB": 1}, {"AB": 5}, routers=(Router("A", "A"), Router("B", "A")))
    assert kinds(Design(0, (Link("LAB", "T", ()),), {"DAB": ("LAB",)}, {}), instance) == set()
    looped = Design(2, (Link("LAB", "T", ("FAB", "FAB")),), {"DAB": ("LAB",)}, {})
    assert "broken_lightpath" in kinds(looped, instance)


def test_a_lightpath_past_its_reach():
    (fault,) = verify(replace(TRIANGLE, technologies=(Technology("T", 10, 1, reach_km=3.9),)), VALID)
    assert (fault.kind, fault.link) == ("past_reach", "LAC")
    assert verify(replace(TRIANGLE, technologies=(Technology("T", 10, 1, reach_km=4),)), VALID) == []


@pytest.mark.parametrize("cost", [0, 6.9999, 7.0001, math.nan, math.inf])
def test_a_wrong_cost(cost):
    assert kinds(replace(VALID, cost=cost)) == {"wrong_cost"}


def test_fixed_costs_count():
    instance = replace(TRIANGLE, technologies=(Technology("T", 10, 1, fixed_cost=5),))
    assert kinds(VALID, instance) == {"wrong_cost"}
    assert kinds(replace(VALID, cost=22), instance) == set()


@pytest.mark.parametrize(
    ("design", "kind"),
    [
        (replace(VALID, links=(*VALID.links, VALID.links[0])), "repeated_link"),
        (replace(VALID, links=(*VALID.links, Link("LXY", "T", ()))), "unknown_id"),
        (with_link(Link("LAB", "X", ("FAB",))), "unknown_id"),
        (with_link(Link("LAB", "T", ("FXY",))), "unknown_id"),
        (with_failure("FXY", {}), "unknown_id"),
        (with_failure("FAC", {"DXY": ()}), "unknown_id"),
    ],
)
def test_unknown_and_repeated_ids(design, kind):
    assert kinds(design) == {kind}


def damaged(rng, instance, design):
    """One random change, which may or may not leave the design valid."""
    links, failures = list(design.links), dict(design.failures)
    number, demand = rng.randrange(len(links)), rng.choice(instance.demands)
    candidate = next(each for each in instance.candidates if each.id == links[number].id)
    tunnels = [
        tuple(link.id for link in path) for path in simple_paths(instance.candidates, demand.a, demand.b)
    ]
    nominal, tunnel = design.nominal, rng.choice([*tunnels, (), (candidate.id,)])
    match rng.randrange(5):
        case 0:
            links[number] = replace(links[number], technology=rng.choice(instance.technologies).id)
        case 1:
            ends = instance.site_of[candidate.a], instance.site_of[candidate.b]
            path = rng.choice([*simple_paths(instance.fibres, *ends), instance.fibres[:2]])
            links[number] = replace(links[number], fibres=tuple(fibre.id for fibre in path))
        case 2:
            nominal = {**nominal, demand.id: tunnel}
        case 3:
            failure = rng.choice(list(failures))
            failures[failure] = {**failures[failure], demand.id: tunnel}
        case 4:
            failures[rng.choice(list(failures))] = {}
    km = {fibre.id: fibre.km for fibre in instance.fibres}
    price = {technology.id: technology.cost for technology in instance.technologies}
    cost = sum(price[link.technology](sum(map(km.get, link.fibres))) for link in links)
    return Design(cost, tuple(links), nominal, failures)


def test_it_agrees_with_the_reference_checker_on_damaged_designs(shared):
    spec = importlib.util.spec_from_file_location("check_design", shared / "tools" / "check_design.py")
    reference = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(reference)
    rng, verdicts = random.Random(0), []
    for instance in map(tiny_instance, range(60)):
        design = cheapest_design(instance)
        given = asdict(instance) | {"format": "overlay-instance/1", "zq": instance.zq.points}
        for _ in range(40 if design and design.links else 0):
            trial = damaged(rng, instance, damaged(rng, instance, design) if rng.random() < 0.3 else design)
            document = asdict(trial) | {"format": "overlay-design/1", "routing": asdict(trial)}
            try:
                reference.check(given, document)
                verdicts.append(True)
            except reference.Fault:
                verdicts.append(False)
            assert (not verify(instance, trial)) == verdicts[-1], (instance, trial)
    assert min(verdicts.count(True), verdicts.count(False)) > 300
