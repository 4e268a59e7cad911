"""Layered network design, as the pipeline sees it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, ClassVar

from pipeline.problem import Problem
from pipeline.problems.layered import build, findings, formats, settings
from solvers.layered import verifier
from solvers.layered.design import Design
from solvers.layered.instance import Instance
from solvers.layered.methods import METHODS

if TYPE_CHECKING:
    from pipeline.report.view import View


class LayeredProblem(Problem[Instance, Design]):
    name = "layered"
    instance_format = formats.INSTANCE_FORMAT
    design_format = formats.DESIGN_FORMAT
    methods = METHODS
    tables = ("sites", "fibres", "layers", "demands")
    writers: ClassVar[Mapping[str, str]] = {".xlsx": "pipeline.problems.layered.workbook:write_workbook"}

    settle = staticmethod(settings.settle)
    build_instance = staticmethod(build.build_instance)
    vary_instance = staticmethod(build.vary_instance)
    notes = staticmethod(build.assumptions)
    parse_instance = staticmethod(formats.parse_instance)
    instance_document = staticmethod(formats.instance_document)
    parse_design = staticmethod(formats.parse_design)
    design_document = staticmethod(formats.design_document)
    verify = staticmethod(verifier.verify)
    link_rows = staticmethod(findings.link_rows)
    details = staticmethod(findings.details)
    adapt = staticmethod(findings.refitted)

    def view(self, instance: Instance, design: Design | None) -> View:
        from pipeline.problems.layered.view import view

        return view(instance, design)
