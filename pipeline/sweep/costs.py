"""A sweep's results as small tables of text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from pipeline.cases import Plan
from pipeline.report.comparison import Grid
from pipeline.report.words import amount, percent
from pipeline.results.tables import varied_of


@dataclass(frozen=True)
class TextTable:
    header: list[str]
    rows: list[list[str]]
    # The columns that hold figures.
    figures: range


def grids_of(results: pa.Table) -> dict[str, Grid]:
    """One for each problem, since problems share few axes and methods."""
    rows_of = defaultdict(list)
    for row in results.to_pylist():
        rows_of[row["problem"]].append(row)
    varied = varied_of(results)
    return {
        problem: Grid(rows, [axis for axis in varied if len({row[axis] for row in rows}) > 1])
        for problem, rows in rows_of.items()
    }


def cost_table(grid: Grid) -> TextTable:
    """A row for each cell, and a column for each method."""
    rows = [
        [
            *("" if value is None else str(value) for value in cell.values),
            *(outcome_in_words(cell.cases[name]) if name in cell.cases else "" for name in grid.methods),
        ]
        for cell in grid.cells
    ]
    header = [*grid.axes, *grid.methods]
    return TextTable(header, rows, range(len(grid.axes), len(header)))


def effect_table(grid: Grid) -> TextTable:
    """What each axis adds, with the others held equal."""
    rows = [
        [f"{effect.axis}: {effect.before} to {effect.after}", f"{effect.mean_change:+.1%}", effect.verdict]
        for effect in grid.effects()
        if effect.mean_change is not None and effect.axis != "seed"
    ]
    return TextTable(["change", "mean cost", "proof"], rows, range(1, 2))


def plan_table(results: pa.Table) -> TextTable:
    """A plan over years: the rows of each chain together, its first year first."""
    axes = [axis for axis in varied_of(results) if axis != "year"]
    chains = defaultdict(list)
    for row in sorted(results.to_pylist(), key=lambda row: row["year"] or 0):
        chains[tuple("" if row[axis] is None else str(row[axis]) for axis in axes)].append(row)
    rows = [
        [*values, str(row["year"] or ""), outcome_in_words(row), _amount_or_blank(row["cost_to_date"])]
        for values, chain in chains.items()
        for row in chain
    ]
    return TextTable([*axes, "year", "spending", "to date"], rows, range(len(axes), len(axes) + 3))


def _amount_or_blank(value: float | None) -> str:
    return "" if value is None else amount(value)


def meanings_of(plan: Plan) -> dict[str, str]:
    """What each swept value amounts to, by `axis=value`, where its name does not say."""
    found: dict[tuple[str, Any], dict[str, None]] = defaultdict(dict)
    for case in {case.recipe.key: case for case in plan.cases}.values():
        for axis, meaning in case.problem.meanings(case.config).items():
            if axis in plan.varied and axis in case.axes:
                found[axis, case.axes[axis]][meaning] = None
    in_order = sorted(found, key=lambda setting: plan.varied.index(setting[0]))
    return {f"{axis}={value}": ", or ".join(found[axis, value]) for axis, value in in_order}


def outcome_in_words(row: Mapping[str, Any]) -> str:
    if row["cost"] is None:
        return row["status"]
    if row["status"] == "optimal":
        return f"{amount(row['cost'])} (optimal)"
    return amount(row["cost"]) + ("" if row["gap"] is None else f" (gap {percent(row['gap'])})")
