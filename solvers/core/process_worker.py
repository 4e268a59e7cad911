"""The program that a `ProcessRunner` starts: pickled calls in, pickled outcomes out."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from io import BufferedReader
from typing import Any, cast

from solvers.core.process_runner import Shared
from solvers.core.runner import perform


def _end_with_parent(parent: int, runner: int) -> None:
    if sys.platform == "win32":  # an orphan keeps its parent's number there, and the parent may be a launcher
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(runner).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)


def serve() -> None:
    # Ctrl-C reaches the whole process group, but only the parent should act on it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(), int(sys.argv[1])), daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not land among the answers
    shared: dict[int, Any] = {}

    def resolve(argument: Any) -> Any:
        if not isinstance(argument, Shared):
            return argument
        if argument.pickled is not None:
            shared[argument.number] = pickle.loads(argument.pickled)
        return shared[argument.number]

    calls = cast(BufferedReader, sys.stdin.buffer)
    while calls.peek(1):
        function, args = pickle.load(calls)
        pickle.dump(perform(function, tuple(map(resolve, args))), answers)
        answers.flush()


if __name__ == "__main__":
    serve()
