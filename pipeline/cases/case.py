"""A case: one cell of the grid with one method."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from pipeline.problem import Config, Earlier, Problem, Source
from solvers.core.errors import InputError
from solvers.core.method import Method, Options

AxisValue = str | int | float | bool
# The option of a method that holds a design to go on from. It names a case only where it is set.
START = "start"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Recipe:
    """How to build one instance. Cases that differ only in their method share it."""

    key: str
    problem: Problem[Any, Any] = field(compare=False)
    # Compared too: the key leaves out what only describes, such as the currency.
    source: Source
    config: Config = field(compare=False)
    earlier: Earlier | None = field(default=None, compare=False)

    def instance(self) -> Any:
        return _build(self)

    def after(self, earlier: Earlier) -> Recipe:
        """The same, with an earlier design in service."""
        design = self.problem.design_document(earlier.design, None)
        key = digest([self.key, self.problem.content(earlier.instance), design, earlier.was_carried])
        return replace(self, key=key, config={**self.config, "existing": "earlier"}, earlier=earlier)

    @cached_property
    def instance_digest(self) -> str:
        return digest(self.problem.content(_build(self)))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        read = self.source.network.notes if self.source.network else ()
        return (*read, *self.problem.notes(self.source, self.config, _build(self)))


@lru_cache(maxsize=32)
def _build(recipe: Recipe) -> Any:
    source, problem = recipe.source, recipe.problem
    try:
        if source.instance is not None:
            instance = problem.vary_instance(source.instance, recipe.config)
        else:
            assert source.network
            instance = problem.build_instance(source.network, recipe.config)
        return problem.carried_forward(instance, recipe.earlier) if recipe.earlier else instance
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
    # In a plan over years: the year before. Until `after` is called, the instance is on the file's own links.
    previous: Case | None = None

    def after(self, instance: Any, design: Any) -> Case:
        """This case, with the design of the year before in service."""
        return replace(self, recipe=self.recipe.after(Earlier(instance, design))).with_earlier_start()

    def with_earlier_start(self) -> Case:
        """If the design in service still does, the method starts from it: its tunnels are hard to find."""
        if not self.recipe.earlier or getattr(self.options, START, False) is not None:
            return self
        design = self.problem.carried_design(self.instance(), self.recipe.earlier)
        if self.problem.verify(self.instance(), design):
            return self
        return replace(self, options=replace(self.options, **{START: design}))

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
        return self.recipe.instance()

    @property
    def instance_digest(self) -> str:
        return self.recipe.instance_digest

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cases of equal content, however they were asked for."""
        options = by_content(self.problem, vars(self.options))
        return digest([self.instance_digest, self.method_name, options, self.workers])


def by_content(problem: Problem[Any, Any], options: Config) -> Config:
    """A method's options as they are digested."""
    if isinstance(start := options.get(START), bool):  # a switch of the same name
        return options
    others = {key: value for key, value in options.items() if key != START}
    return others if start is None else {**others, START: problem.design_document(start, None)}
