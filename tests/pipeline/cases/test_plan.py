import json
import re
from collections import Counter
from dataclasses import replace

import pytest
from hydra import compose, initialize_config_dir

from pipeline.cases import plan_case, plan_sweep
from pipeline.config import tree
from pipeline.problems.resilient.formats import parse_design
from solvers.core.errors import InputError
from tests.pipeline.triangle import DESIGN, write_triangle


def sweep(overrides, file=None):
    return plan_sweep(file, overrides.split())


def test_the_default_study_is_16_cells_by_two_methods():
    plan = sweep("")
    assert plan.varied == ("dem", "zq", "int", "nap", "method")
    assert Counter(case.method_name for case in plan.cases) == {"auto": 16, "two_step": 16}
    assert len({case.instance_digest for case in plan.cases}) == 16
    assert {(case.axes["network"], case.axes["traffic"]) for case in plan.cases} == {("polska", "internet")}


@pytest.mark.parametrize(
    ("overrides", "count"),
    [
        ("method=two_step time_limit=5 cluster.cpus=1", 16),
        ("study=default network=tiny nap=high", 16),
        ("dem=low,high", 2),
        ("network=tiny", 1),
        ("network=tiny seed=range(5) dem=low,low", 5),
        ("traffic=matrix,internet,random int=low,high nap=low,high", 6),
        ("region=all,east nap=low,high", 3),
        ("method=complete,two_step zq_model=pooled,per_demand", 3),
        ("traffic=matrix,internet excess_share=0.1,0.2", 3),
    ],
)
def test_no_case_appears_twice(overrides, count):
    cases = sweep(overrides).cases
    assert (
        len(cases)
        == len({case.folder for case in cases})
        == len({case.fingerprint for case in cases})
        == count
    )


def test_a_dropped_axis_is_reported_and_has_no_value():
    plan = sweep("traffic=matrix nap=low,high")
    assert "nap does not apply" in plan.notes[0]
    assert "nap" in plan.axes and "nap" not in plan.cases[0].axes
    assert "international_share" not in plan.cases[0].config


def test_auto_is_the_default_method_and_options_are_typed_plainly():
    assert plan_case(None, []).method_name == "auto"
    case = plan_case(None, ["method=complete", "zq_model=per_demand", "gap=2%", "work_limit=3", "workers=2"])
    options = case.options
    assert (options.zq_model, options.gap, options.work_limit, case.workers) == ("per_demand", 0.02, 3, 2)


def test_a_case_keeps_its_identity_when_the_grid_widens():
    narrow, wide = sweep("dem=high").cases[0], sweep("dem=high,low seed=0,1 time_limit=60").cases[0]
    assert (narrow.folder, narrow.fingerprint) == (wide.folder, wide.fingerprint)


def test_a_changed_file_is_another_case(tmp_path):
    before = sweep("", write_triangle(tmp_path)).cases[0]
    after = sweep("", write_triangle(tmp_path, excuse_severed=True)).cases[0]
    assert before.folder != after.folder and before.fingerprint != after.fingerprint


def test_seeds_share_an_instance_unless_it_is_drawn():
    assert len({case.recipe for case in sweep("network=tiny seed=range(4)").cases}) == 1
    assert (
        len({case.instance_digest for case in sweep("network=tiny traffic=random seed=range(4)").cases}) == 4
    )


