import os
import time
from itertools import pairwise
from pathlib import Path

import psutil
import pytest

from pipeline.cluster.connection import ClusterSettings, connected
from solvers.core.kernel_cache import kernel_folder
from solvers.core.runner import Task
from tests.pipeline.cluster import chores
from tests.pipeline.cluster.chores import nap, until_file, wait_for


@pytest.fixture(scope="module")
def ray_on_two_cores():
    before = dict(os.environ)
    with connected(ClusterSettings(cpus=2)):
        assert os.environ.get("HOME") == before.get("HOME")
        yield
    assert os.environ.get("RAY_AUTH_TOKEN") == before.get("RAY_AUTH_TOKEN")


@pytest.fixture
def scheduler(ray_on_two_cores):
    from pipeline.cluster.scheduler import Scheduler

    with Scheduler() as scheduler:
        yield scheduler


@pytest.fixture
def runner(scheduler):
    from pipeline.cluster.runner import RayRunner

    return lambda workers=2, **settings: RayRunner(scheduler, workers, **settings)


def values(outcomes):
    return [outcome.unwrap() for outcome in outcomes]


def one_at_a_time(naps):
    return all(a["end"] <= b["start"] for a, b in pairwise(sorted(naps, key=lambda each: each["start"])))


def hold_cores(runner, gate, count):
    hog = runner(count)
    tickets = [hog.submit(Task(until_file, (gate,))) for _ in range(count)]
    wait_for(lambda: len(list(gate.parent.glob(f"{gate.name}.started-*"))) == count)
    return hog, tickets


def test_the_embedded_cluster_listens_on_loopback_only(ray_on_two_cores):
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    pids = {process.pid for process in family}
    listening = [c.laddr.ip for c in psutil.net_connections("tcp") if c.status == "LISTEN" and c.pid in pids]
    assert listening
    assert {ip.removeprefix("::ffff:") for ip in listening} <= {"127.0.0.1", "::1"}


def test_outcomes_come_in_order_and_a_case_keeps_to_its_workers(runner):
    case = runner(1)
    outcomes = case.run_all(Task(nap, (0.05, number)) for number in range(5))
    assert [each["value"] for each in values(outcomes)] == list(range(5))
    assert one_at_a_time(values(outcomes))
    assert all(outcome.node for outcome in outcomes)
    assert case.elapsed() >= case.core_seconds >= 0.25


def test_a_value_shared_by_two_cases_is_stored_once(runner):
    first, second = runner(), runner()
    shared = first.share(list(range(50_000)))
    assert second.share(list(range(50_000))) is shared
    assert values(second.run_all([Task(len, (shared,))])) == [50_000]


def test_the_clock_stands_while_another_case_holds_the_cores(runner, tmp_path):
    hold_cores(runner, tmp_path / "gate", 2)
    case = runner()
    ticket = case.submit(Task(nap, (0.1,), seconds=1))
    queued = case.elapsed()
    time.sleep(1)
    assert case.elapsed() == queued
    (tmp_path / "gate").touch()
    assert case.wait([ticket]) == [ticket]
    assert case.elapsed() >= queued + 0.1


def test_the_clock_stands_while_another_user_of_the_cluster_holds_the_cores(runner, tmp_path):
    import ray

    other = ray.remote(num_cpus=2)(until_file).remote(tmp_path / "gate")
    wait_for(lambda: list(tmp_path.glob("gate.started-*")))
    case = runner()
    ticket = case.submit(Task(nap, (0,), seconds=1))
    queued = case.elapsed()
    time.sleep(1)
    assert case.elapsed() == queued
    (tmp_path / "gate").touch()
    assert case.wait([ticket]) and ray.get(other)


