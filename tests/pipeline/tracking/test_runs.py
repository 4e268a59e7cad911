import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

from pipeline.cli import main
from pipeline.results.folder import read_manifest, update_manifest
from pipeline.sweep.driver import run_sweep
from pipeline.tracking.content import case_metrics
from pipeline.tracking.settings import TrackingSettings, mlflow_environment
from pipeline.tracking.tracker import Tracker
from solvers.core.errors import InputError
from solvers.core.result import Progress, Result, Status
from tests.pipeline.cluster.chores import wait_for
from tests.pipeline.sweep.sweeps import fill, tiny_plan, two_step_result


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in mlflow_environment().items() - os.environ.items():
            patch.setenv(name, value)
        folder = tmp_path_factory.mktemp("runs") / "São Paulo, 50%25 #1?"
        folder.mkdir()
        patch.chdir(folder)
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        yield TrackingSettings.from_overrides(["tracking.experiment=tests"])


def with_course(case):
    result = two_step_result(case.instance())
    course = (Progress(0.5, 2 * result.cost, None), Progress(1.0, result.cost, 100.0))
    return replace(result, course=course, lower_bound=100.0, seconds=2.0)


def swept(folder, *words, result_of=with_course, ended=1.8e9):
    plan = tiny_plan(*words)
    update_manifest(folder)
    fill(folder, plan, result_of, ended)
    return run_sweep(plan, folder).results.to_pylist()


def track(folder, settings):
    from pipeline.tracking.runs import SweepRuns

    runs = SweepRuns(folder, settings)
    for case in runs.cases():
        runs.log_case(case)
    runs.close()


def client_of(settings):
    from mlflow import MlflowClient

    return MlflowClient(settings.uri)


def runs_of(folder, settings):
    """The parent, and the children by their folders."""
    client, wanted = client_of(settings), f"tags.`overlay.sweep` = '{read_manifest(folder)['id']}'"
    runs = client.search_runs([client.get_experiment_by_name(settings.experiment).experiment_id], wanted)
    by_case = {run.data.tags.get("overlay.case"): run for run in runs}
    assert len(by_case) == len(runs)
    return by_case.pop(None, None), by_case


def test_the_command_makes_a_parent_and_a_child_for_each_case_once(tmp_path, settings):
    rows = swept(tmp_path, "dem=low,high")
    assert main(["track", str(tmp_path), "tracking.experiment=tests"]) == 0
    track(tmp_path, settings)
    parent, children = runs_of(tmp_path, settings)
    client = client_of(settings)
    assert len(children) == 2 and parent.info.status == "FINISHED"
    assert parent.data.metrics == {"cases": 2, "errors": 0}
    assert {"report.html", "results.parquet"} <= {f.path for f in client.list_artifacts(parent.info.run_id)}
    for row in rows:
        run = children[row["folder"]]
        assert (run.info.status, run.data.tags["mlflow.parentRunId"]) == ("FINISHED", parent.info.run_id)
        assert run.data.params["dem"] == row["dem"]
        assert all(run.data.metrics[name] == row[name] for name in ("cost", "lower_bound", "gap", "seconds"))
        course = [(each.step, each.value) for each in client.get_metric_history(run.info.run_id, "cost")]
        assert course == [(500, 2 * row["cost"]), (1000, row["cost"]), (2000, row["cost"])]
        artifacts = {file.path for file in client.list_artifacts(run.info.run_id)}
        assert artifacts == {"design.json", "map.svg", "report.html"}


def test_runs_follow_the_folder_through_errors_new_results_and_a_changed_grid(tmp_path, settings):
    plan = tiny_plan("seed=0,1")
    swept(tmp_path, "seed=0,1")
    fill(tmp_path, plan, lambda case: Result(Status.ERROR, reason="crashed"))
    track(tmp_path, settings)
    failed = runs_of(tmp_path, settings)[1]
    assert [(run.info.status, run.data.tags["reason"]) for run in failed.values()] == [
        ("FAILED", "crashed")
    ] * 2

    swept(tmp_path, "seed=0,1", ended=1.81e9)
    track(tmp_path, settings)
    mended = runs_of(tmp_path, settings)[1]
    assert {run.info.status for run in mended.values()} == {"FINISHED"}
    assert {run.info.run_id for run in mended.values()} == {run.info.run_id for run in failed.values()}

    (row,) = swept(tmp_path, "seed=1", result_of=lambda case: two_step_result(case.instance()), ended=1.82e9)
    track(tmp_path, settings)
    (run,) = runs_of(tmp_path, settings)[1].values()
    assert run.data.metrics["cost"] == row["cost"] and "lower_bound" not in run.data.metrics


@pytest.mark.parametrize("step", ["log_batch", "set_terminated", "log_dict"])
def test_tracking_that_is_cut_off_anywhere_can_be_done_again(tmp_path, settings, monkeypatch, step):
    from pipeline.tracking.runs import already_tracked

    (row,) = swept(tmp_path)

    def cut_off(*arguments, **keywords):
        raise ConnectionError

    with monkeypatch.context() as patch, pytest.raises(ConnectionError):
        patch.setattr(f"mlflow.MlflowClient.{step}", cut_off)
        track(tmp_path, settings)
    assert not already_tracked(tmp_path, settings)
    track(tmp_path, settings)
    assert already_tracked(tmp_path, settings)
    parent, children = runs_of(tmp_path, settings)
    assert (parent.info.status, children[row["folder"]].info.status) == ("FINISHED", "FINISHED")
    assert children[row["folder"]].data.metrics["cost"] == row["cost"]


