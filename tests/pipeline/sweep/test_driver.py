import errno
import json
import signal
from collections import Counter

import pyarrow as pa
import pytest

from pipeline.cases import plan_sweep
from pipeline.cli import main
from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.results.tables import axes_of, read_table, varied_of
from pipeline.sweep import store
from pipeline.sweep.driver import run_sweep
from pipeline.sweep.smoke import faults_of_folder
from pipeline.sweep.watcher import Watcher
from solvers.core.method import Method, Options
from solvers.resilient.methods import METHODS
from tests.pipeline.cluster.local_cluster import free_port
from tests.pipeline.sweep import methods
from tests.pipeline.sweep.sweeps import ended, overrides, tiny_plan, whole_table

pytestmark = pytest.mark.usefixtures("ray_on_two_cores")


@pytest.fixture(scope="module")
def ray_on_two_cores():
    with connected(ClusterSettings(cpus=2)):
        yield


def use(monkeypatch, name):
    monkeypatch.setitem(METHODS, "two_step", Method(f"tests.pipeline.sweep.methods:{name}"))


def test_the_command_prints_costs_and_writes_typed_tables(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    words = overrides("dem=low,high", "method=complete,two_step", "tracking=off")
    assert main(["sweep", *words]) == 0
    (folder,) = (tmp_path / "outputs").iterdir()
    rows, printed = whole_table(folder, 4), capsys.readouterr()
    assert all(f"{row['cost']:,.0f}" in printed.out for row in rows)
    assert f"outputs/{folder.name}/results.parquet" in printed.out and "[4/4]" in printed.err
    assert "dem=low: the traffic as given\ndem=high: 1.75 times the traffic as given" in printed.out

    results = read_table(folder)
    assert varied_of(results) == ["dem", "method"] and "seed" in axes_of(results)
    assert (results["cost"].type, results["seed"].type) == (pa.float64(), pa.int64())
    link_costs = Counter()
    for link in read_table(folder, "links").to_pylist():
        link_costs[link["folder"]] += link["cost"]
    assert link_costs == pytest.approx({row["folder"]: row["cost"] for row in rows})
    scenarios = Counter(read_table(folder, "scenarios")["folder"].to_pylist())
    per_case = len(tiny_plan().cases[0].instance().scenarios)
    assert [scenarios[row["folder"]] for row in rows if row["method"] == "two_step"] == [per_case] * 2

    plan = plan_sweep(None, words)
    assert list(faults_of_folder(plan, folder)) == []
    design = folder / rows[0]["folder"] / "design.json"
    design.write_text(json.dumps(json.loads(design.read_text()) | {"cost": 1}))
    assert "not valid" in next(faults_of_folder(plan, folder))


def test_a_wider_grid_solves_only_the_new_cases_and_a_narrower_one_loses_none(tmp_path):
    run_sweep(tiny_plan("seed=0,1"), tmp_path)
    before = ended(tmp_path)
    wider = run_sweep(tiny_plan("seed=0,1", "time_limit=60,50"), tmp_path)
    assert (wider.resumed, wider.solved) == (2, 2)
    assert before.items() < ended(tmp_path).items()
    assert sorted(row["time_limit"] for row in whole_table(tmp_path, 4)) == [50, 50, 60, 60]
    assert run_sweep(tiny_plan("seed=1"), tmp_path).results.num_rows == 1
    assert run_sweep(tiny_plan("seed=0,1", "time_limit=60,50"), tmp_path).solved == 0


def test_cases_are_known_by_their_content(tmp_path):
    (case,) = tiny_plan().cases
    document, file, out = (
        case.problem.instance_document(case.instance()),
        tmp_path / "a.json",
        tmp_path / "out",
    )

    def solved():
        file.write_text(json.dumps(document))
        return run_sweep(plan_sweep(file, ["method=two_step", "tracking=off"]), out).solved

    run_sweep(tiny_plan(), out)
    assert solved() == 0
    document["fibres"][0]["km"] += 1
    assert solved() == 1
    (row,) = whole_table(out, 1)
    (out / row["folder"] / "design.json").write_text("{}")
    assert solved() == 1
    whole_table(out, 1)


def test_each_fault_costs_one_case_and_is_tried_again(tmp_path, monkeypatch):
    use(monkeypatch, "faulty")
    monkeypatch.setattr("pipeline.sweep.solving.patience", lambda o: 1 if o.seed == methods.STUCK else 600)
    words = [*overrides("seed=0,1,2,3,4,5,6", "tracking=off"), "--out", str(tmp_path)]
    assert main(["sweep", *words]) == 1
    rows = read_table(tmp_path).to_pylist()
    assert [row["status"] for row in rows] == ["feasible"] + ["error"] * 6
    expected = ["a slip", "no such luck", "died in each", "nap hung", "verifier refused", "method hung"]
    for row, words_in_reason in zip(rows[1:], expected, strict=True):
        assert words_in_reason in row["reason"]
        assert not (tmp_path / row["folder"] / "design.json").exists()
    monkeypatch.undo()
    again = run_sweep(tiny_plan("seed=0,1,2,3,4,5,6"), tmp_path)
    assert (again.resumed, again.solved) == (1, 6)
    whole_table(tmp_path, 7)


def test_ctrl_c_writes_the_best_design_and_the_case_is_solved_again(tmp_path, monkeypatch):
    use(monkeypatch, "interrupted_at_seed_one")
    handler = signal.getsignal(signal.SIGINT)
    assert main(["sweep", *overrides("seed=1", "tracking=off"), "--out", str(tmp_path)]) == 130
    assert signal.getsignal(signal.SIGINT) is handler
    (row,) = whole_table(tmp_path, 1)
    assert (row["interrupted"], row["reason"]) == (True, "interrupted")
    monkeypatch.undo()
    assert run_sweep(tiny_plan("seed=1"), tmp_path).solved == 1
    assert not whole_table(tmp_path, 1)[0]["interrupted"]


def test_a_full_disk_stops_the_sweep_and_loses_nothing(tmp_path, monkeypatch, capsys):
    write, written = store.write_atomically, []

    def until_full(path, content):
        written.append(path)
        if len(written) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    monkeypatch.setattr(store, "write_atomically", until_full)
    assert main(["sweep", *overrides("seed=0,1,2,3,4,5", "tracking=off"), "--out", str(tmp_path)]) == 1
    assert "No space left on device. Free some space" in capsys.readouterr().err
    before = ended(tmp_path)
    assert len(before) == len(list((tmp_path / "cases").iterdir())) == 2
    monkeypatch.undo()
    assert run_sweep(tiny_plan("seed=0,1,2,3,4,5"), tmp_path).solved == 4
    assert before.items() < ended(tmp_path).items()
    whole_table(tmp_path, 6)


def test_a_tracking_server_that_is_down_loses_no_result(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://user:secret@127.0.0.1:{free_port()}")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    summary = run_sweep(tiny_plan("tracking=default"), tmp_path)
    whole_table(tmp_path, 1)
    (warning,) = summary.warnings
    assert f"overlay track {tmp_path}" in warning and "secret" not in warning
    assert summary.experiment_id is None


def test_under_a_work_limit_the_workers_do_not_depend_on_the_cluster():
    from pipeline.sweep.solving import default_workers

    assert {default_workers(Options(work_limit=1), cores, 1) for cores in (0, 1, 3, 200)} == {2}
    assert [default_workers(Options(), cores, 4) for cores in (0, 1, 2, 200)] == [2, 1, 2, 50]


def test_a_verified_design_outlives_a_method_that_hangs(tmp_path, monkeypatch):
    use(monkeypatch, "stuck_with_a_design")
    designed = []
    monkeypatch.setattr(Watcher, "progress", lambda _, case, now: now.cost and designed.append(now.cost))
    monkeypatch.setattr("pipeline.sweep.solving.patience", lambda _: 0 if designed else 600)
    run_sweep(tiny_plan(), tmp_path)
    (row,) = whole_table(tmp_path, 1)
    assert "the method hung" in row["reason"] and row["cost"] == designed[0]


def test_a_verified_design_outlives_an_unanswered_ctrl_c_and_a_fault_on_resuming(tmp_path, monkeypatch):
    use(monkeypatch, "stuck_with_a_design")
    monkeypatch.setattr("pipeline.sweep.solving._WIND_DOWN_SECONDS", 0.1)
    assert run_sweep(tiny_plan("seed=1"), tmp_path).interrupted
    (first,) = whole_table(tmp_path, 1)
    use(monkeypatch, "raises")
    assert run_sweep(tiny_plan("seed=1"), tmp_path).faulty
    (row,) = whole_table(tmp_path, 1)
    assert (row["cost"], row["interrupted"]) == (first["cost"], True) and "a slip" in row["reason"]


def test_a_verified_design_outlives_dying_nodes_and_a_fault_in_its_tables(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.cluster.runner.RayRunner.lost_time", lambda _: True)
    plan = tiny_plan()
    monkeypatch.setattr(plan.cases[0].problem, "link_rows", lambda *_: 1 / 0)
    summary = run_sweep(plan, tmp_path)
    assert "a node died under each" in whole_table(tmp_path, 1)[0]["reason"]
    assert "links could not be listed" in summary.warnings[0]
