from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.resilient.diagnosis import diagnose, obstacles
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Site,
    Technology,
    Utilisation,
    Zq,
)
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.operator_rules import with_rules
from tests.solvers.resilient.tiny import ring_instance, sketch, small_instance, tiny_instance

TRIANGLE = {"AB": 1, "BC": 1, "AC": 1}
SPUR = TRIANGLE | {"CD": 1}


def says(diagnosis, *words):
    return all(word in f"{diagnosis.cause} {diagnosis.cure}" for word in words)


@settings(max_examples=200)
@given(
    st.integers(0, 100_000), st.sets(st.integers(0, 6), max_size=2), st.sets(st.integers(0, 12), max_size=1)
)
def test_it_never_condemns_a_feasible_instance(seed, lost_candidates, lost_fibres):
    instance = tiny_instance(seed)
    lost_candidates, lost_fibres = {f"L{n}" for n in lost_candidates}, {f"F{n}" for n in lost_fibres}
    instance = replace(
        instance,
        candidates=tuple(each for each in instance.candidates if each.id not in lost_candidates),
        fibres=tuple(each for each in instance.fibres if each.id not in lost_fibres),
        risk_groups=tuple(each for each in instance.risk_groups if lost_fibres.isdisjoint(each.fibres)),
    )
    if seed % 3 and instance.candidates and "disconnected" not in [each.kind for each in obstacles(instance)]:
        instance = with_rules(instance, seed)
        if seed % 2:  # so that the links in service matter
            instance = replace(instance, candidates=instance.candidates[1:])
    assert diagnose(instance) is None or optimum(instance) is None


def test_it_explains_most_infeasible_instances():
    infeasible = [each for each in map(small_instance, range(60)) if optimum(each) is None]
    kinds = Counter(found.kind for found in map(diagnose, infeasible) if found)
    assert kinds.total() > len(infeasible) / 2
    assert {"isolating_failure", "bond"} <= kinds.keys()


def test_a_spur_is_named_and_excuse_severed_offered():
    found = diagnose(sketch(SPUR, {"AD": 1, "AB": 1}))
    assert (found.kind, found.sites, found.fibres, found.demands) == (
        "isolating_failure",
        ("D",),
        ("FCD",),
        ("DAD",),
    )
    assert says(found, "FCD", "site D", "excuse_severed=true")
    assert diagnose(sketch(SPUR, {"AD": 1}, excuse_severed=True)) is None
    assert diagnose(sketch(SPUR, {"AB": 1})) is None


def test_every_spur_is_listed():
    found = diagnose(sketch(SPUR | {"AE": 1}, {"DE": 1}))
    assert (found.sites, found.fibres) == (("D", "E"), ("FCD", "FAE"))


def test_a_risk_group_that_isolates_a_site():
    found = diagnose(sketch(TRIANGLE, {"AB": 1}, risk_groups=(RiskGroup("duct", ("FAB", "FAC")),)))
    assert says(found, "risk group duct", "site A")


def test_a_site_with_no_fibre_is_never_excused():
    found = diagnose(sketch(TRIANGLE | {"DE": 1}, {"AD": 1}, excuse_severed=True))
    assert (found.kind, found.sites) == ("disconnected", ("D", "E"))


def test_a_demand_larger_than_any_technology():
    found = diagnose(sketch(TRIANGLE, {"AB": (5, 40), "AC": 1}, zq=Zq(((0, 0), (2, 1)))))
    assert (found.kind, found.demands) == ("demand_too_large", ("DAB",))
    assert says(found, "25", "10", "3 or more units", "bundle=")


def test_no_technology():
    assert diagnose(sketch(TRIANGLE, {"AB": 1}, technologies=[])).kind == "no_technology"


@pytest.mark.parametrize("candidates", [[], ["AB"], ["AB", "BC"], ["AC"]])
def test_too_few_candidates(candidates):
    found = diagnose(sketch(TRIANGLE, {"AC": 1}, candidates))
    assert found.kind == "too_few_candidates"
    assert says(found, "topology=fm")


