"""What an instance must meet before any method sees it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from solvers.core.checks import (
    amount_complaints,
    ends_complaints,
    number_complaints,
    position_complaints,
    repeated_ids,
    row_place,
    suggestion,
    unknown_id,
)
from solvers.core.errors import Complaint, refuse
from solvers.layered.instance import DEMULTIPLEXER, DEVICE_KINDS, MULTIPLEXER, SWITCH, Instance

_MOST_COMPLAINTS = 200
# A design of more units than this comes from mixed-up units, and whole numbers lose their meaning to HiGHS.
_MOST_UNITS = 1e7
_TABLES = ("sites", "fibres", "layers", "devices", "modules", "demands")
# The numbers of each table, and whether 0 is ruled out.
_NUMBERS = {
    "fibres": {"km": False},
    "layers": {"unit": True},
    "devices": {"capacity": True, "cost": False},
    "modules": {"wavelengths": True, "fixed_cost": False, "cost_per_km": False},
    "demands": {"units": False},
}


def check_instance(instance: Instance) -> None:
    """Raise all that is wrong with the instance as one `InputError`."""
    refuse(islice(chain(_ids(instance), _references(instance), _numbers(instance)), _MOST_COMPLAINTS))
    refuse(islice(chain(_missing_equipment(instance), _scale(instance)), _MOST_COMPLAINTS))


def _ids(instance: Instance) -> Iterator[Complaint]:
    if not instance.sites:
        yield Complaint("there is no site", "List the network's sites.", "sites")
    if len(instance.layers) < 2:
        yield Complaint("two or more are needed", "List them from the top down to the wavelengths.", "layers")
    for table in _TABLES:
        yield from repeated_ids(table, (row.id for row in getattr(instance, table)))


def _references(instance: Instance) -> Iterator[Complaint]:
    sites, fibres = {site.id for site in instance.sites}, {fibre.id for fibre in instance.fibres}
    yield from ends_complaints("fibres", instance.fibres, "site", sites)
    yield from ends_complaints("demands", instance.demands, "site", sites)
    for index, demand in enumerate(instance.demands):
        yield from unknown_id(
            row_place("demands", index, demand.id), "layer", demand.layer, instance.level_of
        )
    for index, module in enumerate(instance.modules):
        if module.fibre is not None:
            yield from unknown_id(row_place("modules", index, module.id), "fibre", module.fibre, fibres)
    for index, device in enumerate(instance.devices):
        place = row_place("devices", index, device.id)
        if device.site is not None:
            yield from unknown_id(place, "site", device.site, sites)
        if fault := kind_and_layer_fault(device.kind, device.layer, [layer.id for layer in instance.layers]):
            yield Complaint(*fault, place)


def kind_and_layer_fault(kind: str, layer: str | None, layers: list[str]) -> tuple[str, str] | None:
    """The cause and the cure, if a device of this kind cannot have this layer."""
    if kind not in DEVICE_KINDS:
        return f"unknown kind '{kind}'", suggestion(kind, DEVICE_KINDS)
    if kind == SWITCH:
        return None if layer is None else ("a switch has no layer", "Leave its layer out.")
    if layer not in layers[:-1]:
        return f"a {kind} needs the upper of the two layers that it joins", suggestion(
            layer or "", layers[:-1]
        )
    return None


def _numbers(instance: Instance) -> Iterator[Complaint]:
    for table, keys in _NUMBERS.items():
        yield from number_complaints(table, getattr(instance, table), keys)
    for index, site in enumerate(instance.sites):
        yield from position_complaints(row_place("sites", index, site.id), site)
    for key in ("lightpath_cost", "max_hops", "max_km"):
        if (value := getattr(instance, key)) is not None:
            yield from amount_complaints(key, value, positive=key != "lightpath_cost")


def _missing_equipment(instance: Instance) -> Iterator[Complaint]:
    if instance.fibres and not instance.modules:
        yield Complaint(
            "there is no module", "List the wavelengths that can be bought on a fibre.", "modules"
        )
    offered = {(device.kind, device.layer, device.site) for device in instance.devices}
    slots = [(kind, layer.id) for layer in instance.layers[:-1] for kind in (MULTIPLEXER, DEMULTIPLEXER)]
    for kind, layer in (*slots, (SWITCH, None)):
        lacking = [
            site.id
            for site in instance.sites
            if offered.isdisjoint({(kind, layer, None), (kind, layer, site.id)})
        ]
        if lacking:
            where = ", ".join(lacking[:5]) + (f" and {len(lacking) - 5} more" if len(lacking) > 5 else "")
            what = kind if layer is None else f"{kind} of layer {layer}"
            cure = "Add one; with no site, it is on offer everywhere. Only what is needed is bought."
            yield Complaint(f"no {what} is on offer at {where}", cure, "devices")


def _scale(instance: Instance) -> Iterator[Complaint]:
    total = sum(map(instance.traffic, instance.demands))
    sizes = [
        ("a wavelength", instance.wavelength_rate),
        *((each.id, each.capacity) for each in instance.devices),
    ]
    name, smallest = min(sizes, key=lambda size: size[1])
    if total > _MOST_UNITS * smallest:
        cause = f"the traffic of {total:g} Mbit/s is over {_MOST_UNITS:g} times the capacity of {name}"
        yield Complaint(cause, "Check the units: a demand counts units of its layer.", "demands")
