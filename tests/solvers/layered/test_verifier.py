"""The verifier passes a design made by hand, and refuses each damage to it."""

from dataclasses import replace

import pytest

from solvers.layered.design import Design, Lightpath, Purchase, Route
from solvers.layered.verifier import verify
from tests.solvers.layered.tiny import sketch

INSTANCE = sketch({"AB": 30, "BC": 20, "CD": 10}, {"AB": 60, "AD": 40}, layers=3)
DEVICES = (
    *(Purchase(site, "switch", 1) for site in "ABCD"),
    Purchase("A", "IP multiplexer", 1),
    *(Purchase(site, "SDH multiplexer", 1) for site in "AB"),
    *(Purchase(site, f"{layer} demultiplexer", 1) for site in "BD" for layer in ("IP", "SDH")),
)
FIRST, SECOND = Lightpath("L0", "A", "B", ("AB",), 1), Lightpath("L1", "B", "D", ("BC", "CD"), 1)
ROUTES = {"AB": (Route(1.0, ("L0",)),), "AD": (Route(1.0, ("L0", "L1")),)}
MODULES = tuple(Purchase(fibre, "module", 1) for fibre in ("AB", "BC", "CD"))
DESIGN = Design(134.0, DEVICES, MODULES, (FIRST, SECOND), ROUTES)


def kinds(design=DESIGN, **changes):
    return {fault.kind for fault in verify(replace(INSTANCE, **changes), design)}


def second(**changes):
    return {"lightpaths": (FIRST, replace(SECOND, **changes))}


def routed(*routes):
    return {"routes": {**ROUTES, "AD": tuple(Route(*route) for route in routes)}}


def test_the_design_passes_at_its_very_limits():
    assert not kinds(max_hops=2, max_km=30.0, avoid_ends=True)


@pytest.mark.parametrize(
    ("damage", "kind"),
    [
        ({"cost": 133.9}, "wrong_cost"),
        ({"cost": float("nan")}, "wrong_cost"),
        ({"modules": MODULES[1:], "cost": 104.0}, "too_many_wavelengths"),
        ({"modules": (*MODULES, Purchase("XY", "module", 1))}, "unknown_id"),
        ({"devices": (*DEVICES, Purchase("A", "router", 1))}, "unknown_id"),
        ({"devices": (*DEVICES, Purchase("A", "switch", -1))}, "bad_count"),
        ({"devices": (*DEVICES, Purchase("A", "switch", 0.5))}, "bad_count"),
        ({"lightpaths": (FIRST, SECOND, SECOND)}, "repeated_lightpath"),
        ({"lightpaths": (FIRST,)}, "unknown_id"),
        (second(wavelengths=2), "too_many_wavelengths"),
        (second(wavelengths=0), "overload"),
        (second(fibres=("CD", "BC")), "broken_lightpath"),
        (second(fibres=("BC",)), "broken_lightpath"),
        (second(fibres=()), "broken_lightpath"),
        (second(fibres=("AB", "AB", "BC", "CD")), "broken_lightpath"),
        (second(fibres=("BX",)), "unknown_id"),
        (second(a="D", b="B", fibres=("CD", "BC")), "broken_route"),
        (routed(), "unserved"),
        (routed((0.99, ("L0", "L1"))), "unserved"),
        (routed((1.0, ("L0",))), "broken_route"),
        (routed((1.0, ())), "broken_route"),
        (routed((2.0, ("L0", "L1")), (-1.0, ("L0", "L1"))), "bad_share"),
        (routed((float("nan"), ("L0", "L1"))), "bad_share"),
        ({"routes": {**ROUTES, "XY": ()}}, "unknown_id"),
    ],
)
def test_damage_is_refused(damage, kind):
    assert kind in kinds(replace(DESIGN, **damage))


@pytest.mark.parametrize("missing", DEVICES)
def test_every_device_is_needed(missing):
    """Among them the switch that a lightpath only passes, and the multiplexer that only grooms."""
    cost = DESIGN.cost - (1 if missing.model == "switch" else 10)
    assert kinds(replace(DESIGN, devices=tuple(set(DEVICES) - {missing}), cost=cost)) == {"overload"}


def test_the_rules_of_the_instance_are_held():
    assert kinds(max_hops=1) == {"too_many_hops"}
    assert kinds(max_km=29.9) == {"too_long"}
    assert kinds(lightpath_cost=1.0) == {"wrong_cost"}
    assert kinds(demands=(replace(INSTANCE.demands[0], units=60.01), INSTANCE.demands[1])) == {"overload"}
    assert kinds(devices=tuple(replace(device, site="A") for device in INSTANCE.devices)) == {"not_on_offer"}


def test_groomed_traffic_passes_the_switch_twice():
    def with_switch(capacity):
        return kinds(devices=(*INSTANCE.devices[:-1], replace(INSTANCE.devices[-1], capacity=capacity)))

    assert (with_switch(140.0), with_switch(139.0)) == (set(), {"overload"})


@pytest.mark.parametrize(("a", "b", "lightpaths"), [("A", "B", ("AC", "CB")), ("B", "C", ("BA", "AC"))])
def test_avoid_ends_sees_inside_a_lightpath(a, b, lightpaths):
    ways = {"AC": ("AB", "BC"), "CB": ("BC",), "BA": ("AB",)}
    design = replace(
        DESIGN,
        lightpaths=tuple(Lightpath(name, name[0], name[1], ways[name], 1) for name in lightpaths),
        routes={"AB": (Route(1.0, lightpaths),)},
    )
    demands = (replace(INSTANCE.demands[0], a=a, b=b),)
    assert "passes_own_end" in kinds(design, demands=demands, avoid_ends=True)
    assert "passes_own_end" not in kinds(design, demands=demands)
