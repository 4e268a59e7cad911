import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import overlay_planner as op
from pipeline.cases import plan_case, plan_sweep
from pipeline.config.studies import plain_grid
from pipeline.network import Network, network_of
from pipeline.problem import problem_named
from pipeline.problems.resilient import formats
from solvers.core.errors import InputError
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import (
    Demand,
    ExistingLink,
    Fibre,
    RiskGroup,
    Site,
    Technology,
    Utilisation,
)
from solvers.resilient.methods import METHODS
from tests.pipeline.commands.slow_method import KNOWN_DESIGN
from tests.pipeline.triangle import DESIGN, INSTANCE, write_triangle

RING = Network(
    "ring",
    tuple(Site(name, region="west" if name in "ABC" else "east") for name in "ABCD"),
    tuple(Fibre(a + b, a, b, 100.0) for a, b in ("AB", "BC", "CD", "DA", "AC")),
    (Demand("big", "A", "B", 250_000), Demand("far", "B", "D", 10_000)),
    technologies=(Technology("100G", 100_000, 1, 50),),
)
IN_SERVICE = ExistingLink("A-B", "B", "D", 40_000, ())
TRIANGLE = formats.parse_instance(INSTANCE)


def case(keys="", **changes):
    return plan_case(replace(RING, **changes), keys.split())


def built(keys="", **changes):
    return case(keys, **changes).instance()


def limits(instance):
    return [(demand.max_km, demand.max_km_in_failure) for demand in instance.demands]


def test_every_rule_survives_its_file_and_version_1_gives_none_a_meaning():
    instance = built(
        "routing=igp metrics=km protect=sites max_utilisation=80% max_latency_ms=5 bundle=2",
        existing=(replace(IN_SERVICE, keep_cost=3, metric=7),),
        fibres=tuple(replace(fibre, use_cost=5, free_channels=0) for fibre in RING.fibres),
        demands=(replace(RING.demands[0], protected=False),),
    )
    document = json.loads(json.dumps(formats.instance_document(instance)))
    assert len(instance.rules) == 8 and document["format"] == "overlay-instance/2"
    assert formats.parse_instance(document) == instance
    nonsense = {"format": "overlay-instance/1", "routing": 5, "existing": "x", "currency": [1]}
    document["fibres"][0] |= {"use_cost": "dear", "geometry": "LINESTRING", "free_chanels": 1}
    assert formats.parse_instance(document | nonsense).rules == ()


def test_a_design_has_the_version_of_its_instance_and_no_tunnels_under_igp():
    design = formats.parse_design(DESIGN)
    assert formats.design_file(TRIANGLE, design, 36400) == DESIGN
    ruled = replace(TRIANGLE, routing="stable")
    assert formats.design_file(ruled, design, 36400) == DESIGN | {"format": "overlay-design/2"}
    kept = Design(0.0, (Link("E", None, ("F0",), 4),), {}, {})
    document = formats.design_file(replace(TRIANGLE, routing="igp"), kept, None)
    assert "routing" not in document and formats.parse_design(document) == kept


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"existing": (ExistingLink("L0", "A", "B", 1, ("F0",)),)}, "a candidate has the id"),
        ({"existing": (ExistingLink("E", "A", "B", 1, ("F1",)),)}, "no path from A to B"),
        ({"existing": (ExistingLink("E", "A", "B", 1, ("F0", "F0", "F0")),)}, "no path from A to B"),
        ({"existing": (ExistingLink("E", "A", "B", 1, ("F0",), metric=0),)}, "from 1 to 65535"),
        ({"risk_groups": (RiskGroup("G", (), ("Z",)),)}, "unknown router 'Z'"),
        ({"max_utilisation": Utilisation(80, 1)}, "max_utilisation.nominal: 80 is out of range"),
        ({"routing": "ospf"}, "Valid: free, stable, igp"),
    ],
)
def test_a_bad_rule_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        op.load(replace(TRIANGLE, **change))


