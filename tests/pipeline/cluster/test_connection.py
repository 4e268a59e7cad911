"""Where users really run it: under uv, and with nowhere to keep compiled kernels."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

from pipeline.cluster.address import Address
from pipeline.cluster.connection import ClusterSettings, connected
from pipeline.cluster.loopback import LOOPBACK_ONLY, NO_TELEMETRY, environment
from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import Task
from tests.pipeline.cluster import chores


@pytest.mark.parametrize("address", [None, Address("127.0.0.1:1", "cluster.address")])
def test_under_uv_run_no_folder_is_uploaded(address, monkeypatch):
    """Ray is not started: in its place, its hook is asked what it would send."""
    with environment(NO_TELEMETRY | LOOPBACK_ONLY):
        from ray._private.worker import _maybe_modify_runtime_env as after_hooks
    seen = []

    def init(*_, runtime_env=None, **__):
        seen.append((after_hooks(runtime_env, False) or {}, os.listdir()))

    hook = "ray._private.runtime_env.uv_runtime_env_hook"
    monkeypatch.setattr(f"{hook}._get_uv_run_cmdline", lambda: ["uv", "run", "overlay", "sweep"])
    monkeypatch.setattr("ray.init", init)
    with connected(ClusterSettings(address)):
        ((sent, in_current_folder),) = seen
    assert not sent.keys() & {"working_dir", "py_executable"} and in_current_folder == []
    assert "py_executable" in after_hooks(None, False), "the caller's own Ray has lost the hook"


@pytest.fixture
def no_cache(tmp_path, monkeypatch):
    """A folder below a file cannot be made, even by root."""
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "file" / "home"))


def kernel_in_a_new_worker():
    with ProcessRunner(1) as runner:
        return runner.run_all([Task(chores.compiled_kernel, ())])[0].unwrap()


def test_with_no_cache_folder_a_command_compiles_once_for_all_its_workers(no_cache):
    from pipeline.cluster.runner import RayRunner
    from pipeline.cluster.scheduler import Scheduler

    first = kernel_in_a_new_worker()
    with connected(ClusterSettings(cpus=1)), Scheduler() as scheduler:
        (second,) = RayRunner(scheduler, 1).run_all([Task(chores.compiled_kernel, ())])
    assert not first["loaded"] and second.unwrap() == first | {"loaded": True}


def test_a_node_with_no_cache_folder_uses_rays(no_cache, tmp_path, monkeypatch):
    from pipeline.cluster import worker

    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    monkeypatch.setattr(worker, "_session_folder", lambda: tmp_path)
    worker._choose_kernel_folder.__wrapped__()
    assert tmp_path in Path(kernel_in_a_new_worker()["cache"]).parents


def test_a_nodes_workers_share_out_the_compiling_and_each_loads_the_rest(tmp_path, monkeypatch):
    from pipeline.cluster import worker

    context = SimpleNamespace(get_job_id=lambda: "job", get_node_id=lambda: "node")
    monkeypatch.setattr("ray.get_runtime_context", lambda: context)
    monkeypatch.setattr(worker, "_session_folder", lambda: tmp_path)
    both_at_work, calls = threading.Barrier(2, timeout=60), []

    def compile_or_load(names):
        for name in names:
            if name not in calls:
                both_at_work.wait()
            calls.append(name)

    monkeypatch.setattr(worker, "compile_or_load", compile_or_load)
    with ThreadPoolExecutor(2) as workers:
        list(workers.map(worker._warm_up.__wrapped__, [("a:left", "a:right")] * 2))
    assert sorted(calls[:2]) == sorted(calls[2:]) == ["a:left", "a:right"]