def test_one_candidate_is_enough_along_an_excused_spur_or_within_a_site():
    assert diagnose(sketch(SPUR, {"CD": 1}, ["CD"], excuse_severed=True)) is None
    assert diagnose(sketch(SPUR, {"AD": 1}, ["AD"], excuse_severed=True)).kind == "too_few_candidates"
    assert diagnose(sketch({"AB": 1}, {"AB": 1}, routers=(Router("A", "A"), Router("B", "A")))) is None


def test_a_site_beyond_reach():
    short = [Technology("T", 10, 1, reach_km=50)]
    found = diagnose(sketch({"AB": 1, "BC": 70, "AC": 80}, {"AC": 1}, technologies=short))
    assert (found.kind, found.sites) == ("beyond_reach", ("C",))
    assert says(found, "70 km", "50 km")


def test_a_site_beyond_reach_in_one_failure_for_a_large_demand_only():
    catalogue = [Technology("small", 2, 1), Technology("large", 10, 1, reach_km=50)]
    fibres = {"AB": 1, "BC": 5, "AC": 80}
    assert diagnose(sketch(fibres, {"AC": 2}, technologies=catalogue)) is None
    found = diagnose(sketch(fibres, {"AC": 3}, technologies=catalogue))
    assert found.kind == "beyond_reach"
    assert says(found, "is cut", "80 km")


def test_the_bond_condition_is_sharp_on_a_ring():
    assert diagnose(ring_instance(5, 2)) is None
    found = diagnose(ring_instance(5, 1.9))
    assert (found.kind, len(found.sites), len(found.fibres)) == ("bond", 1, 2)
    assert says(found, "at least 4", "at most 3.8", "links of 2 or more")


def test_a_risk_group_tightens_a_bond():
    fibres = {"AB1": 1, "AB2": 1, "AB3": 1}
    instance = sketch(fibres, {"AB1": 8, "AB2": 8}, candidates=list(fibres))
    assert diagnose(instance) is None
    assert says(diagnose(replace(instance, risk_groups=(RiskGroup("duct", ("FAB1", "FAB2")),))), "duct")


def test_a_convex_table_does_not_make_shared_out_traffic_too_much():
    fibres = {"AB1": 1, "AB2": 1, "AB3": 1}
    demands, convex = {"AB1": (0, 10), "AB2": (0, 10)}, Zq(((0, 0), (10, 10), (20, 100)))
    assert diagnose(sketch(fibres, demands, candidates=list(fibres), zq=convex)) is None


@pytest.mark.parametrize(("traffic", "kind"), [(0.1, None), (0.11, "bond")])
def test_a_narrow_waist_between_two_large_halves_is_found(traffic, kind):
    halves = [[f"{half}{number}" for number in range(10)] for half in "WE"]
    pairs = [pair for half in halves for pair in combinations(half, 2)] + [("W0", "E0"), ("W1", "E1")]
    instance = Instance(
        "waist",
        tuple(Site(site) for half in halves for site in half),
        tuple(Fibre(f"F{a}{b}", a, b, 1) for a, b in pairs),
        tuple(Candidate(f"L{a}{b}", a, b) for a, b in pairs),
        (Technology("T", 10, 1),),
        tuple(Demand(f"D{a}{b}", a, b, traffic) for a in halves[0] for b in halves[1]),
    )
    found = diagnose(instance)
    assert (found and found.kind) == kind
    assert found is None or found.fibres == ("FW0E0", "FW1E1")


def with_demands(instance, **fields):
    return replace(instance, demands=tuple(replace(each, **fields) for each in instance.demands))


def test_all_obstacles_come_at_once_with_the_keys_that_cure_them():
    instance = with_demands(sketch(SPUR, {"AD": 1, "AB": 25}), max_km=1.5)
    assert [(each.kind, each.keys) for each in obstacles(instance)] == [
        ("isolating_failure", ("excuse_severed=true",)),
        ("too_far", ("max_latency_ms=none",)),
        ("demand_too_large", ("bundle=auto",)),
    ]
    assert diagnose(instance).keys == ("excuse_severed=true", "max_latency_ms=none", "bundle=auto")
    assert says(diagnose(instance), "FCD", "1.5 km", "3 or more units")


