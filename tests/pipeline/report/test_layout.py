from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.report.layout import lay_out
from solvers.resilient.instance import Fibre, Site

SQUARE = [Site("SW", 10, 50), Site("SE", 12, 50), Site("NE", 12, 52), Site("NW", 10, 52), Site("C", 11, 51)]


def chain(*names, km=100):
    return [Fibre(f"{a}-{b}", a, b, km) for a, b in pairwise(names)]


def nearest_two(layout):
    return min(abs(a - b) for a, b in combinations(layout.points.values(), 2))


def test_north_is_up_and_nothing_is_noted_for_a_true_map():
    layout = lay_out(SQUARE, [])
    assert (layout.points["NW"], layout.points["SW"], layout.note) == (0, 1j, "")
    assert layout.points["NE"].real == pytest.approx(0.63, abs=0.01)  # a degree of longitude at 51 N


def test_a_far_site_is_drawn_at_the_rim_in_its_direction():
    layout = lay_out([*SQUARE, Site("Miami", -80, 25)], [])
    assert "Miami" in layout.note
    assert layout.points["Miami"].real == 0
    assert nearest_two(layout) > 0.2


def test_the_date_line_does_not_tear_the_map():
    points = lay_out([Site("W", 178, -17), Site("M", 179.5, -18), Site("E", -179, -17)], []).points
    assert points["W"].real < points["M"].real < points["E"].real


def test_a_ring_without_positions_is_drawn_round():
    names = [f"S{n}" for n in range(12)]
    points = lay_out(list(map(Site, names)), chain(*names, names[0])).points
    assert [abs(point - (0.5 + 0.5j)) for point in points.values()] == pytest.approx([0.5] * 12, abs=0.05)


def test_an_exchange_without_a_position_stands_outside():
    fibres = chain("SW", "SE", "NE", "NW", "SW", "C", "NE") + chain("SE", "Exchange", "NE", km=9000)
    layout = lay_out([*SQUARE, Site("Exchange")], fibres)
    assert layout.points["Exchange"].real > layout.points["NE"].real
    assert nearest_two(layout) > 0.15


@given(st.data())
def test_any_sites_get_distinct_points_inside_the_frame(data):
    spot = st.none() | st.tuples(st.sampled_from([-180, 0, 1, 2, 180]), st.sampled_from([-90, 0, 1, 90]))
    spots = data.draw(st.lists(st.tuples(spot, spot), min_size=1, max_size=7))
    sites = [Site(str(n), *(globe or (None, None)), *(plane or ())) for n, (globe, plane) in enumerate(spots)]
    ids = st.sampled_from([site.id for site in sites])
    fibres = data.draw(st.lists(st.builds(Fibre, st.just("F"), ids, ids, st.sampled_from([0, 1, 1e5]))))
    points = list(lay_out(sites, fibres).points.values())
    assert len(set(points)) == len(sites)
    assert all(0 <= point.real <= 1 and 0 <= point.imag <= 1 for point in points)


def test_a_long_route_is_thinned_but_keeps_its_shape():
    sites = [Site("A", 10, 0), Site("B", 20, 0)]
    straight = Fibre("F", "A", "B", 1)
    assert lay_out(sites, [straight]).routes == {}
    # It starts westwards, away from both sites, and shivers along the way.
    way = [(10 - n / 5000, n / 5000) for n in range(5000)] + [
        (9 + 11 * n / 45_000, 1 + n % 2 * 1e-5) for n in range(45_000)
    ]
    layout = lay_out(sites, [replace(straight, geometry=(*way, (20, 0)))])
    corners = [1 / 11 + 1j / 11, 0, 1, 1 + 1j / 11]
    assert layout.routes["F"] == pytest.approx(corners, abs=1e-3)
    assert layout.points["A"] == pytest.approx(corners[0], abs=1e-3)
