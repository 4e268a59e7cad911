"""Splits an instance where no link can join its routers: the parts' least costs then add up."""

from __future__ import annotations

from dataclasses import replace

from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed


def parts(instance: Instance) -> list[Instance]:
    """Those that have traffic. Each keeps all sites, fibres and routers.

    The parts share the fibres. So that no lease is counted twice, only the part with most routers pays any.
    """
    indexed = Indexed(instance)
    part_of = dict(zip(indexed.router_number, indexed.routers.components().tolist(), strict=True))
    with_traffic = sorted({part_of[demand.a] for demand in indexed.demands})
    payer = max(with_traffic, key=list(part_of.values()).count, default=None)
    free = tuple(replace(each, use_cost=0.0) for each in instance.fibres)
    return [
        replace(
            instance,
            fibres=instance.fibres if part == payer else free,
            existing=tuple(each for each in instance.existing if part_of[each.a] == part),
            candidates=tuple(each for each in instance.candidates if part_of[each.a] == part),
            demands=tuple(each for each in indexed.demands if part_of[each.a] == part),
        )
        for part in with_traffic
    ]
