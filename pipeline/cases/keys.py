"""Explains a key that no case knows, and resolves the keys that belong to a whole sweep."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pipeline.config.overrides import Grid
from pipeline.config.tree import SETTINGS, load_option, option_names, problem_config
from pipeline.config.values import checked, chosen, field_types, type_of
from pipeline.problem import PROBLEM_NAMES, problem_named
from solvers.core.checks import nearest, suggestion
from solvers.core.errors import Complaint, InputError


def is_setting(key: str) -> bool:
    return key.partition(".")[0] in SETTINGS


def resolve_settings(grid: Grid) -> dict[str, dict[str, Any]]:
    typed = {key: values for key, values in grid.items() if is_setting(key)}
    for key, values in typed.items():
        if len(values) > 1:
            raise InputError(Complaint("takes one value for all cases", "A list is written [a,b].", key))
    settings = {}
    for group in SETTINGS:
        name = chosen(group, typed.pop(group, ["default"])[0], option_names(group))
        settings[group] = {**load_option(group, "default"), **load_option(group, name)}
    for dotted, (value,) in typed.items():
        group, _, key = dotted.partition(".")
        if key not in settings[group]:
            valid = [f"{group}.{each}" for each in settings[group]]
            raise InputError(Complaint(f"unknown key '{dotted}'", suggestion(dotted, valid)))
        settings[group][key] = checked(dotted, value, type_of(settings[group][key]))
    return settings


def unknown_key(key: str, problems: Iterable[str]) -> Complaint:
    owners: dict[str, list[str]] = {}
    for problem in problems:
        for name, owner in _keys_of(problem):
            owners.setdefault(name, []).append(owner)
    if key in owners:
        where = " or ".join(dict.fromkeys(filter(None, owners[key])))
        return Complaint(f"applies only with {where}", "Add that, or leave the key out.", key)
    valid = sorted({*owners, "study", "problem", "demands", *_setting_keys()})
    if not nearest(key, valid, cutoff=0.85):
        for other in (name for name in PROBLEM_NAMES if name not in problems):
            if key in dict(_keys_of(other)):
                return Complaint(f"applies only with problem={other}", "Add that, or leave the key out.", key)
    # All the keys together are too many to list.
    is_dotted = "." in (nearest(key, valid) or key)
    return Complaint(f"unknown key '{key}'", suggestion(key, [k for k in valid if ("." in k) == is_dotted]))


def _setting_keys() -> Iterator[str]:
    for group in SETTINGS:
        yield from (group, *(f"{group}.{key}" for key in load_option(group, "default")))


def _keys_of(problem: str) -> Iterator[tuple[str, str]]:
    """Each key of a problem, with the choice that brings it."""
    tree = problem_config(problem)
    yield from ((key, "") for key in (*tree.groups, *tree.keys))
    for key, group in tree.groups.items():
        if key != "network":
            yield from ((each, f"{key}={name}") for name in group.names for each in group.option(name))
    for name, method in problem_named(problem).methods.items():
        yield from ((key, f"method={name}") for key in field_types(method.options_type))
