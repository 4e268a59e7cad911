import json

import pytest

from pipeline.cli import main
from tests.pipeline.report.pages import drawn_links, number, table


@pytest.fixture
def whatif(odd_case, capsys):
    def run(*flags):
        files = [str(odd_case / name) for name in ("instance.json", "design.json")]
        code = main(["whatif", *files, "--workers=1", "--time-limit=600", *flags])
        return code, *capsys.readouterr()

    return run


def test_json_gives_the_trial_its_new_loads_and_its_headroom(whatif):
    code, out, _ = whatif("--cut", "<F0>, <F2>", "--growth", "0.5", "--json")
    answer = json.loads(out)
    (trial,) = answer["trials"]
    assert (code, answer["format"], trial["cuts"]) == (0, "overlay-whatif/1", ["<F0>", "<F2>"])
    # The first site is cut off, which this instance excuses.
    assert (trial["verdict"], sorted(trial["lost_demands"])) == ("fits", ["=D0", "=D2", "=D3"])
    assert trial["lost"] == trial["excused"] == 0.5 * (10.5 + 192.5 + 283.5)
    assert trial["loads"]['"L1"'] == pytest.approx(0.5 * 11.5 + 0.6 * 45)
    assert answer["headroom"]["fails_from"] == pytest.approx(answer["headroom"]["fits_up_to"] + 0.001)


def test_the_table_shows_names_as_typed_and_counts_the_verdicts(whatif):
    code, out, _ = whatif("--pairs", "--growth", "2", "--top", "10")
    assert code == 0
    for words in ("<F1> + duct & <b>", "10 trials", "proven not to fit", "no routing found 0", "Headroom"):
        assert words in out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--cut", "<F9>"], "unknown fibre or risk group"),
        (["--site", "Sao Paulo"], "Did you mean 'São Paulo'"),
        (["--growth", "0"], "--growth"),
        (["--top", "-1"], "--top"),
    ],
)
def test_bad_questions_exit_2(whatif, flags, words):
    code, out, err = whatif(*flags)
    assert (code, out) == (2, "")
    assert words in err


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    """Runs `overlay whatif ... --json` in a folder of its own, and gives the answer and the notes."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main(["whatif", *map(str, words), "--workers=1", "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else code, err

    return run


def test_with_no_design_the_links_in_service_are_tried_on_shortest_paths(
    ask, visit, operator_cases, tmp_path
):
    answer, notes = ask(operator_cases["free"] / "instance.json")
    trials = {tuple(each["cuts"]): each for each in answer["trials"]}
    # With MV cut, the 150G from Madrid to Valencia have no link left; no link reaches Palma at all.
    assert "big" in trials["MV",]["lost_demands"]
    assert trials[()]["lost_demands"] == ["island"]
    assert "each gets its km: IP1, IP2, IP4" in notes
    page = visit(tmp_path / "outputs" / "whatif" / "Operator")
    assert "No link reaches Palma" in page.locator("#warnings").inner_text()
    assert "Verified" not in page.locator("header").inner_text()
    assert len(table(page, "Trials")) == len(trials)


def test_a_design_is_tried_under_another_routing_and_its_page_marks_the_overloads(
    ask, visit, operator_cases, tmp_path
):
    words = ["--routing", "igp", "--cut", "madrid - valencia", "--growth", "100%", "--out", "tried"]
    assert ask(operator_cases["free"], *words)[0] == 2  # twice the traffic, or all of it?
    words[5] = "+150%"
    answer, notes = ask(operator_cases["free"], *words)
    (trial,) = answer["trials"]
    assert (trial["cuts"], trial["growth"], trial["verdict"]) == (["MV"], 2.5, "proven_not_to_fit")
    assert "cuts MV" in notes
    page = visit(tmp_path / "tried")
    assert drawn_links(page, "over") == set(trial["bottlenecks"]) != set()
    assert drawn_links(page, "down") == {"IP2"}
    overloads = table(page, "Which failure overloads what")
    assert [row["Link"] for row in overloads if row["Failure"] == "MV"] == trial["bottlenecks"]
    assert ask(operator_cases["free"], *words)[0] == answer  # its own page may be replaced
    assert ask(operator_cases["free"], "--out", operator_cases["free"])[0] == 2


def test_the_tunnels_of_a_trial_reach_its_page(ask, visit, operator_cases, tmp_path):
    answer, _ = ask(operator_cases["igp"], "--routing=free", "router=Zaragoza", "--out", "tried")
    (trial,) = answer["trials"]
    assert (trial["verdict"], trial["lost_demands"]) == ("fits", ["north", "spare"])
    rows = table(visit(tmp_path / "tried"), "Loads with router Zaragoza down")
    shown = {row["Link"]: 1000 * number(row["Load"]) for row in rows if row["State"] == "up"}
    assert shown == pytest.approx(trial["loads"])


def test_a_file_with_no_links_in_service_needs_a_design(ask, odd_case):
    code, err = ask(odd_case / "instance.json")
    assert code == 2
    assert "no links in service" in err
