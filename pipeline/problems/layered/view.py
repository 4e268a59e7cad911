"""A layered design as the report and the purchase workbook show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from pipeline.problems.layered.findings import costs
from pipeline.report.view import Cell, DemandView, Facts, LayerView, LinkView, Route, Table, View
from solvers.core.covers import whole
from solvers.layered.design import Design
from solvers.layered.instance import Demand, Device, Instance, Layer
from solvers.layered.verifier import Usage, fibre_capacities, slot_capacities, usage

_PROMISE = "It is verified to carry all traffic within its equipment. It has no protection against a cut."


def view(instance: Instance, design: Design | None) -> View:
    demands = [_demand(instance, design, demand) for demand in instance.demands if demand.units > 0]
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
        layers=[
            *(_upper_layer(instance, design, layer) for layer in instance.layers[:-1]),
            _wavelength_layer(instance, design, used),
        ],
        demands=demands,
        promise=_PROMISE,
        site_facts=_site_facts(instance, design, used),
        site_marks={site: "Grooms traffic" for site, traffic in used.groomed.items() if traffic > 0},
        fibre_facts={
            f.id: {"Wavelengths used": used.fibres[f.id], "Wavelengths lit": lit[f.id]}
            for f in instance.fibres
        },
        tables=tables,
        sheets=[*tables, _lightpaths(design, used), _routes(demands)],
    )


def _demand(instance: Instance, design: Design | None, demand: Demand) -> DemandView:
    routes = design.routes[demand.id] if design else ()
    return DemandView(
        demand.id,
        demand.a,
        demand.b,
        instance.traffic(demand),
        [Route(route.lightpaths, f"{route.share:.1%}" if len(routes) > 1 else "") for route in routes],
        {"Layer": demand.layer, "Units": demand.units},
    )


def _upper_layer(instance: Instance, design: Design, layer: Layer) -> LayerView:
    """A link holds the whole units of its layer that its traffic needs."""
    links = []
    for (a, b), paths in _ways(instance, design, instance.level_of[layer.id]).items():
        load = sum(paths.values())
        units = whole(load / layer.unit)
        routes = [Route(fibres, f"{traffic:,.0f} Mbit/s") for fibres, traffic in paths.items()]
        facts = {f"Units of {layer.unit:,g} Mbit/s": units}
        links.append(LinkView(f"{layer.id}: {a} → {b}", a, b, routes, units * layer.unit, load, facts))
    return LayerView(f"{layer.id} links", links)


def _ways(
    instance: Instance, design: Design, level: int
) -> dict[tuple[str, str], dict[tuple[str, ...], float]]:
    """The traffic of each link, by its fibres. The layer next to the wavelengths has a link wherever its
    traffic rides a lightpath. One above joins the ends of its demands, since nothing is groomed that high.
    """
    lightpaths = {lightpath.id: lightpath for lightpath in design.lightpaths}
    ways: dict[tuple[str, str], dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))
    for demand in instance.demands:
        passes = instance.level_of[demand.layer] >= level
        for route in design.routes.get(demand.id, ()):
            legs, traffic = (
                [lightpaths[name] for name in route.lightpaths],
                route.share * instance.traffic(demand),
            )
            if level == 1 and (passes or len(legs) > 1):
                for leg in legs:
                    ways[leg.a, leg.b][leg.fibres] += traffic
            elif passes:
                ways[demand.a, demand.b][tuple(fibre for leg in legs for fibre in leg.fibres)] += traffic
    return ways


def _wavelength_layer(instance: Instance, design: Design, used: Usage) -> LayerView:
    lengths = {fibre.id: fibre.km for fibre in instance.fibres}
    links = [
        LinkView(
            each.id,
            each.a,
            each.b,
            [Route(each.fibres)],
            each.wavelengths * instance.wavelength_rate,
            used.lightpaths[each.id],
            {"Wavelengths": each.wavelengths, "Length (km)": sum(lengths[fibre] for fibre in each.fibres)},
        )
        for each in design.lightpaths
    ]
    return LayerView(f"{instance.layers[-1].id} lightpaths", links)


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


def _routes(demands: Sequence[DemandView]) -> Table:
    return Table(
        "Routes",
        ("Demand", "From", "To", "Share", "Lightpaths"),
        (
            (d.id, d.a, d.b, route.label or "100%", ", ".join(route.steps))
            for d in demands
            for route in d.routes
        ),
        note="Traffic is groomed wherever it changes lightpath.",
    )
