"""Methods that go wrong in each way, chosen by the seed."""

import os
import signal
import threading

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result, Status
from solvers.core.runner import Task
from solvers.resilient.design import Design
from solvers.resilient.two_step import method as two_step
from solvers.resilient.verifier import verify
from tests.pipeline.cluster import chores

SOUND, RAISES, TASK_RAISES, CRASHES, HANGS, LIES, STUCK = range(7)


def faulty(instance, options, runner):
    tasks = {
        TASK_RAISES: Task(chores.fail, ()),
        CRASHES: Task(os.abort, ()),
        HANGS: Task(chores.nap, (3600,), seconds=0.1),
    }
    if options.seed == RAISES:
        raise KeyError("a slip")
    if options.seed == LIES:
        return Result(Status.FEASIBLE, Design(1.0, (), {}, {}))
    if options.seed == STUCK:
        threading.Event().wait()
    if options.seed in tasks:
        runner.run_all([tasks[options.seed]])[0].unwrap()
        return Result(Status.NO_DESIGN, reason="nothing came back")
    return two_step.solve(instance, options, runner)


def interrupted_at_seed_one(instance, options, runner):
    """Has a design in hand, and is waiting for a better one, when the user presses Ctrl-C."""
    hub = Hub(lambda design: verify(instance, design), options, runner)
    hub.offer(two_step.solve(instance, options, runner).design)
    if options.seed == 1:
        os.kill(os.getpid(), signal.SIGINT)
        sum(range(10**7))  # holds the interpreter, so that the driver sees the signal late
        runner.run_all([Task(chores.nap, (30,), seconds=30)])
    return hub.result()


def waits_for_files(folder, instance, options, runner):
    """Holds each core until the test lets go, or its time is up."""
    tasks = [Task(chores.until_file, (folder / "gate",), options.time_limit)] * runner.workers
    if any(outcome.timed_out for outcome in runner.run_all(tasks, until=options.time_limit)):
        return Result(Status.NO_DESIGN, reason="time_limit was reached")
    return two_step.solve(instance, Options(work_limit=5), runner)


def stuck_with_a_design(instance, options, runner):
    """At seed 1 it does not answer Ctrl-C either."""
    hub = Hub(lambda design: verify(instance, design), options, runner)
    hub.offer(two_step.solve(instance, options, runner).design)
    if options.seed == 1:
        os.kill(os.getpid(), signal.SIGINT)
    threading.Event().wait()


def raises(instance, options, runner):
    raise KeyError("a slip")
