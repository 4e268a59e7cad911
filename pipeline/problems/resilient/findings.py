"""What the verifier's loads say of a design: each link's worst case, and the traffic left unprotected."""

from __future__ import annotations

from typing import Any

from pipeline.problems.resilient.orders import Orders
from pipeline.problems.resilient.refitting import refitted as refitted
from pipeline.problems.resilient.units import traffic_unit
from pipeline.report.words import TO_BUY, TO_LEASE, UNPROTECTED, amount
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import scenario_states

_MOST_REMARKS = 10


def worst_loads(instance: Instance, design: Design) -> dict[str, tuple[float, str]]:
    """By link: its greatest load, and the first scenario that causes it."""
    worst: dict[str, tuple[float, str]] = {}
    for state in scenario_states(instance, design):
        for link, load in state.loads.items():
            if link not in worst or load > worst[link][0] * (1 + 1e-12):
                worst[link] = load, state.scenario.name
    return worst


def link_rows(instance: Instance, design: Design) -> list[dict[str, Any]]:
    """A retired link has a row too, with no capacity, cost or load."""
    orders, worst = Orders(instance, design), worst_loads(instance, design)
    rows = []
    for order in (*orders.built, *orders.retired):
        link, (load, failure) = order.link, worst.get(order.link.id, (None, None))
        rows.append(
            {
                "link": link.id,
                "a": link.a,
                "b": link.b,
                "technology": link.bought and link.bought.id,
                "lightpath": list(link.fibres),
                "km": link.km,
                "cost": link.cost,
                "capacity": link.capacity,
                "worst_load": load,
                "worst_failure": failure,
                "action": order.action,
                "metric": link.metric,
                "channels": order.channels,
            }
        )
    return rows


def details(instance: Instance, design: Design) -> dict[str, Any]:
    """The currency, what to buy, and the demands that `excuse_severed` lets each failure take down."""
    found: dict[str, Any] = {"currency": instance.currency} if instance.currency else {}
    remarks = []
    if instance.existing or "use_cost" in instance.rules:
        orders = Orders(instance, design)
        remarks.append(f"{TO_BUY} {orders.units_in_words()}. Links: {orders.actions_in_words()}.")
        if leased := [fibre.id for fibre in orders.leased]:
            remarks.append(f"{TO_LEASE} {', '.join(leased)}.")
    if instance.excuse_severed:
        found["unprotected"] = rows = _unprotected(instance, design)
        remarks += [_remark(instance, row) for row in rows[:_MOST_REMARKS]]
        if len(rows) > _MOST_REMARKS:
            remarks.append(f"{UNPROTECTED} {len(rows) - _MOST_REMARKS} more failures, listed in result.json.")
    return {**found, "remarks": remarks} if remarks or instance.excuse_severed else found


def _unprotected(instance: Instance, design: Design) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for state in scenario_states(instance, design):
        if severed := state.severed:
            lost = [demand for demand in instance.demands if demand.id in severed]
            rows.append(
                {
                    "failure": state.scenario.name,
                    "demands": [demand.id for demand in lost],
                    "committed": sum(demand.committed for demand in lost),
                    "excess": sum(demand.excess for demand in lost),
                }
            )
    return sorted(rows, key=lambda row: -(row["committed"] + instance.zq(row["excess"])))


def _remark(instance: Instance, row: dict[str, Any]) -> str:
    lost, unit = row["demands"], traffic_unit(instance)
    names = ", ".join(lost[:3]) + (f" and {len(lost) - 3} more" if len(lost) > 3 else "")
    amounts = [f"{amount(row[k] / unit.factor)} {unit.name} {k}" for k in ("committed", "excess") if row[k]]
    event = (
        "a failure" if any(g.id == row["failure"] and g.routers for g in instance.risk_groups) else "a cut"
    )
    return f"{UNPROTECTED} {event} of {row['failure']} takes down {names}: {' and '.join(amounts)}."
