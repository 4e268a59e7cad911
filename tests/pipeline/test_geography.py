import math

import pytest

from pipeline.geography import EARTH_RADIUS_KM, distance_km, place_among_neighbours
from solvers.resilient.instance import Site


def test_distances():
    assert distance_km(Site("a", 0, 0), Site("b", 90, 0)) == pytest.approx(EARTH_RADIUS_KM * math.pi / 2)
    assert distance_km(Site("a", x=0, y=0), Site("b", x=3, y=4)) == 5
    assert distance_km(Site("a", 0, 0), Site("b", x=3, y=4)) is None


def test_a_chain_is_spread_evenly_and_a_stub_set_aside():
    sites = [Site("a", x=0, y=0), Site("b"), Site("c"), Site("d", x=9, y=0), Site("stub"), Site("island")]
    placement = place_among_neighbours(sites, [("a", "b"), ("b", "c"), ("c", "d"), ("d", "stub")])
    assert [placement.placed[name].x for name in "bc"] == [3, 6]
    assert placement.beside == {"stub"}
    assert distance_km(placement.placed["stub"], sites[3]) > 0
    assert "island" not in placement.placed


def test_a_site_between_two_sides_of_the_date_line():
    placement = place_among_neighbours(
        [Site("a", 170, 0), Site("b"), Site("c", -160, 0)], [("a", "b"), ("b", "c")]
    )
    assert placement.placed["b"].lon == -175
