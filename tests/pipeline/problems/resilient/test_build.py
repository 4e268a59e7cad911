from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.cases import plan_case
from pipeline.network import Network, network_of
from pipeline.problem import problem_named
from pipeline.problems.common.plant import fibre_graph
from pipeline.readers import SNDLIB_NAMES, sndlib_network
from solvers.core.errors import InputError
from solvers.resilient.checks import check_instance
from solvers.resilient.instance import Fibre, RiskGroup, Router, Site
from tests.pipeline.triangle import INSTANCE, write_triangle
from tests.solvers.resilient.tiny import tiny_instance

LOW, HIGH = 1_084_860, 1_896_300


def built(overrides="", source=None):
    return plan_case(source, overrides.split()).instance()


def pairs(rows):
    return Counter(frozenset((row.a, row.b)) for row in rows)


def ring(names, **site_fields):
    sites = tuple(
        Site(name, **{key: values[i] for key, values in site_fields.items()}) for i, name in enumerate(names)
    )
    ends = zip(names, names[1:] + names[:1], strict=True)
    return Network("ring", sites, tuple(Fibre(a + b, a, b, 10.0) for a, b in ends))


def flows(instance):
    return {(demand.a, demand.b): pytest.approx(demand.excess) for demand in instance.demands}


WEIGHED = ring("ABCDEF", weight=[4, 1, 1, 2, 1, 1])
TENTH = LOW / 10


def test_two_networks_gather_all_traffic_and_carry_the_international_share_on():
    instance = built("nap=low", WEIGHED)
    assert flows(instance) == {
        **dict.fromkeys([("B", "A"), ("F", "A"), ("C", "D"), ("E", "D")], TENTH),
        ("A-public", "Exchange"): 0.75 * 6 * TENTH,
        ("D-public", "Exchange"): 0.75 * 4 * TENTH,
    }
    graph = nx.Graph([tuple(pair) for pair in pairs(instance.candidates)])
    public = {"A-public", "D-public", "Exchange"}
    assert sorted(nx.connected_components(graph), key=len) == [public, set("ABCDEF")]
    copy = pairs(built("topology=copy", WEIGHED).candidates)
    assert [pair <= public for pair in copy - pairs(WEIGHED.fibres)] == [True] * 3


def test_a_merged_network_takes_international_traffic_straight_to_the_exchange():
    instance = built("nap=high", WEIGHED)
    assert flows(instance) == {
        **dict.fromkeys([("B", "A"), ("F", "A"), ("C", "D"), ("E", "D")], 0.25 * TENTH),
        **{(site.id, "Exchange"): 0.75 * site.weight * TENTH for site in WEIGHED.sites},
    }
    assert len(instance.routers) == 7 and len(instance.candidates) == 21
    assert not any(demand.committed for demand in instance.demands)
    everything = built("nap=high int=high dem=high", WEIGHED).demands
    assert {each.b for each in everything} == {"Exchange"}
    assert sum(each.excess for each in everything) == pytest.approx(HIGH)


def test_the_added_exchange_is_farther_than_any_domestic_path():
    abroad = [fibre for fibre in built().fibres if fibre.b == "Exchange"]
    assert len(abroad) == 2 and abroad[0].km == abroad[1].km
    assert abroad[0].km > nx.diameter(fibre_graph(sndlib_network("polska")), weight="km")


@pytest.mark.parametrize("nap", ["low", "high"])
def test_a_named_exchange_sells_nothing_and_adds_no_fibre(nap):
    instance = built(f"exchange=A gateways=[B,F] int=high nap={nap}", WEIGHED)
    assert instance.fibres == WEIGHED.fibres
    assert sum(each.excess for each in instance.demands if each.b == "A") == pytest.approx(LOW)
    assert all(each.a != "A" for each in instance.demands)


def test_weights_come_from_the_demands_else_are_equal():
    assert {each.b for each in built("network=tiny").demands} == {"Brook", "Dale", "Exchange"}
    assert len({round(each.excess) for each in built("nap=high int=high", ring("ABCD")).demands}) == 1


def test_a_file_without_traffic_gets_some_and_says_so():
    notes = " ".join(plan_case(ring("ABCD"), []).notes)
    assert "no traffic, so traffic was generated" in notes and "prices are assumed" in notes
    with pytest.raises(InputError, match="own demands"):
        built("traffic=matrix", ring("ABCD"))


def test_a_site_that_no_fibre_reaches_sells_nothing():
    case = plan_case(replace(WEIGHED, sites=(*WEIGHED.sites, Site("Far", weight=99))), ["nap=high"])
    assert all(each.a != "Far" for each in case.instance().demands)
    assert any("from Far" in note for note in case.notes)


def test_the_tables_of_the_thesis():
    low, high = built("bundle=1"), built("zq=high technologies=cap bundle=1")
    assert (low.zq(222), low.zq(HIGH), high.zq(75), high.zq(HIGH)) == pytest.approx(
        (9.5, 40411.9, 9.5, 79159.3)
    )
    assert low.zq.pooling_never_hurts and high.zq.pooling_never_hurts
    assert [each.capacity for each in low.technologies] == [9.5, 19, 38, 42, 84, 132, 264, 528, 924, 10000]
    assert [(t.capacity, t.cost_per_km) for t in high.technologies] == [
        (k * 1000, k * 10) for k in range(1, 11)
    ]


