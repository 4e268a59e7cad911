import pytest

from pipeline.cases import plan_sweep
from pipeline.config.tree import option_names, problem_config
from pipeline.problem import PROBLEM_NAMES, problem_named
from solvers.core.errors import InputError
from tests.pipeline.triangle import write_triangle


@pytest.mark.parametrize("study", option_names("study"))
def test_every_study_expands(study):
    assert len(plan_sweep(None, [f"study={study}"]).cases) > 1


@pytest.mark.parametrize("problem", PROBLEM_NAMES)
def test_each_method_has_its_config_file_and_a_smoke_case(problem):
    group = problem_config(problem).groups["method"]
    assert (set(group.names), group.default) == (set(problem_named(problem).methods), "auto")
    assert problem in {case.problem.name for case in plan_sweep(None, ["study=smoke"]).cases}


def test_the_regions_study_has_the_shape_of_the_thesis():
    plan = plan_sweep(None, ["study=regions"])
    assert (plan.varied, len(plan.cases)) == (("topology", "region", "technologies", "method"), 24)


def test_a_users_file_is_a_study(tmp_path):
    write_triangle(tmp_path)
    study = tmp_path / "my plan, é.yaml"
    study.write_text(
        "file: triangle.json\nmethod: two_step\ndem: low,high\nseed: [1, 2]\ngap: 1e-2\n"
        "tracking: off\ncluster: {cpus: 1}\n",
        encoding="utf-8-sig",
    )
    for plan in (plan_sweep(study, []), plan_sweep(None, [f"study={study}"])):
        assert (plan.name, len(plan.cases), plan.cases[0].options.gap) == ("my-plan-e", 4, 0.01)
        assert (plan.settings["cluster"]["cpus"], plan.settings["tracking"]["enabled"]) == (1, False)
    assert len(plan_sweep(study, ["dem=high"]).cases) == 2


def test_a_list_of_gateways_is_one_value_and_a_list_of_lists_is_swept(tmp_path):
    study = tmp_path / "s.yaml"
    for gateways, count in (("[Avon, Cove]", 1), ("[[Avon, Cove], [Brook, Dale]]", 2)):
        study.write_text(f"network: tiny\nmethod: two_step\ngateways: {gateways}\n")
        assert len(plan_sweep(study, []).cases) == count


def test_grids_that_differ_in_a_key_get_a_column_for_it(tmp_path):
    study = tmp_path / "s.yaml"
    study.write_text(
        "network: tiny\nmethod: two_step\ngrids:\n- time_limit: 1\n- time_limit: 2\n- time_limit: 1\n"
    )
    assert [case.axes["time_limit"] for case in plan_sweep(study, []).cases] == [1, 2]


_ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("dem: [low, hgih]", "dem: unknown value 'hgih'. Did you mean 'high'?"),
        ("deem: low", "unknown key 'deem'"),
        ("dem: [low", "line 1"),
        ("dem: low\ndem: high", "line 2, column 1: .* the key 'dem' is repeated"),
        ("dem: []", "the list of values is empty"),
        ("- low", "is no study"),
        ("grids: 3", "a list of grids"),
        ("dem: !!python/name:os.getcwd", "not plain YAML"),
        ("method: ${oc.env:HOME}", r"unknown value '\$\{oc.env:HOME\}'"),
        pytest.param(_ALIASES, "holds more than", id="aliases"),
    ],
)
def test_a_bad_study_is_named_with_the_cause(tmp_path, text, said):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.yaml: .*{said}"):
        plan_sweep(tmp_path / "s.yaml", [])


def test_a_study_keeps_its_released_name_and_with_it_its_folder():
    old, new = (plan_sweep(None, [f"study={name}"]) for name in ("layered_variants", "layered-variants"))
    assert (old.name, old.config["study"]) == ("layered_variants",) * 2
    assert [case.folder for case in old.cases] == [case.folder for case in new.cases]
