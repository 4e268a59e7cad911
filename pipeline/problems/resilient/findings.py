"""What the verifier's loads say of a design: each link's worst case, and the traffic left unprotected."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import TOLERANCE, Instance
from solvers.resilient.verifier import scenario_states, verify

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
    candidates = {candidate.id: candidate for candidate in instance.candidates}
    technologies = {technology.id: technology for technology in instance.technologies}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    worst = worst_loads(instance, design)
    rows = []
    for link in design.links:
        km, technology = float(sum(lengths[fibre] for fibre in link.fibres)), technologies[link.technology]
        rows.append(
            {
                "link": link.id,
                "a": candidates[link.id].a,
                "b": candidates[link.id].b,
                "technology": link.technology,
                "lightpath": list(link.fibres),
                "km": km,
                "cost": technology.cost(km),
                "capacity": technology.capacity,
                "worst_load": worst[link.id][0],
                "worst_failure": worst[link.id][1],
            }
        )
    return rows


def details(instance: Instance, design: Design) -> dict[str, Any]:
    """The demands that `excuse_severed` lets each failure take down."""
    if not instance.excuse_severed:
        return {}
    rows: list[dict[str, Any]] = []
    for state in scenario_states(instance, design):
        if lost := [demand for demand in instance.demands if demand.id in state.severed]:
            rows.append(
                {
                    "failure": state.scenario.name,
                    "demands": [demand.id for demand in lost],
                    "committed": sum(demand.committed for demand in lost),
                    "excess": sum(demand.excess for demand in lost),
                }
            )
    rows.sort(key=lambda row: -(row["committed"] + instance.zq(row["excess"])))
    remarks = [_remark(row) for row in rows[:_MOST_REMARKS]]
    if len(rows) > len(remarks):
        remarks.append(f"Unprotected: {len(rows) - len(remarks)} more failures, listed in result.json.")
    return {"unprotected": rows, "remarks": remarks}


def _remark(row: dict[str, Any]) -> str:
    lost = row["demands"]
    names = ", ".join(lost[:3]) + (f" and {len(lost) - 3} more" if len(lost) > 3 else "")
    amounts = " and ".join(f"{row[kind]:,.0f} Mbit/s {kind}" for kind in ("committed", "excess") if row[kind])
    return f"Unprotected: a cut of {row['failure']} takes down {names}: {amounts}."


def refitted(instance: Instance, design: Design) -> Design | None:
    """Another case's links and tunnels, each link on the cheapest technology that carries its load here."""
    demands = {demand.id for demand in instance.demands}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    candidates = {candidate.id for candidate in instance.candidates}
    known = all(link.id in candidates and lengths.keys() >= set(link.fibres) for link in design.links)
    if not (known and instance.technologies):
        return None

    def kept(tunnels: Tunnels) -> Tunnels:
        return {demand: tunnel for demand, tunnel in tunnels.items() if demand in demands}

    failures = {
        each.failure: kept(design.failures.get(each.failure, {}))
        for each in instance.scenarios
        if each.failure
    }
    stand_ins = tuple(replace(link, technology=instance.technologies[0].id) for link in design.links)
    routed = Design(0.0, stand_ins, kept(design.nominal), failures)
    worst, links, cost = worst_loads(instance, routed), [], 0.0
    for link in design.links:
        km, load = sum(lengths[fibre] for fibre in link.fibres), worst[link.id][0]
        fitting = [t for t in instance.technologies if t.reaches(km) and load <= t.capacity * (1 + TOLERANCE)]
        if not fitting:
            return None
        cheapest = min(fitting, key=lambda technology: technology.cost(km))
        links.append(replace(link, technology=cheapest.id))
        cost += cheapest.cost(km)
    fitted = replace(routed, cost=cost, links=tuple(links))
    return None if verify(instance, fitted) else fitted
