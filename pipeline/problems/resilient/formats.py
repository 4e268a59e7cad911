"""`overlay-instance` and `overlay-design`: version 1, or 2 where the instance uses a planner's rule."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from pipeline.documents import Document, Fields
from pipeline.problems.common.rows import id_and_ends, parse_site, table_rows
from pipeline.stated_fields import DESCRIPTIONS
from solvers.resilient.checks import check_instance
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Technology,
    Utilisation,
    Zq,
)

INSTANCE_FORMAT, RULES_INSTANCE_FORMAT = "overlay-instance/1", "overlay-instance/2"
DESIGN_FORMAT, RULES_DESIGN_FORMAT = "overlay-design/1", "overlay-design/2"
# Version 1 allows further fields and gives them no meaning, so its rules are read from here.
_NO_RULES = Fields({})


def parse_instance(document: Document) -> Instance:
    top = Fields(document)
    has_rules = top.expect_format(INSTANCE_FORMAT, RULES_INSTANCE_FORMAT) == RULES_INSTANCE_FORMAT
    rules = top if has_rules else _NO_RULES
    points, ceilings = top.pairs("zq", ()), rules.object("max_utilisation", optional=True)
    instance = Instance(
        name=top.text("name", "instance"),
        sites=tuple(map(parse_site, top.objects("sites"))),
        fibres=tuple(_fibre(row, has_rules) for row in top.objects("fibres")),
        candidates=tuple(Candidate(*id_and_ends(row)) for row in top.objects("candidates")),
        technologies=tuple(parse_technology(row, has_rules) for row in top.objects("technologies")),
        demands=tuple(_demand(row, has_rules) for row in top.objects("demands")),
        routers=tuple(Router(row.text("id"), row.text("site")) for row in top.objects("routers", True)),
        zq=Zq(points) if points else Zq(),
        risk_groups=tuple(_risk_group(row, has_rules) for row in top.objects("risk_groups", True)),
        excuse_severed=top.flag("excuse_severed", False),
        existing=tuple(map(_existing_link, rules.objects("existing", True))),
        max_utilisation=Utilisation(ceilings.number("nominal", 1.0), ceilings.number("failure", 1.0)),
        routing=rules.text("routing", "free"),
        metrics=rules.text("metrics", "free"),
        currency=_label(top.raw("currency")),
        traffic_unit=_label(top.raw("traffic_unit")),
    )
    top.finish()
    check_instance(instance)
    return instance


def _fibre(row: Fields, has_rules: bool) -> Fibre:
    rules = row if has_rules else _NO_RULES
    cost, channels = rules.number("use_cost", 0.0), rules.integer("free_channels", None)
    return Fibre(*id_and_ends(row), row.number("km"), cost, channels, _geometry(row.raw("geometry")))


def parse_technology(row: Fields, has_rules: bool = True) -> Technology:
    return Technology(
        row.text("id"),
        row.number("capacity"),
        row.number("cost_per_km"),
        row.number("fixed_cost", 0.0),
        row.number("reach_km", None),
        row.integer("channels", 1) if has_rules else 1,
    )


def _demand(row: Fields, has_rules: bool) -> Demand:
    rules: tuple[Any, ...] = ()
    if has_rules:
        rules = row.number("max_km", None), row.number("max_km_in_failure", None), row.flag("protected", True)
    return Demand(*id_and_ends(row), row.number("committed", 0.0), row.number("excess", 0.0), *rules)


def _risk_group(row: Fields, has_rules: bool) -> RiskGroup:
    if has_rules:
        return RiskGroup(row.text("id"), row.texts("fibres", ()), row.texts("routers", ()))
    return RiskGroup(row.text("id"), row.texts("fibres"))


def _existing_link(row: Fields) -> ExistingLink:
    optional = row.number("keep_cost", 0.0), row.integer("metric", None)
    return ExistingLink(*id_and_ends(row), row.number("capacity"), row.texts("fibres"), *optional)


def _label(value: Any) -> str:
    """What only describes is never refused: a file may have a further field of its own by that name."""
    return value if isinstance(value, str) and value.isprintable() else ""


def _geometry(value: Any) -> tuple[tuple[float, float], ...]:
    try:
        points = tuple((lon + 0.0, lat + 0.0) for lon, lat in value or ())
        return points if all(math.isfinite(lon) and abs(lat) <= 90 for lon, lat in points) else ()
    except (TypeError, ValueError, OverflowError):
        return ()


def instance_document(instance: Instance) -> Document:
    technologies = instance.technologies
    if not instance.rules:
        technologies = tuple(replace(each, channels=1) for each in technologies)
    document: Document = {
        "format": RULES_INSTANCE_FORMAT if instance.rules or instance.routing != "free" else INSTANCE_FORMAT,
        "name": instance.name,
        "sites": table_rows(instance.sites),
        "fibres": table_rows(instance.fibres),
        "candidates": table_rows(instance.candidates),
        "technologies": table_rows(technologies),
        "demands": table_rows(instance.demands),
    }
    one_per_site = instance.routers == tuple(Router(site.id, site.id) for site in instance.sites)
    optional = {
        "routers": not one_per_site and table_rows(instance.routers),
        "zq": instance.zq != Zq() and [list(point) for point in instance.zq.points],
        "risk_groups": table_rows(instance.risk_groups),
        "excuse_severed": bool(instance.excuse_severed),
        "existing": table_rows(instance.existing),
        "max_utilisation": "max_utilisation" in instance.rules and dict(vars(instance.max_utilisation)),
        "routing": instance.routing != "free" and instance.routing,
        "metrics": instance.rules and instance.metrics != "free" and instance.metrics,
        "currency": instance.currency,
        "traffic_unit": instance.traffic_unit,
    }
    return document | {key: value for key, value in optional.items() if value}


def content(instance: Instance) -> Document:
    """The instance's document, less what only describes."""
    document = instance_document(instance)
    for row in (document, *document["fibres"]):
        for key in DESCRIPTIONS:
            row.pop(key, None)
    return document


