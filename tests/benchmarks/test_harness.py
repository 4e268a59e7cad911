import json
from dataclasses import replace

import pytest

from benchmarks import harness
from benchmarks.harness import Suite, main
from benchmarks.resilient import build
from pipeline.problem import problem_named
from solvers.resilient.diagnosis import diagnose
from tests.solvers.resilient.tiny import ring_instance

SUITE = Suite("resilient", ("complete",), {"ring": lambda: ring_instance(3, 2)}, time_limit=600)


def rows(text):
    header, _, *body = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()[2:] if line
    ]
    return [dict(zip(header, row, strict=True)) for row in body]


def test_a_folder_is_run_compared_with_its_reference_and_continued(tmp_path, capsys, monkeypatch):
    folder, out = tmp_path / "rings", tmp_path / "out"
    folder.mkdir()
    for size in (3, 4):
        document = problem_named("resilient").instance_document(ring_instance(size, 4))
        (folder / f"ring{size}.json").write_text(json.dumps(document))
    (tmp_path / "reference.json").write_text(json.dumps({"rings": {"ring3": {"cost": 4, "lower_bound": 2}}}))
    measured = []

    def interrupted_at_the_second(run, out, measure=harness.measure):
        measured.append(run.name)
        if len(measured) == 2:
            raise KeyboardInterrupt
        return measure(run, out)

    monkeypatch.setattr(harness, "measure", interrupted_at_the_second)
    with pytest.raises(SystemExit, match="130"):
        main(SUITE, [str(folder), "--out", str(out)])
    assert "1 of 2 runs are still to do" in capsys.readouterr().out

    main(SUITE, [str(folder), "--out", str(out)])
    assert measured == ["ring3", "ring4", "ring4"]
    first, second = rows((out / "table.md").read_text())
    assert (first["Status"], first["Cost"], first["Bound"], first["Gap"]) == ("optimal", "3", "3", "0.00%")
    assert (first["Cost vs reference"], first["Bound vs reference"]) == ("-25.00%", "+50.00%")
    assert (second["Cost"], second["Cost vs reference"]) == ("4", "-")
    assert float(first["First design (s)"]) <= float(first["Time (s)"])
    assert float(first["Peak memory (MB)"]) > 50
    assert (out / "gap.png").read_bytes().startswith(b"\x89PNG")

    capsys.readouterr()
    main(SUITE, [str(folder), "--out", str(out), "--table-only", "--seed", "1"])
    assert "2 of 2 runs are still to do" in capsys.readouterr().out


def test_a_run_that_crashes_is_a_row_that_says_why(tmp_path, capsys):
    suite = replace(SUITE, variants={"broken": ("complete", {"zq_model": "none"})})
    with pytest.raises(SystemExit, match="1"):
        main(suite, ["--methods", "broken", "--out", str(tmp_path)])
    printed = capsys.readouterr()
    assert [row["Status"] for row in rows(printed.out)] == ["error"]
    assert "not a model of zQ" in printed.err


@pytest.mark.parametrize(
    ("methods", "limits"),
    [("complete", "600"), ("brief", "5"), ("complete,brief", "600 (complete), 5 (brief)")],
)
def test_the_heading_gives_a_variants_own_time_limit(methods, limits, tmp_path, capsys):
    suite = replace(SUITE, variants={"brief": ("complete", {"time_limit": 5})})
    main(suite, ["--methods", methods, "--out", str(tmp_path), "--table-only"])
    assert capsys.readouterr().out.startswith(f"time_limit={limits} workers=2")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--methods", "best"], "two_step"),
        (["--instances", "star"], "ring"),
        (["--workers", "0"], "above 0"),
        (["no-such-folder"], "no *.json"),
    ],
)
def test_bad_arguments_exit_2(arguments, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(SUITE, arguments)
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("name", ["polska-copy-cap", "nobel-us-hfm-single-zq", "gabriel50-near-coherent"])
def test_built_networks_need_more_than_one_link_and_are_not_plainly_infeasible(name):
    instance = build(name)
    traffic = sum(each.committed for each in instance.demands) + instance.zq(
        sum(each.excess for each in instance.demands)
    )
    assert traffic > max(technology.capacity for technology in instance.technologies)
    assert diagnose(instance) is None
