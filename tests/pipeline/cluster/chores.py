"""Tasks for the tests. Workers import this module, so it stays light."""

import os
import signal
import time
import uuid
from pathlib import Path


def nap(seconds, value=None):
    start = time.time()
    time.sleep(seconds)
    return {"value": value, "start": start, "end": time.time(), "pid": os.getpid(), "run": uuid.uuid4().hex}


def until_file(path):
    """Says that it has started, and holds its core until the test lets go."""
    Path(f"{path}.started-{os.getpid()}").touch()
    while not Path(path).exists():
        time.sleep(0.02)
    return os.getpid()


def die(tally, times):
    """Kills its worker in the first `times` attempts."""
    with open(tally, "a") as file:
        file.write("x")
    if len(Path(tally).read_text()) <= times:
        os.kill(os.getpid(), signal.SIGKILL)
    return "survived"


def hang(pid_file):
    Path(pid_file).write_text(str(os.getpid()))
    time.sleep(3600)


def fail():
    raise ValueError("no such luck")


def slow_warm_up():
    time.sleep(3)
    os.environ["WARMED_UP"] = os.environ.get("WARMED_UP", "") + "x"


def warm_ups():
    return os.environ.get("WARMED_UP")


def compiled_kernel():
    """Compiles a plain function of the product's as a kernel. A real one would clash in the cache."""
    from solvers.core import compiled, result

    kernel = compiled.kernel(result.relative_gap)
    assert kernel(4.0, 3.0) == 0.25
    return {
        "file": compiled.__file__,
        "cache": kernel.stats.cache_path,
        "loaded": bool(kernel.stats.cache_hits),
    }


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found
