"""All that the pipeline knows of a problem. Each one has a folder under `pipeline/problems/`."""

from __future__ import annotations

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Generic, TypeVar

from pipeline.network import Network
from solvers.core.method import Method
from solvers.core.result import DesignT

InstanceT = TypeVar("InstanceT")
Document = dict[str, Any]

_PROBLEMS = {
    "resilient": "pipeline.problems.resilient.problem:ResilientProblem",
    "modular": "pipeline.problems.modular.problem:ModularProblem",
    "layered": "pipeline.problems.layered.problem:LayeredProblem",
}
PROBLEM_NAMES = tuple(_PROBLEMS)


@cache
def problem_named(name: str) -> Problem[Any, Any]:
    return pkgutil.resolve_name(_PROBLEMS[name])()


class Problem(ABC, Generic[InstanceT, DesignT]):
    """Whatever takes the user's input raises `InputError` when it is bad."""

    name: str
    instance_format: str
    design_format: str
    methods: Mapping[str, Method]

    @abstractmethod
    def build_instance(self, network: Network, config: Mapping[str, Any]) -> InstanceT:
        """The checked instance of one case; `config` is the case's resolved config."""

    @abstractmethod
    def parse_instance(self, document: Document) -> InstanceT:
        """The checked instance in a JSON document."""

    @abstractmethod
    def instance_document(self, instance: InstanceT) -> Document: ...

    @abstractmethod
    def parse_design(self, document: Document) -> DesignT: ...

    @abstractmethod
    def design_document(self, design: DesignT, lower_bound: float | None) -> Document: ...

    @abstractmethod
    def verify(self, instance: InstanceT, design: DesignT) -> Sequence[object]:
        """The design's faults, each of which prints as a sentence."""

    @abstractmethod
    def link_rows(self, instance: InstanceT, design: DesignT) -> list[dict[str, Any]]:
        """The rows of the links table: link, a, b, technology, lightpath (a list of fibres), km, cost,
        capacity, worst_load and worst_failure. One that means nothing in this problem is None."""

    def adapt(self, instance: InstanceT, design: DesignT) -> DesignT | None:
        """A neighbouring case's design as a verified design for `instance`, if it can be one."""
        return None if self.verify(instance, design) else design
