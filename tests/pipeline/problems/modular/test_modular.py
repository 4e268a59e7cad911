import json
from dataclasses import replace

import openpyxl
import pytest

from pipeline.cases import plan_case, plan_sweep
from pipeline.cli import main
from pipeline.documents import write_document
from pipeline.problem import problem_named
from solvers.core.errors import InputError
from solvers.modular.arrays import Arrays
from solvers.modular.instance import Demand
from solvers.modular.plan import complete, design_of
from solvers.modular.wavelengths import assign_wavelengths
from tests.solvers.modular.test_wavelengths import star
from tests.solvers.modular.tiny import MODELS, PROTECTIONS, tiny_instance

PROBLEM = problem_named("modular")


def built(*overrides, file=None):
    return plan_case(file, ["problem=modular", *([] if file else ["network=tiny"]), *overrides]).instance()


def quick_design(instance):
    arrays = Arrays(instance)
    design = design_of(arrays, complete(arrays))
    return assign_wavelengths(instance, design) if arrays.whole else design


def converted(tmp_path, *overrides, suffix=".xlsx"):
    path = tmp_path / f"plan{suffix}"
    assert main(["convert", str(path), "problem=modular", "network=tiny", *overrides]) == 0
    return path


@pytest.mark.parametrize(
    ("model", "usual"),
    [("modules", ("none", "split")), ("dwdm", ("physical", "whole")), ("ethernet", ("half", "whole"))],
)
def test_each_model_has_its_usual_settings_and_survives_json(model, usual):
    instance = built(f"model={model}")
    assert (instance.protection, instance.lightpaths) == usual
    assert PROBLEM.parse_instance(json.loads(json.dumps(PROBLEM.instance_document(instance)))) == instance
    design = quick_design(instance)
    assert PROBLEM.parse_design(json.loads(json.dumps(PROBLEM.design_document(design, None)))) == design
    assert sum(row["cost"] for row in PROBLEM.link_rows(instance, design)) == pytest.approx(
        PROBLEM.details(instance, design)["link_cost"]
    )


def test_growth_leaves_the_equipment_alone():
    base, grown = built(), built("growth=2")
    assert (grown.links, grown.fibres, grown.routers) == (base.links, base.fibres, base.routers)
    assert [each.traffic for each in grown.demands] == [2 * each.traffic for each in base.demands]


def test_the_recipe_takes_the_files_modules(shared):
    file = shared / "samples" / "sndlib" / "polska.txt"
    ethernet, modules = built("rate=10", file=file), built("model=modules", file=file)
    [link] = [each for each in ethernet.links if {each.a, each.b} == {"Gdansk", "Warsaw"}]
    assert [(m.capacity, m.cost) for m in (*ethernet.fibres[0].modules, *link.modules)] == [
        (400, 468),
        (10, 15.6),
    ]
    assert [(m.capacity, m.cost) for m in modules.fibres[0].modules] == [(155, 156), (622, 468)]


def test_a_network_without_demands_gets_seeded_ones(shared):
    file = shared / "samples" / "topology-zoo" / "Rnp.gml"
    assert built(file=file).demands == built(file=file).demands != built("seed=1", file=file).demands
    assert any("no demands" in note for note in plan_case(file, ["problem=modular"]).notes)


@pytest.mark.parametrize("model", MODELS)
def test_a_workbook_gives_back_its_instance(model, tmp_path):
    path = converted(tmp_path, f"model={model}", "protection=both")
    instance = built(f"model={model}", "protection=both")
    assert replace(plan_case(path, []).instance(), name=instance.name) == instance
    assert built("protection=none", file=path).protection == "none"


def rewrite_equipment(path, rows):
    book = openpyxl.load_workbook(path)
    book["Equipment"].delete_rows(2, 999)
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(row, 1):
            book["Equipment"].cell(number, column, value)
    book.save(path)


def test_a_general_price_gives_way_to_an_edges_own(tmp_path):
    path = converted(tmp_path)
    rows = [
        ("link", "10G", None, 10000, 7),
        ("fibre", "pair", None, None, 100, 2),
        ("fibre", "own", "F1", None, 5),
    ]
    rewrite_equipment(path, rows)
    case = plan_case(path, [])
    assert [(m.capacity, m.cost) for fibre in case.instance().fibres[:2] for m in fibre.modules] == [
        (400_000, 290),
        (400_000, 5),
    ]
    assert any("Prices (router) are illustrative" in note for note in case.notes)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("lnk", "x", None, 1, 1), "Did you mean 'link'"),
        (("link", "x", None, None, 1), "capacity is missing"),
        (("link", "x", None, 1, None), "no price"),
        (("fibre", "x", "F9", 1, 1), "cannot be on 'F9'"),
    ],
)
def test_a_bad_row_is_named(row, words, tmp_path):
    rewrite_equipment(path := converted(tmp_path), [row])
    with pytest.raises(InputError, match=f"(?s)Equipment.*{words}"):
        built(file=path)


