"""MLflow's own pages, served on loopback and opened on the latest sweep."""

from __future__ import annotations

import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import IO, Any

import psutil

from pipeline.results.folder import read_manifest
from pipeline.tracking.settings import (
    DEFAULT_DATABASE,
    FOLDER_TAG,
    SWEEP_TAG,
    TrackingSettings,
    mlflow_environment,
    own_process_group,
    sqlite_uri,
    without_passwords,
)
from solvers.core.errors import Complaint, InputError

_HOST, _USUAL_PORT = "127.0.0.1", 5000
_START_SECONDS = 180
_RUN_PAGES = "workflowType=machine_learning"
# The server's features for language models start several processes, and some call out.
_PLAIN_SERVER = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_ENABLE_AI_GATEWAY": "false"}


def how_to_open(settings: TrackingSettings, experiment_id: str, folder: Path) -> str:
    if settings.is_server:
        return f"{settings.shown.rstrip('/')}/{_cases_page(experiment_id, read_manifest(folder)['id'])}"
    if settings.uri == sqlite_uri(DEFAULT_DATABASE):
        return "overlay dashboard (in a checkout: make dashboard)"
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["overlay", "dashboard", f"tracking.uri='{settings.shown}'"])


def serve(settings: TrackingSettings, port: int | None) -> int:
    """Returns the exit code, once the user ends it."""
    if settings.is_server:
        print(f"The runs are on a server of their own: {settings.shown}")
        return 0
    if settings.database and not settings.database.is_file():
        cure = "Run `overlay sweep` or `overlay track DIR` in this folder first, or give tracking.uri."
        raise InputError(Complaint("there are no runs yet", cure, file=str(settings.database)))
    port = _free_port(port)
    command = ["mlflow", "server", "--host", _HOST, "--port", str(port), "--workers", "1"]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", *command, "--backend-store-uri", settings.uri],
            env=mlflow_environment() | _PLAIN_SERVER,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **own_process_group(),  # so that it can be ended together with its own children
        )
        try:
            return _attend(server, port, log)
        except KeyboardInterrupt:
            return 0
        finally:
            _end_with_children(server.pid)
            server.wait()


def _end_with_children(pid: int) -> None:
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        if sys.platform == "win32":
            server = psutil.Process(pid)
            for process in [server, *server.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.terminate()
        else:
            os.killpg(pid, signal.SIGTERM)


def _attend(server: subprocess.Popen[bytes], port: int, log: IO[str]) -> int:
    for ending in signal.Signals:
        if ending.name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # no system has all three
            signal.signal(ending, signal.default_int_handler)
    print("Starting the dashboard...", flush=True)
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            pages = _latest_sweep(port)
        except OSError:
            time.sleep(0.3)
            continue
        for name, page in {"Dashboard": "", **pages}.items():
            print(f"{name}: http://{_HOST}:{port}/{page}")
        print("Ctrl-C ends it.", flush=True)
        while server.poll() is None:  # Ctrl-C cannot end a `wait` on Windows
            time.sleep(0.3)
    log.seek(0)
    print(f"error: MLflow's server failed:\n{without_passwords(log.read()[-1000:])}", file=sys.stderr)
    return 1


def _free_port(wanted: int | None) -> int:
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        with suppress(OSError, OverflowError), socket.create_server((_HOST, port)) as probe:
            return probe.getsockname()[1]
    raise InputError(Complaint(f"{wanted} is taken or is no port", "Give another, or none.", "--port"))


def _cases_page(experiment_id: str, sweep_id: str) -> str:
    return f"#/experiments/{experiment_id}/runs?viewStateShareKey={sweep_id}&{_RUN_PAGES}"


def _latest_sweep(port: int) -> dict[str, str]:
    """The pages to begin with, by what they show."""
    experiments = _ask(port, "experiments/search", max_results=1000).get("experiments", [])
    ids = [experiment["experiment_id"] for experiment in experiments]
    found = _ask(port, "runs/search", experiment_ids=ids, filter=f"tags.`{FOLDER_TAG}` != ''", max_results=1)
    if not found.get("runs"):
        return {}
    parent = found["runs"][0]
    tags = {tag["key"]: tag.get("value", "") for tag in parent["data"]["tags"]}
    experiment_id, run_id = parent["info"]["experiment_id"], parent["info"]["run_id"]
    report = f"#/experiments/{experiment_id}/runs/{run_id}/artifacts/report.html"
    return {
        "The latest sweep's cases": _cases_page(experiment_id, tags[SWEEP_TAG]),
        "What each axis adds": f"{report}?{_RUN_PAGES}",
    }


def _ask(port: int, path: str, **request: Any) -> dict[str, Any]:
    line = HTTPConnection(_HOST, port, timeout=_START_SECONDS)  # unlike urllib, it uses no proxy
    try:
        line.request(
            "POST", f"/api/2.0/mlflow/{path}", json.dumps(request), {"Content-Type": "application/json"}
        )
        answer = line.getresponse()
        return json.load(answer) if answer.status == 200 else {}
    finally:
        line.close()
