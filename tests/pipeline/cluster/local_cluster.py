"""A cluster of real Ray nodes, on loopback only."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from pipeline.cluster.loopback import LOOPBACK_ONLY, NO_TELEMETRY, private_home
from solvers.core.process_runner import worker_environment
from tests.pipeline.cluster.chores import wait_for

ROOT = Path(__file__).parents[3]
RAY = [sys.executable, "-m", "ray.scripts.scripts"]
# A silent node is missed after about 10 s, not a minute.
_QUICK_HEALTH_CHECKS = {
    "RAY_health_check_period_ms": "1000",
    "RAY_health_check_timeout_ms": "3000",
    "RAY_health_check_failure_threshold": "3",
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def family(process):
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        return [parent, *parent.children(recursive=True)]
    return []


def kill_family(process):
    for member in family(process):
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()


class LocalCluster:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="ray-", dir="/tmp"))
        self.address = f"127.0.0.1:{free_port()}"
        self.dashboard_port = free_port()
        self.token = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        settings = private_home(self.folder / "home") | LOOPBACK_ONLY | NO_TELEMETRY | _QUICK_HEALTH_CHECKS
        self.environment = (
            os.environ | settings | worker_environment() | self.token | {"PYTHONPATH": str(ROOT)}
        )
        self.environment.pop("RAY_ADDRESS", None)
        self.nodes = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for node in reversed(self.nodes):
            kill_family(node)
        shutil.rmtree(self.folder, ignore_errors=True)

    def start_head(self, python=sys.executable):
        return self.start(
            *(python, *RAY[1:]),
            *("start", "--head", "--block", "--num-cpus=1", "--object-store-memory=100000000"),
            *("--min-worker-port=0", "--max-worker-port=0", f"--temp-dir={self.folder}"),
            f"--port={self.address.partition(':')[2]}",
            f"--dashboard-port={self.dashboard_port}",
            f"--dashboard-agent-listen-port={free_port()}",
            f"--ray-client-server-port={free_port()}",
        )

    def add_node(self, **variables):
        program = str(Path(__file__).with_name("worker_node.py"))
        return self.start(sys.executable, program, self.address, str(free_port()), **variables)

    def start(self, *command, **variables):
        log = self.folder / f"node-{len(self.nodes)}.log"
        with log.open("w") as output:
            node = subprocess.Popen(
                command,
                env=self.environment | {"PYTHONUNBUFFERED": "1"} | variables,
                cwd=self.folder,
                stdout=output,
                stderr=output,
            )
        self.nodes.append(node)
        wait_for(lambda: node.poll() is not None or "Ray runtime started" in log.read_text())
        assert node.poll() is None, log.read_text()
        return node
