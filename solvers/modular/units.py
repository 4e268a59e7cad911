"""An instance in the money that methods count in; see `solvers/core/units.py`. `Arrays` scales capacity."""

from __future__ import annotations

from dataclasses import replace

from solvers.core.units import normal_unit
from solvers.modular.instance import Instance, Module


def normalised(instance: Instance) -> tuple[Instance, float]:
    money = normal_unit(
        (module.cost for link in instance.links for module in link.modules),
        (module.cost for fibre in instance.fibres for module in fibre.modules),
        (fibre.lighting_cost for fibre in instance.fibres),
        (router.cost for router in instance.routers),
    )
    return repriced(instance, money), money


def repriced(instance: Instance, money: float) -> Instance:
    """With every price divided by `money`."""

    def offer(modules: tuple[Module, ...]) -> tuple[Module, ...]:
        return tuple(replace(module, cost=module.cost / money) for module in modules)

    return replace(
        instance,
        links=tuple(replace(link, modules=offer(link.modules)) for link in instance.links),
        fibres=tuple(
            replace(fibre, modules=offer(fibre.modules), lighting_cost=fibre.lighting_cost / money)
            for fibre in instance.fibres
        ),
        routers=offer(instance.routers),
    )
