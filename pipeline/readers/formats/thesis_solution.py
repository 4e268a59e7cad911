"""The output format in appendix A of Parodi's thesis (2011), read as a design for the verifier to judge."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.readers import limits
from pipeline.readers.text.decoding import decode, file_bytes, naming
from pipeline.readers.text.log import Log
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.options import ReadOptions
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import Instance

_COST = re.compile(r"costofthesolution:?(.*)")
_INDEX = r"\[(\d{1,9})\]"
_VARIABLE = re.compile(rf"([wyx]){_INDEX}{_INDEX}(?:{_INDEX})?(?:\(([^()]*)\))?")


class Numbering:
    """The ids by their numbers in the format: F7 is fibre 7 if all ids are like that, else position counts.

    Technologies count from 1. Scenario n is the cut of fibre n; after the fibres comes the nominal state, as
    in the thesis, and then any risk groups, which the thesis does not have."""

    def __init__(self, instance: Instance) -> None:
        self.fibres = _by_number([fibre.id for fibre in instance.fibres], "F")
        self.links = _by_number([candidate.id for candidate in instance.candidates], "L")
        self.demands = _by_number([demand.id for demand in instance.demands], "D")
        self.technologies = dict(enumerate(instance.technologies, 1))
        after = [None, *(group.id for group in instance.risk_groups)]
        self.scenarios = {**self.fibres, **dict(enumerate(after, max(self.fibres, default=-1) + 1))}


def _by_number(ids: Sequence[str], prefix: str) -> dict[int, str]:
    if all(re.fullmatch(prefix + "(0|[1-9][0-9]{0,8})", name) for name in ids):
        return {int(name[1:]): name for name in ids}
    return dict(enumerate(ids))


def read_solution(path: str | Path, instance: Instance, options: ReadOptions | None = None) -> Design:
    path, log = Path(path), Log(options or ReadOptions())
    with naming(path):
        solution = _Solution(instance, log)
        text = decode(file_bytes(path), log)
        limits.enforce(text.count("\n"), limits.ELEMENTS, "lines")
        for number, line in enumerate(text.split("\n"), 1):
            solution.add(number, line.partition("#")[0])
        return solution.design()


class _Solution:
    def __init__(self, instance: Instance, log: Log) -> None:
        self._instance, self._log, self._numbering = instance, log, Numbering(instance)
        self._cost: float | None = None
        self._built: list[tuple[str, str]] = []
        self._lightpaths: dict[str, list[str]] = defaultdict(list)
        self._tunnels: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))

    def add(self, line: int, text: str) -> None:
        packed = "".join(text.lower().split())
        if cost := _COST.fullmatch(packed):
            self._cost = field_number(self._log, line, "the cost", cost[1])
        elif (variable := _VARIABLE.fullmatch(packed)) and (variable[1] == "x") == (variable[4] is not None):
            self._add_variable(line, variable[1], [int(n) for n in variable.groups()[1:4] if n], variable[5])
        elif packed and (self._cost is not None or "[" in packed):
            cure = "Write w[link][technology], y[link][fibre] or x[scenario][demand][link]."
            self._log.complain(line, f"{text.strip()[:60]!r} is not a line of the thesis's output", cure)

    def _add_variable(self, line: int, letter: str, indexes: list[int], capacity: str | None) -> None:
        numbering = self._numbering
        kinds: Mapping[str, Mapping[int, object]] = {
            "w": {"link": numbering.links, "technology": numbering.technologies},
            "y": {"link": numbering.links, "fibre": numbering.fibres},
            "x": {"scenario": numbering.scenarios, "demand": numbering.demands, "link": numbering.links},
        }[letter]  # type: ignore[assignment]
        for (kind, known), index in zip(kinds.items(), indexes, strict=True):
            if index not in known:
                self._log.complain(
                    line, f"the instance has no {kind} {index}", "Check that the two files belong together."
                )
                return
        if letter == "w":
            self._add_link(line, numbering.links[indexes[0]], indexes[1], capacity)
        elif letter == "y":
            self._lightpaths[numbering.links[indexes[0]]].append(numbering.fibres[indexes[1]])
        else:
            scenario, demand, link = indexes
            self._tunnels[numbering.scenarios[scenario]][numbering.demands[demand]].append(
                numbering.links[link]
            )

    def _add_link(self, line: int, link: str, index: int, capacity: str | None) -> None:
        technology = self._numbering.technologies[index]
        stated = (
            technology.capacity
            if capacity is None
            else field_number(self._log, line, "the capacity", capacity, "traffic")
        )
        if not math.isclose(stated, technology.capacity, rel_tol=1e-6):
            cause = f"technology {index} has a capacity of {technology.capacity:g}, not {stated:g}"
            self._log.complain(line, cause, "Technologies count from 1, in the instance's order.")
        self._built.append((link, technology.id))

    def design(self) -> Design:
        if self._cost is None:
            cause = (
                "this is neither a design in JSON nor the thesis's output, which has 'Cost of the solution:'"
            )
            raise Log().fail("", cause, "Check that it is the right file.")
        self._log.stop_if_faulty()
        instance = self._instance
        fibre_ends = {fibre.id: (fibre.a, fibre.b) for fibre in instance.fibres}
        link_ends = {candidate.id: (candidate.a, candidate.b) for candidate in instance.candidates}
        links = tuple(
            Link(
                link,
                technology,
                _in_order(self._lightpaths[link], instance.site_of[link_ends[link][0]], fibre_ends),
            )
            for link, technology in self._built
        )
        # The format lists every tunnel in every scenario, so one that is left out is missing, not unchanged.
        tunnels = {
            failure: {
                d.id: _in_order(self._tunnels[failure].get(d.id, []), d.a, link_ends)
                for d in instance.demands
            }
            for failure in self._numbering.scenarios.values()
        }
        nominal = tunnels.pop(None)
        failures = {
            str(failure): moved
            for failure, routed in tunnels.items()
            if (moved := {name: tunnel for name, tunnel in routed.items() if tunnel != nominal[name]})
        }
        return Design(
            self._cost, links, {name: tunnel for name, tunnel in nominal.items() if tunnel}, failures
        )


def _in_order(edges: Sequence[str], start: str, ends: Mapping[str, tuple[str, str]]) -> tuple[str, ...]:
    """The format gives a path as a set. What is no path keeps all its edges, for the verifier to reject."""
    touching = defaultdict(list)
    for edge in dict.fromkeys(edges):
        for end in ends[edge]:
            touching[end].append(edge)
    path: dict[str, None] = {}
    while step := next((edge for edge in touching[start] if edge not in path), None):
        path[step] = None
        start = ends[step][1] if ends[step][0] == start else ends[step][0]
    return tuple(path | dict.fromkeys(edges))
