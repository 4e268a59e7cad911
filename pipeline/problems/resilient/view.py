"""A resilient design as the report and the purchase workbook show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pipeline.problems.resilient.orders import Order, Orders
from pipeline.problems.resilient.units import traffic_unit
from pipeline.problems.resilient.view_protection import RELIES_ON, excused_tables, promise
from pipeline.problems.resilient.view_purchase import PurchaseTables
from pipeline.problems.resilient.view_traffic import Traffic, demand_view
from pipeline.report.stress import worst_loads_table, worst_states
from pipeline.report.view import Cell, Facts, LayerView, LinkView, Route, Table, View
from pipeline.report.words import amount, ceiling_words, counted, listed, money, with_unit
from solvers.resilient.design import Design
from solvers.resilient.instance import KM_PER_MS, Instance

_MOST_NAMED = 6


def view(instance: Instance, design: Design | None) -> View:
    if design is None:
        demands = [demand_view(instance, demand) for demand in instance.demands if demand.has_traffic]
        return replace(_plant(instance), demands=demands)
    orders, traffic = Orders(instance, design), Traffic(instance, design, instance.scenarios[1:])
    shown = network_view(orders, traffic)
    (layer,) = shown.layers
    loads = worst_loads_table(shown, layer, worst_states(shown, layer))
    tables = [*PurchaseTables(orders).all(), traffic.latencies()]
    excused = excused_tables(shown, traffic) if traffic.severed else ()
    return replace(
        shown,
        promise=promise(instance, traffic),
        relies_on=RELIES_ON[instance.routing],
        highlights=dict(_highlights(shown, orders, traffic, loads)),
        site_facts=_site_facts(orders),
        fibre_facts=_fibre_facts(orders),
        leased={fibre.id for fibre in orders.leased},
        tables=[*tables, *excused[:1]],
        sheets=[*tables, loads, *excused[1:], *traffic.route_sheets()],
    )


def network_view(orders: Orders, traffic: Traffic) -> View:
    """The links and their traffic, with no claim that it fits."""
    plant = _plant(orders.instance)
    links, retired = (
        [_link(orders.instance, order, traffic.loads.get(order.link.id)) for order in some]
        for some in (orders.built, orders.retired)
    )
    layer = LayerView("IP links", links, plant.traffic_unit, retired)
    return replace(plant, layers=[layer], demands=traffic.demands, failures=traffic.failures)


def _plant(instance: Instance) -> View:
    return View(
        instance.name,
        instance.sites,
        instance.fibres,
        traffic_unit=traffic_unit(instance).name,
        ceilings=(instance.max_utilisation.nominal, instance.max_utilisation.failure),
    )


def _link(instance: Instance, order: Order, load: float | None) -> LinkView:
    link, unit, igp = order.link, traffic_unit(instance), instance.routing == "igp"
    action = order.action if instance.existing else ""
    before = link.existing.capacity / unit.factor if link.existing else None
    facts: dict[str, Cell] = {
        "Action": action or None,
        f"In service ({unit.name})": before,
        "To buy": order.words or None,
        "Routers": None if (link.a, link.b) == order.sites else f"{link.a}, {link.b}",
        "Metric": link.metric if igp else None,
        "Length (km)": link.km,
        with_unit("Cost", instance.currency): link.cost,
    }
    return LinkView(
        link.id,
        *order.sites,
        [Route(link.fibres)],
        link.capacity / unit.factor,
        load,
        facts,
        action=action,
        order=("+" if action == "upgraded" else "")
        + order.words.replace(" \N{MULTIPLICATION SIGN} ", "\N{MULTIPLICATION SIGN}", 1),
        km=link.km,
        metric=link.metric if igp else None,
        routers=(link.a, link.b) if igp else None,
    )


def _highlights(shown: View, orders: Orders, traffic: Traffic, loads: Table) -> Iterator[tuple[str, str]]:
    instance = orders.instance
    yield "Order", orders.units_in_words()
    yield "Links", orders.actions_in_words() if instance.existing else f"{len(orders.built):,}, all new"
    if "use_cost" in instance.rules:
        cost = money(sum(fibre.use_cost for fibre in orders.leased), instance.currency)
        names = [fibre.id for fibre in orders.leased]
        which = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "fibre")
        yield "Lease or build", f"{which}, for {cost}" if names else "no fibre"
    if "free_channels" in instance.rules:
        full = [
            f.id
            for f in instance.fibres
            if f.free_channels is not None and orders.channels[f.id] >= f.free_channels
        ]
        which = listed(full) if len(full) <= _MOST_NAMED else counted(len(full), "fibre")
        yield "Channels", f"none left on {which}" if full else "every fibre has some left"
    if shown.ceilings != (1, 1):
        yield "Ceiling", ceiling_words(shown.ceilings)
    if fullest := next(iter(loads.rows), None):
        link, *_, use, cause = fullest
        when = "with nothing cut" if cause == "nominal" else f"when {cause} fails"
        yield "Fullest link", f"{link}, at {use:.1f}% {when}"
    if traffic.longest:
        usual = max(km or 0.0 for km in traffic.km.values())
        worst = max(km for km, _ in traffic.longest.values())
        lengths = [f"{km:,.0f} km ({km / KM_PER_MS:,.1f} ms)" for km in (usual, worst)]
        yield "Longest route", "{} with nothing cut, {} in a failure".format(*lengths)
    if best_effort := [demand.traffic for demand in shown.demands if not demand.protected]:
        traffic_words = f"{amount(sum(best_effort))} {shown.traffic_unit}"
        yield (
            "Best effort",
            f"{traffic_words} of {counted(len(best_effort), 'demand')}, dropped in any failure",
        )
    if traffic.severed:
        demands = {name for names in traffic.severed.values() for name in names}
        failures = counted(len(traffic.severed), "failure")
        yield "Excused", f"{counted(len(demands), 'demand')} in {failures}; see Excused traffic"
    elif instance.excuse_severed:
        yield "Excused", "nothing, since no failure separates the sites of a demand"


def _site_facts(orders: Orders) -> dict[str, Counter[str]]:
    ports: dict[str, Counter[str]] = defaultdict(Counter)
    for order in orders.built:
        for site in order.sites:
            if order.unit:
                ports[site][f"{order.unit.id} ports to buy"] += order.units
    return ports


def _fibre_facts(orders: Orders) -> dict[str, Facts]:
    paid, currency = {fibre.id for fibre in orders.leased}, orders.instance.currency
    return {
        fibre.id: {
            "Channels used": orders.channels[fibre.id],
            "Channels free before": fibre.free_channels,
            with_unit("Lease to pay" if fibre.id in paid else "Lease avoided", currency): fibre.use_cost
            or None,
        }
        for fibre in orders.instance.fibres
    }