def test_a_key_at_its_default_and_what_only_describes_change_no_name():
    idle = "routing=free protect=fibres growth=1 max_utilisation=100% existing=none max_latency_ms=none"
    drawn = tuple(replace(fibre, geometry=((0, 0), (1, 1))) for fibre in RING.fibres)
    plain, same = case(), case(idle, currency="EUR", fibres=drawn)
    assert (same.folder, same.label, same.fingerprint) == (plain.folder, plain.label, plain.fingerprint)
    assert same.axes == plain.axes and same.instance().currency == "EUR"


def test_rules_are_swept_and_name_their_cases():
    plan = plan_sweep(RING, ["routing=free,igp", "metrics=free,km", "max_utilisation=80%"])
    assert [each.label for each in plan.cases] == [
        "ring auto max_utilisation=0.8 routing=free",
        "ring auto max_utilisation=0.8 routing=igp metrics=free",
        "ring auto max_utilisation=0.8 routing=igp metrics=km",
    ]


@pytest.mark.parametrize(
    ("stated", "keys", "ceilings"),
    [
        ({"max_utilisation": "80%"}, "", (0.8, 0.8)),
        ({"max_utilisation": 0.8, "max_utilisation_nominal": 0.8}, "max_utilisation=0.9", (0.9, 0.9)),
        ({"max_utilisation": 0.9, "max_utilisation_nominal": 0.6}, "max_utilisation=0.8", (0.6, 0.8)),
        ({"max_utilisation_nominal": 0.6}, "max_utilisation=0.5", (0.5, 0.5)),
        ({}, "max_utilisation_nominal=60%", (0.6, 1)),
    ],
)
def test_a_typed_ceiling_takes_the_place_of_the_files(stated, keys, ceilings):
    assert built(keys, settings=stated).max_utilisation == Utilisation(*ceilings)


@pytest.mark.parametrize(
    "key", ["max_utilisation=80", "growth=130%", "growth=0", "max_stretch=0.5", "max_tunnel=1", "protect=all"]
)
def test_a_bad_value_names_its_key(key):
    with pytest.raises(InputError, match=key.partition("=")[0]):
        built(key)


def test_latency_and_stretch_become_lengths():
    own = {"demands": (replace(RING.demands[0], max_km=3000), RING.demands[1])}
    assert limits(built(settings={"max_latency_ms": 5}, **own)) == [(3000, None), (1000, None)]
    assert limits(built("max_latency_ms=5 max_latency_ms_in_failure=8ms", **own)) == [(1000, 1600)] * 2
    assert limits(built("max_stretch=1.5 max_latency_ms=1")) == [(150, None), (200, None)]
    assert built("max_latency_ms=none", **own).rules == ()


@pytest.mark.parametrize(
    ("protect", "count", "excused"), [("routers", 4, False), ("sites", 4, True), ("pairs", 9, True)]
)
def test_protect_adds_each_failure_once(protect, count, excused):
    duct = RiskGroup("duct", ("BC", "AB"))
    instance = built(f"protect={protect}", risk_groups=(duct,))
    assert (instance.risk_groups[0], len(instance.risk_groups) - 1) == (duct, count)
    assert instance.excuse_severed is excused and op.load(instance, protect=protect) == instance
    assert not built(f"protect={protect} excuse_severed=false").excuse_severed


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(1, 1e6), st.floats(0, 1e6), st.integers(1, 400))
def test_tunnels_are_the_fewest_that_fit_and_add_up(committed, excess, gigabits):
    instance = built(f"max_tunnel={gigabits}G zq=low", demands=(Demand("d", "A", "B", committed, excess),))
    count, most = len(instance.demands), gigabits * 1000
    assert sum(each.committed + each.excess for each in instance.demands) == pytest.approx(committed + excess)
    assert committed / count + instance.zq(excess / count) <= most * 1.00001
    assert count == 1 or committed / (count - 1) + instance.zq(excess / (count - 1)) > most


