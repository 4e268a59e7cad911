"""The driver's end of tracking. MLflow runs in a process of its own, where it cannot slow or harm a sweep."""

from __future__ import annotations

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from queue import Queue
from typing import Any, Self

from pipeline.tracking.settings import (
    TrackingSettings,
    mlflow_environment,
    own_process_group,
    without_passwords,
)

_LONGEST_SILENCE = 180.0


class Tracker:
    """Use it in a `with` block. If that is left without `finish`, the parent run ends as killed."""

    def __init__(self, folder: Path, settings: TrackingSettings, warn: Callable[[str], None]) -> None:
        self._folder, self._settings, self._warn = folder, settings, warn
        self._process: subprocess.Popen[str] | None = None
        self._outbox: Queue[dict[str, Any] | None] = Queue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._heard = 0.0
        self._answer: dict[str, Any] = {"error": "its process ended early"}

    def __enter__(self) -> Self:
        if self._settings.enabled:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "pipeline.tracking.process"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=mlflow_environment(),
                **own_process_group(),  # it outlives Ctrl-C and a killed driver, to close the parent run
            )
            self._outbox.put({"folder": str(self._folder.absolute()), "settings": asdict(self._settings)})
            threading.Thread(target=self._send, daemon=True).start()
            self._listener.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._outbox.put(None)

    def log(self, case: str) -> None:
        """The case's folder is new, or has changed."""
        if self._process:
            self._outbox.put({"case": case})

    def finish(self, unchanged: bool = False) -> str | None:
        """Wait until the runs match the folder. Returns the experiment's id, or None after a warning.

        If the folder is `unchanged`, a parent run that says it is up to date is believed.
        """
        if self._process is None:
            return None
        self._outbox.put({"finish": True, "unchanged": unchanged})
        self._heard = time.monotonic()
        while self._listener.is_alive():
            self._listener.join(1.0)
            if time.monotonic() > self._heard + _LONGEST_SILENCE:
                self._answer = {"error": "it does not answer"}
                self._process.kill()
        if "error" in self._answer:
            self._warn(
                f"MLflow at {self._settings.shown} failed: {without_passwords(self._answer['error'])}. "
                f"No result is lost; `overlay track {self._folder}` makes the runs later."
            )
        return self._answer.get("experiment_id")

    def _send(self) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            for message in iter(self._outbox.get, None):
                print(json.dumps(message), file=pipe, flush=True)

    def _listen(self) -> None:
        assert self._process and self._process.stdout
        with self._process.stdout as pipe:
            for line in pipe:
                self._heard = time.monotonic()
                self._answer = json.loads(line) or self._answer
        self._process.wait()
