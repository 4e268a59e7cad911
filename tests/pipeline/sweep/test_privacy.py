"""An operator's fibre map is confidential, so a default sweep must try no address but loopback."""

import ipaddress
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.results.tables import read_table
from solvers.core.kernel_cache import kernel_folder

ROOT = Path(__file__).parents[3]
# A network of its own, with only loopback in it: whatever is tried there cannot leave this machine.
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
TRACED = ["strace", "-f", "-qq", "--seccomp-bpf", "-e", "trace=connect,bind,sendto,sendmmsg", "-s", "0"]
ADDRESS = re.compile(r'^\d+\s+(\w+)\(.*?(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', re.MULTILINE)


def calls(command, folder, **variables):
    """The system calls that name an address, as (call, address)."""
    trace = folder / "trace"
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("RAY_", "MLFLOW_"))}
    # MLflow keeps quiet by itself where it takes itself to be under test.
    for name in ("CI", "PYTEST_CURRENT_TEST"):
        clean.pop(name, None)
    run = subprocess.run(
        [*ISOLATED, *TRACED, "-o", str(trace), *command],
        cwd=folder,
        env=clean | {"PYTHONPATH": str(ROOT)} | variables,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return set(ADDRESS.findall(trace.read_text(errors="replace")))


def is_loopback(address):
    return ipaddress.ip_address(address.removeprefix("::ffff:")).is_loopback


def test_a_default_sweep_tries_only_loopback_and_leaves_the_home_alone(tmp_path):
    probe = [*ISOLATED, *TRACED, "true"]
    if not all(map(shutil.which, ["unshare", "ip", "strace"])) or subprocess.run(probe).returncode:
        pytest.skip("needs strace, and the right to make a network namespace")
    (tmp_path / "home").mkdir()
    command = [sys.executable, "-m", "pipeline.cli", "sweep", "time_limit=0.2"]
    seen = calls(command, tmp_path, HOME=str(tmp_path / "home"), NUMBA_CACHE_DIR=str(kernel_folder()))

    (folder,) = (tmp_path / "outputs").glob("default-*")
    assert read_table(folder).num_rows == 32 and (tmp_path / "outputs" / "mlflow.db").exists()
    assert {"bind", "connect"} <= {call for call, _ in seen}
    assert {(call, address) for call, address in seen if not is_loopback(address)} == set()
    assert list((tmp_path / "home").iterdir()) == []
