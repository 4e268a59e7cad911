"""The public surface as plain values, so that a release's can be stored and compared with today's."""

import argparse
import dataclasses
import enum
import importlib
import inspect
from pathlib import Path

import overlay_planner
from pipeline.cases import plan_sweep
from pipeline.cases.keys import _keys_of, _setting_keys
from pipeline.cli import COMMANDS
from pipeline.problem import PROBLEM_NAMES
from pipeline.sweep.driver import default_folder


def python_api():
    """By name: the parameters in their order, each as [name, kind, default], and the public attributes."""
    return {name: _described(getattr(overlay_planner, name)) for name in overlay_planner.__all__}


def _described(thing):
    if isinstance(thing, enum.EnumMeta):
        return {"parameters": [], "attributes": [f"{each.name}={each.value}" for each in thing]}
    if inspect.isclass(thing) and not dataclasses.is_dataclass(thing):
        return {"parameters": [], "attributes": [base.__name__ for base in thing.__mro__]}
    parameters = [
        [each.name, each.kind.name, None if each.default is each.empty else _default(each.default)]
        for each in inspect.signature(thing).parameters.values()
    ]
    return {"parameters": parameters, "attributes": [name for name in dir(thing) if name[0] != "_"]}


def _default(value):
    return type(value).__name__ if dataclasses.is_dataclass(value) else repr(value)


def flags():
    """By command."""
    found = {}
    for name in COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"pipeline.commands.{name}").add_arguments(parser)
        found[name] = sorted(flag for action in parser._actions for flag in action.option_strings)
    return found


def keys():
    """By problem, and those of a whole sweep."""
    by_problem = {name: sorted({key for key, _ in _keys_of(name)}) for name in PROBLEM_NAMES}
    return by_problem | {"sweep": sorted(_setting_keys())}


def identity(grid):
    """What lets a sweep find its finished cases again: its default folder, and each case's fingerprint."""
    first, *rest = grid.split()
    plan = plan_sweep(None, [first, *rest]) if "=" in first else plan_sweep(Path(first), rest)
    return {
        "folder": default_folder(plan).name,
        "cases": {case.folder: case.fingerprint[:16] for case in plan.cases},
    }
