"""A layered design as the report and the purchase workbook show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from pipeline.problems.layered.findings import costs
from pipeline.problems.layered.view_layers import layers, lines
from pipeline.report.view import Cell, DemandView, Facts, Route, Table, View
from solvers.layered.design import Design
from solvers.layered.instance import Demand, Device, Instance
from solvers.layered.verifier import Usage, fibre_capacities, slot_capacities, usage

_PROMISE = "It is verified to carry all traffic within its equipment. It has no protection against a cut."


def view(instance: Instance, design: Design | None) -> View:
    drawn_as = {each.id: line for line, group in lines(design).items() for each in group} if design else {}
    demands = [_demand(instance, design, demand, drawn_as) for demand in instance.demands if demand.units > 0]
    if design is None:
        return View(instance.name, instance.sites, instance.fibres, demands=demands)
    used = usage(instance, design)
    tables = [
        _bill(instance, design),
        _equipment(instance, design, used),
        _grooming(instance, used),
        _fibres(instance, design, used),
    ]
    lit = fibre_capacities(instance, design)
    return View(
        instance.name,
        instance.sites,
        instance.fibres,
        layers=layers(instance, design, used),
        demands=demands,
        promise=_PROMISE,
        site_facts=_site_facts(instance, design, used),
        site_marks={site: "Grooms traffic" for site, traffic in used.groomed.items() if traffic > 0},
        fibre_facts={
            f.id: {"Wavelengths used": used.fibres[f.id], "Wavelengths lit": lit[f.id]}
            for f in instance.fibres
        },
        tables=tables,
        sheets=[*tables, _lightpaths(design, used), _routes(instance, design)],
        highlights=_highlights(tables[0]),
        opening_layer=len(instance.layers),
    )


def _demand(
    instance: Instance, design: Design | None, demand: Demand, drawn_as: Mapping[str, str]
) -> DemandView:
    routes = design.routes[demand.id] if design else ()
    return DemandView(
        demand.id,
        demand.a,
        demand.b,
        instance.traffic(demand),
        [
            Route(
                [drawn_as[name] for name in route.lightpaths], f"{route.share:.1%}" if len(routes) > 1 else ""
            )
            for route in routes
        ],
        {"Layer": demand.layer, "Units": demand.units},
    )


def _highlights(bill: Table) -> dict[str, str]:
    return {str(item): f"{count:,} for {cost:,.0f}" for item, count, cost in bill.rows if cost}


def _role(device: Device) -> str:
    return "Switch" if device.layer is None else f"{device.layer} {device.kind}"


def _site_facts(instance: Instance, design: Design, used: Usage) -> dict[str, Facts]:
    devices = {device.id: device for device in instance.devices}
    facts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(int))
    for bought in design.devices:
        facts[bought.place][_role(devices[bought.model])] += bought.count
    for site, traffic in used.groomed.items():
        facts[site]["Groomed (Mbit/s)"] = traffic
    return {site: dict(each) for site, each in facts.items()}


def _bill(instance: Instance, design: Design) -> Table:
    devices = {device.id: device for device in instance.devices}
    counts: Counter[str] = Counter()
    spent: dict[str, float] = defaultdict(float)
    for bought in design.devices:
        device = devices[bought.model]
        counts[_role(device)] += bought.count
        spent[_role(device)] += bought.count * device.cost
    by_kind = costs(instance, design)
    rows: list[Sequence[Cell]] = [(role, count, spent[role]) for role, count in sorted(counts.items())]
    rows.append(("Fibre module", sum(each.count for each in design.modules), by_kind["module"]))
    rows.append(
        ("Lightpath wavelength", sum(each.wavelengths for each in design.lightpaths), by_kind["lightpath"])
    )
    return Table("Bill of materials", ("Item", "Count", "Cost"), rows, total=("Total", None, design.cost))


def _equipment(instance: Instance, design: Design, used: Usage) -> Table:
    devices, installed = {device.id: device for device in instance.devices}, slot_capacities(instance, design)
    rows = []
    for bought in design.devices:
        device = devices[bought.model]
        slot, capacity = (bought.place, device.kind, device.layer), bought.count * device.capacity
        load = used.slots[slot] * capacity / installed[slot] if capacity else 0.0
        rows.append(
            (bought.place, _role(device), device.id, bought.count, capacity, load, bought.count * device.cost)
        )
    return Table(
        "Equipment per site",
        ("Site", "Device", "Model", "Count", "Capacity (Mbit/s)", "Load (Mbit/s)", "Cost"),
        rows,
        total=("Total", None, None, sum(row[3] for row in rows), None, None, sum(row[-1] for row in rows)),
        picks={"Site": "site"},
    )


def _grooming(instance: Instance, used: Usage) -> Table:
    return Table(
        "Grooming",
        ("Site", "Groomed (Mbit/s)"),
        sorted(used.groomed.items(), key=lambda row: -row[1]),
        note=f"Traffic that comes up to {instance.layers[-2].id} here and goes on by another lightpath.",
        total=("Total", sum(used.groomed.values())),
        picks={"Site": "site"},
    )


def _fibres(instance: Instance, design: Design, used: Usage) -> Table:
    modules, fibres = (
        {each.id: each for each in instance.modules},
        {each.id: each for each in instance.fibres},
    )
    lit, rows = fibre_capacities(instance, design), []
    for bought in design.modules:
        fibre = fibres[bought.place]
        cost = bought.count * modules[bought.model].cost(fibre.km)
        rows.append(
            (
                fibre.id,
                fibre.a,
                fibre.b,
                bought.model,
                bought.count,
                used.fibres[fibre.id],
                lit[fibre.id],
                cost,
            )
        )
    return Table(
        "Fibre modules",
        ("Fibre", "From", "To", "Module", "Count", "Wavelengths used", "Wavelengths lit", "Cost"),
        rows,
        total=(
            "Total",
            None,
            None,
            None,
            sum(row[4] for row in rows),
            None,
            None,
            sum(row[-1] for row in rows),
        ),
        picks={"Fibre": "fibre"},
    )


def _lightpaths(design: Design, used: Usage) -> Table:
    return Table(
        "Lightpaths",
        ("Lightpath", "From", "To", "Fibres", "Wavelengths", "Load (Mbit/s)"),
        (
            (p.id, p.a, p.b, ", ".join(p.fibres), p.wavelengths, used.lightpaths[p.id])
            for p in design.lightpaths
        ),
    )


def _routes(instance: Instance, design: Design) -> Table:
    return Table(
        "Routes",
        ("Demand", "From", "To", "Share", "Lightpaths"),
        (
            (
                d.id,
                d.a,
                d.b,
                "100%" if route.share == 1 else f"{route.share:.1%}",
                ", ".join(route.lightpaths),
            )
            for d in instance.demands
            for route in design.routes.get(d.id, ())
        ),
        note="Traffic is groomed wherever it changes lightpath.",
    )