def parse_design(document: Document) -> Design:
    top = Fields(document)
    has_rules = top.expect_format(DESIGN_FORMAT, RULES_DESIGN_FORMAT) == RULES_DESIGN_FORMAT
    top.number("lower_bound", None, least=None)
    links = tuple(_link(row, has_rules) for row in top.objects("links"))
    has_tunnels = not has_rules or top.raw("routing") is not None
    routing = top.object("routing") if has_tunnels else Fields({"nominal": {}})
    failures = routing.object("failures", optional=True)
    design = Design(
        top.number("cost"),
        links,
        _tunnels(routing.object("nominal")),
        {failure: _tunnels(failures.object(failure)) for failure in failures},
    )
    top.finish()
    return design


def _link(row: Fields, has_rules: bool) -> Link:
    if has_rules:
        metric = row.integer("metric", None, least=None)
        return Link(row.text("id"), row.text("technology", None), row.texts("fibres"), metric)
    return Link(row.text("id"), row.text("technology"), row.texts("fibres"))


def _tunnels(by_demand: Fields) -> Tunnels:
    return {demand: by_demand.texts(demand) for demand in by_demand}


def design_document(design: Design, lower_bound: float | None) -> Document:
    """In the first version that can hold the design. `design_file` goes by the instance, as a file must."""

    def listed(tunnels: Tunnels) -> dict[str, list[str]]:
        return {demand: list(tunnel) for demand, tunnel in tunnels.items()}

    has_rules = any(link.technology is None or link.metric is not None for link in design.links)
    return {
        "format": RULES_DESIGN_FORMAT if has_rules else DESIGN_FORMAT,
        "cost": design.cost,
        "lower_bound": lower_bound,
        "links": [
            {"id": link.id, "technology": link.technology, "fibres": list(link.fibres)}
            | ({} if link.metric is None else {"metric": int(link.metric)})
            for link in design.links
        ],
        "routing": {
            "nominal": listed(design.nominal),
            "failures": {failure: listed(tunnels) for failure, tunnels in design.failures.items()},
        },
    }


def design_file(instance: Instance, design: Design, lower_bound: float | None) -> Document:
    document = design_document(design, lower_bound)
    document["format"] = RULES_DESIGN_FORMAT if instance.rules else DESIGN_FORMAT
    if instance.routing == "igp":
        del document["routing"]
    return document
