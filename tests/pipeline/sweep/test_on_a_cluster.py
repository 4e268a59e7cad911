"""Sweeps on several real nodes. The tests share one cluster, and each leaves it with its head."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from functools import partial
from threading import Thread

import psutil
import pytest

from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.results.tables import read_table
from pipeline.sweep.driver import run_sweep
from solvers.core.errors import InputError
from solvers.core.method import Method
from solvers.core.runner import Task
from solvers.resilient.methods import METHODS
from tests.pipeline.cluster import chores
from tests.pipeline.cluster.chores import wait_for
from tests.pipeline.cluster.local_cluster import RAY, LocalCluster, family, kill_family
from tests.pipeline.sweep import methods
from tests.pipeline.sweep.sweeps import ended, overrides, stored, tiny_plan, whole_table

OVERLAY = [sys.executable, "-m", "pipeline.cli"]
GRID = ["dem=low,high", "seed=0,1,2,3,4,5", "work_limit=5"]


@pytest.fixture(scope="module")
def whole_cluster():
    with LocalCluster() as cluster:
        cluster.start_head()
        yield cluster


@pytest.fixture
def cluster(whole_cluster, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAY_ADDRESS", whole_cluster.address)
    monkeypatch.setenv("RAY_AUTH_TOKEN", whole_cluster.token["RAY_AUTH_TOKEN"])
    yield whole_cluster
    assert whole_cluster.nodes[0].poll() is None, "the cluster was stopped"
    while len(whole_cluster.nodes) > 1:
        remove(whole_cluster.nodes.pop())


def remove(node):
    """As `ray stop` would, so that the head knows at once."""
    for member in family(node):
        with suppress(psutil.NoSuchProcess):
            if member.name() == "raylet":
                member.terminate()
                psutil.wait_procs([member], timeout=3)
    kill_family(node)


def started(folder):
    return {int(path.name.rpartition("-")[2]) for path in folder.glob("gate.started-*")}


def in_background(function, gate):
    """Runs beside the sweep, and then opens the gate."""
    failures = []

    def run():
        try:
            function()
        except BaseException as failure:
            failures.append(failure)
        gate.touch()

    def join():
        thread.join()
        assert not failures

    thread = Thread(target=run, daemon=True)
    thread.start()
    return join


def gate_the_method(monkeypatch, folder):
    monkeypatch.setattr(methods, "gated", partial(methods.waits_for_files, folder), raising=False)
    monkeypatch.setitem(METHODS, "two_step", Method("tests.pipeline.sweep.methods:gated"))


def costs(rows):
    return {row["folder"]: row["cost"] for row in rows}


def test_three_nodes_share_the_work_and_give_the_costs_of_one(cluster, tmp_path, monkeypatch):
    run_sweep(tiny_plan(*GRID), tmp_path / "one")
    assert len(set(read_table(tmp_path / "one", "scenarios")["node"].to_pylist()) - {""}) == 1

    def grow():
        wait_for(lambda: started(tmp_path))
        cluster.add_node()
        cluster.add_node()
        wait_for(lambda: len(started(tmp_path)) == 3)

    with connected(ClusterSettings.from_config({})):
        # The gate opens only when the two nodes that join in mid-sweep have work too.
        with monkeypatch.context() as patch:
            gate_the_method(patch, tmp_path)
            join = in_background(grow, tmp_path / "gate")
            run_sweep(tiny_plan("workers=3", "time_limit=300"), tmp_path / "joined")
            join()
        run_sweep(tiny_plan(*GRID), tmp_path / "three")
    assert len(set(read_table(tmp_path / "three", "scenarios")["node"].to_pylist()) - {""}) == 3
    assert costs(whole_table(tmp_path / "three", 12)) == costs(whole_table(tmp_path / "one", 12))


def test_workers_run_the_shipped_code_and_keep_its_compiled_kernels_between_sweeps(cluster, tmp_path):
    (tmp_path / "solvers.py").write_text("raise SystemExit('a file of the user, in the current folder')")
    places = []
    for _ in range(2):
        with connected(ClusterSettings.from_config({})):
            from pipeline.cluster.runner import RayRunner
            from pipeline.cluster.scheduler import Scheduler

            with Scheduler() as scheduler:
                (outcome,) = RayRunner(scheduler, 1).run_all([Task(chores.compiled_kernel, ())])
        places.append(outcome.unwrap())
    assert places[0]["file"] == places[1]["file"]
    assert places[1]["file"].startswith(str(cluster.folder))
    assert places[1]["loaded"]


def test_a_worker_and_a_node_are_killed_in_mid_sweep(cluster, tmp_path, monkeypatch):
    node, out = cluster.add_node(), tmp_path / "out"
    run_sweep(tiny_plan("time_limit=300", "seed=0,1"), out)
    before = ended(out)
    gate_the_method(monkeypatch, tmp_path)

    def strike():
        wait_for(lambda: len(started(tmp_path)) == 2)
        on_node = {member.pid for member in family(node)}
        (on_head,) = started(tmp_path) - on_node
        psutil.Process(on_head).kill()
        kill_family(node)

    join = in_background(strike, tmp_path / "gate")
    summary = run_sweep(tiny_plan("time_limit=300", "seed=0,1,2,3,4"), out)
    join()
    assert summary.solved == 3 and before.items() < ended(out).items()
    whole_table(out, 5)


def test_a_case_that_waited_for_a_silent_node_is_solved_again(cluster, tmp_path, monkeypatch):
    node = cluster.add_node()
    gate_the_method(monkeypatch, tmp_path)

    def pull_the_plug():
        wait_for(lambda: started(tmp_path) & {member.pid for member in family(node)})
        for member in family(node):
            member.suspend()

    join = in_background(pull_the_plug, tmp_path / "gate")
    run_sweep(tiny_plan("time_limit=3", "workers=2"), tmp_path / "out")
    join()
    whole_table(tmp_path / "out", 1)


def test_a_node_without_a_dependency_is_named_at_the_start_and_shunned_later(cluster, tmp_path, monkeypatch):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "highspy.py").write_text("raise ImportError")
    gate_the_method(monkeypatch, tmp_path)
    warned = []

    def join_unfit():
        wait_for(lambda: started(tmp_path))
        search_path = os.pathsep.join([str(tmp_path / "broken"), cluster.environment["PYTHONPATH"]])
        cluster.add_node(PYTHONPATH=search_path)
        wait_for(lambda: warned)

    monkeypatch.setattr("pipeline.sweep.watcher.Watcher.warn", lambda _, message: warned.append(message))
    join = in_background(join_unfit, tmp_path / "gate")
    run_sweep(tiny_plan("time_limit=300", "workers=2"), tmp_path / "late")
    join()
    assert "gets no work: it lacks highspy==" in warned[0]
    whole_table(tmp_path / "late", 1)
    with pytest.raises(InputError, match=r"it lacks highspy==.*pip install highspy=="):
        run_sweep(tiny_plan(), tmp_path / "early")


def test_a_killed_driver_is_resumed_by_a_submitted_job(cluster, tmp_path):
    out, database = tmp_path / "out", tmp_path / "runs.db"
    words = overrides(*GRID, "seed=range(20)", f"tracking.uri='sqlite:///{database}'")
    command = [*OVERLAY, "sweep", *words, "--out", str(out)]
    environment = cluster.environment | {"RAY_ADDRESS": cluster.address}
    driver = subprocess.Popen(command, env=environment)
    try:
        wait_for(lambda: len(stored(out)) >= 3)
        psutil.Process(driver.pid).suspend()
        wait_for(lambda: database.exists() and runs(database))
        second = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert second.returncode == 2 and "another sweep is running" in second.stderr
    finally:
        kill_family(driver)
    before = ended(out)
    assert len(before) < 40 and "RUNNING" in runs(database)

    (tmp_path / "job").mkdir()
    submit = [*RAY, "job", "submit", f"--address=http://127.0.0.1:{cluster.dashboard_port}"]
    job = subprocess.run(
        [*submit, f"--working-dir={tmp_path / 'job'}", "--", *command],
        env=cluster.environment,
        capture_output=True,
        text=True,
    )
    assert job.returncode == 0, job.stdout + job.stderr
    assert f"Running on the cluster at {cluster.address}" in job.stdout
    assert before.items() < ended(out).items()
    whole_table(out, 40)
    assert runs(database) == ["FINISHED"] * 41


def runs(database):
    with closing(sqlite3.connect(database, timeout=60)) as connection:
        return [status for (status,) in connection.execute("select status from runs")]
