"""How `auto` shares its time between the models and the search."""

from functools import partial

import numpy as np

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.layered.arrays import Arrays
from solvers.layered.auto.jobs import Board, BoundJob
from solvers.layered.model.answer import Answer
from solvers.layered.verifier import verify
from tests.solvers.layered.tiny import sketch


def after_a_root_of(bound):
    instance, options = sketch({"AB": 1, "BC": 1, "AC": 1}, {"AC": 2.0}), Options(time_limit=3600)
    arrays = Arrays(instance)
    board = Board(arrays, options, Hub(partial(verify, instance), options, SerialRunner()))
    job = BoundJob(board, arrays)
    job.next_task(3600)
    job.absorb(Answer(lower_bound=bound, solved=True))
    return board, job


def model_after(job, *bounds):
    for bound in bounds:
        job.next_task(3600)
        job.absorb(Answer(lower_bound=bound, capacities=np.ones(1)))
    return job.next_task(3600)[0].function.__name__


def test_a_try_that_never_reports_is_followed_by_a_longer_one():
    _, job = after_a_root_of(100.0)
    first, second = (job.next_task(3600)[1] for _ in range(2))
    assert second > first


def test_a_model_that_stays_far_behind_is_given_up_and_guides_no_search():
    board, job = after_a_root_of(100.0)
    assert model_after(job, 90.0, 91.0) == "solve_exactly"
    assert board.guide is None


def test_a_model_that_is_close_or_catches_up_is_kept():
    assert model_after(after_a_root_of(100.0)[1], 99.0, 99.0) == "solve_relaxation"
    assert model_after(after_a_root_of(100.0)[1], 90.0, 95.0) == "solve_relaxation"
