"""A plan: the cases that a command line asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pipeline.cases.case import Case
from pipeline.cases.choices import safe_name
from pipeline.cases.expansion import Expansion
from pipeline.cases.keys import is_setting, resolve_settings, unknown_key
from pipeline.cases.refusals import refused_by_method
from pipeline.cases.sources import Given
from pipeline.config.overrides import Grid, parse_overrides
from pipeline.config.studies import STUDY_SUFFIXES, Study, load_study
from pipeline.config.values import field_types
from pipeline.readers import ReadOptions
from solvers.core.errors import Complaint, InputError, refuse
from solvers.core.method import Options

# With no other keys than these, and one value each, `sweep` runs the default study.
_RUN_KEYS = {"method", "workers", *field_types(Options)}


@dataclass(frozen=True)
class Plan:
    # Safe as the name of a folder.
    name: str
    cases: list[Case]
    settings: Mapping[str, Mapping[str, Any]]
    # The grids as they were asked for.
    config: Mapping[str, Any]
    # The keys that were dropped from every case.
    notes: tuple[str, ...]
    axes: tuple[str, ...]

    @cached_property
    def varied(self) -> tuple[str, ...]:
        return tuple(axis for axis in self.axes if len({case.axes.get(axis) for case in self.cases}) > 1)

    def check(self) -> tuple[str, ...]:
        """Build each instance, so that bad input is raised before any solving. Returns what was assumed."""
        notes, complaints = dict[str, None](), dict[Complaint, None]()
        for case in self.cases:
            notes.update(dict.fromkeys(case.notes))
            if case.method.refuses:
                complaints.update(dict.fromkeys(refused_by_method(case)))
        refuse(complaints)
        return tuple(notes)


def plan_sweep(file: Given | None, overrides: Sequence[str] | Grid) -> Plan:
    typed = dict(overrides) if isinstance(overrides, dict) else parse_overrides(overrides)
    plain = all(is_setting(key) or (key in _RUN_KEYS and len(typed[key]) == 1) for key in typed)
    return _plan(file, {"study": ["default"], **typed} if file is None and plain else typed)


def plan_case(file: Given | None, overrides: Sequence[str] | Grid) -> Case:
    return plan_one(file, overrides).cases[0]


def plan_one(file: Given | None, overrides: Sequence[str] | Grid) -> Plan:
    """A plan of exactly one case."""
    plan = _plan(file, dict(overrides) if isinstance(overrides, dict) else parse_overrides(overrides))
    if any(case.previous for case in plan.cases):
        cure = "Use `overlay sweep`. For one year alone, give year= or growth=."
        raise InputError(Complaint("a plan over years has a case for each year", cure, "years"))
    if len(plan.cases) > 1:
        cause = f"this asks for {len(plan.cases)} cases, which differ in {', '.join(plan.varied)}"
        raise InputError(
            Complaint(cause, "Give each key one value (a list is [a,b]), or use `overlay sweep`.")
        )
    return plan


def _plan(given: Given | None, typed: Grid) -> Plan:
    study = load_study(str(typed.pop("study")[0])) if "study" in typed else None
    if isinstance(given, Path) and given.suffix.lower() in STUDY_SUFFIXES:
        if study:
            raise InputError(Complaint("two studies are given", "Give one.", "study", str(given)))
        study, given = load_study(str(given)), None
    if study and given is None and "network" not in typed:
        given = study.file
    grids = [_overridden(grid, typed, given) for grid in (study.grids if study else [{}])]
    try:
        return _expand(given, grids, study)
    except InputError as error:
        raise _blame_study(error, study, typed) from None


def _overridden(grid: Grid, typed: Grid, given: Given | None) -> Grid:
    """A file takes the place of a study's network."""
    return {key: values for key, values in grid.items() if key != "network" or given is None} | typed


def _expand(given: Given | None, grids: list[Grid], study: Study | None) -> Plan:
    every = {key: values for grid in grids for key, values in grid.items()}
    settings = resolve_settings(every)
    expansion = Expansion(given, ReadOptions(**settings["read"]))
    for grid in grids:
        expansion.add({key: values for key, values in grid.items() if not is_setting(key)})
    keys = [key for key in every if not is_setting(key)]
    refuse(unknown_key(key, expansion.problems) for key in keys if key not in expansion.known)
    notes = tuple(
        f"{key} does not apply here, and was dropped." for key in keys if key not in expansion.applied
    )
    cases = expansion.finish()
    names = dict.fromkeys(case.source.name for case in cases)
    name = study.name if study else next(iter(names)) if len(names) == 1 else "networks"
    config = {
        "file": str(given) if isinstance(given, Path) else None,
        "study": study and study.name,
        "grids": [{key: list(map(_storable, values)) for key, values in grid.items()} for grid in grids],
    }
    return Plan(safe_name(name), cases, settings, config, notes, expansion.axes)


def _storable(value: Any) -> Any:
    """In Python, `start=` may be a design itself."""
    return "design" if is_dataclass(value) else value


def _blame_study(error: InputError, study: Study | None, typed: Grid) -> InputError:
    """Name the study's file in each complaint about a key that comes from it."""
    keys = {key for grid in study.grids for key in grid} - typed.keys() if study else set()

    def blamed(complaint: Complaint) -> Complaint:
        about = complaint.place in keys or any(complaint.cause == f"unknown key '{key}'" for key in keys)
        return (
            replace(complaint, file=str(study.path)) if study and about and not complaint.file else complaint
        )

    return InputError(*map(blamed, error.complaints))