def test_tasks_that_had_to_take_turns_count_as_side_by_side(runner, tmp_path):
    hold_cores(runner, tmp_path / "gate", 1)
    case = runner(3)
    outcomes = case.run_all([Task(nap, (1.0,), seconds=1)] * 3, until=2.9)
    (tmp_path / "gate").touch()
    assert not any(outcome.timed_out for outcome in outcomes)
    assert one_at_a_time(values(outcomes))
    assert 1.0 <= case.elapsed() < 2.9


def test_a_task_with_a_known_key_runs_once_and_is_on_both_clocks(runner):
    cases = [runner(), runner(), runner()]
    task = Task(nap, (0.3,), key="same")
    tickets = [case.submit(task) for case in cases[:2]]
    cases[0].cancel(tickets[:1])
    cases[1].wait(tickets[1:])
    late, other = values(cases[2].run_all([task, Task(nap, (0,), key="other")]))
    assert tickets[0].outcome.timed_out
    assert tickets[1].outcome.value["run"] == late["run"] != other["run"]
    assert cases[2].elapsed() >= 0.3 > cases[2].core_seconds


def test_the_longest_waiting_task_starts_first_and_few_are_in_flight(runner, scheduler, tmp_path):
    hold_cores(runner, tmp_path / "one", 1)
    hold_cores(runner, tmp_path / "other", 1)
    case = runner(5)
    tickets = [case.submit(Task(nap, (0.2, seconds), seconds)) for seconds in (50, 40, 10, 30, 20)]
    assert scheduler.room == 0
    (tmp_path / "one").touch()
    wait_for(lambda: len(case.wait(tickets)) == 5)
    (tmp_path / "other").touch()
    started = sorted((ticket.outcome.value for ticket in tickets), key=lambda each: each["start"])
    assert [each["value"] for each in started] == [50, 40, 30, 20, 10]


def test_large_tasks_do_not_land_together_and_one_too_large_still_runs(runner, scheduler):
    whole = scheduler.nodes.largest_memory_mb
    tasks = [Task(nap, (0.3,), memory_mb=int(whole * share)) for share in (0.6, 0.6, 5)]
    assert one_at_a_time(values(runner(3).run_all(tasks)))


def test_a_task_whose_worker_dies_is_tried_again_but_not_for_ever(runner, tmp_path):
    once, always = runner().run_all(
        [Task(chores.die, (tmp_path / "once", 1)), Task(chores.die, (tmp_path / "always", 99))]
    )
    assert once.value == "survived"
    assert "died in each of 3 attempts" in always.error
    assert (tmp_path / "always").read_text() == "xxx"


def test_a_fault_in_a_task_is_its_outcome(runner):
    raised, unpicklable = runner().run_all([Task(chores.fail, ()), Task(memoryview, (b"",))])
    assert "ValueError: no such luck" in raised.error
    assert "could not load or return memoryview" in unpicklable.error


def test_a_task_that_hangs_is_killed(runner, tmp_path):
    case = runner(patience=1.0)
    (outcome,) = case.run_all([Task(chores.hang, (tmp_path / "pid",))])
    assert "hang hung and was ended" in outcome.error
    wait_for(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())))


def test_the_time_limit_is_enforced_from_outside(runner, tmp_path):
    case = runner(1)
    outcomes = case.run_all([Task(chores.hang, (tmp_path / "pid",), seconds=0.5)] * 2, until=1.0)
    assert [outcome.timed_out for outcome in outcomes] == [True, True]
    assert not case.lost_time()
    wait_for(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())))


def test_workers_keep_their_kernels_in_the_users_cache_though_their_home_is_another(runner):
    (found,) = values(runner(1).run_all([Task(chores.compiled_kernel, ())]))
    assert Path(found["cache"]).parent == kernel_folder()


def test_a_worker_warms_up_once_and_off_the_clock(runner):
    case = runner(1, warm_ups=("tests.pipeline.cluster.chores:slow_warm_up",), patience=2.5)
    assert values(case.run_all([Task(chores.warm_ups, ())] * 3)) == ["x"] * 3
    assert case.elapsed() < 3
