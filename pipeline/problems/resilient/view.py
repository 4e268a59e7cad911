"""A resilient design as the report and the purchase workbook show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.report.view import Cell, DemandView, FailureView, LayerView, LinkView, Route, Table, View
from solvers.resilient.design import Design
from solvers.resilient.instance import Demand, Instance, Technology
from solvers.resilient.verifier import ScenarioState, scenario_states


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
    nominal, *states = scenario_states(instance, design)
    traffic = {demand.id: demand.traffic for demand in demands}
    failures = [_failure(design, nominal, state, traffic) for state in states]
    tables = [_bill(instance, purchases), _links(purchases), _ports(purchases)]
    return View(
        instance.name,
        instance.sites,
        instance.fibres,
        layers=[LayerView("IP links", [_link(purchase, nominal) for purchase in purchases])],
        demands=demands,
        failures=failures,
        promise=_promise(instance, failures),
        site_facts=_site_facts(purchases),
        tables=tables,
        sheets=[*tables, _tunnels(demands, failures)],
    )


def _purchases(instance: Instance, design: Design) -> Iterator[_Purchase]:
    routers = {candidate.id: (candidate.a, candidate.b) for candidate in instance.candidates}
    technologies = {technology.id: technology for technology in instance.technologies}
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    for link in design.links:
        a, b = routers[link.id]
        sites, km = (instance.site_of[a], instance.site_of[b]), sum(lengths[fibre] for fibre in link.fibres)
        yield _Purchase(link.id, (a, b), sites, technologies[link.technology], link.fibres, km)


def _link(purchase: _Purchase, nominal: ScenarioState) -> LinkView:
    facts: dict[str, Cell] = {
        "Technology": purchase.technology.id,
        "Routers": None if purchase.routers == purchase.sites else ", ".join(purchase.routers),
        "Length (km)": purchase.km,
        "Cost": purchase.cost,
    }
    capacity, load = purchase.technology.capacity, nominal.loads[purchase.id]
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


def _failure(
    design: Design, nominal: ScenarioState, state: ScenarioState, traffic: dict[str, float]
) -> FailureView:
    name, usual = state.scenario.name, design.nominal
    return FailureView(
        name,
        sorted(state.scenario.fibres),
        state.down,
        loads={link: load for link, load in state.loads.items() if load != nominal.loads[link]},
        moved={
            demand: (Route(tunnel),)
            for demand, tunnel in design.failures.get(name, {}).items()
            if demand in traffic
            and demand not in state.severed
            and usual.get(demand, ()) not in (tunnel, tunnel[::-1])
        },
        lost={demand: traffic[demand] for demand in sorted(state.severed)},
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


def _tunnels(demands: Sequence[DemandView], failures: Sequence[FailureView]) -> Table:
    def rows() -> Iterator[Sequence[Cell]]:
        ends = {demand.id: (demand.a, demand.b) for demand in demands}
        for demand in demands:
            yield "nominal", demand.id, demand.a, demand.b, ", ".join(demand.routes[0].steps)
        for failure in failures:
            for name, routes in failure.moved.items():
                yield failure.id, name, *ends[name], ", ".join(routes[0].steps)
            for name in failure.lost:
                yield failure.id, name, *ends[name], "(none: the cut separates its sites)"

    return Table(
        "Tunnels",
        ("Scenario", "Demand", "From", "To", "Links"),
        rows(),
        note="A failure lists the tunnels that change. All others stay as in the nominal scenario.",
    )
