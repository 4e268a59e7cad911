"""`overlay-layered-instance/1` and `overlay-layered-design/1`."""

from __future__ import annotations

from pipeline.documents import Document, Fields
from pipeline.problems.common.rows import id_and_ends, parse_site, table_rows
from solvers.layered.checks import check_instance
from solvers.layered.design import Design, Lightpath, Purchase, Route
from solvers.layered.instance import DEVICE_KINDS, Demand, Device, Instance, Layer, Module
from solvers.resilient.instance import Fibre

INSTANCE_FORMAT = "overlay-layered-instance/1"
DESIGN_FORMAT = "overlay-layered-design/1"

TABLES = ("sites", "fibres", "layers", "devices", "modules", "demands")
# An instance's single values. Each is a config key too.
SETTINGS = ("lightpath_cost", "max_hops", "max_km", "avoid_ends")


def parse_instance(document: Document) -> Instance:
    top = Fields(document)
    top.expect_format(INSTANCE_FORMAT)
    instance = Instance(
        name=top.text("name", "instance"),
        sites=tuple(map(parse_site, top.objects("sites"))),
        fibres=tuple(Fibre(*id_and_ends(row), row.number("km")) for row in top.objects("fibres")),
        layers=tuple(Layer(row.text("id"), row.number("unit")) for row in top.objects("layers")),
        devices=tuple(map(_device, top.objects("devices"))),
        modules=tuple(map(_module, top.objects("modules"))),
        demands=tuple(
            Demand(*id_and_ends(row), row.text("layer"), row.number("units"))
            for row in top.objects("demands")
        ),
        lightpath_cost=top.number("lightpath_cost", 0.0),
        max_hops=top.integer("max_hops", None, least=1),
        max_km=top.number("max_km", None),
        avoid_ends=top.flag("avoid_ends", False),
    )
    top.finish()
    check_instance(instance)
    return instance


def _device(row: Fields) -> Device:
    kind, capacity, cost = row.choice("kind", DEVICE_KINDS), row.number("capacity"), row.number("cost")
    return Device(row.text("id"), kind, capacity, cost, row.text("layer", None), row.text("site", None))


def _module(row: Fields) -> Module:
    if row.raw("fixed_cost") is None and row.raw("cost_per_km") is None:
        row.complain("it has no price", "Add 'fixed_cost' or 'cost_per_km'.")
    costs = row.number("fixed_cost", 0.0), row.number("cost_per_km", 0.0)
    return Module(row.text("id"), row.integer("wavelengths", least=1), *costs, row.text("fibre", None))


def instance_document(instance: Instance) -> Document:
    return {
        "format": INSTANCE_FORMAT,
        "name": instance.name,
        **{table: table_rows(getattr(instance, table)) for table in TABLES},
        **{key: getattr(instance, key) for key in SETTINGS if getattr(instance, key)},
    }


def parse_design(document: Document) -> Design:
    top = Fields(document)
    top.expect_format(DESIGN_FORMAT)
    top.number("lower_bound", None, least=None)
    routes: dict[str, tuple[Route, ...]] = {}
    for row in top.objects("routes"):
        demand = row.text("demand")
        routes[demand] = (*routes.get(demand, ()), Route(row.number("share"), row.texts("lightpaths")))
    design = Design(
        top.number("cost"),
        tuple(
            Purchase(row.text("site"), row.text("device"), row.integer("count"))
            for row in top.objects("devices")
        ),
        tuple(
            Purchase(row.text("fibre"), row.text("module"), row.integer("count"))
            for row in top.objects("modules")
        ),
        tuple(
            Lightpath(*id_and_ends(row), row.texts("fibres"), row.integer("wavelengths"))
            for row in top.objects("lightpaths")
        ),
        routes,
    )
    top.finish()
    return design


def design_document(design: Design, lower_bound: float | None) -> Document:
    return {
        "format": DESIGN_FORMAT,
        "cost": design.cost,
        "lower_bound": lower_bound,
        "devices": [
            {"site": each.place, "device": each.model, "count": each.count} for each in design.devices
        ],
        "modules": [
            {"fibre": each.place, "module": each.model, "count": each.count} for each in design.modules
        ],
        "lightpaths": [{**vars(each), "fibres": list(each.fibres)} for each in design.lightpaths],
        "routes": [
            {"demand": demand, "share": route.share, "lightpaths": list(route.lightpaths)}
            for demand, routes in design.routes.items()
            for route in routes
        ],
    }
