"""The trials of `overlay whatif` as the report shows them. Loads are the verifier's, and may not fit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pipeline.problems.resilient.orders import Orders
from pipeline.problems.resilient.view import network_view
from pipeline.problems.resilient.view_traffic import Traffic
from pipeline.report.view import View
from pipeline.report.words import amount, counted
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.routing.growth import grown
from solvers.resilient.whatif.findings import Findings
from solvers.resilient.whatif.trials import scenario_of


def trials_view(instance: Instance, design: Design, findings: Findings, growth: float) -> View:
    instance = grown(instance, growth)
    failed = [each for each in findings.trials if each.trial.cuts or each.trial.sites]
    if instance.routing != "igp":
        tunnels = {
            each.trial.name: {**each.tunnels, **dict.fromkeys(each.lost_demands, ())} for each in failed
        }
        design = replace(design, nominal=findings.nominal, failures=tunnels)
    traffic = Traffic(
        instance, design, [scenario_of(instance, each.trial, each.trial.name) for each in failed]
    )
    shown = network_view(Orders(instance, design), traffic)
    if not any(link.technology for link in design.links):  # nothing is planned, so nothing is "kept"
        (layer,) = shown.layers
        links = [replace(link, action="", facts={**link.facts, "Action": None}) for link in layer.links]
        shown = replace(shown, layers=[replace(layer, links=links)])
    return replace(shown, warnings=list(_warnings(shown)), tables=[traffic.latencies()])


def _warnings(shown: View) -> Iterator[str]:
    if not (unrouted := [demand for demand in shown.demands if not demand.routes]):
        return
    traffic = f"{amount(sum(demand.traffic for demand in unrouted))} {shown.traffic_unit}"
    yield f"Even with nothing cut, no route is found for {counted(len(unrouted), 'demand')} ({traffic})."
    linked = {site for link in shown.layers[0].links for site in (link.a, link.b)}
    if alone := sorted({site for demand in unrouted for site in (demand.a, demand.b)} - linked):
        yield f"No link reaches {', '.join(alone)}."
