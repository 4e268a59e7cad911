"""Resilient overlay design, as the pipeline sees it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from pipeline.documents import load_document
from pipeline.network import network_of
from pipeline.problem import Problem
from pipeline.problems.resilient import build, existing, findings, formats, meanings, notes, settings, years
from solvers.core.result import Diagnosis
from solvers.resilient import verifier
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.methods import METHODS

if TYPE_CHECKING:
    from pipeline.report.view import View

# Measured at 200 sites: the verifier, then the report and its workbook.
_STORING_SECONDS_PER_TUNNEL = 6e-6


class ResilientProblem(Problem[Instance, Design]):
    name = "resilient"
    instance_format = formats.INSTANCE_FORMAT
    design_format = formats.DESIGN_FORMAT
    methods = METHODS
    tables = ("sites", "fibres", "candidates", "technologies", "demands")
    writers: ClassVar[Mapping[str, str]] = {".xlsx": "pipeline.problems.resilient.workbook:write_workbook"}
    design_writers: ClassVar[Mapping[str, str]] = {".sol": "pipeline.writers.thesis:write_solution"}

    settle = staticmethod(settings.settle)
    build_instance = staticmethod(build.build_instance)
    vary_instance = staticmethod(build.vary_instance)
    notes = staticmethod(notes.assumptions)
    meanings = staticmethod(meanings.meanings)
    idle_values = staticmethod(settings.idle_values)
    periods = staticmethod(years.periods)
    carried_design = staticmethod(existing.carried_design)
    carried_forward = staticmethod(existing.carried_forward)
    parse_instance = staticmethod(formats.parse_instance)
    instance_document = staticmethod(formats.instance_document)
    parse_design = staticmethod(formats.parse_design)
    design_document = staticmethod(formats.design_document)
    content = staticmethod(formats.content)
    design_file = staticmethod(formats.design_file)
    verify = staticmethod(verifier.verify)
    link_rows = staticmethod(findings.link_rows)
    details = staticmethod(findings.details)
    default_choices = staticmethod(settings.default_choices)
    network_of = staticmethod(network_of)
    adapt = staticmethod(findings.refitted)

    def instance_formats(self) -> tuple[str, ...]:
        return formats.INSTANCE_FORMAT, formats.RULES_INSTANCE_FORMAT

    def describe(self, instance: Instance) -> str:
        further = {"links in service": instance.existing, "risk groups": instance.risk_groups}
        counts = (f"{table} {len(rows):,}" for table, rows in further.items() if rows)
        return ", ".join([super().describe(instance), *counts])

    def read_design(self, path: Path, instance: Instance) -> Design:
        from pipeline.readers import native_document

        if path.suffix.lower() == ".json":
            return formats.parse_design(load_document(path))
        if (document := native_document(path)) is not None:
            return formats.parse_design(document)
        from pipeline.readers.formats.thesis_solution import read_solution

        return read_solution(path, instance)

    def unknown_ids(self, instance: Instance, design: Design) -> Iterator[str]:
        places = (*instance.candidates, *instance.existing)
        for kind, rows, named in (
            ("link", places, [link.id for link in design.links]),
            ("fibre", instance.fibres, [fibre for link in design.links for fibre in link.fibres]),
            ("technology", instance.technologies, [link.technology for link in design.links]),
            ("demand", instance.demands, [*design.nominal]),
        ):
            known = {None, *(vars(row)["id"] for row in rows)}
            yield from (f"{kind} {name}" for name in named if name not in known)

    def obstacles(self, instance: Instance) -> Sequence[Diagnosis]:
        from solvers.resilient.diagnosis import obstacles

        return obstacles(instance)

    def storing_seconds(self, instance: Instance) -> float:
        return _STORING_SECONDS_PER_TUNNEL * len(instance.demands) * len(instance.scenarios)

    def view(self, instance: Instance, design: Design | None) -> View:
        from pipeline.problems.resilient.view import view

        return view(instance, design)
