"""Writes a design in the output format of appendix A of Parodi's thesis (2011)."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from pipeline.readers.formats.thesis_solution import Numbering
from pipeline.writers.spreadsheet import write_whole
from solvers.core.errors import Complaint, InputError
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance

SOLUTION_FORMAT = "thesis-solution/1"


def write_solution(path: str | Path, instance: Instance, design: Design) -> None:
    if instance.existing or instance.routing == "igp":
        cause = "the thesis's format has no links in service, and no metrics"
        raise InputError(Complaint(cause, "Write JSON instead.", file=str(path)))
    write_whole(path, "\n".join(_lines(instance, design)).encode())


def _lines(instance: Instance, design: Design) -> Iterator[str]:
    numbering = Numbering(instance)
    links = {name: number for number, name in numbering.links.items()}
    fibres = {name: number for number, name in numbering.fibres.items()}
    technologies = {each.id: (number, each.capacity) for number, each in numbering.technologies.items()}
    built = sorted(design.links, key=lambda link: links[link.id])
    yield f"Cost of the solution: {_number(design.cost)}\n"
    yield f"# Format: {SOLUTION_FORMAT}\n"
    yield "# w[link][technology, counted from 1] (capacity)"
    for link in built:
        number, capacity = technologies[str(link.technology)]
        yield f"w[{links[link.id]}][{number}] ({_number(capacity)})"
    yield "\n# y[link][fibre of its lightpath]"
    for link in built:
        yield from (f"y[{links[link.id]}][{fibres[fibre]}]" for fibre in link.fibres)
    yield "\n# x[scenario][demand][link of its tunnel]"
    yield "# Scenario n cuts fibre n; the next one is the nominal state."
    for scenario, failure in numbering.scenarios.items():
        tunnels = design.tunnels(failure)
        for demand, name in numbering.demands.items():
            if tunnel := tunnels.get(name):
                yield from (f"x[{scenario}][{demand}][{links[link]}]" for link in tunnel)
                yield ""


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
