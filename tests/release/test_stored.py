"""What users stored with release 0.1.0 still opens, whole. `make_fixtures.py` made it with that release."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import overlay_planner as op
from pipeline.case_folder import read_case
from pipeline.cli import main
from pipeline.problem import PROBLEM_NAMES

STORED = Path(__file__).with_name("0.1.0")
CASES = sorted(path.parent.relative_to(STORED).as_posix() for path in STORED.rglob("result.json"))
SWEEPS = {
    "study-0e7473": ["study.yaml"],
    "square-a51e94": ["resilient.xlsx", "dem=low,high", "method=two_step", "workers=1"],
}
TABLES = ("results", "links", "scenarios")


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr("pipeline.sweep.driver.connected", lambda _: pytest.fail("a case is solved again"))


def document(*parts):
    return json.loads(Path(*parts).read_bytes())


def assert_tables_are_whole(folder, name):
    """Later versions may add columns."""
    for table in TABLES:
        released = pq.read_table(STORED / "outputs" / name / f"{table}.parquet")
        now = op.read_results(folder, table)
        assert now.select(released.column_names).equals(released)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[-30:])
def test_a_case_verifies_and_is_written_as_it_was(case):
    stored, record = read_case(Path(case)), document(case, "result.json")
    problem, result = stored.problem, stored.result
    assert (result.status, result.cost, result.lower_bound) == tuple(
        record[name] for name in ("status", "cost", "lower_bound")
    )
    op.save(op.load(f"{case}/instance.json"), "again.json")
    assert document("again.json") == document(case, "instance.json")
    if result.design is not None:
        assert main(["verify", f"{case}/instance.json", f"{case}/design.json"]) == 0
        again = problem.design_document(result.design, result.lower_bound)
        assert json.loads(json.dumps(again)) == document(case, "design.json")


@pytest.mark.parametrize("problem", PROBLEM_NAMES)
def test_a_solved_folder_is_reported(problem):
    assert main(["report", problem]) == 0
    assert {"report.html", "map.svg", "purchase.xlsx"} <= {path.name for path in Path(problem).iterdir()}
    assert Path(problem, "result.json").read_bytes() == (STORED / problem / "result.json").read_bytes()


@pytest.mark.parametrize("problem", PROBLEM_NAMES)
def test_a_workbook_reads_to_the_instance_that_it_was_written_from(problem):
    assert op.load(f"{problem}.xlsx") == op.load(f"{problem}/instance.json")
    assert main(["verify", f"{problem}.xlsx", f"{problem}/design.json"]) == 0


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_opens_and_is_reported(name, caplog):
    folder = Path("outputs", name)
    assert_tables_are_whole(folder, name)
    assert main(["report", str(folder)]) == 0 and not caplog.records
    assert len(list(folder.rglob("report.html"))) == 1 + op.read_results(folder).num_rows


@pytest.mark.parametrize("name", SWEEPS)
def test_the_same_command_finds_its_folder_and_solves_nothing(name, no_solving, capsys):
    folder = Path("outputs", name)
    assert main(["sweep", *SWEEPS[name], "tracking=off"]) == 0
    assert "warning" not in capsys.readouterr().err
    assert sorted(path.name for path in Path("outputs").iterdir()) == sorted(SWEEPS)
    assert (folder / "report.html").exists()
    assert_tables_are_whole(folder, name)
    for path in folder.glob("cases/*/*.json"):
        assert path.read_bytes() == (STORED / path).read_bytes()


def test_a_finished_case_is_known_by_its_content_in_another_grid(no_solving):
    folder = Path("outputs/study-0e7473")
    (case,) = folder.glob("cases/tiny_auto*")
    results = op.sweep(case / "instance.json", out=folder, work_limit=2, workers=1, tracking="off")
    assert results["cost"].to_pylist() == [document(case, "result.json")["cost"]]