@pytest.mark.parametrize(
    "override",
    ["model=sdh", "protection=full", "rate=0", "rate=1e-9", "growth=-1", "wavelengths=0", "topology=given"],
)
def test_a_bad_key_is_refused(override):
    with pytest.raises(InputError):
        built(override)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda d: d["links"][0].update(a="Nowhere"), "unknown site"),
        (lambda d: d["links"][0].update(modules=[]), "offers no module"),
        (lambda d: d["links"][1]["modules"][0].update(capacity=3), "one module, a wavelength"),
        (lambda d: d["fibres"][0]["modules"][0].update(capacity=3), "one strand"),
        (lambda d: d["fibres"][0].update(lighting_cost=1), "no lighting_cost"),
        (lambda d: d["demands"].append(d["demands"][0]), "repeated"),
        (lambda d: d.update(model="modules"), "no routers"),
    ],
)
def test_a_bad_instance_is_refused(damage, words):
    document = PROBLEM.instance_document(built())
    damage(document)
    with pytest.raises(InputError, match=words):
        PROBLEM.parse_instance(document)


def test_a_finished_instance_takes_some_axes_only(tmp_path):
    write_document(path := tmp_path / "in.json", PROBLEM.instance_document(built()))
    assert plan_case(path, []).instance() == built()
    assert [case.instance().protection for case in plan_sweep(path, ["protection=none,both"]).cases] == [
        "none",
        "both",
    ]
    assert built("wavelengths=80", file=path).fibres == built("wavelengths=80").fibres
    with pytest.raises(InputError, match="cannot be changed"):
        built("model=dwdm", file=path)


@pytest.mark.parametrize("protection", PROTECTIONS)
def test_the_view_loses_traffic_only_where_protection_allows(protection):
    instance = tiny_instance(0, "ethernet", protection, "whole")
    design = quick_design(instance)
    view = PROBLEM.view(instance, design)
    if protection != "logical":
        assert any(failure.lost for failure in view.failures) == (protection in ("none", "half"))
    assert sum(row[-1] for row in view.tables[0].rows) == pytest.approx(design.cost)


def test_solve_then_verify(tmp_path):
    overrides = [
        "problem=modular",
        "network=tiny",
        "rate=2000",
        "wavelengths=8",
        "method=benders",
        "workers=1",
    ]
    assert main(["solve", "--out", str(tmp_path), *overrides]) == 0
    files = [str(tmp_path / f"{name}.json") for name in ("instance", "design")]
    assert main(["verify", *files]) == 0 and (tmp_path / "report.html").is_file()
    document = json.loads((tmp_path / "design.json").read_text())
    document["fibres"].popitem()
    write_document(tmp_path / "design.json", document)
    assert main(["verify", *files]) != 0


def test_a_design_that_does_not_fit_the_spectrum_says_so_everywhere(tmp_path, capsys):
    instance, _ = star(2)
    demands = tuple(Demand(link.id, link.a, link.b, 1) for link in instance.links)
    write_document(
        file := tmp_path / "star.json", PROBLEM.instance_document(replace(instance, demands=demands))
    )
    keys = [str(file), "one_module=links"]
    assert (
        main(["solve", *keys, "method=top_down", "workers=1", "work_limit=5", "--out", str(tmp_path / "out")])
        == 0
    )
    first = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("feasible:"))
    assert "converters are needed" in first
    assert json.loads((tmp_path / "out/result.json").read_text())["details"]["converters_needed"] == 1
    assert "Converters are needed" in (tmp_path / "out/map.svg").read_text()
    design = str(tmp_path / "out/design.json")
    assert main(["verify", str(file), design]) == 0 and "converters are needed" in capsys.readouterr().out
    assert main(["verify", str(file), design, "converters=false"]) == 1


def test_converters_are_ruled_out_by_a_key_that_files_keep_and_that_renames_no_other_case(tmp_path):
    for suffix in (".json", ".xlsx"):
        assert not built(file=converted(tmp_path, "converters=false", suffix=suffix)).converters
    usual, allowed = (
        plan_case(None, ["problem=modular", "network=tiny", *keys]) for keys in ([], ["converters=true"])
    )
    assert (usual.folder, usual.fingerprint) == (allowed.folder, allowed.fingerprint)
    with pytest.raises(InputError, match="whole lightpaths"):
        built("model=modules", "converters=false")


def test_growth_by_a_percentage_is_an_increase_and_is_noted():
    case = plan_case(None, ["problem=modular", "network=tiny", "growth=30%"])
    assert case.instance() == built("growth=1.3") == built("growth=130%")
    assert any(note.startswith("The traffic goes from") for note in case.notes)
