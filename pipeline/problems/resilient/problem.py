"""Resilient overlay design, as the pipeline sees it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from pipeline.documents import Document, load_document
from pipeline.network import Network, network_of
from pipeline.problem import Config, Problem, Source
from pipeline.problems.resilient import axes, build, findings, formats
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.methods import METHODS
from solvers.resilient.verifier import Fault, verify

if TYPE_CHECKING:
    from pipeline.report.view import View

# Measured at 200 sites: the verifier, then the report and its workbook.
_STORING_SECONDS_PER_TUNNEL = 6e-6


class ResilientProblem(Problem[Instance, Design]):
    name = "resilient"
    instance_format = formats.INSTANCE_FORMAT
    design_format = formats.DESIGN_FORMAT
    methods = METHODS
    writers: ClassVar[Mapping[str, str]] = {".xlsx": f"{__name__}:write_workbook"}
    design_writers: ClassVar[Mapping[str, str]] = {".sol": "pipeline.writers.thesis:write_solution"}

    def default_choices(self, source: Source) -> Mapping[str, str]:
        return axes.default_choices(source)

    def settle(self, source: Source, config: Config, typed: Collection[str]) -> Config:
        return axes.settle(source, config, typed)

    def build_instance(self, network: Network, config: Config) -> Instance:
        return build.build_instance(network, config)

    def vary_instance(self, instance: Instance, config: Config) -> Instance:
        return build.build_instance(network_of(instance), config)

    def notes(self, source: Source, config: Config, instance: Instance) -> Sequence[str]:
        return tuple(build.assumptions(source, config, instance))

    def network_of(self, instance: Instance) -> Network:
        return network_of(instance)

    def describe(self, instance: Instance) -> str:
        tables = ("sites", "fibres", "candidates", "technologies", "demands")
        return ", ".join(f"{table} {len(getattr(instance, table)):,}" for table in tables)

    def parse_instance(self, document: Document) -> Instance:
        return formats.parse_instance(document)

    def instance_document(self, instance: Instance) -> Document:
        return formats.instance_document(instance)

    def parse_design(self, document: Document) -> Design:
        return formats.parse_design(document)

    def read_design(self, path: Path, instance: Instance) -> Design:
        from pipeline.readers import native_document

        if path.suffix.lower() == ".json":
            return formats.parse_design(load_document(path))
        if (document := native_document(path)) is not None:
            return formats.parse_design(document)
        from pipeline.readers.thesis_solution import read_solution

        return read_solution(path, instance)

    def design_document(self, design: Design, lower_bound: float | None) -> Document:
        return formats.design_document(design, lower_bound)

    def verify(self, instance: Instance, design: Design) -> list[Fault]:
        return verify(instance, design)

    def link_rows(self, instance: Instance, design: Design) -> list[dict[str, Any]]:
        return findings.link_rows(instance, design)

    def storing_seconds(self, instance: Instance) -> float:
        return _STORING_SECONDS_PER_TUNNEL * len(instance.demands) * len(instance.scenarios)

    def details(self, instance: Instance, design: Design) -> Mapping[str, Any]:
        return findings.unprotected(instance, design)

    def adapt(self, instance: Instance, design: Design) -> Design | None:
        return findings.refitted(instance, design)

    def view(self, instance: Instance, design: Design | None) -> View:
        from pipeline.problems.resilient.view import view

        return view(instance, design)


def write_workbook(instance: Instance, path: Path) -> None:
    from pipeline.writers.workbook import write_network

    write_network(path, network_of(instance))
