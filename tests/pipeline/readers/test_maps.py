"""How a map's lines and points become fibres and sites."""

import random
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.pipeline.readers.files import lengths, read, refusal, told
from tests.pipeline.readers.map_files import (
    ARN,
    BEX,
    CUL,
    DOV,
    RING,
    TOWNS,
    feature,
    km_along,
    line,
    pairs,
    point,
    ring,
    routed,
    save_map,
    total_km,
    towns,
)

RING_PAIRS = ["Arn-Bex", "Arn-Dov", "Bex-Cul", "Cul-Dov"]


@pytest.fixture
def drawn(tmp_path):
    return lambda features, **options: read(save_map(tmp_path, features), **options)


def test_lines_are_measured_along_their_routes(drawn):
    network = drawn(ring())
    assert pairs(network) == RING_PAIRS
    assert lengths(network) == approx([km_along(route) for route in RING], abs=1e-3)
    assert [fibre.geometry for fibre in network.fibres] == [tuple(route) for route in RING]
    assert network.routers == ()


def test_an_end_joins_the_nearest_site_within_the_distance(drawn):
    features = [*ring()[:-1], line(DOV, (10.0, 50.018))]
    near = drawn(features, snap_km=2.5)
    assert pairs(near) == RING_PAIRS
    assert "Arn (2 km)" in told(near)
    far = drawn(features)
    assert "Dov-End 1" in pairs(far)
    assert "Left hanging, with no site or other line within 1 km: End 1" in told(far)
    assert routed(far) == list(TOWNS)


def test_the_distance_shrinks_with_a_small_map(drawn):
    a, b, c = (10, 50), (10.01, 50), (10.01, 50.005)
    network = drawn([point("A", a), point("B", b), line(a, b), line(b, c)])
    assert pairs(network) == ["A-B", "B-End 1"]


def test_where_lines_meet_with_no_point_is_a_site_with_no_router(drawn):
    features = [*towns()[:3], line(ARN, (10.3, 50.1)), line(BEX, (10.301, 50.1)), line((10.3, 50.102), CUL)]
    network = drawn(features)
    assert pairs(network) == ["Arn-Junction 1", "Bex-Junction 1", "Cul-Junction 1"]
    assert routed(network) == ["Arn", "Bex", "Cul"]
    assert "Junction 1" in routed(drawn(features, routers="all"))


@pytest.mark.parametrize("latitude", [50.4, 50.403, 50.397])
def test_a_line_that_ends_on_another_splits_it(drawn, latitude):
    network = drawn([*ring(), point("Eck", (10.2, 50.2)), line((10.2, 50.2), (10.2, latitude))])
    assert {"Cul-Junction 1", "Dov-Junction 1", "Eck-Junction 1"} < set(pairs(network))
    assert len(network.fibres) == 6


def test_lines_that_only_cross_do_not_meet(drawn):
    assert len(drawn([*ring(), line(ARN, CUL), line(BEX, DOV)]).fibres) == 6


def test_a_line_through_sites_is_split_and_shares_its_length(drawn):
    network = drawn([*towns(), line(ARN, (10.501, 50.0), CUL, DOV, name="trunk", length_km=200)])
    assert [(f.id, f.a, f.b) for f in network.fibres] == [
        ("trunk.1", "Arn", "Bex"),
        ("trunk.2", "Bex", "Cul"),
        ("trunk.3", "Cul", "Dov"),
    ]
    assert total_km(network) == approx(200)
    assert network.fibres[2].km == approx(
        200 * km_along([CUL, DOV]) / km_along([ARN, BEX, CUL, DOV]), abs=0.1
    )
    assert network.fibres[2].geometry == (CUL, DOV)


def test_a_ring_in_one_line_needs_no_site_where_it_starts(drawn):
    start = (10.25, 49.9)
    network = drawn([*towns(), line(start, BEX, CUL, DOV, ARN, start)])
    assert pairs(network) == RING_PAIRS
    assert total_km(network) == approx(km_along(*RING), abs=0.01)


