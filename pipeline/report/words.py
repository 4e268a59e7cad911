"""Figures and verdicts in a planner's words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.report.view import View

STATUS_WORDS = {
    "optimal": "Proven cheapest",
    "feasible": "Verified design",
    "infeasible": "No design exists",
    "no_design": "No design found",
    "error": "The run failed",
}
AXIS_WORDS = {
    "dem": "the bandwidth sold",
    "zq": "the capacity reserved for excess traffic",
    "int": "the share of traffic that goes abroad",
    "nap": "two networks (low) or one merged network (high)",
}
# How the remarks begin that sum up a table of the report.
TO_BUY, TO_LEASE, UNPROTECTED = "To buy:", "To lease or build:", "Unprotected:"


def amount(value: float) -> str:
    """With thousands apart, and decimals only where they matter."""
    if value and abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}".rstrip("0").rstrip(".")


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}".rstrip()


def currency_of(record: Mapping[str, Any]) -> str:
    return str((record.get("details") or {}).get("currency", ""))


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def ceiling_words(ceilings: tuple[float, float]) -> str:
    nominal, failure = (f"{100 * share:.4g}%" for share in ceilings)
    return nominal if nominal == failure else f"{nominal} with nothing cut, and {failure} in a failure"


def percent(share: float) -> str:
    return f"{share:.2%}" if 0 < abs(share) < 0.01 else f"{share:.1%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def notes_of(view: View, record: Mapping[str, Any]) -> list[str]:
    """What was assumed, and those remarks on the run that the view does not make itself."""
    said = " ".join([view.promise, *view.warnings, *(table.note for table in view.tables)])
    remarks = (record.get("details") or {}).get("remarks", ())
    new = [
        each for each in remarks if each not in said and not each.startswith((TO_BUY, TO_LEASE, UNPROTECTED))
    ]
    return [*new, *record.get("notes", ())]


def verdict(record: Mapping[str, Any]) -> str:
    """What the cost, the bound and the gap of a case's record mean."""
    status, cost, bound = record["status"], record.get("cost"), record.get("lower_bound")
    currency = currency_of(record)
    if status == "infeasible":
        return "It is proven that no design meets these requirements."
    if status == "error":
        return "The run ended with a fault, which says nothing about the network."
    if cost is None:
        floor = f" Any design would cost at least {amount(bound)}." if bound else ""
        return f"This method found no design. That does not prove that there is none.{floor}"
    costs = f"This design costs {money(cost, currency)}"
    if status == "optimal" or not cost:
        return f"{costs}, and it is proven that none is cheaper (to within 0.01%)."
    if not bound:
        return f"{costs}. The run proved no bound, so a much cheaper one may exist."
    saving = round(cost) - round(bound) if bound >= 1000 else cost - bound  # the three figures add up
    return (
        f"{costs}. It is proven that none costs less than {money(bound, currency)}, "
        f"so a better one could save at most {money(saving, currency)}, or {percent((cost - bound) / cost)}."
    )
