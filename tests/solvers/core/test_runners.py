import operator
import os
import signal
import threading
import time

import pytest

from solvers.core.process_runner import ProcessRunner
from solvers.core.runner import SerialRunner, Task, TaskFailed


@pytest.fixture
def runner():
    with ProcessRunner(2) as runner:
        yield runner


def test_outcomes_come_in_order_and_shared_values_arrive(runner):
    for each in (runner, SerialRunner()):
        table = each.share({n: n * n for n in range(5)})
        outcomes = each.run_all(Task(operator.getitem, (table, n)) for n in range(5))
        assert [outcome.unwrap() for outcome in outcomes] == [0, 1, 4, 9, 16]


def test_a_crash_or_an_exception_costs_that_task_alone(runner):
    crash, fault, fine = runner.run_all([Task(os._exit, (9,)), Task(int, ("x",)), Task(int, ("7",))])
    assert "exit code 9" in crash.error
    assert fine.unwrap() == 7
    with pytest.raises(TaskFailed, match="ValueError"):
        fault.unwrap()


def test_the_deadline_ends_a_task_and_the_runner_goes_on(runner):
    (outcome,) = runner.run_all([Task(time.sleep, (600,))], until=runner.elapsed() + 0.2)
    assert outcome.timed_out
    assert runner.run_all([Task(abs, (-1,))])[0].unwrap() == 1


def test_a_task_that_hangs_is_ended(runner, monkeypatch):
    monkeypatch.setattr(Task, "patience", 0.2)
    assert runner.run_all([Task(time.sleep, (600,), seconds=0.1)])[0].timed_out


def test_a_signal_that_is_handled_late_still_interrupts(runner):
    def interrupt_slowly(*_):
        time.sleep(0.2)
        runner.interrupted = True

    before = signal.signal(signal.SIGUSR1, interrupt_slowly)
    threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1)).start()
    try:
        (outcome,) = runner.run_all([Task(time.sleep, (20,))])
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert outcome.timed_out
