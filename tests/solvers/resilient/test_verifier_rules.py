import importlib.util
import random
from collections import Counter, defaultdict
from dataclasses import asdict, replace

import pytest

from solvers.resilient.design import Design, Link
from solvers.resilient.instance import ExistingLink, RiskGroup, Scenario, Technology, Utilisation, Zq
from solvers.resilient.verifier import Hop, scenario_states, verify
from tests.solvers.resilient.operator_rules import random_design, with_rules
from tests.solvers.resilient.test_verifier import TRIANGLE, VALID, kinds, with_failure, with_link
from tests.solvers.resilient.tiny import sketch, tiny_instance


def changed(instance, table, row_id, **fields):
    rows = tuple(replace(row, **fields) if row.id == row_id else row for row in getattr(instance, table))
    return replace(instance, **{table: rows})


def on_shortest_paths(fibres, demands, metrics=(), **more):
    """A link along each fibre, with metric 1 unless given."""
    instance = sketch(fibres, demands, list(fibres), routing="igp", **more)
    links = tuple(Link(f"L{key}", "T", (f"F{key}",), dict(metrics).get(key, 1)) for key in fibres)
    return instance, Design(sum(fibres.values()), links, {}, {})


def state(instance, design, *fibres, routers=()):
    scenario = Scenario("trial" if fibres or routers else None, frozenset(fibres), frozenset(routers))
    return next(scenario_states(instance, design, [scenario]))


def test_the_cost_is_compared_relatively_however_small_the_prices():
    instance = replace(TRIANGLE, technologies=(Technology("T", 10, 1e-9),))
    assert kinds(replace(VALID, cost=7e-9), instance) == set()
    assert kinds(replace(VALID, cost=6e-9), instance) == {"wrong_cost"}


def test_an_existing_link_is_kept_or_upgraded_on_its_own_lightpath():
    instance = sketch({"AB": 1, "BC": 2, "AC": 4}, {"AB": 6, "BC": 4}, ["AB", "BC"])
    instance = replace(instance, existing=(ExistingLink("LAC", "A", "C", 5, ("FAC",), keep_cost=20),))
    assert kinds(with_link(Link("LAC", None, ("FAC",)), 23), instance) == {"overload"}
    assert kinds(with_link(Link("LAC", "T", ("FAC",)), 27), instance) == set()
    assert "moved_lightpath" in kinds(with_link(Link("LAC", "T", ("FAB", "FBC")), 26), instance)
    assert kinds(with_link(Link("LAB", None, ("FAB",))), instance) == {"missing_technology"}


def test_each_ceiling_holds_in_its_own_scenarios():
    def overloads(*ceilings):
        faults = verify(replace(TRIANGLE, max_utilisation=Utilisation(*ceilings)), VALID)
        return {fault.scenario for fault in faults}

    assert (overloads(0.6, 1), overloads(0.5, 1), overloads(1, 0.9)) == (set(), {"nominal"}, {"FAB", "FBC"})
    nominal = state(replace(TRIANGLE, max_utilisation=Utilisation(0.5, 1)), VALID)
    assert (nominal.room("LAB"), nominal.room("LBC")) == (-1, 1)


def test_why_a_demand_is_not_due():
    instance = sketch({"AB": 1, "BC": 2, "AC": 4}, {"AB": 6, "BC": 4}, excuse_severed=True)
    assert state(instance, VALID, routers="A").not_due == {"DAB": "router_down"}
    assert state(instance, VALID, routers="A").down == {"LAB", "LAC"}
    assert state(instance, VALID, "FAB", "FAC").not_due == {"DAB": "severed"}
    instance = changed(instance, "demands", "DBC", protected=False)
    assert state(instance, VALID).not_due == {}
    assert state(instance, VALID, "FAC").not_due == {"DBC": "unprotected"}
    assert state(instance, VALID, "FAC").loads == {"LAB": 6, "LBC": 0}


def test_a_failed_router_breaks_the_tunnels_through_it():
    instance = replace(TRIANGLE, risk_groups=(RiskGroup("C", (), ("C",)),))
    assert verify(instance, VALID) == []
    (fault,) = verify(instance, with_failure("C", {"DAB": ("LAC", "LBC")}))
    assert (fault.kind, fault.scenario) == ("link_down", "C")


def test_length_limits_leases_and_channels():
    assert kinds(VALID, changed(TRIANGLE, "demands", "DAB", max_km=1, max_km_in_failure=6)) == set()
    assert kinds(VALID, changed(TRIANGLE, "demands", "DAB", max_km=0.9)) == {"too_long"}
    assert kinds(VALID, changed(TRIANGLE, "demands", "DAB", max_km_in_failure=5.9)) == {"too_long"}
    assert kinds(replace(VALID, cost=10), changed(TRIANGLE, "fibres", "FAB", use_cost=3)) == set()
    narrow = changed(TRIANGLE, "fibres", "FAB", free_channels=1)
    assert kinds(VALID, narrow) == set()
    assert kinds(VALID, changed(narrow, "technologies", "T", channels=2)) == {"no_channels"}


def test_under_stable_only_a_broken_tunnel_moves():
    moved = with_failure("FAC", {"DAB": ("LAB",)})
    assert kinds(moved, replace(TRIANGLE, routing="stable")) == set()
    instance = sketch({"AB": 1, "AB2": 1, "AB3": 1}, {"AB": 1}, ["AB", "AB2"])
    links = (Link("LAB", "T", ("FAB",)), Link("LAB2", "T", ("FAB2",)))
    design = Design(2, links, {"DAB": ("LAB",)}, {cut: {"DAB": ("LAB2",)} for cut in ("FAB", "FAB3")})
    assert verify(instance, design) == []
    (fault,) = verify(replace(instance, routing="stable"), design)
    assert (fault.kind, fault.scenario) == ("moved_tunnel", "FAB3")


