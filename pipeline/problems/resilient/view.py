"""A resilient design as the report and the purchase workbook show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.problems.resilient.view_failures import Failures
from pipeline.report.view import Cell, DemandView, FailureView, LayerView, LinkView, Route, Table, View
from solvers.resilient.design import Design
from solvers.resilient.instance import Demand, Instance, Technology


@dataclass(frozen=True)
class _Purchase:
    """A built link, with what the instance says of it."""

    id: str
    routers: tuple[str, str]
    sites: tuple[str, str]
    technology: Technology
    fibres: tuple[str, ...]
    km: float

    @property
    def cost(self) -> float:
        return self.technology.cost(self.km)


def view(instance: Instance, design: Design | None) -> View:
    demands = [_demand(instance, design, demand) for demand in instance.demands if demand.has_traffic]
    if design is None:
        return View(instance.name, instance.sites, instance.fibres, demands=demands)
    purchases = list(_purchases(instance, design))
    traffic = Failures(instance, design)
    links = [_link(purchase, traffic.nominal_loads[purchase.id]) for purchase in purchases]
    failures = traffic.views()
    tables = [_bill(instance, purchases), _links(purchases), _ports(purchases)]
    return View(
        instance.name,
        instance.sites,
        instance.fibres,
        layers=[LayerView("IP links", links)],
        demands=demands,
        failures=failures,
        promise=_promise(instance, failures),
        site_facts=_site_facts(purchases),
        tables=tables,
        sheets=[*tables, _tunnels(demands), _moved_tunnels(failures)],
    )


def _purchases(instance: Instance, design: Design) -> Iterator[_Purchase]:
    routers = {candidate.id: (candidate.a, candidate.b) for candidate in instance.candidates}
    technologies = {technology.id: technology for technology in instance.technologies}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    for link in design.links:
        a, b = routers[link.id]
        sites, km = (instance.site_of[a], instance.site_of[b]), sum(lengths[fibre] for fibre in link.fibres)
        yield _Purchase(link.id, (a, b), sites, technologies[link.technology], link.fibres, km)


def _link(purchase: _Purchase, load: float) -> LinkView:
    facts: dict[str, Cell] = {
        "Technology": purchase.technology.id,
        "Routers": None if purchase.routers == purchase.sites else ", ".join(purchase.routers),
        "Length (km)": purchase.km,
        "Cost": purchase.cost,
    }
    capacity = purchase.technology.capacity
    return LinkView(purchase.id, *purchase.sites, [Route(purchase.fibres)], capacity, load, facts)


def _demand(instance: Instance, design: Design | None, demand: Demand) -> DemandView:
    return DemandView(
        demand.id,
        instance.site_of[demand.a],
        instance.site_of[demand.b],
        demand.committed + demand.excess,
        [Route(design.nominal.get(demand.id, ()))] if design else [],
        {"Committed": demand.committed, "Excess, before zQ": demand.excess} if demand.excess else {},
    )


def _promise(instance: Instance, failures: Sequence[FailureView]) -> str:
    cut = "fibre or risk group" if instance.risk_groups else "fibre"
    promise = f"It is verified to carry all traffic when any one {cut} is cut"
    if severing := sum(bool(failure.lost) for failure in failures):
        return f"{promise}, except between sites that the cut separates ({severing} of {len(failures)} cuts)."
    return f"{promise}."


def _site_facts(purchases: Sequence[_Purchase]) -> dict[str, Counter[str]]:
    ports: dict[str, Counter[str]] = defaultdict(Counter)
    for purchase in purchases:
        for site in purchase.sites:
            ports[site][f"{purchase.technology.id} ports"] += 1
    return ports


def _bill(instance: Instance, purchases: Sequence[_Purchase]) -> Table:
    rows = []
    for technology in instance.technologies:
        if lengths := [purchase.km for purchase in purchases if purchase.technology is technology]:
            count, km = len(lengths), sum(lengths)
            line, fixed = km * technology.cost_per_km, count * technology.fixed_cost
            rows.append((technology.id, technology.capacity, count, 2 * count, km, line, fixed, line + fixed))
    return Table(
        "Bill of materials",
        ("Technology", "Capacity (Mbit/s)", "Links", "Ports", "km", "Cost by the km", "Fixed cost", "Cost"),
        rows,
        total=("Total", None, *map(sum, zip(*(row[2:] for row in rows), strict=True))),
    )


def _links(purchases: Sequence[_Purchase]) -> Table:
    return Table(
        "Links",
        ("Link", "From", "To", "Technology", "Capacity (Mbit/s)", "Lightpath", "km", "Cost"),
        [
            (p.id, *p.routers, p.technology.id, p.technology.capacity, ", ".join(p.fibres), p.km, p.cost)
            for p in purchases
        ],
        total=("Total", *[None] * 5, sum(p.km for p in purchases), sum(p.cost for p in purchases)),
        picks={"Link": "link"},
    )


def _ports(purchases: Sequence[_Purchase]) -> Table:
    ports = Counter(
        (site, router, purchase.technology.id)
        for purchase in purchases
        for site, router in zip(purchase.sites, purchase.routers, strict=True)
    )
    return Table(
        "Ports per site",
        ("Site", "Router", "Technology", "Ports"),
        [(*where, count) for where, count in sorted(ports.items())],
        note="One port at each end of a link. A bundle counts as one port of its own technology.",
        total=("Total", None, None, ports.total()),
        picks={"Site": "site"},
    )


def _tunnels(demands: Sequence[DemandView]) -> Table:
    return Table(
        "Tunnels",
        ("Demand", "From", "To", "Traffic (Mbit/s)", "Links"),
        ((each.id, each.a, each.b, each.traffic, ", ".join(each.routes[0].steps)) for each in demands),
        note="In the nominal scenario, with all fibres working.",
    )


def _moved_tunnels(failures: Sequence[FailureView]) -> Table:
    def rows() -> Iterator[Sequence[Cell]]:
        for failure in failures:
            for demand, routes in failure.moved.items():
                yield failure.id, demand, ", ".join(routes[0].steps)
            for demand in failure.lost:
                yield failure.id, demand, "(none: the cut separates its sites)"

    note = "The tunnels that each failure changes. All others stay as in the nominal scenario."
    return Table("Tunnels in failures", ("Failure", "Demand", "Links"), rows(), note)
