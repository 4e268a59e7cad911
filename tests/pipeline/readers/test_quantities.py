import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.readers.text.numbers import parse_number
from tests.pipeline.readers.files import (
    lengths,
    read,
    refusal,
    save,
    save_folder,
    save_workbook,
    told,
    traffic,
)


def fibres(tmp_path, cells, heading="length", delimiter=";", title=""):
    rows = [["from", "to", heading], *([f"S{n}", f"S{n + 1}", f'"{cell}"'] for n, cell in enumerate(cells))]
    return save(tmp_path / "fibres.csv", title + "\n".join(map(delimiter.join, rows)))


def demands(tmp_path, text):
    return save_folder(tmp_path, fibres="from,to,km\nA,B,1\nB,C,1\nC,A,1", demands=text)


@given(st.integers(0, 10**9), st.integers(0, 99), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_way_of_grouping_gives_the_number(whole, cents, marks):
    text = f"{whole:,}".replace(",", marks[0]) + f"{marks[1]}{cents:02}"
    number = parse_number(text)
    assert not number.is_ambiguous
    assert number.value(None) == float(f"{whole}.{cents:02}")


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1.234", "12,5"], ";", [1234, 12.5]),
        (["1.234", "12.5"], ";", [1.234, 12.5]),
        (["1,234", "0,5"], ",", [1.234, 0.5]),
        (["1.234", "80"], ",", [1.234, 80]),
        (["1,234", "80"], ",", [1234, 80]),
        (["1.200", "2.350", "80"], ";", [1200, 2350, 80]),
        (["1.2e2", "1,5E+1"], ";", [120, 15]),
    ],
)
def test_the_column_tells_the_decimal_mark(tmp_path, cells, delimiter, expected):
    assert lengths(read(fibres(tmp_path, cells, delimiter=delimiter))) == expected


@pytest.mark.parametrize(
    ("cells", "delimiter", "point", "comma"),
    [
        (["1.234", "80"], ";", 1.234, 1234),
        (["1,234", "80"], "\t", 1234, 1.234),
        (["1.500", "80"], ",", 1.5, 1500),
        (["1,234", "5,678"], ",", 1234, 1.234),
        (["1.234", "1,5", "2.5"], ";", 1.234, 1234),
    ],
)
def test_an_ambiguous_number_stops_and_the_option_settles_it(tmp_path, cells, delimiter, point, comma):
    path = fibres(tmp_path, cells, delimiter=delimiter)
    assert "row 2, column C (length)" in refusal(path)
    assert "read.decimal" in refusal(path)
    assert lengths(read(path, decimal="point"))[0] == point
    assert lengths(read(path, decimal="comma"))[0] == comma


def test_its_own_table_tells_the_decimal_mark_first(tmp_path):
    folder = save_folder(
        tmp_path, fibres="from,to,km\nA,B,1.5", technologies="capacity;cost per km\n10.000;104,5"
    )
    assert read(folder).technologies[0].capacity == 10_000


def test_another_table_tells_the_decimal_mark(tmp_path):
    network = read(
        save_folder(tmp_path, sites="id;lon;lat\nA;1,5;40\nB;9;45", fibres="from;to;km\nA;B;1.234")
    )
    assert lengths(network) == [1234]
    assert "1.234 was read as 1234" in told(network)


@pytest.mark.parametrize(
    "text", ["from,to,km\nA,B,1,200\nB,C,80", "from,to,km\nA,B,12,5", "from,to,km,note\nA,B,1,200,\nB,C,80,"]
)
def test_a_number_split_by_its_own_comma_is_refused(tmp_path, text):
    assert "a cell too many" in refusal(save(tmp_path / "f.csv", text))


@pytest.mark.parametrize(
    ("heading", "title", "km"),
    [
        ("Length (miles)", "", 160.9344),
        ("dist_mi", "", 160.9344),
        ("miles", "", 160.9344),
        ("Length/m", "", 0.1),
        ("LengthInMeters", "", 0.1),
        ("Distance", "All distances in miles\n", 160.9344),
        ("Length (km)", "Converted (miles)\n", 100),
        ("Length (approx.)", "", 100),
    ],
)
def test_the_unit_of_a_length(tmp_path, heading, title, km):
    assert lengths(read(fibres(tmp_path, [100], heading, title=title))) == [km]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,traffic (Gbps)\nA,B,1.1",
        "from,to,Gbit/s\nA,B,1.1",
        "FROM,TO,DEMAND (GB/S)\nA,B,1.1",
        "from,to,capacity_gbps\nA,B,1.1",
        "from,to,traffic (Gbps)\nA,B,1100M",
        "from,to,traffic\n,,Gbps\nA,B,1.1",
        "from,to,traffic,unit\nA,B,1.1,Gbps",
        "from,to,traffic\nA,B,1.1\n\nAll values are in Gbit/s",
        "Gbps,A,B\nA,,1.1",
        "Traffic matrix [Gb/s]\n,A,B\nA,,1.1",
    ],
)
def test_the_unit_of_traffic(tmp_path, text):
    assert traffic(read(demands(tmp_path, text))) == [("A", "B", 1100, 0)]


@pytest.mark.parametrize(
    "heading", ["traffic (MB/s)", "Traffic (GB)", "traffic (x10G)", "traffic ('000 Mbps)", "traffic (E1)"]
)
def test_an_unknown_unit_in_a_heading_stops(tmp_path, heading):
    folder = demands(tmp_path, f"from,to,{heading}\nA,B,2")
    assert "read.traffic_unit" in refusal(folder)
    assert traffic(read(folder, traffic_unit="Gbps")) == [("A", "B", 2000, 0)]


def test_a_bare_number_among_gigabits_stops(tmp_path):
    folder = demands(tmp_path, "from,to,traffic\nA,B,10G\nB,C,40\nA,C,100G")
    assert "row 3, column C (traffic): 40 has no unit" in refusal(folder)
    assert read(folder, traffic_unit="Gbps").demands[1].committed == 40000


def test_a_unit_in_the_cell_format(tmp_path):
    def show_miles(workbook):
        workbook["Fibres"]["C2"].number_format = '0.0 "mi"'

    assert lengths(
        read(save_workbook(tmp_path / "p.xlsx", {"Fibres": "from,to,length\nA,B,100"}, show_miles))
    ) == [160.9344]


def test_lengths_that_must_be_metres_stop(tmp_path):
    path = fibres(tmp_path, [120000, 85000])
    assert "read.length_unit=m" in refusal(path)
    assert lengths(read(path, length_unit="m")) == [120, 85]


@pytest.mark.parametrize(
    "cell", ["-5", "inf", "1e999", "about 5", "5 Gbps", "1,2,3", "#REF!", "10-20", "TRUE"]
)
def test_what_is_no_length_is_refused(tmp_path, cell):
    assert "row 2, column C (length)" in refusal(fibres(tmp_path, [cell]))