@pytest.mark.parametrize("name", ["../../etc", "${oc.env:HOME}", "東京", "a" * 500, "C:\\x"])
def test_a_users_name_stays_text(tmp_path, name):
    path = write_triangle(tmp_path)
    path.write_text(path.read_text().replace('"triangle"', repr(name).replace("'", '"')), encoding="utf-8")
    plan = sweep("", path)
    assert plan.cases[0].axes["network"] == plan.cases[0].config["network"] == name
    assert re.fullmatch(r"\w[\w-]{0,110}", plan.cases[0].folder, re.ASCII)
    assert re.fullmatch(r"\w[\w-]{0,40}", plan.name, re.ASCII)


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ("dem=medium", "dem: unknown value 'medium'. Valid: high, low"),
        ("methd=auto", "unknown key 'methd'. Did you mean 'method'.*time_limit"),
        ("method=benders", "Valid: auto, complete, grasp, two_step"),
        ("network=polsak", "Did you mean 'polska'.*germany50"),
        ("network=../config", "unknown value"),
        ("region=north", "Valid: all, east, west"),
        ("study=smok", "Did you mean 'smoke'"),
        ("study=~nobody-here/a.yaml", "no such file"),
        ("problem=modullar", "Did you mean 'modular'"),
        ("zq_model=per_demand", "applies only with method=complete"),
        ("layers=3", "applies only with problem=layered"),
        ("method=complete zq_model=each", "Valid: pooled, per_demand"),
        ("cluster.adress=x", "Did you mean 'cluster.address'"),
        ("cluster.cpus=1,2", "one value"),
        ("read.decimal=dot", "point or comma"),
        ("time_limit=soon", "expected a number"),
        ("time_limit=0", "time_limit: 0.0 is out of range"),
        ("time_limit=nan", "not a finite number"),
        ("time_limit=null", "expected a number"),
        ("gap=5", "such as 0.05"),
        ("seed=1.5", "whole number"),
        ("workers=0", "1 or more"),
        ("bundle=0", "whole number of 1 or more"),
        ("excuse_severed=maybe", "true or false"),
        ("traffic=matrix excess_share=30", "no share"),
        ("topology=given", "own candidates"),
        ("gateways=[Warsow]", "unknown site 'Warsow'. Did you mean 'Warsaw'"),
        ("zq_table=[[0,0],[1,2],[2,1]]", "zQ falls"),
        ("seed=range(2000) time_limit=range(1,2000)", "more than 1,000,000 cases"),
    ],
)
def test_a_mistake_gets_its_cure(overrides, said):
    with pytest.raises(InputError, match=said):
        sweep(overrides).check()


def test_one_case_means_one(tmp_path):
    with pytest.raises(InputError, match=r"2 cases, which differ in dem.*overlay sweep"):
        plan_case(None, ["dem=low,high"])
    with pytest.raises(InputError, match="either a file or network="):
        plan_case(write_triangle(tmp_path), ["network=polska"])


def test_hydra_composes_once_however_many_cases_there_are(monkeypatch):
    calls = []
    monkeypatch.setattr(tree, "compose", lambda *a, **k: calls.append(a) or compose(*a, **k))
    tree.problem_config.cache_clear()
    assert len(sweep("study=default seed=range(10)").cases) == 320
    assert len(calls) == 1


def test_a_callers_own_hydra_is_left_as_it_was(tmp_path):
    (tmp_path / "theirs.yaml").write_text("answer: 42")
    with initialize_config_dir(str(tmp_path), version_base="1.3"):
        tree.problem_config.cache_clear()
        assert plan_case(None, ["network=tiny"]).axes["dem"] == "low"
        assert compose("theirs").answer == 42


def test_a_start_is_read_checked_and_named_by_its_content(tmp_path):
    path, design = write_triangle(tmp_path), parse_design(DESIGN)
    (tmp_path / "design.json").write_text(json.dumps(DESIGN))
    starts = (str(tmp_path), design, replace(design, links=design.links[:2]), None)
    by_path, by_value, other, plain = (plan_case(path, {"start": [start]}) for start in starts)
    assert by_path.options.start == design and by_value.config["start"] == "design"
    assert (by_path.folder, by_path.fingerprint) == (by_value.folder, by_value.fingerprint)
    assert len({case.fingerprint for case in (by_path, other, plain)}) == 3 and "start" not in plain.config
    with pytest.raises(InputError, match="such as link L0"):
        plan_case(None, {"network": ["tiny"], "start": [design]})
    assert (
        plan_case(None, ["network=tiny", "problem=layered", "method=nff", "start=false"]).options.start
        is False
    )
