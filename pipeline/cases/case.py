"""A case: one cell of the grid with one method."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from pipeline.problem import Config, Problem, Source
from solvers.core.errors import InputError
from solvers.core.method import Method, Options

AxisValue = str | int | float | bool


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Recipe:
    """How to build one instance. Cases that differ only in their method share it."""

    key: str
    problem: Problem[Any, Any] = field(compare=False)
    source: Source = field(compare=False)
    config: Config = field(compare=False)

    @cached_property
    def instance_digest(self) -> str:
        return digest(self.problem.content(_build(self)))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        read = self.source.network.notes if self.source.network else ()
        return (*read, *self.problem.notes(self.source, self.config, _build(self)))


@lru_cache(maxsize=32)
def _build(recipe: Recipe) -> Any:
    source = recipe.source
    try:
        if source.instance is not None:
            return recipe.problem.vary_instance(source.instance, recipe.config)
        assert source.network
        return recipe.problem.build_instance(source.network, recipe.config)
    except InputError as error:
        raise error.in_file(source.file or source.name) from None


@dataclass(frozen=True, eq=False)
class Case:
    recipe: Recipe
    method_name: str
    options: Options
    # None leaves it to whoever runs the case.
    workers: int | None
    axes: Mapping[str, AxisValue]
    config: Config
    # A safe name, which does not depend on the other cases of the grid.
    folder: str
    label: str

    @property
    def problem(self) -> Problem[Any, Any]:
        return self.recipe.problem

    @property
    def source(self) -> Source:
        return self.recipe.source

    @property
    def method(self) -> Method:
        return self.problem.methods[self.method_name]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was read, and each thing assumed."""
        return self.recipe.notes

    def instance(self) -> Any:
        return _build(self.recipe)

    @property
    def instance_digest(self) -> str:
        return self.recipe.instance_digest

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cases of equal content, however they were asked for."""
        return digest([self.instance_digest, self.method_name, asdict(self.options), self.workers])