def test_a_route_in_many_short_lines_keeps_its_length(drawn):
    route = [(10 + step / 200, 50.0) for step in range(101)]
    network = drawn([*towns(), line(BEX, CUL), *(line(a, b) for a, b in pairwise(route))])
    assert total_km(network) == approx(km_along(route, [BEX, CUL]), abs=0.05)
    assert len(network.fibres) == 101


def test_a_short_spur_is_not_swallowed(drawn):
    eck = (10.2, 50.405)
    network = drawn([*ring(), point("Eck", eck), line((10.2, 50.4), eck)])
    assert [pair for pair in pairs(network) if "Eck" in pair] == ["Eck-Junction 1"]


def test_neighbouring_sites_stay_apart(drawn):
    twin = (10.004, 50.001)
    network = drawn([*ring(), point("Twin", twin), line(twin, CUL), line(twin, (10.00001, 50.0))])
    assert pairs(network) == sorted([*RING_PAIRS, "Arn-Twin", "Cul-Twin"])


def test_the_parts_of_a_line_are_one_fibre_across_the_antimeridian(drawn):
    suva, apia = (178.4, -18.1), (-171.8, -13.8)
    parts = [[(-180, -17), apia], [suva, (180, -17)]]
    for route in (feature("MultiLineString", parts), line(suva, (180, -17), (188.2, -13.8))):
        [fibre] = drawn([point("Suva", suva), point("Apia", apia), route]).fibres
        assert fibre.km == approx(km_along(*parts), abs=0.01)
        assert {fibre.geometry[0], fibre.geometry[-1]} == {suva, apia}
    network = drawn(
        [point("Suva", suva), point("Apia", apia), point("Isle", (-176.7, -15.95)), line(suva, apia)]
    )
    assert pairs(network) == ["Apia-Isle", "Isle-Suva"]


def test_heights_collections_and_areas(drawn):
    lines = [{"type": "LineString", "coordinates": [(*a, 350), b]} for a, b in ((ARN, BEX), (CUL, DOV))]
    collection = {"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": lines}}
    network = drawn([*towns(), collection, feature("Polygon", [[ARN, BEX, CUL, ARN]]), feature(None, None)])
    assert pairs(network) == ["Arn-Bex", "Cul-Dov"]
    assert "Left out 2 features" in told(network)


def test_two_routes_between_two_sites_are_two_fibres_whichever_way_they_are_drawn(drawn):
    assert len(drawn([*towns()[:2], line(*RING[0]), line(BEX, ARN)]).fibres) == 2
    assert len(drawn([*ring(), *(line(*route[::-1]) for route in RING)]).fibres) == 4
    assert "Drawn along one route" in told(drawn([*ring(), line(*RING[0])]))


def test_named_ends_count_for_more_than_the_drawing(drawn):
    features = [
        *(point(name, code=name[0]) for name in TOWNS),
        line(CUL, BEX, (10.05, 50.0), **{"from": "A", "to": "C"}),
        feature(None, None, **{"from": "C", "to": "D"}),
    ]
    network = drawn(features)
    assert pairs(network) == ["Arn-Cul", "Cul-Dov"]
    assert network.fibres[0].geometry[-1] == CUL
    assert "stop short of: Arn (3.6 km)" in told(network)
    assert "Bex" not in routed(network)


def test_repeated_names_are_told_apart_by_position(drawn):
    far = (11.0, 50.0)
    lines = [line(ARN, BEX, start="Neustadt", end="Bex"), line(far, BEX, start="Neustadt", end="Bex")]
    for points in ([], [point("Neustadt", ARN), point("Bex"), point("Neustadt", far)]):
        network = drawn([*points, *lines])
        assert pairs(network) == ["Bex-Neustadt", "Bex-Neustadt 2"]
        assert {(site.lon, site.lat) for site in network.sites} == {ARN, BEX, far}


def test_mileposts_are_no_names(drawn):
    network = drawn([line(*route, start=0, end=35 + at) for at, route in enumerate(RING)])
    assert sorted(degree for _, degree in nx.Graph((f.a, f.b) for f in network.fibres).degree) == [2] * 4


