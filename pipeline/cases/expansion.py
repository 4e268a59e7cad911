"""Turns grids into cases. A key that does not apply to a case is dropped from it, so none appears twice."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pipeline.cases import sources
from pipeline.cases.case import AxisValue, Case, Recipe, digest
from pipeline.config.overrides import MOST_CASES, Grid
from pipeline.config.tree import ProblemConfig, problem_config
from pipeline.config.values import check_limits, checked, chosen, field_defaults, field_types, type_of
from pipeline.network import Network
from pipeline.problem import PROBLEM_NAMES, Problem, Source, problem_named, problem_of_network
from pipeline.readers import ReadOptions
from solvers.core.errors import Complaint, InputError

_LONGEST_FOLDER_WORDS = 90


def combinations(grid: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


class Expansion:
    """Collects the cases of one or more grids on one input."""

    def __init__(self, given: sources.Given | None, reading: ReadOptions) -> None:
        self._cases: dict[str, Case] = {}
        # The keys set by the user that some case knows, and those that some case keeps.
        self.known = {"problem", "network"}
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
        return [_with_axes(case, names, swept) for case in self._cases.values()]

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
            self._standing_axes.update(dict.fromkeys([*tree.groups, *tree.axes]))
            groups = {key: self._options(tree, key, grid[key]) for key in tree.groups if key in grid}
            groups.pop("network", None)
            for source in self._sources_of(problem, tree, grid):
                for choices in combinations(groups):
                    self._add_choices(_Choices(problem, source, choices), grid)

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

    def _add_choices(self, choices: _Choices, grid: Grid) -> None:
        plain = {
            key: [checked(key, value, choices.type_of(key)) for value in values]
            for key, values in grid.items()
            if key in choices.defaults and key not in choices.tree.groups
        }
        self.known.update(plain, choices.typed)
        for values in combinations(plain):
            case = choices.case(values, self._recipes)
            self._cases.setdefault(case.folder, case)
            self.applied.update(case.config)


class _Choices:
    """One option of each group, on one source."""

    def __init__(self, problem: Problem[Any, Any], source: Source, typed: dict[str, str]) -> None:
        self._problem, self._source = problem, source
        self.tree = problem_config(problem.name)
        self._usual = {key: group.default for key, group in self.tree.groups.items() if key != "network"}
        self._usual.update(problem.default_choices(source))
        options = self._usual | typed
        self._method = options["method"]
        self._options_type = problem.methods[self._method].options_type
        self._option_types = field_types(self._options_type)
        self._method_types = {**self._option_types, "workers": int | None, "method": str}
        self._keys_of = {key: self.tree.groups[key].option(name) for key, name in options.items()}
        self.defaults = {**options, **field_defaults(self._options_type), **self.tree.keys}
        for keys in self._keys_of.values():
            self.defaults.update(keys)
        self.typed = set(typed).union(*(self._keys_of[key] for key in typed))

    def type_of(self, key: str) -> Any:
        return self._method_types.get(key) or type_of(self.defaults[key])

    def case(self, values: dict[str, Any], recipes: dict[str, Recipe]) -> Case:
        everything = self.defaults | values
        check_limits(everything)
        of_method = {key: everything[key] for key in self._method_types}
        of_instance = self._settled(everything, self.typed | values.keys())
        key = digest([self._problem.name, self._source.digest, of_instance])
        recipe = recipes.setdefault(key, Recipe(key, self._problem, self._source, of_instance))
        head = {"problem": self._problem.name, "network": self._source.name}
        config = head | of_instance | of_method
        options = self._options_type(**{key: of_method[key] for key in self._option_types})
        usual = {**self._usual, **self.tree.keys}
        unusual = [
            f"{name}={config[name]}"
            for name in dict.fromkeys([*self._usual, *self.tree.axes, "seed"])
            if name != "method" and config.get(name) not in (None, usual.get(name))
        ]
        words = [self._source.name, self._method, *unusual]
        folder = f"{_safe(words)}_{digest([key, of_method])[:10]}"
        return Case(recipe, self._method, options, of_method["workers"], {}, config, folder, " ".join(words))

    def _settled(self, everything: dict[str, Any], typed: set[str]) -> dict[str, Any]:
        offered = {k: v for k, v in everything.items() if k == "seed" or k not in self._method_types}
        try:
            kept = dict(self._problem.settle(self._source, offered, typed))
        except InputError as error:
            raise error.in_file(self._source.file) from None
        for group, keys in self._keys_of.items():
            if group not in kept and group != "method":
                for key in keys.keys() - self.tree.keys.keys():
                    kept.pop(key, None)
        return kept


def _with_axes(case: Case, names: tuple[str, ...], swept: list[str]) -> Case:
    axes = {name: _axis_value(case.config[name]) for name in names if case.config.get(name) is not None}
    shown = {*swept, *(word.partition("=")[0] for word in case.label.split())} - {"network", "method"}
    words = [case.source.name, case.method_name, *(f"{key}={axes[key]}" for key in axes if key in shown)]
    return replace(case, axes=axes, label=" ".join(words))


def _axis_value(value: Any) -> AxisValue:
    return value if isinstance(value, AxisValue) else json.dumps(value, ensure_ascii=False)


def safe_name(text: str) -> str:
    """A name for a folder, on any system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:40] or "network"


def _safe(words: list[str]) -> str:
    return "_".join(map(safe_name, words))[:_LONGEST_FOLDER_WORDS]
