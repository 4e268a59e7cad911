import json

import pytest

from pipeline.cli import main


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
