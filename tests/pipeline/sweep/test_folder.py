import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.cli import main
from pipeline.results.folder import claimed, replacing, update_manifest
from pipeline.results.tables import read_table, varied_of
from pipeline.sweep.driver import run_sweep
from solvers.core.errors import InputError
from tests.pipeline.sweep.sweeps import fill, overrides, tiny_plan


def sweep_into(folder, *words):
    return main(["sweep", *overrides("tracking=off", *words), "--out", str(folder)])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("thesis.docx", "mine"),
        ("results.parquet", "mine"),
        ("sweep.json", "{}"),
        ("sweep.json", json.dumps({"format": "overlay-sweep/2", "id": "x"})),
    ],
)
def test_a_folder_that_holds_something_else_is_left_alone(tmp_path, capsys, name, content):
    (tmp_path / name).write_text(content)
    assert sweep_into(tmp_path) == 2
    assert str(tmp_path) in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, content)]


@pytest.mark.parametrize("out", ["file", "file/below"])
def test_a_file_is_no_folder(tmp_path, out):
    (tmp_path / "file").write_text("mine")
    assert sweep_into(tmp_path / out) == 2
    assert (tmp_path / "file").read_text() == "mine"


def test_bad_input_writes_nothing(tmp_path):
    assert sweep_into(tmp_path / "out", "dem=low,huge") == 2
    assert not (tmp_path / "out").exists()


def test_a_second_driver_is_refused(tmp_path, capsys):
    with claimed(tmp_path):
        assert sweep_into(tmp_path) == 2
    assert "another sweep is running" in capsys.readouterr().err


def test_a_case_is_replaced_whole_or_not_at_all(tmp_path):
    update_manifest(tmp_path)
    place = tmp_path / "cases" / "case"
    with replacing(place) as draft:
        (draft / "design").write_text("first")
    with pytest.raises(OSError), replacing(place) as draft:
        (draft / "design").write_text("second")
        raise OSError
    assert (place / "design").read_text() == "first"
    # As a driver leaves it that is killed between the two renames.
    place.rename(place.with_name(".old-case"))
    place.with_name(".new-case").mkdir()
    with claimed(tmp_path):
        assert list(place.parent.iterdir()) == [place]
        assert (place / "design").read_text() == "first"


def test_a_swept_gap_does_not_hide_the_proven_one_and_lost_tables_are_made_again(tmp_path):
    plan = tiny_plan("gap=0.1,0.2")
    update_manifest(tmp_path)
    fill(tmp_path, plan)
    results = run_sweep(plan, tmp_path).results
    assert varied_of(results) == ["gap_asked"]
    assert (results["gap_asked"].to_pylist(), results["gap"].to_pylist()) == ([0.1, 0.2], [None, None])
    (tmp_path / "links.parquet").unlink()
    assert run_sweep(plan, tmp_path).solved == 0
    assert read_table(tmp_path, "links").num_rows


def test_a_table_of_another_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path)
    pq.write_table(pa.table({"cost": [1.0]}), tmp_path / "results.parquet")
    with pytest.raises(InputError, match="overlay-results/1"):
        read_table(tmp_path)


def test_a_case_is_stored_though_its_folder_is_held_for_a_moment(tmp_path, monkeypatch):
    rename, refusals = Path.rename, [PermissionError()]

    def as_on_windows(path, place):
        if refusals:
            raise refusals.pop()
        rename(path, place)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with replacing(tmp_path / "case") as draft:
        (draft / "design").touch()
    assert (tmp_path / "case" / "design").exists() and not refusals
