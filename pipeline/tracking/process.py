"""The program that a `Tracker` starts: JSON messages in, signs of life and one answer out."""

from __future__ import annotations

import gc
import json
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Queue
from typing import Any

from filelock import FileLock

from pipeline.tracking.settings import TrackingSettings

_LOCK_FILE = ".tracking.lock"
_LONGEST_ERROR = 300


class _Inbox:
    """The cases that the driver names. `orphaned` is set if it goes without saying that it has finished."""

    def __init__(self) -> None:
        self.cases: Queue[str | None] = Queue()
        self.closed, self.orphaned = threading.Event(), threading.Event()
        self.unchanged = False
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        message = {}
        with suppress(ValueError):  # half a line, from a driver that was killed
            while "case" in (message := json.loads(sys.stdin.readline())):
                self.cases.put(message["case"])
        if "finish" not in message:
            self.orphaned.set()
        self.unchanged = message.get("unchanged", False)
        self.closed.set()
        self.cases.put(None)


def _follow(folder: Path, settings: TrackingSettings, inbox: _Inbox, alive: Callable[[], None]) -> str:
    from pipeline.tracking.runs import SweepRuns, already_tracked

    if inbox.unchanged and (experiment_id := already_tracked(folder, settings)):
        return experiment_id
    runs = SweepRuns(folder, settings)
    gc.freeze()  # spares each later collection a walk over all of MLflow
    try:
        if not inbox.closed.is_set():
            runs.open()
            while (case := inbox.cases.get()) and not inbox.orphaned.is_set():
                runs.log_case(case)
                alive()
        for case in runs.cases():
            if inbox.orphaned.is_set():
                break
            runs.log_case(case)
            alive()
    except Exception:
        with suppress(Exception):
            runs.abandon()
        raise
    if inbox.orphaned.is_set():
        runs.abandon()
    else:
        runs.close()
    return runs.experiment_id


def serve() -> None:
    answers = os.dup(1)
    os.dup2(2, 1)  # what MLflow prints must not land among the answers

    def say(**answer: Any) -> None:
        with suppress(OSError):
            os.write(answers, json.dumps(answer).encode() + b"\n")

    order = json.loads(sys.stdin.readline())
    folder, settings, inbox = Path(order["folder"]), TrackingSettings(**order["settings"]), _Inbox()
    # The tracker of a driver that was killed may still be closing its run.
    with FileLock(folder / _LOCK_FILE):
        while True:
            last_try = inbox.closed.is_set()
            try:
                say(experiment_id=_follow(folder, settings, inbox, say))
                return
            except Exception as fault:
                if last_try:
                    say(error=(str(fault) or repr(fault)).splitlines()[0][:_LONGEST_ERROR].rstrip("."))
                    return
                inbox.closed.wait()  # the server may be back by the end of the sweep


if __name__ == "__main__":
    serve()
    os._exit(0)  # the driver is waiting, and Python takes a second to unload MLflow
