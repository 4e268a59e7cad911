"""`overlay-modular-instance/1` and `overlay-modular-design/1`."""

from __future__ import annotations

from dataclasses import asdict

from pipeline.documents import Document, Fields
from pipeline.problems.common.rows import id_and_ends, parse_site, table_rows
from pipeline.problems.modular.settings import USUAL
from solvers.modular.checks import CHOICES, check_instance
from solvers.modular.design import BuiltLink, Design, Lightpath, Spectrum, Tunnel
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module

INSTANCE_FORMAT = "overlay-modular-instance/1"
DESIGN_FORMAT = "overlay-modular-design/1"


def parse_instance(document: Document) -> Instance:
    top = Fields(document)
    top.expect_format(INSTANCE_FORMAT)
    model = top.choice("model", CHOICES["model"])
    usual = USUAL.get(model, USUAL["modules"])
    instance = Instance(
        name=top.text("name", "instance"),
        model=model,
        sites=tuple(map(parse_site, top.objects("sites"))),
        fibres=tuple(
            Fibre(
                *id_and_ends(row), row.number("km"), _offer(row, "modules"), row.number("lighting_cost", 0.0)
            )
            for row in top.objects("fibres")
        ),
        links=tuple(Link(*id_and_ends(row), _offer(row, "modules")) for row in top.objects("links")),
        demands=tuple(Demand(*id_and_ends(row), row.number("traffic")) for row in top.objects("demands")),
        routers=_offer(top, "routers", optional=True),
        protection=top.choice("protection", CHOICES["protection"], usual["protection"]),
        lightpaths=top.choice("lightpaths", CHOICES["lightpaths"], usual["lightpaths"]),
        one_module=top.choice("one_module", CHOICES["one_module"], "none"),
        wavelengths=top.integer("wavelengths", Instance.wavelengths, least=1),
        excuse_severed=top.flag("excuse_severed", False),
        converters=top.flag("converters", True),
    )
    top.finish()
    check_instance(instance)
    return instance


def _offer(parent: Fields, key: str, optional: bool = False) -> tuple[Module, ...]:
    rows = parent.objects(key, optional)
    return tuple(Module(row.text("id"), row.number("capacity"), row.number("cost")) for row in rows)


def instance_document(instance: Instance) -> Document:
    settings = ("name", "model", "protection", "lightpaths", "one_module", "wavelengths", "excuse_severed")
    return {
        "format": INSTANCE_FORMAT,
        **{key: getattr(instance, key) for key in settings},
        **({} if instance.converters else {"converters": False}),
        "sites": table_rows(instance.sites),
        "fibres": [vars(fibre) | {"modules": table_rows(fibre.modules)} for fibre in instance.fibres],
        "links": [vars(link) | {"modules": table_rows(link.modules)} for link in instance.links],
        "routers": table_rows(instance.routers),
        "demands": table_rows(instance.demands),
    }


def parse_design(document: Document) -> Design:
    top = Fields(document)
    top.expect_format(DESIGN_FORMAT)
    top.number("lower_bound", None, least=None)
    fibres, routers, tunnels = (
        top.object("fibres"),
        top.object("routers", optional=True),
        top.object("tunnels"),
    )
    design = Design(
        top.number("cost"),
        tuple(
            BuiltLink(
                row.text("id"),
                _counts(row.object("modules")),
                tuple(map(_lightpath, row.objects("lightpaths"))),
            )
            for row in top.objects("links")
        ),
        {fibre: _counts(fibres.object(fibre)) for fibre in fibres},
        {site: routers.text(site) for site in routers},
        {
            demand: tuple(
                Tunnel(row.texts("links"), row.number("traffic")) for row in tunnels.objects(demand)
            )
            for demand in tunnels
        },
        None if top.raw("spectrum") is None else _spectrum(top.object("spectrum")),
    )
    top.finish()
    return design


def _counts(row: Fields) -> dict[str, float]:
    return {module: row.number(module) for module in row}


def _lightpath(row: Fields) -> Lightpath:
    wavelengths = row.numbers("wavelengths", ())
    if not all(wavelength.is_integer() for wavelength in wavelengths):
        row.complain("expected whole numbers", key="wavelengths")
    module = row.text("module", None)
    return Lightpath(row.texts("fibres"), row.number("amount"), module, tuple(map(int, wavelengths)))


def _spectrum(row: Fields) -> Spectrum:
    cures = (row.object(key, optional=True) for key in ("converters", "extra_strands"))
    converters, strands = ({place: cure.integer(place) for place in cure} for cure in cures)
    return Spectrum(row.integer("used"), row.integer("lower_bound"), converters, strands)


def design_document(design: Design, lower_bound: float | None) -> Document:
    return {
        "format": DESIGN_FORMAT,
        "cost": design.cost,
        "lower_bound": lower_bound,
        "links": [
            {
                "id": link.id,
                "modules": dict(link.modules),
                "lightpaths": list(map(_lightpath_row, link.lightpaths)),
            }
            for link in design.links
        ],
        "fibres": {fibre: dict(counts) for fibre, counts in design.fibres.items()},
        "routers": dict(design.routers),
        "tunnels": {
            demand: [{"links": list(tunnel.links), "traffic": tunnel.traffic} for tunnel in tunnels]
            for demand, tunnels in design.tunnels.items()
        },
        "spectrum": asdict(design.spectrum) if design.spectrum else None,
    }


def _lightpath_row(lightpath: Lightpath) -> Document:
    row: Document = {"fibres": list(lightpath.fibres), "amount": lightpath.amount}
    if lightpath.module is not None:
        row |= {"module": lightpath.module, "wavelengths": list(lightpath.wavelengths)}
    return row
