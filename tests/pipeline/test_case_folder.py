import json
from dataclasses import replace

import numpy as np
import pytest

from pipeline.case_folder import read_case, read_record, write_case
from pipeline.cases import plan_case
from solvers.core.errors import InputError
from solvers.core.result import Diagnosis, Progress, Result, Status, Subproblem
from tests.pipeline.triangle import DESIGN, write_triangle


@pytest.fixture
def case(tmp_path):
    return plan_case(write_triangle(tmp_path), ["method=two_step", "seed=4"])


@pytest.fixture
def result(case):
    course, parts = (Progress(0.5, 36400.0, None),), (Subproblem("F0", "optimal", 0.1, "node"),)
    design = case.problem.parse_design(DESIGN)
    return Result(Status.FEASIBLE, design, 18200.0, "why", 1.0, 0.5, course, None, parts, {"rounds": 2})


def test_a_case_reads_back(tmp_path, case, result):
    record = write_case(tmp_path / "out", case, result, {"more": 1})
    stored = read_case(tmp_path / "out")
    assert (stored.instance, stored.result, stored.record) == (case.instance(), result, record)
    expected = {"status": "feasible", "gap": 0.5, "method": "two_step", "seed": 4, "dem": "low", "more": 1}
    assert {key: record[key] for key in expected} == expected
    assert record["config"]["time_limit"] == 60 and "highspy" in record["versions"]


def test_a_design_that_the_verifier_refuses_is_never_stored(tmp_path, case, result):
    write_case(tmp_path, case, result)
    record = write_case(tmp_path, case, replace(result, design=replace(result.design, failures={})))
    assert (record["status"], record["cost"], record["lower_bound"]) == ("error", None, None)
    assert "when F0 is cut" in record["reason"]
    assert not (tmp_path / "design.json").exists()


def test_a_diagnosis_and_odd_details_are_stored(tmp_path, case):
    proof = Diagnosis("bond", "cause", "cure", sites=("A",))
    details = {"bound": float("inf"), "count": np.int64(3), "loads": np.ones(1)}
    write_case(tmp_path, case, Result(Status.INFEASIBLE, diagnosis=proof, details=details))
    stored = read_case(tmp_path).result
    assert (stored.diagnosis, stored.details) == (proof, {"bound": None, "count": 3, "loads": [1.0]})


def test_an_edited_design_and_a_damaged_result_are_noticed(tmp_path, case, result):
    write_case(tmp_path, case, result)
    (tmp_path / "design.json").write_text(json.dumps({**DESIGN, "cost": 1}))
    with pytest.raises(InputError, match=r"design\.json: the design is not valid"):
        read_case(tmp_path)
    (tmp_path / "result.json").write_text('{"format": "overlay-res')
    assert read_record(tmp_path) is None
