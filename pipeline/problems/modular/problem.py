"""Modular design, as the pipeline sees it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from pipeline.documents import Document
from pipeline.network import Network
from pipeline.problem import Config, Problem, Source
from pipeline.problems.modular import build, findings, formats, settings, workbook
from solvers.modular.design import Design
from solvers.modular.instance import Instance
from solvers.modular.methods import METHODS
from solvers.modular.verifier import verify
from solvers.resilient.verifier import Fault

if TYPE_CHECKING:
    from pipeline.report.view import View


class ModularProblem(Problem[Instance, Design]):
    name = "modular"
    instance_format = formats.INSTANCE_FORMAT
    design_format = formats.DESIGN_FORMAT
    methods = METHODS
    writers: ClassVar[Mapping[str, str]] = {".xlsx": f"{workbook.__name__}:write_workbook"}

    def settle(self, source: Source, config: Config, typed: Collection[str]) -> Config:
        return settings.settle(source, config, typed)

    def build_instance(self, network: Network, config: Config) -> Instance:
        return build.build_instance(network, config)

    def vary_instance(self, instance: Instance, config: Config) -> Instance:
        return build.vary_instance(instance, config)

    def notes(self, source: Source, config: Config, instance: Instance) -> Sequence[str]:
        if source.instance is not None or source.network is None:
            return ()
        return tuple(build.assumptions(source.network, config, instance))

    def network_of(self, instance: Instance) -> Network:
        return workbook.network_of(instance)

    def describe(self, instance: Instance) -> str:
        tables = ("sites", "fibres", "links", "demands")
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
        return findings.details(instance, design)

    def view(self, instance: Instance, design: Design | None) -> View:
        from pipeline.problems.modular.view import view

        return view(instance, design)
