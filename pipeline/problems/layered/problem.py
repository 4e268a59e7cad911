"""Layered network design, as the pipeline sees it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from pipeline.documents import Document
from pipeline.network import Network
from pipeline.problem import Config, Problem, Source
from pipeline.problems.layered import build, findings, formats
from solvers.layered.design import Design
from solvers.layered.instance import Instance
from solvers.layered.methods import METHODS
from solvers.layered.verifier import Fault, verify

if TYPE_CHECKING:
    from pipeline.report.view import View


class LayeredProblem(Problem[Instance, Design]):
    name = "layered"
    instance_format = formats.INSTANCE_FORMAT
    design_format = formats.DESIGN_FORMAT
    methods = METHODS
    writers: ClassVar[Mapping[str, str]] = {".xlsx": "pipeline.problems.layered.workbook:write_workbook"}

    def settle(self, source: Source, config: Config, typed: Collection[str]) -> Config:
        return build.settle(source, config, typed)

    def build_instance(self, network: Network, config: Config) -> Instance:
        return build.build_instance(network, config)

    def vary_instance(self, instance: Instance, config: Config) -> Instance:
        return build.vary_instance(instance, config)

    def notes(self, source: Source, config: Config, instance: Instance) -> Sequence[str]:
        return tuple(build.assumptions(source, config, instance))

    def describe(self, instance: Instance) -> str:
        tables = ("sites", "fibres", "layers", "demands")
        return ", ".join(f"{table} {len(getattr(instance, table)):,}" for table in tables)

    def parse_instance(self, document: Document) -> Instance:
        return formats.parse_instance(document)

    def instance_document(self, instance: Instance) -> Document:
        return formats.instance_document(instance)

    def parse_design(self, document: Document) -> Design:
        return formats.parse_design(document)

    def design_document(self, design: Design, lower_bound: float | None) -> Document:
        return formats.design_document(design, lower_bound)

    def verify(self, instance: Instance, design: Design) -> list[Fault]:
        return verify(instance, design)

    def link_rows(self, instance: Instance, design: Design) -> list[dict[str, Any]]:
        return findings.link_rows(instance, design)

    def details(self, instance: Instance, design: Design) -> Mapping[str, Any]:
        return findings.summary(instance, design)

    def adapt(self, instance: Instance, design: Design) -> Design | None:
        return findings.refitted(instance, design)

    def view(self, instance: Instance, design: Design | None) -> View:
        from pipeline.problems.layered.view import view

        return view(instance, design)
