import shlex

import pytest

import overlay_planner as op
from pipeline import solving
from pipeline.case_folder import read_case
from pipeline.cli import main
from pipeline.config.overrides import parse_overrides
from pipeline.config.studies import load_study
from pipeline.problems.resilient.problem import ResilientProblem
from solvers.resilient.methods import METHODS
from tests.pipeline.commands.slow_method import KNOWN_DESIGN
from tests.pipeline.triangle import WITH_SPUR, write_triangle

QUICK = ["method=two_step", "workers=1"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(METHODS, "two_step", KNOWN_DESIGN)


@pytest.mark.parametrize(
    "name", ["1.10", "NAN", "12E3", "1_2", "007", "true", "NO", "A Coruña", "St. John's"]
)
def test_a_name_stays_as_it_was_typed(tmp_path, name):
    typed = parse_overrides([f"gateways=[{name},C]", f"exchange={name}", f"region={name},all"])
    assert typed == {"gateways": [[name, "C"]], "exchange": [name], "region": [name, "all"]}
    (tmp_path / "s.yaml").write_text(f"gateways: [{name}, C]\nexchange: {name}\n", encoding="utf-8")
    assert load_study("s.yaml").grids == ({"gateways": [[name, "C"]], "exchange": [name]},)


def test_quotes_paths_and_plain_numbers_among_names():
    typed = parse_overrides(["gateways=[1,'a,b'],[2.5]", r"existing=C:\plans\2027,none", "exchange=null"])
    assert list(typed.values()) == [[[1, "a,b"], [2.5]], [r"C:\plans\2027", "none"], [None]]
    assert parse_overrides(["read.columns={a:b}", "read.columns={Año: year}"]) == {
        "read.columns": ["{a:b,Año: year}"]
    }


def test_convert_keeps_each_file_that_it_replaces(tmp_path, capsys):
    for text in ("mine", "mine again"):
        (tmp_path / "mine.xlsx").write_text(text)
        assert main(["convert", "network=tiny", "mine.xlsx"]) == 0
    assert [(tmp_path / f"mine.earlier-{n}.xlsx").read_text() for n in (1, 2)] == ["mine", "mine again"]
    assert "kept as mine.earlier-2.xlsx" in capsys.readouterr().out
    assert [main(["convert", "tiny", "same.json"]) for _ in range(2)] == [0, 0]
    assert [path.name for path in tmp_path.glob("same*")] == ["same.json"]


def test_a_rerun_keeps_the_earlier_design_and_our_own_files_are_told_for_what_they_are(tmp_path, capsys):
    assert main(["solve", str(write_triangle(tmp_path)), "--out", "out", *QUICK]) == 0
    for given, words in (("design.json", "design/1"), ("", "folder")):
        assert main(["solve", f"out/{given}"]) == 2
        assert words in (said := capsys.readouterr().err) and "existing=out" in said
    assert main(["solve", str(write_triangle(tmp_path, **WITH_SPUR)), "--out", "out", *QUICK]) == 3
    assert "earlier-1" in capsys.readouterr().out and not (tmp_path / "out" / "purchase.xlsx").exists()
    assert read_case(tmp_path / "out" / "earlier-1").result.cost == 36400
    assert (tmp_path / "out" / "earlier-1" / "purchase.xlsx").exists()


def test_a_design_outlives_faults_in_describing_and_in_writing_it(tmp_path, monkeypatch, capsys):
    def write_case(folder, *args, write=solving.write_case, **keywords):
        if folder.name == "out":
            raise OSError(28, "No space left on device")
        return write(folder, *args, **keywords)

    monkeypatch.setattr(ResilientProblem, "details", lambda *_: 1 / 0)
    monkeypatch.setattr(solving, "write_case", write_case)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert main(["solve", str(write_triangle(tmp_path)), "--out", "out", *QUICK]) == 1
    (spare,) = tmp_path.glob("overlay-result-*")
    assert str(spare) in capsys.readouterr().err and read_case(spare).result.cost == 36400
    assert op.solve(write_triangle(tmp_path), out="out", method="two_step", workers=1).cost == 36400


def test_flags_and_a_bare_name_are_taken_as_keys(tmp_path):
    words = ["--excuse-severed", "tiny", "--growth", "30%", "--max-utilization=0.8", "a.json"]
    assert main(["convert", *words]) == 0
    assert op.load("a.json") == op.load(network="tiny", excuse_severed=True, growth=1.3, max_utilisation=0.8)


def test_the_last_line_is_a_command_that_gets_past_every_obstacle(tmp_path, capsys):
    large = [*WITH_SPUR["demands"], {"id": "large", "a": "A", "b": "C", "committed": 15_000}]
    path = write_triangle(tmp_path, "my plan.json", **{**WITH_SPUR, "demands": large})
    assert main(["solve", path.name, "bundle=1", "method=complete", "--workers", "1"]) == 3
    said = capsys.readouterr().out
    command = shlex.split(said.splitlines()[-1])
    assert "spur" in said and "large" in said and "bundle=1" not in command
    assert command[:3] == ["overlay", "solve", "my plan.json"] and main(command[1:]) == 0