def test_bundles_take_their_channels_and_allow_for_growth_and_the_ceiling():
    largest = built("bundle=auto growth=30% max_utilisation=50%").technologies[-1]
    assert (largest.id, largest.channels) == ("7x100G", 7)


def test_a_change_of_traffic_is_told_with_both_totals():
    assert "from 260 Gbit/s to 338 Gbit/s" in " ".join(case("growth=1.3").notes)
    assert "from 260 Gbit/s to 1.198 Tbit/s" in " ".join(case("sold=5e6").notes)
    assert "(traffic=random): from 260 Gbit/s to" in " ".join(case("traffic=random").notes)
    assert "max_tunnel=25G" in case().notes[-1]


def test_a_link_in_service_gets_the_shortest_path_and_a_yearly_price_its_horizon():
    fibres = (replace(RING.fibres[0], km=90), *RING.fibres[1:])
    file = {"fibres": fibres, "existing": (IN_SERVICE,), "yearly_keep_cost": {"A-B": 10}}
    instance = built(yearly_use_cost={"CD": 7}, **file)
    assert instance.existing == (replace(IN_SERVICE, fibres=("AB", "DA"), keep_cost=50),)
    assert instance.fibres[2].use_cost == 35 and instance.candidates[0].id == "A-B#2"
    assert built("horizon=2", **file).existing[0].keep_cost == 20
    assert built("existing=none", **file).rules == ()


def test_a_region_and_two_networks_carry_the_rules():
    inside = ExistingLink("in", "A", "C", 1, ("AC",))
    file = {"existing": (IN_SERVICE, inside), "risk_groups": (RiskGroup("G", (), ("A", "D")),)}
    west = case("region=west routing=stable", **file)
    assert west.instance().existing == (inside,) and west.instance().risk_groups[0].routers == ("A",)
    assert any("leave the region are left out: A-B" in note for note in west.notes)
    two = built("traffic=internet nap=low max_latency_ms=9 protect=routers", **file)
    assert two.rules == ("existing", "router_failures", "max_km") and len(two.risk_groups) == 1 + 4 + 3


@pytest.mark.parametrize("keys", ["nap=low", "nap=high", "traffic=random"])
def test_generated_traffic_stays_within_each_part(keys):
    island = tuple(Fibre(a + b, a, b, 10.0) for a, b in ("XY", "YZ", "ZX"))
    sites = (*RING.sites, *map(Site, "XYZ"))
    instance = built(f"{keys} bundle=auto", sites=sites, fibres=RING.fibres + island, demands=())
    ends = {instance.site_of[demand.a] in "XYZ" for demand in instance.demands}
    assert ends == {True, False} and not problem_named("resilient").obstacles(instance)


LEASED = {"fibres": tuple(replace(fibre, use_cost=9, free_channels=5) for fibre in RING.fibres)}


def test_each_year_is_built_on_the_one_before():
    plan = plan_sweep(replace(RING, **LEASED), ["years=3", "growth=2", "bundle=3"])
    first, second, third = plan.cases
    assert (third.previous, second.previous, plan.varied) == (second, first, ("year",))
    assert [each.instance().demands[1].committed for each in plan.cases] == [10_000, 20_000, 40_000]
    links = (Link("A-B", "3x100G", ("AB",), 4), Link("C-D", "100G", ("CD",)))
    then = second.after(first.instance(), Design(0, links, {}, {})).instance()
    assert then.existing[0] == ExistingLink("A-B#2", "A", "B", 300_000, ("AB",), 0, 4)
    last = third.after(then, Design(0, (Link("A-B#2", "100G", ("AB",)),), {}, {})).instance()
    assert last.existing == (replace(then.existing[0], capacity=400_000),)
    assert [(f.use_cost, f.free_channels) for f in last.fibres[:3]] == [(0, 1), (9, 5), (0, 4)]
    shorter = plan_sweep(replace(RING, **LEASED), ["years=2", "growth=2", "bundle=3"])
    assert [each.folder for each in shorter.cases] == [first.folder, second.folder]