@pytest.mark.parametrize(
    ("attribute", "value", "km"),
    [("length", 50, 50), ("LENGTH", 50_000, 50), ("len_mi", 25, 40.2336), ("length", "50,5 km", 50.5)]
    + [(name, value, km_along([BEX, CUL])) for name, value in (("Shape_Leng", 0.4), ("km", 0), ("km", None))],
)
def test_a_stated_length_counts_in_the_unit_that_fits(drawn, attribute, value, km):
    assert lengths(drawn([line(BEX, CUL, **{attribute: value})])) == approx([km], abs=1e-3)


def test_a_length_that_fits_no_usual_unit_is_asked_about(tmp_path):
    path = save_map(tmp_path, [line(BEX, CUL, length=28, Strecke=60)])
    assert "Set read.length_unit=mi" in refusal(path)
    assert lengths(read(path, length_unit="mi")) == approx([45.06], abs=0.01)
    assert lengths(read(path, columns={"Strecke": "length"})) == [60]


@pytest.mark.parametrize(
    ("features", "expected"),
    [
        (towns(), "4 points and no lines"),
        ([line(ARN, (10, "x"))], "feature 1: its coordinates are not pairs of numbers"),
        ([line(ARN, (10,))], "not pairs of numbers"),
        ([line((-33.9, 151.2), (-37.8, 145.0))], "not swapped"),
        ([line((500_000, 5e6), (510_000, 5e6))], "read.crs=EPSG:32633"),
        ([feature("Circle", ARN)], "no point, line or polygon"),
    ],
)
def test_a_bad_map_says_why(tmp_path, features, expected):
    assert expected in refusal(save_map(tmp_path, features))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_a_graph_drawn_by_an_unsteady_hand_reads_back(tmp_path_factory, seed):
    draw = random.Random(seed)
    west = draw.choice([-75, 0, 179.2])
    grid = nx.grid_2d_graph(4, 3)
    edges = draw.sample(list(grid.edges), 12)
    places = {node: (west + node[0] / 2, 40 + node[1] / 2) for edge in edges for node in edge}

    def near(node):
        lon, lat = (value + draw.uniform(-0.002, 0.002) for value in places[node])
        return (lon + 180) % 360 - 180, lat

    features = [point(str(node), near(node)) for node in places]
    features += [line(*map(near, draw.sample(edge, 2))) for edge in edges]
    draw.shuffle(features)
    network = read(save_map(tmp_path_factory.mktemp("hand"), features))
    assert pairs(network) == sorted("-".join(sorted(map(str, edge))) for edge in edges)


def test_a_lines_status_year_price_and_duct_are_used(drawn):
    features = [
        *towns(),
        line(ARN, BEX, CUL, name="south", status="In service", duct="D1", use_cost=1000),
        line(CUL, DOV, name="north", status="active", duct="D1"),
        line(DOV, ARN, name="west", status="Decommissioned"),
        line(ARN, (10.2, 50.3), CUL, name="new", status="Planned", RFS="2090-05-01"),
    ]
    network = drawn(features)
    assert [fibre.id for fibre in network.fibres] == ["south.1", "south.2", "north"]
    assert network.fibre_years == {"new": 2090}
    assert [group.fibres for group in network.risk_groups] == [("south.1", "south.2", "north")]
    assert [fibre.use_cost for fibre in network.fibres] == approx([445.5, 554.5, 0], abs=0.1)


def test_an_attribute_that_could_change_the_design_is_asked_about(tmp_path):
    features = [*towns(), *(line(*route, cable="K1", owner="us", stroke="#f00") for route in RING)]
    path = save_map(tmp_path, features)
    assert "under 'cable': this looks like a shared risk" in refusal(path)
    assert len(read(path, columns={"cable": "risk groups"}).risk_groups[0].fibres) == 4
    assert "owner" in told(read(path, columns={"cable": "ignore"}))


def test_a_closed_site_does_not_cut_the_line_that_passes_it(drawn):
    network = drawn([point("Arn"), point("Bex", status="closed"), point("Cul"), line(ARN, BEX, CUL)])
    assert (pairs(network), routed(network)) == (["Arn-Bex", "Bex-Cul"], ["Arn", "Cul"])
