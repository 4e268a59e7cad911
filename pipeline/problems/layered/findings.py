"""What the tables and the result say about a design, and its reuse in a neighbouring case."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from solvers.layered.arrays import Arrays
from solvers.layered.auto.opening import forced_cost
from solvers.layered.design import Design
from solvers.layered.instance import DEVICE_KINDS, Instance
from solvers.layered.verifier import usage, verify


def link_rows(instance: Instance, design: Design) -> list[dict[str, Any]]:
    """A link is a lightpath. Its cost is its own alone, without the devices and modules that it shares."""
    lengths, loads = {fibre.id: fibre.km for fibre in instance.fibres}, usage(instance, design).lightpaths
    return [
        {
            "link": lightpath.id,
            "a": lightpath.a,
            "b": lightpath.b,
            "technology": instance.layers[-1].id,
            "lightpath": list(lightpath.fibres),
            "km": sum(lengths[fibre] for fibre in lightpath.fibres),
            "cost": lightpath.wavelengths * instance.lightpath_cost,
            "capacity": lightpath.wavelengths * instance.wavelength_rate,
            "worst_load": loads[lightpath.id],
            "worst_failure": None,
        }
        for lightpath in design.lightpaths
    ]


def costs(instance: Instance, design: Design) -> dict[str, float]:
    """By kind of device, then "module" and "lightpath"."""
    devices = {device.id: device for device in instance.devices}
    modules = {module.id: module for module in instance.modules}
    lengths, found = {fibre.id: fibre.km for fibre in instance.fibres}, dict.fromkeys(DEVICE_KINDS, 0.0)
    for bought in design.devices:
        found[devices[bought.model].kind] += bought.count * devices[bought.model].cost
    found["module"] = sum(
        each.count * modules[each.model].cost(lengths[each.place]) for each in design.modules
    )
    found["lightpath"] = instance.lightpath_cost * sum(each.wavelengths for each in design.lightpaths)
    return found


def details(instance: Instance, design: Design) -> dict[str, Any]:
    return {
        "costs": costs(instance, design),
        "forced_cost": forced_cost(Arrays(instance)),
        "wavelengths": sum(lightpath.wavelengths for lightpath in design.lightpaths),
        "groomed": dict(sorted(usage(instance, design).groomed.items())),
    }


def refitted(instance: Instance, design: Design) -> Design | None:
    """The same equipment and routes at this instance's prices, if they serve it."""
    if any(fault.kind != "wrong_cost" for fault in verify(instance, design)):
        return None
    return replace(design, cost=sum(costs(instance, design).values()))
