"""The rules that hold for every format: directions, positions and lengths."""

import pytest

from solvers.resilient.instance import RiskGroup
from tests.pipeline.readers.files import lengths, read, refusal, save, save_folder, told, traffic

RING = "from,to,km\nA,B,10\nB,C,20\nC,D,30\nD,A,40\n"
BARE_RING = "from,to\nA,B\nB,C\nC,D\nD,A\n"


def test_fibres_listed_in_each_direction_are_one(tmp_path):
    path = save(tmp_path / "f.csv", RING + "B,A,11\nC,B,20\nD,C,30\nA,D,40\nA,B,90\nB,A,90")
    assert lengths(read(path)) == [11, 20, 30, 40, 90]
    assert "Read 4 sites, 10 fibres" in told(read(path))
    assert len(read(path, fibre_directions="keep").fibres) == 10


def test_a_few_reversed_fibres_are_parallel_and_named(tmp_path):
    path = save(tmp_path / "f.csv", RING + "B,A,10")
    assert lengths(read(path)) == [10, 20, 30, 40, 10]
    assert "read as parallel fibres: A - B" in told(read(path))
    assert len(read(path, fibre_directions="merge").fibres) == 4


def test_mostly_reversed_fibres_are_ambiguous(tmp_path):
    message = refusal(save(tmp_path / "f.csv", RING + "B,A,10\nC,B,20\nD,C,30"))
    assert "D - A in one only" in message
    assert "read.fibre_directions=merge" in message


def test_a_risk_group_follows_a_merged_direction(tmp_path):
    folder = save_folder(tmp_path, fibres="id,from,to,km\nab,A,B,1\nba,B,A,1", srlg="id,fibre\nduct,ba")
    assert read(folder).risk_groups == (RiskGroup("duct", ("ab",)),)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,B,5,1\nB,A,3,9", [("A", "B", 5, 9)]),
        ("A,B,5,0\nB,A,3,0\nB,A,4,0", [("B", "A", 3, 0), ("B", "A", 4, 0)]),
        ("A,B,5,0\nA,B,3,0", [("A", "B", 5, 0), ("A", "B", 3, 0)]),
        ("A,A,5,0", []),
    ],
)
def test_demands_merge_by_the_larger_direction(tmp_path, rows, expected):
    assert (
        traffic(read(save_folder(tmp_path, fibres=RING, demands="from,to,committed,excess\n" + rows)))
        == expected
    )


def test_a_missing_length_is_an_error_that_offers_a_default(tmp_path):
    path = save(tmp_path / "f.csv", RING + "A,C,")
    assert "fibre F4 (A - C) has no length" in refusal(path)
    assert "read.default_km" in refusal(path)
    assert lengths(read(path, default_km=75)) == [10, 20, 30, 40, 75]


@pytest.mark.parametrize("position", [",", "0,0"])
def test_a_site_with_no_position_lies_among_its_neighbours(tmp_path, position):
    network = read(
        save_folder(tmp_path, sites=f"id,lon,lat\nA,10,50\nB,{position}\nC,10,52\nD,11,51", fibres=BARE_RING)
    )
    assert (network.sites[1].lon, network.sites[1].lat) == (10, 51)
    assert lengths(network)[:2] == [111.195, 111.195]
    assert "for want of a position: B." in told(network)


@pytest.mark.parametrize(
    ("sites", "fibres"),
    [("A,10,50\nB,,\nC,,\nD,,", BARE_RING), ("A,1,50\nB,1,51\nC,2,51\nD,2,50\nE,,", RING + "A,E,")],
)
def test_a_length_is_not_made_up_from_a_pure_guess(tmp_path, sites, fibres):
    assert "has no length" in refusal(save_folder(tmp_path, sites="id,lon,lat\n" + sites, fibres=fibres))


def test_coordinates_on_a_plane(tmp_path):
    folder = save_folder(tmp_path, sites="id,x,y\nA,0,0\nB,30,40", fibres="from,to\nA,B")
    assert lengths(read(folder)) == [50]
    save_folder(tmp_path, sites="id,x,y\nA,0,0\nB,30000,40000")
    assert "read.length_unit=m" in refusal(folder)
    save_folder(tmp_path, sites="id,Easting (m),Northing (m)\nA,0,0\nB,30000,40000")
    assert lengths(read(folder)) == [50]


def test_x_and_y_that_may_be_degrees_stop(tmp_path):
    folder = save_folder(tmp_path, sites="id,x,y\nA,10.5,50.5\nB,10.5,51.5", fibres="from,to\nA,B")
    assert "read.coordinates=degrees" in refusal(folder)
    assert lengths(read(folder, coordinates="degrees")) == [111.195]
    assert lengths(read(folder, coordinates="plane")) == [1]


@pytest.mark.parametrize(("row", "expected"), [("B,37.8,-122.4", "swapped"), ("B,10,", "has lon but no lat")])
def test_an_impossible_position_is_refused(tmp_path, row, expected):
    assert expected in refusal(
        save_folder(tmp_path, sites=f"id,lon,lat\nA,1,2\n{row}", fibres="from,to,km\nA,B,5")
    )