def test_each_router_splits_evenly_so_the_two_directions_differ():
    fibres = {"AB": 1, "BD": 1, "BD2": 5, "AC": 1, "CD": 1}
    nominal = state(*on_shortest_paths(fibres, {"AD": 12}))
    assert nominal.traffic["LAB"] == ((6, 0), (8, 0))
    assert nominal.loads == {"LAB": 8, "LBD": 4, "LBD2": 4, "LAC": 6, "LCD": 6}
    assert nominal.routes.km("DAD") == 6
    assert Hop("B", "D", "LBD2", 0.25) in nominal.routes.hops("DAD")
    assert Hop("D", "B", "LBD2", pytest.approx(1 / 3)) in nominal.routes.hops("DAD", backwards=True)


def test_zq_applies_to_the_excess_of_each_direction_after_the_split():
    zq = Zq(((0, 0), (10, 8), (20, 10)))
    instance, design = on_shortest_paths({"AB": 1, "AB2": 1}, {"AB": (0, 20)}, zq=zq)
    assert state(instance, design).loads == {"LAB": 8, "LAB2": 8}
    assert state(instance, design, "FAB").loads == {"LAB2": 10}


def test_a_length_limit_holds_on_every_path_with_a_share():
    instance, design = on_shortest_paths({"AB": 1, "AB2": 5}, {"AB": 1})
    instance = changed(instance, "demands", "DAB", max_km=2)
    assert kinds(design, instance) == {"too_long"}
    assert (
        kinds(replace(design, links=(design.links[0], replace(design.links[1], metric=2))), instance) == set()
    )


def test_a_demand_with_no_route_loads_nothing():
    cut = state(*on_shortest_paths({"AB": 1, "BC": 1}, {"AC": 1, "AB": 2}), "FBC")
    assert [(fault.kind, fault.demand) for fault in cut.faults] == [("no_route", "DAC")]
    assert (cut.loads, cut.routes.km("DAC"), cut.routes.hops("DAC")) == ({"LAB": 2}, None, [])
    instance = sketch({"AB": 1}, {"AB": 1}, routing="igp")
    assert kinds(Design(0, (), {}, {}), instance) == {"no_route"}


@pytest.mark.parametrize("metric", [None, 0, 65536, 1.0, True])
def test_a_metric_is_a_whole_number_in_range(metric):
    instance, design = on_shortest_paths({"AB": 1, "AB2": 1}, {"AB": 1}, {"AB": metric})
    assert kinds(design, instance) == {"bad_metric"}


def test_metrics_that_follow_km_are_rounded_half_up_and_at_least_one():
    fibres = {"AB": 2.5, "AB2": 0.2}
    for metrics, faults in (({"AB": 3}, set()), ({"AB": 2}, {"wrong_metric"})):
        instance, design = on_shortest_paths(fibres, {"AB": 1}, metrics)
        assert kinds(design, replace(instance, metrics="km")) == faults


def random_cases(count, designs):
    rng = random.Random(0)
    for seed in range(count):
        routing, metrics = rng.choice(["free", "stable", "igp", "igp"]), rng.choice(["free", "free", "km"])
        instance = with_rules(tiny_instance(seed), seed, routing=routing, metrics=metrics)
        yield from ((instance, random_design(rng, instance)) for _ in range(designs))


def test_the_hops_of_the_demands_add_up_to_the_loads_and_tell_who_is_rerouted():
    checked = 0
    for instance, design in random_cases(80, 1):
        if {fault.kind for fault in verify(instance, design)} - {"overload", "too_long", "no_route"}:
            continue
        states = list(scenario_states(instance, design))
        for each in states:
            sums, differing = defaultdict(float), set()
            for demand in instance.demands:
                for backwards in (False, True):
                    for hop in each.routes.hops(demand.id, backwards):
                        sums[hop.link, hop.router] += hop.share * demand.committed
                hops, usual = each.routes.hops(demand.id), states[0].routes.hops(demand.id)
                if hops and set(hops) != set(usual):
                    differing.add(demand.id)
            assert each.routes.rerouted() == {name: each.routes.km(name) for name in differing}
            for link, directions in each.traffic.items():
                expected = max((amount for (name, _), amount in sums.items() if name == link), default=0)
                assert max(committed for committed, _ in directions) == pytest.approx(expected)
                checked += 1
    assert checked > 500


def test_it_agrees_with_the_reference_checker_under_random_rules(shared):
    spec = importlib.util.spec_from_file_location("check_design", shared / "tools" / "check_design.py")
    reference = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(reference)
    verdicts = Counter()
    for instance, design in random_cases(200, 3):
        given = asdict(instance) | {"format": "overlay-instance/2", "zq": instance.zq.points}
        found = {fault.kind for fault in verify(instance, design)}
        try:
            reference.check(given, asdict(design) | {"format": "overlay-design/2", "routing": asdict(design)})
        except reference.Fault as fault:
            assert found, (fault, instance, design)
        else:
            assert not found, (instance, design)
        verdicts.update([(instance.routing, "valid")] if not found else found if len(found) == 1 else [])
    assert min(verdicts[routing, "valid"] for routing in ("free", "stable", "igp")) > 10
    assert {"overload", "too_long", "no_route", "no_channels", "wrong_metric", "moved_tunnel"} <= set(
        verdicts
    )
