"""Turns grids into cases. A key that does not apply to a case is dropped from it, so none appears twice."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pipeline.cases import sources
from pipeline.cases.case import AxisValue, Case, Recipe
from pipeline.cases.choices import Choices
from pipeline.cases.refusals import refused_by_problem, refused_keys
from pipeline.config.overrides import MOST_CASES, Grid
from pipeline.config.tree import ProblemConfig, problem_config
from pipeline.config.values import checked, chosen
from pipeline.network import Network
from pipeline.problem import PROBLEM_NAMES, Problem, Source, problem_named, problem_of_network
from pipeline.readers import ReadOptions
from solvers.core.errors import Complaint, InputError, refuse


def combinations(grid: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


class Expansion:
    """Collects the cases of one or more grids on one input."""

    def __init__(self, given: sources.Given | None, reading: ReadOptions) -> None:
        self._cases: dict[str, Case] = {}
        # The keys set by the user that some case knows, and those that some case keeps.
        self.known = {"problem", "network", "demands"}
        self.applied: set[str] = set()
        self.problems: dict[str, None] = {}
        self._file = str(given) if isinstance(given, Path) else ""
        self._given = sources.read_file(given, reading) if isinstance(given, Path) else given
        self._reading = reading
        self._sources: dict[str, Source] = {}
        self._recipes: dict[str, Recipe] = {}
        self._standing_axes = dict.fromkeys(["problem", "network"])
        # The values that each key takes, over all the grids.
        self._values: dict[str, set[str]] = {}

    @property
    def axes(self) -> tuple[str, ...]:
        """The groups, the keys that a problem names, and whatever else was swept."""
        last = ("method", "seed")
        return (
            *(key for key in dict.fromkeys([*self._standing_axes, *self._swept]) if key not in last),
            *last,
        )

    @property
    def _swept(self) -> list[str]:
        return [key for key, values in self._values.items() if len(values) > 1 and key in self.applied]

    def finish(self) -> list[Case]:
        """The cases, each with its axes."""
        names, swept = self.axes, self._swept
        cases: dict[str, Case] = {}
        for folder, case in self._cases.items():
            previous = case.previous and cases[case.previous.folder]
            cases[folder] = replace(_with_axes(case, names, swept), previous=previous)
        return list(cases.values())

    def add(self, grid: Grid) -> None:
        if math.prod(map(len, grid.values())) > MOST_CASES:
            raise InputError(Complaint(f"the grid has more than {MOST_CASES:,} cases", "Split it."))
        for key, values in grid.items():
            self._values.setdefault(key, set()).update(map(repr, values))
        usual = self._given[0].name if isinstance(self._given, tuple) else problem_of_network(self._given)
        for name in grid.get("problem", [usual]):
            problem = problem_named(chosen("problem", name, PROBLEM_NAMES))
            self.problems[problem.name] = None
            tree = problem_config(problem.name)
            refuse(refused_keys(problem, grid))
            self._standing_axes.update(dict.fromkeys([*tree.groups, *tree.axes]))
            groups = {key: self._options(tree, key, grid[key]) for key in tree.groups if key in grid}
            groups.pop("network", None)
            for source, inputs in self._with_demands(problem, tree, grid):
                refuse(replace(c, file=source.file) for c in refused_by_problem(problem, source.network))
                for choices in combinations(groups):
                    self._add_choices(Choices(problem, source, choices, inputs), grid)

    def _with_demands(
        self, problem: Problem[Any, Any], tree: ProblemConfig, grid: Grid
    ) -> Iterator[tuple[Source, dict[str, str]]]:
        for source, file in product(self._sources_of(problem, tree, grid), grid.get("demands", [None])):
            if file is None:
                yield source, {}
            else:
                file = checked("demands", file, str)
                yield sources.with_demands(source, problem, file, self._reading), {"demands": file}

    def _options(self, tree: ProblemConfig, key: str, values: list[Any]) -> list[str]:
        if key in tree.open_groups or key == "network":
            return [checked(key, value, str) for value in values]
        return [chosen(key, value, tree.groups[key].names) for value in values]

    def _sources_of(self, problem: Problem[Any, Any], tree: ProblemConfig, grid: Grid) -> Iterator[Source]:
        given = self._given
        if given is None:
            for value in grid.get("network", [tree.groups["network"].default]):
                name = chosen("network", value, sources.built_in_names())
                if name not in self._sources:
                    self._sources[name] = sources.built_in_source(name, self._reading)
                yield self._sources[name]
        elif "network" in grid:
            raise InputError(Complaint("a file is given too", "Give either a file or network=.", "network"))
        elif isinstance(given, Network):
            yield sources.network_source(given, self._file)
        else:
            yield sources.instance_source(problem, *given, self._file)

    def _add_choices(self, choices: Choices, grid: Grid) -> None:
        plain = {
            key: [checked(key, value, choices.type_of(key)) for value in values]
            for key, values in grid.items()
            if key in choices.defaults and key not in choices.tree.groups
        }
        self.known.update(plain, choices.typed)
        for values in combinations(plain):
            for case in choices.chain(values, self._recipes):
                self._cases.setdefault(case.folder, case)
                self.applied.update(case.config)
        self._standing_axes.update(choices.shown)


def _with_axes(case: Case, names: tuple[str, ...], swept: list[str]) -> Case:
    axes = {name: _axis_value(case.config[name]) for name in names if case.config.get(name) is not None}
    shown = {*swept, *(word.partition("=")[0] for word in case.label.split())} - {"network", "method"}
    words = [case.source.name, case.method_name, *(f"{key}={axes[key]}" for key in axes if key in shown)]
    return replace(case, axes=axes, label=" ".join(words))


def _axis_value(value: Any) -> AxisValue:
    return value if isinstance(value, AxisValue) else json.dumps(value, ensure_ascii=False)
