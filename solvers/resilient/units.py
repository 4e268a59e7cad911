"""An instance in the units that methods count in; see `solvers/core/units.py`."""

from __future__ import annotations

from dataclasses import replace
from statistics import fmean

from solvers.core.units import normal_unit
from solvers.resilient.instance import Instance, Zq

# From 1 Mbit/s to 4 Tbit/s. Within these, traffic stays in Mbit/s, in which a method may then quote it.
_USUAL_CAPACITIES = (1.0, 2.0**22)


def normalised(instance: Instance) -> tuple[Instance, float]:
    km = fmean([fibre.km for fibre in instance.fibres] or [0.0])
    money = normal_unit(
        (technology.cost(km) for technology in instance.technologies),
        (fibre.use_cost for fibre in instance.fibres),
        (link.keep_cost for link in instance.existing),
    )
    capacities = [each.capacity for each in instance.technologies or instance.existing]
    usual = _USUAL_CAPACITIES[0] <= max(capacities, default=1.0) <= _USUAL_CAPACITIES[1]
    return rescaled(instance, money, 1.0 if usual else normal_unit(capacities)), money


def rescaled(instance: Instance, money: float, traffic: float) -> Instance:
    """With every price divided by `money`, and all traffic and capacity by `traffic`."""
    return replace(
        instance,
        fibres=tuple(replace(each, use_cost=each.use_cost / money) for each in instance.fibres),
        technologies=tuple(
            replace(
                each,
                capacity=each.capacity / traffic,
                cost_per_km=each.cost_per_km / money,
                fixed_cost=each.fixed_cost / money,
            )
            for each in instance.technologies
        ),
        existing=tuple(
            replace(each, capacity=each.capacity / traffic, keep_cost=each.keep_cost / money)
            for each in instance.existing
        ),
        demands=instance.demands
        if traffic == 1
        else tuple(
            replace(each, committed=each.committed / traffic, excess=each.excess / traffic)
            for each in instance.demands
        ),
        zq=Zq(tuple((excess / traffic, load / traffic) for excess, load in instance.zq.points)),
    )
