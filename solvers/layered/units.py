"""An instance in the money that methods count in; see `solvers/core/units.py`. `Arrays` scales capacity."""

from __future__ import annotations

from dataclasses import replace
from statistics import fmean

from solvers.core.units import normal_unit
from solvers.layered.instance import Instance


def normalised(instance: Instance) -> tuple[Instance, float]:
    km = fmean([fibre.km for fibre in instance.fibres] or [0.0])
    money = normal_unit(
        (device.cost for device in instance.devices),
        (module.cost(km) for module in instance.modules),
        [instance.lightpath_cost],
    )
    return repriced(instance, money), money


def repriced(instance: Instance, money: float) -> Instance:
    """With every price divided by `money`."""
    return replace(
        instance,
        devices=tuple(replace(each, cost=each.cost / money) for each in instance.devices),
        modules=tuple(
            replace(each, fixed_cost=each.fixed_cost / money, cost_per_km=each.cost_per_km / money)
            for each in instance.modules
        ),
        lightpath_cost=instance.lightpath_cost / money,
    )