def test_an_axis_changes_only_its_own_part_of_an_instance(tmp_path):
    path = write_triangle(tmp_path)
    plain = built("", path)
    assert plain == problem_named("resilient").parse_instance(INSTANCE)
    changes = {
        "dem=high": "demands",
        "zq=high": "zq",
        "bundle=2": "technologies",
        "topology=fm": "candidates",
    }
    for override, field in (changes | {"excuse_severed=true": "excuse_severed"}).items():
        varied = built(override, path)
        assert varied != plain and replace(varied, **{field: getattr(plain, field)}) == plain
    grown = built("dem=high excess_share=0.25", path).demands[0]
    assert (grown.committed, grown.excess) == pytest.approx((17250 * HIGH / LOW, 5750 * HIGH / LOW))


def test_topologies():
    copy, half, near, full = (
        pairs(built(f"traffic=matrix topology={name}").candidates) for name in ("copy", "hfm", "near", "fm")
    )
    network = sndlib_network("polska")
    hops = dict(nx.all_pairs_shortest_path_length(fibre_graph(network)))
    assert copy == pairs(network.fibres)
    assert (full.total(), half.total()) == (66, 33) and copy < half < full
    assert set(near) == {pair for pair in full if hops[min(pair)][max(pair)] <= 3}
    assert half != pairs(built("traffic=matrix topology=hfm seed=1").candidates)
    assert [plan_case(None, [f"network={name}"]).axes["topology"] for name in ("nobel-eu", "cost266")] == [
        "fm",
        "near",
    ]


def test_copy_passes_through_a_site_without_a_router():
    network = replace(ring("ABCD"), routers=tuple(Router(f"r{site}", site) for site in "ABC"))
    found = pairs(built("traffic=random topology=copy", network).candidates)
    assert set(found) == {frozenset(pair) for pair in [("rA", "rB"), ("rB", "rC"), ("rA", "rC")]}


def test_random_traffic_is_seeded():
    instance = built("traffic=random")
    assert len(pairs(instance.demands)) == len(instance.demands) == 33
    assert all(0 <= each.excess <= 30000 and not each.committed for each in instance.demands)
    assert instance.demands != built("traffic=random seed=1").demands
    assert instance.demands == built("traffic=random zq=high").demands


def test_bundles(tmp_path):
    port = {"id": "P", "capacity": 100, "cost_per_km": 2, "fixed_cost": 5, "reach_km": 900}
    path = write_triangle(tmp_path, technologies=[port, {**port, "id": "small", "capacity": 1}])
    units = [
        (t.capacity, t.cost_per_km, t.fixed_cost, t.reach_km) for t in built("bundle=3", path).technologies
    ]
    assert units[2:] == [(200, 4, 10, 900), (300, 6, 15, 900)]
    instance = built("bundle=auto", path)
    assert 0 <= instance.technologies[-1].capacity - (3000 + instance.zq(20000)) < 100
    assert len(built("technologies=single", path).technologies) == 1


def test_named_regions_share_their_border_and_keep_their_own_traffic():
    network = ring("ABCD", region=["North; South", "North", "north, South", "South"])
    network = replace(network, risk_groups=(RiskGroup("duct", ("AB", "CD")), RiskGroup("far", ("DA",))))
    north = built("region=north gateways=[A]", network)
    assert [site.id for site in north.sites] == list("ABC") and [each.id for each in north.fibres] == [
        "AB",
        "BC",
    ]
    assert north.risk_groups == (RiskGroup("duct", ("AB",)),)
    assert flows(north) == {("B", "A"): LOW / 3, ("C", "A"): LOW / 3}


@pytest.mark.parametrize("name", ["polska", "cost266", "nobel-us"])
def test_halves_cover_the_network_and_survive_any_cut(name):
    east, west = (built(f"network={name} region={side} traffic=matrix") for side in ("east", "west"))
    whole = set(sndlib_network(name).sites)
    assert set(east.sites) | set(west.sites) == whole and set(east.sites) & set(west.sites)
    for half in (east, west):
        assert set(half.sites) < whole and nx.is_k_edge_connected(nx.Graph(fibre_graph(half)), 2)


@pytest.mark.parametrize("name", SNDLIB_NAMES)
def test_every_sndlib_network_builds(name):
    for traffic in ("internet", "matrix"):
        instance = built(f"network={name} traffic={traffic}")
        assert instance.demands and len(instance.technologies) <= 30


@settings(max_examples=150)
@given(
    st.integers(0, 60),
    st.sampled_from(["traffic=matrix", "traffic=random", "traffic=internet", "traffic=internet nap=high"]),
    st.sampled_from(["given", "copy", "hfm", "near", "fm"]),
)
def test_every_axis_applies_to_any_network(seed, traffic, topology):
    network = network_of(tiny_instance(seed))
    if traffic == "traffic=matrix" and not any(demand.has_traffic for demand in network.demands):
        return
    instance = built(f"{traffic} topology={topology} bundle=auto dem=high", network)
    check_instance(instance)
    assert instance.risk_groups == network.risk_groups and set(network.fibres) <= set(instance.fibres)
