"""A plan over years, in which each year is designed on the one before."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.report.comparison import Grid, Row
from pipeline.report.words import money, with_unit
from pipeline.results.tables import YEAR_BOUNDS


class Spending:
    """A plan is a last year and those that led to it. Plans may share their first years."""

    def __init__(self, rows: Sequence[Row], varied: Sequence[str], currency: str) -> None:
        self._currency = currency
        self._number = {row["folder"]: number for number, row in enumerate(rows)}
        followed = {row["previous"] for row in rows}
        self._plans = [[row] for row in rows if row["folder"] not in followed]
        for plan in self._plans:
            while plan[0]["previous"] is not None:
                plan.insert(0, rows[self._number[plan[0]["previous"]]])
        self._others = [axis for axis in varied if axis != "year"]
        # Whole plans are what the axes and the methods are judged on.
        self.totals = Grid(list(map(_as_one_case, self._plans)), self._others)

    def _name(self, plan: Sequence[Row]) -> str:
        return " ".join(f"{axis}={plan[-1][axis]}" for axis in self._others if plan[-1][axis] is not None)

    def figures(self) -> Iterator[tuple[str, str]]:
        yield "Years", f"{max(map(len, self._plans))}"
        totals = [total for plan in self._plans if (total := _total(plan)) is not None]
        if len(self._plans) > 1:
            yield "Plans", f"{len(self._plans):,}"
        if totals and len(self._plans) == 1:
            yield "Spending in all", money(totals[0], self._currency)
        elif totals:
            yield "Cheapest plan", money(min(totals), self._currency)
            yield "Dearest plan", money(max(totals), self._currency)

    def data(self) -> dict[str, Any]:
        plans = [
            {
                "name": self._name(plan),
                "years": [(row["year"], self._number[row["folder"]], row["cost_to_date"]) for row in plan],
            }
            for plan in self._plans
        ]
        return {"note": YEAR_BOUNDS, "title": with_unit("Spending", self._currency), "plans": plans}


def _total(plan: Sequence[Row]) -> float | None:
    return None if plan[-1]["cost"] is None else sum(row["cost"] for row in plan)


def _as_one_case(plan: Sequence[Row]) -> Row:
    """Only the first year's bound holds whatever is built, and so for the whole plan."""
    seconds = sum(row["seconds"] or 0.0 for row in plan)
    return {**plan[-1], "cost": _total(plan), "lower_bound": plan[0]["lower_bound"], "seconds": seconds}
