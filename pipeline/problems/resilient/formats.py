"""`overlay-instance/1` and `overlay-design/1`."""

from __future__ import annotations

from pipeline.documents import Document, Fields
from pipeline.problems.common.rows import id_and_ends, parse_site, table_rows
from solvers.resilient.checks import check_instance
from solvers.resilient.design import Design, Link, Tunnels
from solvers.resilient.instance import (
    Candidate,
    Demand,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Technology,
    Zq,
)

INSTANCE_FORMAT = "overlay-instance/1"
DESIGN_FORMAT = "overlay-design/1"


def parse_instance(document: Document) -> Instance:
    top = Fields(document)
    top.expect_format(INSTANCE_FORMAT)
    points = top.pairs("zq", ())
    instance = Instance(
        name=top.text("name", "instance"),
        sites=tuple(map(parse_site, top.objects("sites"))),
        fibres=tuple(Fibre(*id_and_ends(row), row.number("km")) for row in top.objects("fibres")),
        candidates=tuple(Candidate(*id_and_ends(row)) for row in top.objects("candidates")),
        technologies=tuple(map(parse_technology, top.objects("technologies"))),
        demands=tuple(
            Demand(*id_and_ends(row), row.number("committed", 0.0), row.number("excess", 0.0))
            for row in top.objects("demands")
        ),
        routers=tuple(Router(row.text("id"), row.text("site")) for row in top.objects("routers", True)),
        zq=Zq(points) if points else Zq(),
        risk_groups=tuple(
            RiskGroup(row.text("id"), row.texts("fibres")) for row in top.objects("risk_groups", True)
        ),
        excuse_severed=top.flag("excuse_severed", False),
    )
    top.finish()
    check_instance(instance)
    return instance


def parse_technology(row: Fields) -> Technology:
    return Technology(
        row.text("id"),
        row.number("capacity"),
        row.number("cost_per_km"),
        row.number("fixed_cost", 0.0),
        row.number("reach_km", None),
    )


def instance_document(instance: Instance) -> Document:
    document: Document = {
        "format": INSTANCE_FORMAT,
        "name": instance.name,
        "sites": table_rows(instance.sites),
        "fibres": table_rows(instance.fibres),
        "candidates": table_rows(instance.candidates),
        "technologies": table_rows(instance.technologies),
        "demands": table_rows(instance.demands),
    }
    if instance.routers != tuple(Router(site.id, site.id) for site in instance.sites):
        document["routers"] = table_rows(instance.routers)
    if instance.zq != Zq():
        document["zq"] = [list(point) for point in instance.zq.points]
    if instance.risk_groups:
        document["risk_groups"] = [
            {"id": each.id, "fibres": list(each.fibres)} for each in instance.risk_groups
        ]
    if instance.excuse_severed:
        document["excuse_severed"] = True
    return document


def parse_design(document: Document) -> Design:
    top = Fields(document)
    top.expect_format(DESIGN_FORMAT)
    top.number("lower_bound", None, least=None)
    links = [
        Link(row.text("id"), row.text("technology"), row.texts("fibres")) for row in top.objects("links")
    ]
    routing = top.object("routing")
    failures = routing.object("failures", optional=True)
    design = Design(
        top.number("cost"),
        tuple(links),
        _tunnels(routing.object("nominal")),
        {failure: _tunnels(failures.object(failure)) for failure in failures},
    )
    top.finish()
    return design


def _tunnels(by_demand: Fields) -> Tunnels:
    return {demand: by_demand.texts(demand) for demand in by_demand}


def design_document(design: Design, lower_bound: float | None) -> Document:
    def listed(tunnels: Tunnels) -> dict[str, list[str]]:
        return {demand: list(tunnel) for demand, tunnel in tunnels.items()}

    return {
        "format": DESIGN_FORMAT,
        "cost": design.cost,
        "lower_bound": lower_bound,
        "links": [{**vars(link), "fibres": list(link.fibres)} for link in design.links],
        "routing": {
            "nominal": listed(design.nominal),
            "failures": {failure: listed(tunnels) for failure, tunnels in design.failures.items()},
        },
    }