def test_a_report_that_is_drawn_late_reaches_its_run(tmp_path, settings):
    (row,) = swept(tmp_path)
    for name in ("map.svg", "report.html"):
        (tmp_path / row["folder"] / name).unlink()
    (tmp_path / "report.html").unlink()
    track(tmp_path, settings)
    run_sweep(tiny_plan(), tmp_path)
    track(tmp_path, settings)
    (run,) = runs_of(tmp_path, settings)[1].values()
    artifacts = {file.path for file in client_of(settings).list_artifacts(run.info.run_id)}
    assert artifacts == {"design.json", "map.svg", "report.html"}


def test_the_parent_run_ends_when_the_driver_vanishes(tmp_path, settings):
    swept(tmp_path)
    track(tmp_path, settings)
    with Tracker(tmp_path, settings, print):
        wait_for(lambda: runs_of(tmp_path, settings)[0].info.status == "RUNNING")
    wait_for(lambda: runs_of(tmp_path, settings)[0].info.status == "KILLED")


def test_a_long_course_is_thinned_and_still_ends_with_the_result():
    course = [{"seconds": 0.0, "cost": 9000.0 - step, "lower_bound": 1.0} for step in range(5000)]
    record = {"ended": 9.0, "seconds": 0.0, "cost": 5.0, "lower_bound": 1.0, "course": course}
    metrics = list(case_metrics(record | {"first_design_seconds": None, "core_seconds": 1.0}))
    assert len(metrics) <= 1000
    assert max((step, value) for name, value, _, step in metrics if name == "cost") == (5000, 5.0)


def test_bad_input_to_track_and_dashboard(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    assert [main(words) for words in (["track", "."], ["dashboard"], ["dashboard", "dem=low"])] == [2, 2, 2]
    assert re.search(r"no sweep\.json.*no runs yet.*tracking\.uri", capsys.readouterr().err, re.DOTALL)
    assert list(tmp_path.iterdir()) == []


@contextmanager
def dashboard():
    """The link to the latest sweep, and the server's processes."""
    command = [sys.executable, "-m", "pipeline.cli", "dashboard", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next(line for line in server.stdout if "viewStateShareKey" in line)
            family = psutil.Process(server.pid).children(recursive=True)
            yield link, family
        finally:
            server.terminate()
    assert server.returncode == 0
    wait_for(lambda: not any(member.is_running() and member.status() != "zombie" for member in family))


def served_design(port, run):
    line = HTTPConnection("127.0.0.1", port)
    line.request("GET", f"/get-artifact?run_uuid={run.info.run_id}&path=design.json")
    return json.load(line.getresponse())


def test_the_dashboard_serves_the_runs_on_loopback_and_a_server_takes_runs(tmp_path, settings):
    local, sent = tmp_path / "local", tmp_path / "sent"
    swept(local, "dem=low,high")
    track(local, settings)
    rows = swept(sent, "seed=0,1")
    with dashboard() as (link, family):
        sockets = [each for member in family for each in member.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        view = "mlflow.sharedViewState." + re.search(r"viewStateShareKey=(\w+)", link)[1]
        view = client_of(settings).get_experiment_by_name("tests").tags[view]
        assert read_manifest(local)["id"] in view and "params.`dem`" in view
        port = int(re.search(r":(\d+)/", link)[1])
        assert served_design(port, runs_of(local, settings)[1].popitem()[1])["format"] == "overlay-design/1"

        remote = replace(settings, uri=f"http://127.0.0.1:{port}", experiment="remote")
        assert main(["track", str(sent), f"tracking.uri={remote.uri}", "tracking.experiment=remote"]) == 0
        track(sent, remote)
        parent, children = runs_of(sent, remote)
        assert {run.info.status for run in [parent, *children.values()]} == {"FINISHED"}
        for row in rows:
            assert children[row["folder"]].info.artifact_uri.startswith("mlflow-artifacts:")
            assert served_design(port, children[row["folder"]])["cost"] == row["cost"]


def test_a_runs_name_begins_with_what_differs_also_after_the_grid_has_grown(tmp_path, settings):
    def names(*words):
        swept(tmp_path, *words)
        track(tmp_path, settings)
        return sorted(run.info.run_name for run in runs_of(tmp_path, settings)[1].values())

    assert names() == ["tiny two_step"]
    assert names("dem=low,high") == ["dem=high tiny two_step", "dem=low tiny two_step"]


def test_a_database_with_options_is_made_and_is_closed_before_it_is_renamed(tmp_path, settings, monkeypatch):
    rename, renamed = Path.rename, []

    def as_on_windows(path, place):
        assert str(path.absolute()) not in [file.path for file in psutil.Process().open_files()]
        renamed.append(rename(path, place))

    swept(tmp_path / "sweep")
    monkeypatch.setattr(Path, "rename", as_on_windows)
    settings = TrackingSettings.from_overrides([f"tracking.uri=sqlite:///{tmp_path}/x.db?timeout=60"])
    track(tmp_path / "sweep", settings)
    assert renamed == [tmp_path / "x.db"] and len(runs_of(tmp_path / "sweep", settings)[1]) == 1


@pytest.mark.parametrize(
    "uri", ["sqlite:///a/x.db?timeout=60", "sqlite+pysqlite:///a/x.db", "sqlite:///file:a/x.db?uri=true"]
)
def test_the_file_is_found_in_any_sqlite_uri(uri):
    assert TrackingSettings.from_overrides([f"tracking.uri={uri}"]).database == Path("a/x.db")


@pytest.mark.parametrize("uri", ["sqlite://x.db", "sqlite:///:memory:", "sqlite:///?timeout=60"])
def test_an_sqlite_uri_with_no_file_is_bad_input(uri):
    with pytest.raises(InputError, match="names no file"):
        TrackingSettings.from_overrides([f"tracking.uri={uri}"])


def test_no_password_is_shown():
    assert "secret" not in TrackingSettings("postgresql://me:secret@db/runs?password=secret", "x").shown
