"""Programs and commands written against release 0.1.0 keep working. The surface may only grow."""

import json
from pathlib import Path

import pytest

from pipeline.config.studies import load_study
from tests.release import surface

STORED = Path(__file__).with_name("0.1.0")
RELEASED = json.loads((STORED / "surface.json").read_bytes())


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_public_name_takes_the_same_arguments_and_keeps_its_attributes(name):
    released, now = RELEASED["python"][name], surface.python_api()[name]
    assert set(released["attributes"]) <= set(now["attributes"])

    def positional(described):
        return [each for each, kind, _ in described["parameters"] if "POSITIONAL" in kind]

    assert positional(now)[: len(positional(released))] == positional(released)
    parameters = {each: (kind, default) for each, kind, default in now["parameters"]}
    for each, kind, default in released["parameters"]:
        kind_now, default_now = parameters.pop(each)
        assert kind_now == kind and default in (None, default_now), each
    assert [each for each, (_, default) in parameters.items() if default is None] == []


@pytest.mark.parametrize("part", ["flags", "keys"])
def test_no_flag_or_key_is_gone(part):
    now = getattr(surface, part)()
    assert [
        (name, each) for name, old in RELEASED[part].items() for each in old if each not in now[name]
    ] == []


@pytest.mark.parametrize("name", RELEASED["studies"])
def test_a_study_keeps_its_name(name):
    assert load_study(name).grids


@pytest.mark.parametrize("grid", RELEASED["grids"])
def test_a_grid_keeps_its_fingerprints_and_its_folders(grid, monkeypatch):
    """A field or a key that was added since must count in neither while it has its default."""
    monkeypatch.chdir(STORED)
    released, now = RELEASED["grids"][grid], surface.identity(grid)
    assert sorted(now["cases"].values()) == sorted(released["cases"].values())
    assert now["cases"] == released["cases"]
    assert now["folder"] == released["folder"]
