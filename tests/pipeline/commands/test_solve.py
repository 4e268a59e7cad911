import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pipeline.case_folder import read_case
from pipeline.cases import plan_case
from pipeline.cli import main
from pipeline.problems.resilient.problem import ResilientProblem
from pipeline.solving import solve_case
from solvers.core.method import Method
from solvers.resilient.methods import METHODS
from tests.pipeline.commands.slow_method import COMPILE_SECONDS
from tests.pipeline.triangle import WITH_SPUR, write_triangle

SLOW = "tests.pipeline.commands.slow_method"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_writes_a_verified_case_under_the_current_folder(tmp_path, capsys):
    path = write_triangle(tmp_path, "my plan, é=1.json")
    assert main(["solve", path.name, "method=complete"]) == 0
    (folder,) = (tmp_path / "outputs" / "solve").iterdir()
    stored = read_case(folder)
    assert (stored.record["status"], stored.result.cost) == ("optimal", 36400)
    assert (folder / "report.html").exists() and (folder / "purchase.xlsx").exists()
    assert "optimal: cost 36,400  bound 36,400  gap 0.0%" in capsys.readouterr().out


def test_a_spur_is_named_and_once_excused_its_traffic_is_listed(tmp_path, capsys):
    arguments = ["solve", str(write_triangle(tmp_path, **WITH_SPUR)), "--out", "out", "method=complete"]
    assert main(arguments) == 3
    assert (
        "excuse_severed=true" in capsys.readouterr().out and not (tmp_path / "out" / "design.json").exists()
    )
    assert main([*arguments, "excuse_severed=true"]) == 0
    assert "a cut of spur takes down D1: 700 Mbit/s committed" in capsys.readouterr().out
    lost = read_case(tmp_path / "out").result.details["unprotected"]
    assert lost == [{"failure": "spur", "demands": ["D1"], "committed": 700, "excess": 0}]


def test_a_fault_of_the_method_is_a_result(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "two_step", Method("math:hypot"))
    assert main(["solve", str(write_triangle(tmp_path)), "--out", "out", "method=two_step"]) == 1
    assert read_case(tmp_path / "out").record["reason"].startswith("TypeError")


@pytest.mark.parametrize("name", ["design.json", "instance.json", "report.html", "sweep.json"])
def test_a_folder_with_other_work_is_refused(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["solve", str(write_triangle(tmp_path)), "--out", "."]) == 2
    assert "another folder" in capsys.readouterr().err and (tmp_path / name).read_text() == "mine"


def test_the_input_is_never_overwritten(tmp_path):
    path = write_triangle(tmp_path, "instance.json", comment="mine", **WITH_SPUR)
    assert main(["solve", "instance.json", "--out", ".", "method=two_step"]) == 3
    assert main(["solve", "instance.json", "--out", ".", "dem=high"]) == 2
    assert main(["solve", "instance.json", "--out", "instance.json"]) == 2
    assert json.loads(path.read_text())["comment"] == "mine"


@pytest.mark.parametrize(("storing", "left"), [(1, 100), (10, 94), (500, 75)])
def test_time_is_kept_for_storing_a_large_design(tmp_path, monkeypatch, storing, left):
    monkeypatch.setattr(ResilientProblem, "storing_seconds", lambda *_: storing)
    monkeypatch.setitem(METHODS, "two_step", Method(f"{SLOW}:read_the_clock"))
    case = plan_case(write_triangle(tmp_path), ["method=two_step", "time_limit=100"])
    assert solve_case(case).details == {"limit": left}


def test_compiling_is_off_the_clock(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("pipeline.warm_up._LOADING_SECONDS", 0.0)
    monkeypatch.setitem(
        METHODS, "two_step", Method(f"{SLOW}:read_the_clock", warm_up=f"{SLOW}:compile_slowly")
    )
    start = time.monotonic()
    assert main(["solve", str(write_triangle(tmp_path)), "--out", "out", "method=two_step", "workers=1"]) == 3
    assert read_case(tmp_path / "out").result.seconds < time.monotonic() - start - COMPILE_SECONDS
    assert (tmp_path / "compiled").exists() and "off the clock" in capsys.readouterr().out


def test_nobody_waits_for_the_compiler_to_hear_of_a_spur(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.warm_up._LOADING_SECONDS", 0.0)
    slow = Method(f"{SLOW}:read_the_clock", warm_up=f"{SLOW}:compile_slowly")
    monkeypatch.setitem(METHODS, "auto", slow)
    solve_case(plan_case(write_triangle(tmp_path, **WITH_SPUR), ["workers=1"]))
    assert not (tmp_path / "compiled").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_writes_the_best_design_and_neither_ray_nor_mlflow_is_loaded(tmp_path, stop):
    command = [sys.executable, "-m", SLOW, "solve", str(write_triangle(tmp_path)), "time_limit=900"]
    root = Path(__file__).parents[3]
    with subprocess.Popen(
        [*command, "--out", str(tmp_path / "out")], stdout=subprocess.PIPE, text=True, cwd=root
    ) as process:
        try:
            assert any(" s  cost 36,400  bound -" in line for line in process.stdout)
            process.send_signal(stop)
            process.communicate(timeout=120)
        finally:
            process.kill()
    result = read_case(tmp_path / "out").result
    assert (process.returncode, result.status, result.reason) == (0, "feasible", "interrupted")
