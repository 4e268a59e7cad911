"""Keeps a Ray cluster on this machine from talking to anything but loopback. It imports no Ray."""

from __future__ import annotations

import os
import site
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

NO_TELEMETRY = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # With statistics off, a head from `ray start` still calls its makers, to say that they are off.
    "RAY_USAGE_STATS_REPORT_URL": "",
    "MLFLOW_DISABLE_TELEMETRY": "true",
}
# Ray then takes 127.0.0.1 as this machine's address, so no other machine can reach it.
LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}


def private_home(folder: Path) -> dict[str, str]:
    """Make `folder` the home of Ray's processes, and return the variables that say so.

    Without this file in its home, a Ray head asks the cloud metadata addresses which cloud it is on.
    """
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {"HOME": str(folder), "USERPROFILE": str(folder), "PYTHONUSERBASE": site.getuserbase()}


@contextmanager
def environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Set environment variables for the length of a block."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
