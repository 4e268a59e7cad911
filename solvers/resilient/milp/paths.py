"""A path as a flow of binary variables: a lightpath over fibres, or a tunnel over links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.core as pyo

from solvers.resilient.instance import Candidate, ExistingLink, Fibre

Place = Candidate | ExistingLink  # where a design may have a link


def new_model() -> Any:
    """A model to which each constraint family adds its own variables and rows."""
    model = pyo.ConcreteModel()
    model.binaries = pyo.VarList(domain=pyo.Binary)
    model.fractions = pyo.VarList(domain=pyo.UnitInterval)
    model.rows = pyo.ConstraintList()
    return model


def start_from_zero(model: Any) -> None:
    for variable in (*model.binaries.values(), *model.fractions.values()):
        variable.set_value(0, skip_validation=True)


def is_on(variable: Any) -> bool:
    return (variable.value or 0) > 0.5


class FixedPath:
    """A path that is known. It is in use if the variable `amount` is 1."""

    def __init__(self, edges: tuple[str, ...], amount: Any) -> None:
        self._edges, self.on = edges, {edge: [amount] for edge in edges}

    def start_from(self, edges: Sequence[str]) -> None:
        """There is nothing to choose."""

    def path(self) -> tuple[str, ...]:
        return self._edges


class PathFlow:
    """A flow of `amount` (1, or a binary variable) from `source` to `target`, with its conservation rows."""

    def __init__(
        self, model: Any, edges: Iterable[Fibre | Place], source: str, target: str, amount: Any = 1
    ) -> None:
        self._source, self._target = source, target
        # By edge: a variable for each direction in which a simple path could use it.
        self.on: dict[str, list[Any]] = {}
        self._leaving: dict[str, list[tuple[str, str, Any]]] = defaultdict(list)
        self._ranks: dict[str, Any] = {}
        if source != target:
            self._add_arcs(model, edges)
            self._add_flow_conservation(model, amount)

    def _add_arcs(self, model: Any, edges: Iterable[Fibre | Place]) -> None:
        for edge in edges:
            for tail, head in ((edge.a, edge.b), (edge.b, edge.a)):
                if tail not in (head, self._target) and head != self._source:
                    variable = model.binaries.add()
                    self.on.setdefault(edge.id, []).append(variable)
                    self._leaving[tail].append((edge.id, head, variable))

    def _add_flow_conservation(self, model: Any, amount: Any) -> None:
        """Constraints 5.45 to 5.47 of the thesis. The target's row follows from the others."""
        terms: dict[str, list[Any]] = defaultdict(list, {self._source: [-amount]})
        for tail, arcs in self._leaving.items():
            for _, head, variable in arcs:
                terms[tail].append(variable)
                terms[head].append(-variable)
        for node, balance in terms.items():
            if node != self._target:
                row = pyo.quicksum(balance) == 0
                model.rows.add(pyo.Constraint.Infeasible if row is False else row)

    def forbid_loops(self, model: Any) -> None:
        """Miller, Tucker and Zemlin: a node's rank rises along each arc that is on, which no loop allows."""
        ranks = self._ranks = {node: model.fractions.add() for node in self._leaving if node != self._source}
        for tail, rank in ranks.items():
            for _, head, variable in self._leaving[tail]:
                if head in ranks:
                    model.rows.add(len(ranks) * (ranks[head] - rank) >= 1 - (len(ranks) + 1) * (1 - variable))

    def start_from(self, edges: Sequence[str]) -> None:
        """`edges` is a simple path, in order from either end."""
        here, remaining = self._source, set(edges)
        while remaining:
            edge, here, variable = next(arc for arc in self._leaving[here] if arc[0] in remaining)
            remaining.remove(edge)
            variable.set_value(1)
            if here in self._ranks:
                self._ranks[here].set_value((len(edges) - len(remaining)) / len(self._ranks))

    def path(self) -> tuple[str, ...]:
        """The solved flow's edges from the source, without the loops that a flow may hold."""
        paths: dict[str, tuple[str, ...]] = {self._source: ()}
        reached = [self._source]
        for here in reached:
            for edge, head, variable in self._leaving[here]:
                if head not in paths and is_on(variable):
                    paths[head] = (*paths[here], edge)
                    reached.append(head)
        return paths[self._target]
