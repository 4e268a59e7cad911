"""A sweep as the page's scripts read it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from pipeline.report.answers import answers
from pipeline.report.case_data import table_data
from pipeline.report.comparison import Effect, Grid, Row
from pipeline.report.spending import Spending
from pipeline.report.view import Cell, Table
from pipeline.report.words import AXIS_WORDS, STATUS_WORDS, counted, money
from solvers.core.result import OPTIMALITY_GAP, relative_gap

_CASE_KEYS = ("folder", "status", "cost", "lower_bound", "gap", "seconds", "reason", "converters_needed")
_OF_CASES = (
    "Each pair of cases differs in this one axis, and takes the best cost and bound of any method. "
    "Where the two ranges from bound to cost overlap, the difference is not proven."
)
_OF_PLANS = (
    "Each pair of plans differs in this one axis, and is compared by its spending over all years. "
    "Only the first year's bound holds for a whole plan, so a difference is seldom proven."
)


def sweep_data(
    rows: Sequence[Row], axes: Sequence[str], varied: Sequence[str], meanings: Mapping[str, str]
) -> dict[str, Any]:
    """`meanings` says what a value amounts to, by "axis=value"."""
    grid = Grid(rows, varied)
    currencies = {row.get("currency") or "" for row in rows if row["cost"] is not None}
    currency = currencies.pop() if len(currencies) == 1 else ""
    glossary = {axis: AXIS_WORDS[axis] for axis in grid.axes if axis in AXIS_WORDS} | dict(meanings)
    spending = Spending(rows, varied, currency) if rows and "previous" in rows[0] else None
    judged = spending.totals if spending else grid
    effects = judged.effects()
    number = {row["folder"]: index for index, row in enumerate(rows)}
    place = {cell.values: index for index, cell in enumerate(grid.cells)}
    shared = {
        axis: row[axis] for row in rows for axis in axes if axis not in varied and row[axis] is not None
    }
    return {
        "shared": list(shared.items()),
        "figures": list(spending.figures()) if spending else _figures(rows, currency),
        "currency": currency,
        "spending": spending and spending.data(),
        "statusWords": STATUS_WORDS,
        "answers": [vars(answer) for answer in answers(judged, effects)],
        "axes": grid.axes,
        "glossary": " ".join(f"{name}: {words}." for name, words in sorted(glossary.items())),
        "methods": grid.methods,
        "cases": [{key: row.get(key) for key in _CASE_KEYS} for row in rows],
        "cells": [
            {
                "values": cell.values,
                "cost": cell.cost,
                "bound": cell.lower_bound,
                "cases": [number[cell.cases[m]["folder"]] if m in cell.cases else None for m in grid.methods],
            }
            for cell in grid.cells
        ],
        "effects": [
            {
                "name": _step(effect),
                "axis": effect.axis,
                "long": grid.is_long(effect.axis),
                "pairs": [
                    (place[pair.before.values], place[pair.after.values], pair.change, pair.proof)
                    for pair in effect.pairs
                ],
            }
            for effect in (() if spending else effects)
        ],
        "effectsTable": table_data(_effects_table(effects, _OF_PLANS if spending else _OF_CASES)),
        "methodsTable": table_data(_methods_table(grid)),
        "savingsTable": table_data(_savings_table(judged)),
    }


def sweep_summary(rows: Sequence[Row]) -> str:
    statuses = Counter(row["status"] for row in rows)
    designed = statuses["optimal"] + statuses["feasible"]
    parts = [f"Verified designs: {designed:,} of {counted(len(rows), 'case')}."]
    parts += [
        f"{words}: {statuses[key]:,}."
        for key, words in STATUS_WORDS.items()
        if statuses[key] and key != "feasible"
    ]
    return " ".join(parts)


def _figures(rows: Sequence[Row], currency: str) -> list[tuple[str, str]]:
    costs = [row["cost"] for row in rows if row["cost"] is not None]
    extremes = [
        (name, money(of(costs), currency)) for name, of in (("Cheapest", min), ("Dearest", max)) if costs
    ]
    return [("Cases", f"{len(rows):,}"), *extremes]


def _step(effect: Effect) -> str:
    return f"{effect.axis}: {effect.before} \N{RIGHTWARDS ARROW} {effect.after}"


def _spread(shares: Sequence[float]) -> tuple[Cell, ...]:
    """Mean, least and most, in percent."""
    return tuple(100 * of(shares) if shares else None for of in (fmean, min, max))


def _effects_table(effects: Sequence[Effect], note: str) -> Table:
    return Table(
        "What each axis adds",
        ("Step", "Mean change (%)", "Least (%)", "Most (%)", "Mean change in cost", "Proof"),
        [
            (
                _step(effect),
                *_spread(effect.changes),
                fmean(pair.difference for pair in effect.pairs) if effect.pairs else None,
                effect.verdict,
            )
            for effect in effects
        ],
        note=note,
    )


def _methods_table(grid: Grid) -> Table:
    return Table(
        "Methods side by side",
        (
            "Method",
            "Cases",
            "Designs",
            "Cheapest found in",
            "Proven cheapest in",
            "Mean gap (%)",
            "Mean seconds",
        ),
        [_method_row(grid, method) for method in grid.methods],
        note="Gaps are to the best bound that any method proved for the same instance.",
    )


def _method_row(grid: Grid, method: str) -> Sequence[Cell]:
    cases = [(cell, cell.cases[method]) for cell in grid.cells if method in cell.cases]
    designed = [(cell, row["cost"]) for cell, row in cases if row["cost"] is not None]
    gaps = [relative_gap(cost, cell.lower_bound) or 0.0 for cell, cost in designed if cell.lower_bound]
    return (
        method,
        len(cases),
        len(designed),
        sum(cost <= (cell.cost or 0.0) * (1 + 1e-6) for cell, cost in designed),
        sum(gap <= OPTIMALITY_GAP for gap in gaps),
        100 * fmean(gaps) if gaps else None,
        fmean(row["seconds"] or 0.0 for _, row in cases),
    )


def _savings_table(grid: Grid) -> Table:
    return Table(
        "What one method saves over another",
        ("Method", "Saves over", "Mean saving (%)", "Least (%)", "Most (%)", "Instances"),
        [(each.method, each.rival, *_spread(each.shares), len(each.shares)) for each in grid.savings()],
        note="Between the verified designs that the two found for the same instance.",
    )
