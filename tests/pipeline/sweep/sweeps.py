"""Tiny sweeps for the tests."""

import json
from functools import cache

from pipeline.case_folder import read_case
from pipeline.cases import plan_sweep
from pipeline.results.tables import read_table
from pipeline.sweep.store import Provenance, Store
from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.resilient.methods import METHODS

TINY = ["network=tiny", "traffic=matrix", "topology=copy", "technologies=single", "method=two_step"]


def overrides(*words):
    return list({word.partition("=")[0]: word for word in [*TINY, *words]}.values())


def tiny_plan(*words):
    return plan_sweep(None, overrides("tracking=off", *words))


@cache
def two_step_result(instance):
    return METHODS["two_step"].run(instance, Options(work_limit=5), SerialRunner())


def fill(folder, plan, result_of=lambda case: two_step_result(case.instance()), ended=1.8e9):
    """Store the cases as a sweep would, without Ray."""
    store = Store(folder, warn=print)
    for case in plan.cases:
        result = result_of(case)
        store.save(case, result, Provenance(ended, 2, own_cost=result.cost))
    return store


def ended(folder):
    """When each stored case was solved."""
    return {path.parent.name: json.loads(path.read_text())["ended"] for path in stored(folder)}


def stored(folder):
    return list(folder.glob("cases/[!.]*/result.json"))


def whole_table(folder, cases):
    """The rows, once it is shown that each case is there once, with a design that verifies."""
    rows = read_table(folder).to_pylist()
    assert len({row["folder"] for row in rows}) == len(rows) == cases
    for row in rows:
        assert row["cost"] is not None, row["reason"]
        assert read_case(folder / row["folder"]).result.cost == row["cost"]
    return rows
