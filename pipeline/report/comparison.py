"""What a sweep's results say about its axes and its methods, and how much of that is proven."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import combinations
from statistics import fmean
from typing import Any

from pipeline.problem import problem_named
from pipeline.report.words import counted
from solvers.core.method import Options
from solvers.core.result import OPTIMALITY_GAP, relative_gap

Row = Mapping[str, Any]
DEARER, CHEAPER, SAME, NOT_PROVEN = "proven dearer", "proven cheaper", "proven the same", "not proven"

_TOLERANCE = 1e-6
_MOST_VALUES_OF_A_SHORT_AXIS = 8
_NATURAL_ORDER = {"low": 0, "high": 2}


@dataclass(frozen=True)
class GridCell:
    """One instance, with its case for each method. The best cost and the best bound hold for all of them."""

    values: tuple[Any, ...]
    cases: Mapping[str, Row]

    @property
    def cost(self) -> float | None:
        return min((row["cost"] for row in self.cases.values() if row["cost"] is not None), default=None)

    @property
    def lower_bound(self) -> float:
        return max(row["lower_bound"] or 0.0 for row in self.cases.values())


@dataclass(frozen=True)
class Pair:
    """Two designed cells that differ in one axis. `change` is a share of the first cost, unless that is 0."""

    before: GridCell
    after: GridCell
    difference: float
    change: float | None
    proof: str


@dataclass(frozen=True)
class Effect:
    """What it costs to turn `axis` from one value to another. `undesigned` counts the pairs left out."""

    axis: str
    before: Any
    after: Any
    pairs: Sequence[Pair]
    undesigned: int

    @property
    def changes(self) -> list[float]:
        return [pair.change for pair in self.pairs if pair.change is not None]

    @property
    def mean_change(self) -> float | None:
        return fmean(self.changes) if self.changes else None

    @property
    def proofs(self) -> Counter[str]:
        return Counter(pair.proof for pair in self.pairs)

    @property
    def verdict(self) -> str:
        if len(self.proofs) == 1:
            proof, count = self.pairs[0].proof, len(self.pairs)
            extent = "any of" if proof == NOT_PROVEN else "all"
            parts = [f"{proof} in {extent} {count:,} pairs" if count > 1 else proof]
        else:
            parts = [f"{proof} in {count}" for proof, count in self.proofs.most_common()]
        if self.undesigned:
            parts.append(f"no design to compare in {counted(self.undesigned, 'pair')}")
        return "; ".join(parts)


@dataclass(frozen=True)
class Saving:
    """What `method` saves over `rival`, as a share of the rival's cost, in each cell that both designed."""

    method: str
    rival: str
    shares: Sequence[float]


class Grid:
    """The rows of a results table, by cell and method. `varied` names the axes that differ among them."""

    def __init__(self, rows: Sequence[Row], varied: Sequence[str]) -> None:
        self._options = _method_options(rows, varied)
        axes = [axis for axis in varied if axis != "method" and axis not in self._options]
        self.values = {axis: _in_order([row[axis] for row in rows]) for axis in axes}
        # Long axes come first, to run down a table while the short ones run across.
        self.axes = sorted(axes, key=lambda axis: not self.is_long(axis))
        self.methods = list(dict.fromkeys(map(self.method_of, rows)))
        cases: dict[tuple[Any, ...], dict[str, Row]] = defaultdict(dict)
        for row in rows:
            cases[tuple(row[axis] for axis in self.axes)][self.method_of(row)] = row
        ranks = [{value: rank for rank, value in enumerate(self.values[axis])} for axis in self.axes]
        order = sorted(cases, key=lambda values: [rank[v] for rank, v in zip(ranks, values, strict=True)])
        self.cells = [GridCell(values, cases[values]) for values in order]

    def is_long(self, axis: str) -> bool:
        return len(self.values[axis]) > _MOST_VALUES_OF_A_SHORT_AXIS

    def method_of(self, row: Row) -> str:
        options = [f"{key}={row[key]}" for key in self._options if row[key] is not None]
        return " ".join([row["method"], *options])

    def label(self, cell: GridCell, without: str = "") -> str:
        settings = zip(self.axes, cell.values, strict=True)
        return " ".join(
            f"{axis}={value}" for axis, value in settings if value is not None and axis != without
        )

    def effects(self) -> list[Effect]:
        """Each value of each axis against the axis's first, with all other axes held equal."""
        short_first = sorted(self.values, key=self.is_long)
        return [effect for axis in short_first for effect in self._effects(self.axes.index(axis))]

    def _effects(self, index: int) -> Iterator[Effect]:
        firsts: dict[tuple[Any, ...], GridCell] = {}
        matches = defaultdict(list)
        for cell in self.cells:
            if cell.values[index] is not None:
                first = firsts.setdefault(cell.values[:index] + cell.values[index + 1 :], cell)
                if first is not cell:
                    matches[first.values[index], cell.values[index]].append(_pair(first, cell))
        for (before, after), found in matches.items():
            pairs = [pair for pair in found if pair]
            yield Effect(self.axes[index], before, after, pairs, len(found) - len(pairs))

    def savings(self) -> Iterator[Saving]:
        """For each two methods, what the one that is cheaper on average saves."""
        for one, other in combinations(self.methods, 2):
            both = [[cell.cases.get(name, {}).get("cost") for name in (one, other)] for cell in self.cells]
            if costs := [(a, b) for a, b in both if a and b]:
                yield max(
                    Saving(one, other, [1 - a / b for a, b in costs]),
                    Saving(other, one, [1 - b / a for a, b in costs]),
                    key=lambda saving: fmean(saving.shares),
                )


def _pair(before: GridCell, after: GridCell) -> Pair | None:
    first, second = before.cost, after.cost
    if first is None or second is None:
        return None
    if after.lower_bound > first * (1 + _TOLERANCE):
        proof = DEARER
    elif before.lower_bound > second * (1 + _TOLERANCE):
        proof = CHEAPER
    else:
        span = relative_gap(max(first, second), min(before.lower_bound, after.lower_bound))
        proof = SAME if span is not None and span <= OPTIMALITY_GAP else NOT_PROVEN
    return Pair(before, after, second - first, second / first - 1 if first else None, proof)


def _method_options(rows: Sequence[Row], varied: Sequence[str]) -> list[str]:
    """The axes that are options of some of the methods only. They vary no instance."""
    methods = {(row["problem"], row["method"]) for row in rows}
    partial = [axis for axis in varied if any(row[axis] is None for row in rows)]
    if len(methods) == 1 or not partial:
        return []
    types = [problem_named(problem).methods[method].options_type for problem, method in methods]
    own = {field.name for kind in types for field in fields(kind)} - {field.name for field in fields(Options)}
    return [axis for axis in partial if axis in own]


def _in_order(values: Sequence[Any]) -> list[Any]:
    """Numbers rising and `low` before `high`; otherwise as the user listed them."""
    distinct = list(dict.fromkeys(values))
    if all(isinstance(value, int | float) for value in distinct):
        return sorted(distinct)
    return sorted(distinct, key=lambda value: _NATURAL_ORDER.get(value, 1))
