from dataclasses import replace

import pytest

from solvers.modular.design import BuiltLink, Design, Lightpath, Spectrum, Tunnel
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module
from solvers.modular.verifier import verify
from solvers.resilient.instance import Site

WAVE, STRAND = (Module("wave", 10, 1),), (Module("strand", 40, 20),)
SPANS = ("AB", "BC", "AC")
INSTANCE = Instance(
    "triangle",
    "ethernet",
    tuple(map(Site, "ABC")),
    tuple(Fibre(span, *span, 10, STRAND) for span in SPANS),
    tuple(Link(span.lower(), *span, WAVE) for span in SPANS),
    (Demand("D", "A", "B", 15),),
    (Module("small", 30, 2), Module("large", 99, 3)),
    "half",
    wavelengths=4,
)
DIRECT, AROUND = Lightpath(("AB",), 1, "wave", (1,)), Lightpath(("AC", "BC"), 1, "wave", (1,))
LINK = BuiltLink("ab", {"wave": 2}, (DIRECT, AROUND))
DESIGN = Design(
    68,
    (LINK,),
    {span: {"strand": 1} for span in SPANS},
    {"A": "large", "B": "large"},
    {"D": (Tunnel(("ab",), 15),)},
    Spectrum(1, 1),
)


def kinds(design=DESIGN, **changes):
    return {fault.kind for fault in verify(replace(INSTANCE, **changes), design)}


def laid(*lightpaths):
    return {"links": (replace(LINK, lightpaths=lightpaths),)}


def test_a_sound_design_passes():
    assert not kinds()


@pytest.mark.parametrize(
    ("kind", "damage"),
    [
        ("wrong_cost", {"cost": 67}),
        ("wrong_cost", {"cost": float("nan")}),
        ("repeated_link", {"links": (LINK, LINK)}),
        ("unknown_id", {"routers": {"A": "huge"}}),
        ("unknown_id", {"fibres": {"XY": {"strand": 1}}}),
        ("unknown_id", {"fibres": {"AB": {"rope": 1}}}),
        ("unknown_id", {"tunnels": {"E": ()}}),
        ("bad_amount", {"fibres": {**DESIGN.fibres, "AB": {"strand": 0.5}}}),
        ("bad_amount", {"tunnels": {"D": (Tunnel(("ab",), 20), Tunnel(("ab",), -5))}}),
        ("bad_amount", laid(replace(DIRECT, amount=1.5), replace(AROUND, amount=0.5))),
        ("bad_amount", laid(Lightpath(("AB",), 10), Lightpath(("AC", "BC"), 10))),
        ("broken_lightpath", laid(DIRECT, replace(AROUND, fibres=("AC",)))),
        ("broken_tunnel", {"tunnels": {"D": (Tunnel(("ac", "bc"), 15),)}}),
        ("unserved", {"tunnels": {}}),
        ("unserved", {"tunnels": {"D": (Tunnel(("ab",), 14.9),)}}),
        ("overload", {"tunnels": {"D": (Tunnel(("ab",), 21),)}}),
        ("missing_lightpath", laid(DIRECT)),
        ("unprotected_link", laid(replace(DIRECT, amount=2, wavelengths=(1, 2)))),
        ("fibre_overload", {"fibres": {"AB": {"strand": 1}, "AC": {"strand": 1}}}),
        ("router_overload", {"routers": {"A": "small", "B": "large"}}),
        ("router_overload", {"routers": {"A": "large"}}),
        ("wavelength_clash", laid(DIRECT, DIRECT, AROUND)),
        ("bad_wavelengths", laid(DIRECT, replace(AROUND, wavelengths=()))),
        ("wrong_spectrum", {"spectrum": Spectrum(2, 1)}),
        ("wrong_spectrum", {"spectrum": Spectrum(5, 1), **laid(DIRECT, replace(AROUND, wavelengths=(5,)))}),
    ],
)
def test_damage_is_refused(kind, damage):
    assert kind in kinds(replace(DESIGN, **damage))


def test_half_protection_is_not_full_protection():
    assert kinds(protection="physical") == {"missing_lightpath", "unprotected_link"}


def test_twice_the_traffic_on_one_link_protects_nothing():
    design = replace(DESIGN, tunnels={"D": (Tunnel(("ab",), 20),)})
    demands = (Demand("D", "A", "B", 10),)
    assert kinds(design, protection="logical", demands=demands) == {"unprotected_demand"}
    assert kinds(design, protection="logical", demands=demands, excuse_severed=True) == {"unprotected_demand"}
    assert not kinds(
        design, protection="logical", demands=demands, excuse_severed=True, links=INSTANCE.links[:2]
    )


def test_limits_on_modules_and_channels():
    assert kinds(one_module="links") == {"too_many_modules"}
    assert not kinds(one_module="fibres")
    assert kinds(model="dwdm", wavelengths=3) == {"too_many_channels"}
