import json

import pytest

from pipeline.cases import plan_case
from pipeline.cli import main
from pipeline.problem import PROBLEM_NAMES
from tests.pipeline.triangle import DESIGN, write_triangle


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_triangle(tmp_path)
    (tmp_path / "design.json").write_text(json.dumps(DESIGN))


@pytest.mark.parametrize(
    ("change", "overrides", "code", "said"),
    [
        ({}, [], 0, "costs 36,400.00"),
        ({}, ["excess_share=0"], 1, "when F0 is cut, link L1 carries 23,000 on a capacity of 10,000"),
        ({"cost": 5e4}, [], 1, "the stated cost is 50,000"),
        ({"lower_bound": 4e4}, [], 1, "lower bound, 40,000, is above the cost"),
        ({"links": 3}, [], 2, "design.json: links: expected a list"),
        ({"format": "overlay-instance/1"}, [], 2, 'design.json: format: expected "overlay-design/1"'),
    ],
)
def test_verify(tmp_path, capsys, change, overrides, code, said):
    (tmp_path / "design.json").write_text(json.dumps(DESIGN | change))
    assert main(["verify", "triangle.json", "design.json", *overrides]) == code
    assert said in "".join(capsys.readouterr())


def test_the_design_printed_in_the_thesis_is_overloaded(shared, capsys):
    folder = shared / "samples" / "parodi"
    assert main(["verify", str(folder / "example.dat"), str(folder / "example.sol")]) == 1
    said = capsys.readouterr().out
    assert said.count("carries 40.02") == 8 and "on a capacity of 40" in said


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("words", ["triangle.json", "triangle.json zq=high bundle=2", "network=tiny nap=low"])
def test_convert_writes_the_instance_that_solve_would_build(tmp_path, words, suffix):
    first, *rest = words.split()
    out = tmp_path / "new" / f"out{suffix}"
    assert main(["convert", first, str(out), *rest]) == 0
    expected = plan_case(None, words.split()) if "=" in first else plan_case(tmp_path / first, rest)
    assert plan_case(out, []).instance() == expected.instance()


@pytest.mark.parametrize("name", ["out.json", "out.xlsx"])
@pytest.mark.parametrize("problem", PROBLEM_NAMES)
def test_a_file_says_which_problem_it_is_for(tmp_path, problem, name):
    keys = ["network=tiny", f"problem={problem}"]
    assert main(["convert", name, *keys]) == 0
    assert main(["convert", name, "again.xlsx"]) == 0
    for path in (name, "again.xlsx"):
        assert plan_case(tmp_path / path, []).instance() == plan_case(None, keys).instance()


def test_every_axis_still_applies_to_a_template(tmp_path, capsys):
    assert main(["convert", "network=tiny", "template.xlsx"]) == 0
    assert "exchange" not in capsys.readouterr().out
    for axes in (["traffic=matrix", "dem=high"], ["traffic=internet", "nap=high", "topology=copy"]):
        from_file = plan_case(tmp_path / "template.xlsx", axes).instance()
        assert from_file == plan_case(None, ["network=tiny", *axes]).instance()


def test_a_design_goes_to_the_format_of_the_thesis_only_if_it_is_valid(tmp_path):
    assert main(["convert", "triangle.json", "out.sol", "--design", "design.json"]) == 0
    assert main(["verify", "triangle.json", "out.sol"]) == 0
    assert main(["convert", "triangle.json", "bad.sol", "--design", "design.json", "excess_share=0"]) == 1
    assert not (tmp_path / "bad.sol").exists()


@pytest.mark.parametrize(
    "words",
    [
        "triangle.json",
        "triangle.json dem=high",
        "triangle.json triangle.json",
        "triangle.json out.txt",
        "triangle.json triangle.json/x.json",
    ],
)
def test_convert_refuses_an_output_that_cannot_be_meant(tmp_path, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["convert", *words.split()]) == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
