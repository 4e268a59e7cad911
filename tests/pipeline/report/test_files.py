"""The workbook, the map image, and `overlay report`."""

import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from pipeline.case_folder import read_case
from pipeline.cli import main
from pipeline.report import purchase
from pipeline.report.case import write_case_report
from pipeline.report.view import LayerView
from solvers.core.result import Result, Status
from solvers.resilient.design import Design, Link
from solvers.resilient.verifier import verify
from tests.pipeline.report.folders import ODD_NAMES, case_folder, designed, odd_instance

INSTANCE = odd_instance()


def sheets(folder):
    book = load_workbook(folder / "purchase.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    return {sheet.title: list(sheet.values)[1:] for sheet in book}


def test_the_workbook_alone_gives_back_a_valid_design(odd_case):
    book = sheets(odd_case)
    *links, total = book["Links"]
    nominal, tunnels = {row[0]: tuple(row[-1].split(", ")) for row in book["Tunnels"]}, {}
    for failure, demand, path in book["Tunnels in failures"]:
        tunnels.setdefault(failure, {})[demand] = tuple(path.split(", "))
    built = tuple(Link(row[0], row[3], tuple(row[5].split(", "))) for row in links)
    assert verify(INSTANCE, Design(total[-1], built, nominal, tunnels)) == []
    assert sum(row[-1] for row in links) == pytest.approx(book["Bill of materials"][-1][-1])
    *ports, _ = book["Ports per site"]
    for name in ODD_NAMES:
        assert sum(row[-1] for row in ports if row[0] == name) == sum(name in row[1:3] for row in links) > 0


def test_a_long_table_goes_on_in_further_sheets(odd_case, tmp_path, monkeypatch):
    monkeypatch.setattr(purchase, "ROWS_PER_SHEET", 4)
    book = sheets(case_folder(tmp_path, INSTANCE, designed(INSTANCE)))
    parts = [rows for title, rows in book.items() if title.startswith("Tunnels in")]
    assert len(parts) > 1
    assert [row for rows in parts for row in rows] == sheets(odd_case)["Tunnels in failures"]


def test_a_solve_says_what_it_left_for_the_command_to_write(odd_case, tmp_path, monkeypatch):
    monkeypatch.setattr(purchase, "MOST_QUICK_ROWS", 3)
    case = read_case(shutil.copytree(odd_case, tmp_path, dirs_exist_ok=True))
    write_case_report(tmp_path, case.problem, case.instance, case.result.design, case.record)
    assert "overlay report" in sheets(tmp_path)["Tunnels"][0][0]
    assert main(["report", str(tmp_path)]) == 0
    assert sheets(tmp_path) == sheets(odd_case)


def test_the_map_image_is_xml_with_the_names_as_typed(odd_case):
    texts = {node.text for node in ElementTree.parse(odd_case / "map.svg").iter()}
    assert texts >= {*ODD_NAMES, INSTANCE.name}


def test_a_case_that_loses_its_design_loses_its_workbook(odd_case, tmp_path):
    shutil.copytree(odd_case, tmp_path, dirs_exist_ok=True)
    case_folder(tmp_path, INSTANCE, Result(Status.NO_DESIGN))
    assert not (tmp_path / "purchase.xlsx").exists()


def test_the_command_writes_the_same_report_again(odd_case, tmp_path):
    shutil.copytree(odd_case, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("report.html"))
    assert main(["report", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").read_bytes() == (odd_case / "report.html").read_bytes()


@pytest.mark.parametrize(("name", "words"), [("absent", "no such folder"), (".", "result.json")])
def test_the_command_refuses_other_folders(tmp_path, capsys, name, words):
    assert main(["report", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err


def test_a_sweep_that_never_ended_is_told_to_go_on(tmp_path, capsys):
    (tmp_path / "sweep.json").write_text("{}")
    assert main(["report", str(tmp_path)]) == 2
    assert "run that sweep again" in capsys.readouterr().err


def test_a_warning_stands_first_and_the_map_opens_on_the_layer_asked_for(
    visit, odd_case, tmp_path, monkeypatch
):
    case = read_case(odd_case)
    shown = case.problem.view(case.instance, case.result.design)
    lower = LayerView("Wavelengths", [replace(shown.layers[0].links[0], id="W1")])
    shown = replace(
        shown, layers=[*shown.layers, lower], opening_layer=1, warnings=["Converters are needed."]
    )
    monkeypatch.setattr(type(case.problem), "view", lambda *_: shown)
    write_case_report(
        tmp_path, case.problem, case.instance, case.result.design, {**case.record, "course": []}
    )
    page = visit(tmp_path)
    assert page.locator("header #warnings").inner_text() == "Converters are needed."
    assert page.locator("#map .link").evaluate_all("all => all.map((each) => each.dataset.link)") == ["W1"]
    assert sheets(tmp_path)["Summary"][2] == ("Warning", "Converters are needed.")
    image = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "Converters are needed." in image
    assert "Curved: Wavelengths" in image