def test_unprotected_traffic_may_be_cut_off():
    assert diagnose(with_demands(sketch(SPUR, {"AD": 1}, ["AD"]), protected=False)) is None


def test_a_demand_may_be_larger_than_any_technology_if_it_is_split_or_a_link_is_upgraded():
    fibres = {"AB1": 1, "AB2": 1, "AB3": 1}
    instance = sketch(fibres, {"AB": 15}, candidates=list(fibres))
    assert diagnose(instance).kind == "demand_too_large"
    assert diagnose(replace(instance, routing="igp")) is None
    existing = tuple(ExistingLink(f"E{n}", "A", "B", 5, (f"FAB{n}",)) for n in (1, 2))
    assert diagnose(replace(instance, existing=existing)) is None
    found = diagnose(replace(instance, existing=existing[:1]))
    assert found.keys == ("bundle=auto",)
    assert says(found, "links in service", "FAB1")


def test_links_in_service_need_no_technology_and_no_reach():
    existing = (ExistingLink("E1", "A", "B", 5, ("FAB",)), ExistingLink("E2", "A", "B", 5, ("FAC", "FBC")))
    for technologies in ([], [Technology("T", 10, 1, reach_km=0.5)]):
        assert diagnose(sketch(TRIANGLE, {"AB": 5}, technologies=technologies, existing=existing)) is None


def test_links_in_service_that_share_a_fibre():
    existing = tuple(ExistingLink(f"E{n}", "A", "B", 5, ("FAB",)) for n in (1, 2))
    assert says(diagnose(sketch(TRIANGLE, {"AB": 5}, [], existing=existing)), "No link is left", "FAB")


def test_a_ceiling_is_named():
    ceiling = Utilisation(1.0, 0.8)
    assert says(diagnose(sketch(TRIANGLE, {"AB": 9}, max_utilisation=ceiling)), "carries 8 under", "80%")
    assert (
        diagnose(with_demands(sketch(TRIANGLE, {"AB": 9}, max_utilisation=ceiling), protected=False)) is None
    )
    found = diagnose(replace(ring_instance(5, 2), max_utilisation=ceiling))
    assert found.kind == "bond"
    assert says(found, "at most 3.2", "80%", "links of 2.5 or more", "max_utilisation")


def test_a_length_limit_that_no_detour_meets():
    instance = sketch({"AB": 100, "BC": 200, "AC": 200}, {"AB": 1})
    assert diagnose(with_demands(instance, max_km=100, max_km_in_failure=400)) is None
    found = diagnose(with_demands(instance, max_km=100, max_km_in_failure=399))
    assert (found.kind, found.fibres, found.keys) == (
        "too_far",
        ("FAB",),
        ("max_latency_ms_in_failure=none",),
    )
    assert says(found, "400 km (2 ms)", "FAB")


def test_a_failing_router_that_traffic_must_pass():
    instance = sketch(TRIANGLE, {"AC": 1}, ["AB1", "AB2", "BC1", "BC2"])
    assert diagnose(replace(instance, risk_groups=(RiskGroup("G", (), ("A",)),))) is None
    found = diagnose(replace(instance, risk_groups=(RiskGroup("G", (), ("B",)),)))
    assert says(found, "when router B fails", "topology=fm")


def test_a_cut_with_too_few_free_channels():
    instance = sketch(TRIANGLE, {"AB1": 8, "AB2": 8}, ["AB1", "AB2", "AC1", "AC2", "BC1", "BC2"])
    limited = replace(instance.fibres[2], free_channels=1)
    instance = replace(instance, fibres=(*instance.fibres[:2], limited))
    found = diagnose(instance)
    assert (found.kind, found.fibres) == ("too_few_channels", ("FAC",))
    assert says(found, "at least 16", "1 free channel", "at most 10", "1 more channel")
    assert diagnose(replace(instance, existing=(ExistingLink("E", "A", "C", 8, ("FAC",)),))) is None
