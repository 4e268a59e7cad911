"""All that the pipeline knows of a problem. Each one has a folder under `pipeline/problems/`."""

from __future__ import annotations

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from pipeline.documents import Document, load_document
from pipeline.network import Network
from solvers.core.errors import Complaint, InputError
from solvers.core.method import Method
from solvers.core.result import DesignT, Diagnosis

if TYPE_CHECKING:
    from pipeline.report.view import View

InstanceT = TypeVar("InstanceT")
Config = Mapping[str, Any]
# The value that lifts a rule which the file states. `null` leaves it as the file says.
NONE = "none"

_PROBLEMS = {
    "resilient": "pipeline.problems.resilient.problem:ResilientProblem",
    "modular": "pipeline.problems.modular.problem:ModularProblem",
    "layered": "pipeline.problems.layered.problem:LayeredProblem",
}
PROBLEM_NAMES = tuple(_PROBLEMS)
# Sheets that show which problem a workbook is for. None has a name that a planner's own sheet might have.
_TELLING_SHEETS = {"modular settings": "modular", "layer demands": "layered", "wavelength modules": "layered"}


@cache
def problem_named(name: str) -> Problem[Any, Any]:
    return pkgutil.resolve_name(_PROBLEMS[name])()


def problem_of_format(instance_format: object) -> Problem[Any, Any]:
    for name in PROBLEM_NAMES:
        if instance_format in problem_named(name).instance_formats():
            return problem_named(name)
    valid = ", ".join(each for name in PROBLEM_NAMES for each in problem_named(name).instance_formats())
    raise InputError(Complaint(f"'{instance_format}' is no instance format", f"Valid: {valid}.", "format"))


def problem_of_network(network: Network | None) -> str:
    """The problem that is meant when the user names none."""
    sheets = [grid.name.strip().casefold() for grid in network.book.grids] if network and network.book else []
    return next((_TELLING_SHEETS[name] for name in sheets if name in _TELLING_SHEETS), PROBLEM_NAMES[0])


@dataclass(frozen=True, eq=False)
class Source:
    """What cases are built from: a network, or an instance in the problem's own format (or both)."""

    name: str
    digest: str
    network: Network | None = None
    instance: Any = None
    file: str = ""
    built_in: bool = False


@dataclass(frozen=True, eq=False)
class Earlier:
    """A verified design to build on, with its instance."""

    instance: Any
    design: Any
    # Whether it was itself built on an earlier one, or is a year of a plan.
    was_carried: bool = True


class Problem(ABC, Generic[InstanceT, DesignT]):
    """Whatever takes the user's input raises `InputError` when it is bad."""

    name: str
    instance_format: str
    design_format: str
    methods: Mapping[str, Method]
    # The instance's fields whose lengths tell its size.
    tables: tuple[str, ...]
    # What `convert` writes besides JSON: suffix -> "module:function", a function of (instance, path).
    writers: ClassVar[Mapping[str, str]] = {}
    # Likewise for a design: a function of (path, instance, design).
    design_writers: ClassVar[Mapping[str, str]] = {}

    @abstractmethod
    def build_instance(self, network: Network, config: Config) -> InstanceT:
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

    @abstractmethod
    def view(self, instance: InstanceT, design: DesignT | None) -> View:
        """What the report shows."""

    @abstractmethod
    def settle(self, source: Source, config: Config, typed: Collection[str]) -> Config:
        """The keys that apply to this instance, out of all those that are not the method's.

        A group that is left out takes its option's keys with it. Leave `seed` out if the instance does not
        depend on it, and seeds will share one. `typed` has the keys that the user set, alone or by a group.
        """

    @abstractmethod
    def vary_instance(self, instance: InstanceT, config: Config) -> InstanceT:
        """An instance in the problem's own format, with the settled keys applied."""

    def instance_formats(self) -> tuple[str, ...]:
        return (self.instance_format,)

    def content(self, instance: InstanceT) -> Document:
        """What the instance's digest is taken of."""
        return self.instance_document(instance)

    def design_file(self, instance: InstanceT, design: DesignT, lower_bound: float | None) -> Document:
        """The design's document, in the version that goes with the instance's."""
        return self.design_document(design, lower_bound)

    def describe(self, instance: InstanceT) -> str:
        return ", ".join(f"{table} {len(getattr(instance, table)):,}" for table in self.tables)

    def default_choices(self, source: Source) -> Mapping[str, str]:
        """The options of config groups whose default depends on what the source holds."""
        return {}

    def idle_values(self, source: Source) -> Config:
        """The keys that name a case only when they change it, each with the value that does not."""
        return {}

    def periods(self, source: Source, config: Config) -> Sequence[Config]:
        """The settled keys of each case in a chain, where each is built on the design of the one before."""
        return [config]

    def unknown_ids(self, instance: InstanceT, design: DesignT) -> Iterable[str]:
        """What a design names and the instance lacks. Only a problem with `start=` is asked."""
        raise NotImplementedError

    def carried_forward(self, instance: InstanceT, earlier: Earlier) -> InstanceT:
        """The instance once an earlier design is in service. Only a problem with `existing=` is asked."""
        raise NotImplementedError

    def carried_design(self, instance: InstanceT, earlier: Earlier) -> DesignT:
        """The earlier design in terms of the instance that `carried_forward` made. It may not be valid."""
        raise NotImplementedError

    def network_of(self, instance: InstanceT) -> Network | None:
        """The instance as a network that other problems can be built on, if it is one."""
        return None

    def read_design(self, path: Path, instance: InstanceT) -> DesignT:
        return self.parse_design(load_document(path))

    def notes(self, source: Source, config: Config, instance: InstanceT) -> Iterable[str]:
        """Each thing assumed in building the instance, a sentence each."""
        return ()

    def meanings(self, config: Config) -> Mapping[str, str]:
        """What the case's value of an axis amounts to, by axis, where its name does not say."""
        return {}

    def obstacles(self, instance: InstanceT) -> Sequence[Diagnosis]:
        """Each quick proof that no design exists."""
        return ()

    def storing_seconds(self, instance: InstanceT) -> float:
        """Roughly how long a design takes to verify, store and report, if more than a moment."""
        return 0.0

    def details(self, instance: InstanceT, design: DesignT) -> Mapping[str, Any]:
        """What the result says about any design, as plain JSON. `remarks` holds sentences to show."""
        return {}

    def adapt(self, instance: InstanceT, design: DesignT) -> DesignT | None:
        """A neighbouring case's design as a verified design for `instance`, if it can be one."""
        return None if self.verify(instance, design) else design
