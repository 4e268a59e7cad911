"""The map's layers. The two directions between two sites are drawn as one line."""

from __future__ import annotations

from collections import defaultdict

from pipeline.report.view import Cell, LayerView, LinkView, Route
from solvers.core.covers import whole
from solvers.layered.design import Design, Lightpath
from solvers.layered.instance import Instance, Layer
from solvers.layered.verifier import Usage, fibre_capacities


def layers(instance: Instance, design: Design, used: Usage) -> list[LayerView]:
    """From the top down to the fibre modules."""
    upper = [_upper_layer(instance, design, layer) for layer in instance.layers[:-1]]
    return [*upper, _wavelength_layer(instance, design, used), _fibre_layer(instance, design, used)]


def lines(design: Design) -> dict[str, list[Lightpath]]:
    """The lightpaths on the same fibres, under the id of the line that shows them."""
    together = defaultdict(list)
    for each in design.lightpaths:
        together[min(each.fibres, each.fibres[::-1])].append(each)
    return {" + ".join(each.id for each in group): group for group in together.values()}


def _upper_layer(instance: Instance, design: Design, layer: Layer) -> LayerView:
    """Each way, a link holds the whole units of its layer that its traffic needs."""
    ways, links = _ways(instance, design, instance.level_of[layer.id]), []
    for a, b in dict.fromkeys((min(ends), max(ends)) for ends in ways):
        loads = {ends: sum(ways[ends].values()) for ends in ((a, b), (b, a)) if ends in ways}
        units = sum(whole(load / layer.unit) for load in loads.values())
        paths: dict[tuple[str, ...], float] = defaultdict(float)
        for ends in loads:
            for fibres, traffic in ways[ends].items():
                paths[fibres if ends == (a, b) else fibres[::-1]] += traffic
        routes = [Route(fibres, f"{traffic:,.0f} Mbit/s") for fibres, traffic in paths.items()]
        facts: dict[str, Cell] = {f"{first} → {last} (Mbit/s)": load for (first, last), load in loads.items()}
        facts[f"Units of {layer.unit:,g} Mbit/s"] = units
        name = f"{layer.id}: {a} ↔ {b}"
        links.append(LinkView(name, a, b, routes, units * layer.unit, sum(loads.values()), facts))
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
    lengths, links = {fibre.id: fibre.km for fibre in instance.fibres}, []
    for name, (first, *others) in lines(design).items():
        group = [first, *others]
        capacity = sum(each.wavelengths for each in group) * instance.wavelength_rate
        facts: dict[str, Cell] = {f"Wavelengths {each.a} → {each.b}": each.wavelengths for each in group}
        facts["Length (km)"] = sum(lengths[fibre] for fibre in first.fibres)
        load = sum(used.lightpaths[each.id] for each in group)
        links.append(LinkView(name, first.a, first.b, [Route(first.fibres)], capacity, load, facts))
    return LayerView(f"{instance.layers[-1].id} lightpaths", links)


def _fibre_layer(instance: Instance, design: Design, used: Usage) -> LayerView:
    lit = fibre_capacities(instance, design)
    links = [
        LinkView(
            f"Modules on {each.id}", each.a, each.b, [Route([each.id])], lit[each.id], used.fibres[each.id]
        )
        for each in instance.fibres
        if lit[each.id]
    ]
    return LayerView("Fibre modules", links, unit="wavelengths")
