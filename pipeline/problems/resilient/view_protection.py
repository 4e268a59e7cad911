"""What a design is protected against, what that relies on, and what is excused."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from pipeline.problems.resilient.view_traffic import Traffic
from pipeline.report.stress import places
from pipeline.report.view import Cell, DemandView, Table, View
from pipeline.report.words import listed
from solvers.resilient.instance import Instance

RELIES_ON = {
    "free": "It relies on a controller that knows each failure and may move any tunnel (routing=free).",
    "stable": "It relies on backup tunnels stored for each failure; only broken tunnels move "
    "(routing=stable).",
    "igp": "It relies on nothing but the routers' shortest paths, with the metrics listed (routing=igp).",
}

_Failure = tuple[frozenset[str], frozenset[str]]  # fibres, routers


def promise(instance: Instance, traffic: Traffic) -> str:
    what = "all protected traffic" if "unprotected" in instance.rules else "all traffic"
    exceptions = ["to and from a router that is down"] if "router_failures" in instance.rules else []
    if traffic.severed:
        counts = (
            f"{len(traffic.severed):,} of {len(traffic.failures):,} {'failures' if exceptions else 'cuts'}"
        )
        exceptions.append(f"between sites that the cut separates ({counts})")
    words = f"It is verified to carry {what} when {_failures_in_words(instance)}"
    return f"{words}, except {', and '.join(exceptions)}." if exceptions else f"{words}."


def _failures_in_words(instance: Instance) -> str:
    """A kind of failure is named only if the instance has every one of that kind."""
    groups = {(each.fibres, each.routers) for each in instance.scenarios[1 + len(instance.fibres) :]}
    known = {(each.fibres, each.routers) for each in instance.scenarios}
    routers = {(frozenset[str](), frozenset([router.id])) for router in instance.routers}
    kinds, fibres = ["fibre"], [fibre.id for fibre in instance.fibres]
    for kind, failures in (("router", routers), ("site", _site_failures(instance))):
        if failures & groups and failures <= known:
            kinds.append(kind)
            groups -= failures
    if len(fibres) > 1 and all((frozenset(two), frozenset()) in known for two in combinations(fibres, 2)):
        kinds.append("pair of fibres")
        groups = {(cut, dead) for cut, dead in groups if dead or len(cut) > 2}
    if groups:
        kinds.append("risk group")
    return f"any one {listed(kinds, 'or')} {'fails' if 'router_failures' in instance.rules else 'is cut'}"


def _site_failures(instance: Instance) -> set[_Failure]:
    fibres, routers = defaultdict(set), defaultdict(set)
    for fibre in instance.fibres:
        fibres[fibre.a].add(fibre.id)
        fibres[fibre.b].add(fibre.id)
    for router in instance.routers:
        routers[router.site].add(router.id)
    return {(frozenset(fibres[site.id]), frozenset(routers[site.id])) for site in instance.sites}


def excused_tables(view: View, traffic: Traffic) -> tuple[Table, Table]:
    """For the page, by failure; and for the workbook, by demand as well."""
    where, demands = places(view), {demand.id: demand for demand in traffic.demands}
    cuts = {failure.id: failure.fibres for failure in traffic.failures}
    lost = {failure: [demands[name] for name in names] for failure, names in traffic.severed.items()}
    by_failure = [
        (
            failure,
            where[failure],
            _cut_off(view, cuts[failure], some),
            len(some),
            sum(d.traffic for d in some),
        )
        for failure, some in lost.items()
    ]
    by_demand: Iterator[Sequence[Cell]] = (
        (failure, where[failure], each.id, each.a, each.b, each.traffic)
        for failure, some in lost.items()
        for each in some
    )
    amount = f"Traffic ({view.traffic_unit})"
    note = "No design can carry this traffic, since the failure leaves no fibre between its sites."
    return (
        Table(
            "Excused traffic",
            ("Failure", "Where", "Sites cut off", "Demands", amount),
            sorted(by_failure, key=lambda row: -row[-1]),
            note,
            picks={"Failure": "failure"},
        ),
        Table("Excused traffic", ("Failure", "Where", "Demand", "From", "To", amount), by_demand, note),
    )


def _cut_off(view: View, cut: Collection[str], severed: Sequence[DemandView]) -> str:
    """Of each demand's two ends, the one that is left in the smaller part of the plant."""
    part = {site.id: [site.id] for site in view.sites}
    for fibre in view.fibres:
        if fibre.id not in cut and part[fibre.a] is not part[fibre.b]:
            smaller, larger = sorted((part[fibre.a], part[fibre.b]), key=len)
            larger += smaller
            part.update(dict.fromkeys(smaller, larger))
    ends = {min(each.a, each.b, key=lambda site: (len(part[site]), part[site][0])) for each in severed}
    return ", ".join(sorted(ends))
