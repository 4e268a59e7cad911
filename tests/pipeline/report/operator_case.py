"""A small operator's network with every rule in it, and verified designs for it that need no solver."""

from dataclasses import replace

from pipeline.problems.resilient.refitting import refitted
from solvers.core.result import Result, Status
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    Instance,
    RiskGroup,
    Site,
    Technology,
    Utilisation,
)
from solvers.resilient.verifier import scenario_states
from tests.pipeline.report.folders import case_folder

PLACES = {"Madrid": (-3.7, 40.4), "Zaragoza": (-0.9, 41.6), "Valencia": (-0.4, 39.5), "Málaga": (-4.4, 36.7)}
PLACES |= {"Palma": (2.6, 39.6)}


def operator_instance(routing="free"):
    """A ring of four with a chord, and Palma on a spur."""
    madrid, zaragoza, valencia, malaga, palma = PLACES
    return Instance(
        "Operator",
        tuple(Site(name, *place) for name, place in PLACES.items()),
        (
            Fibre(
                "MZ",
                madrid,
                zaragoza,
                300,
                free_channels=6,
                geometry=((-3.7, 40.4), (-3, 42.5), (-0.9, 41.6)),
            ),
            Fibre("ZV", zaragoza, valencia, 300, use_cost=5000),
            Fibre("VG", valencia, malaga, 600),
            Fibre("GM", malaga, madrid, 500),
            Fibre("MV", madrid, valencia, 600),
            Fibre("VP", valencia, palma, 250),
            Fibre("ZG", zaragoza, malaga, 900, use_cost=90_000),
        ),
        (
            Candidate("ZV1", zaragoza, valencia),
            Candidate("VG1", valencia, malaga),
            Candidate("VP1", valencia, palma),
            Candidate("PZ1", palma, zaragoza),
        ),
        (Technology("100G", 1e5, 6, 14_000), Technology("3x100G", 3e5, 18, 42_000, channels=3)),
        (
            Demand("big", madrid, valencia, 150_000, max_km=800),
            Demand("north", zaragoza, malaga, 30_000, max_km_in_failure=2000),
            Demand("island", palma, madrid, 20_000),
            Demand("spare", malaga, valencia, 8000, protected=False),
        ),
        risk_groups=tuple(RiskGroup(f"router {name}", (), (name,)) for name in PLACES),
        excuse_severed=True,
        existing=(
            ExistingLink("IP1", madrid, zaragoza, 1e5, ("MZ",)),
            ExistingLink("IP2", madrid, valencia, 4e5, ("MV",), keep_cost=700),
            ExistingLink("IP3", madrid, malaga, 4e5, ("GM",), metric=400),
            ExistingLink("IP4", zaragoza, malaga, 1e5, ("ZG",)),
        ),
        max_utilisation=Utilisation(0.6, 0.8),
        routing=routing,
        currency="EUR",
        traffic_unit="Gbit/s",
    )


def operator_design(instance):
    links = [Link(each.id, None, each.fibres) for each in instance.existing[:3]]
    links += [Link(name, None, (name[:2],)) for name in ("ZV1", "VG1", "VP1")] + [
        Link("PZ1", None, ("VP", "ZV"))
    ]
    return on_shortest_paths(instance, links)


def operator_folder(folder, instance):
    return case_folder(folder, instance, Result(Status.FEASIBLE, operator_design(instance)))


def on_shortest_paths(instance, links):
    """Each link sized to its load. Without igp, a tunnel is one of the shortest paths."""
    design = Design(0, tuple(links), {}, {})
    if instance.routing != "igp":
        roomy = replace(instance, routing="igp", technologies=(Technology("any", 1e15, 0),))
        tunnels = {
            state.scenario.failure: {
                each.id: _one_path(each, state.routes.hops(each.id)) for each in instance.demands
            }
            for state in scenario_states(roomy, refitted(roomy, design))
        }
        usual = tunnels.pop(None)
        moves = {
            name: {d: way for d, way in ways.items() if way not in ((), usual[d])}
            for name, ways in tunnels.items()
        }
        design = replace(design, nominal=usual, failures=moves)
    return refitted(instance, design)


def _one_path(demand, hops):
    here, path = demand.a, []
    for hop in hops:
        if hop.router == here:
            here = hop.to
            path.append(hop.link)
    return tuple(path)
