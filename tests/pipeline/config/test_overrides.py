from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.config.overrides import parse_overrides
from solvers.core.errors import InputError


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("low,high", ["low", "high"]),
        ("range(1,4)", [1, 2, 3]),
        ("null", [None]),
        ("[A,B],[C]", [["A", "B"], ["C"]]),
        ("'a,b'", ["a,b"]),
        ("Zachód,Wschód", ["Zachód", "Wschód"]),
        ("[São Paulo, 東京, L'Aquila]", [["São Paulo", "東京", "L'Aquila"]]),
        ("Frankfurt (Oder)", ["Frankfurt (Oder)"]),
        ("${oc.env:HOME}", ["${oc.env:HOME}"]),
        ("ray://[::1]:10001", ["ray://[::1]:10001"]),
        ("http://127.0.0.1:5000/a?b=c", ["http://127.0.0.1:5000/a?b=c"]),
    ],
)
def test_values(text, values):
    assert parse_overrides([f"key={text}"]) == {"key": values}


def test_a_study_is_a_path_and_the_last_override_wins():
    assert parse_overrides(["study=a b,é.yaml", "seed=1", "+seed=2"]) == {
        "study": ["a b,é.yaml"],
        "seed": [2],
    }


@pytest.mark.parametrize(
    "override", ["dem", "=1", "dem=[low", "dem=low,", "seed=range(3,1)", "seed=range(0,5,0)"]
)
def test_what_cannot_be_parsed_is_bad_input(override):
    with pytest.raises(InputError):
        parse_overrides([override])


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*"[](){},'\"\\$:= aé1.*", "range", "glob", "interval", "sort"]), max_size=7))
def test_any_text_gives_plain_values_or_a_clear_error(pieces):
    with suppress(InputError):
        values = parse_overrides(["key=" + "".join(pieces)])["key"]
        assert values and all(isinstance(each, str | int | float | list | dict) for each in values)