def test_a_plan_follows_the_files_years_and_then_grows():
    years = {year: (Demand("d", "A", "B", amount),) for year, amount in ((2027, 10), (2030, 15))}
    network = replace(RING, demands=years[2027], demands_by_year=years)
    cases = plan_sweep(network, ["years=3", "growth=2"]).cases
    assert {c.axes["year"]: c.instance().demands[0].committed for c in cases} == {
        2027: 10,
        2030: 15,
        2031: 30,
    }
    assert plan_case(network, ["year=2030"]).instance().demands == years[2030]
    for keys, words in (("year=2029", "It has 2027, 2030"), ("years=2", "overlay sweep")):
        with pytest.raises(InputError, match=words):
            plan_case(network, [keys]).instance()


def test_an_earlier_result_is_in_service_and_its_content_names_the_case(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "two_step", KNOWN_DESIGN)
    path, out = write_triangle(tmp_path), tmp_path / "year 1,5"
    op.solve(path, out=out, method="two_step", workers=1)
    later = plan_case(path, {"existing": [str(out)]})
    assert [link.capacity for link in later.instance().existing] == [10_000] * 3
    assert op.verify(later.instance(), later.options.start) == [] and later.options.start.cost == 0
    assert plan_case(path, {"existing": [str(out)], "growth": [3]}).options.start is None
    op.solve(path, out=out, method="two_step", workers=1, growth=1.1)
    assert plan_case(path, {"existing": [str(out)]}).folder != later.folder
    with pytest.raises(InputError, match="must be one of this network"):
        op.load(network="tiny", existing=out)
    with pytest.raises(InputError, match="holds no result"):
        op.load(path, existing=tmp_path)


def test_a_method_refuses_a_rule_by_name(monkeypatch):
    monkeypatch.setitem(METHODS, "grasp", replace(METHODS["grasp"], refuses=("stable", "existing")))
    with pytest.raises(InputError, match="method=grasp cannot honour routing=stable"):
        op.solve(TRIANGLE, method="grasp", routing="stable")
    with pytest.raises(InputError, match="links in service"):
        plan_sweep(RING, ["method=grasp", "years=2"]).check()


@pytest.mark.parametrize("problem", ["modular", "layered"])
def test_the_other_problems_refuse_a_rule_by_name(problem):
    with pytest.raises(InputError, match=f"protect: problem={problem} cannot honour"):
        plan_sweep(RING, [f"problem=resilient,{problem}", "protect=pairs"])
    ruled = network_of(built("max_utilisation=0.8 max_stretch=2", existing=(IN_SERVICE,), **LEASED))
    with pytest.raises(InputError) as refusal:
        plan_case(ruled, [f"problem={problem}"])
    for name in ("existing", "max_utilisation", "max_km", "use_cost", "free_channels"):
        assert name in str(refusal.value)


def test_files_of_traffic_are_swept_and_their_content_names_the_case(tmp_path):
    def cases(high):
        for name, gigabits in (("low", 1), ("high", high)):
            (tmp_path / f"{name}.csv").write_text(f"from,to,traffic (Gbit/s)\nA,C,{gigabits}\n")
        files = [tmp_path / "low.csv", tmp_path / "high.csv"]
        return plan_sweep(write_triangle(tmp_path), plain_grid({"demands": files})).cases

    low, high = cases(2)
    assert [(d.b, d.committed) for each in (low, high) for d in each.instance().demands] == [
        ("C", 1000),
        ("C", 2000),
    ]
    assert high.axes["demands"].endswith("high.csv") and high.instance().technologies == TRIANGLE.technologies
    assert "high.csv replaces the traffic: from 23 Gbit/s to 2 Gbit/s in all." in high.notes
    assert [each.folder in (low.folder, high.folder) for each in cases(3)] == [True, False]
