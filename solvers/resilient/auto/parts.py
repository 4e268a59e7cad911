"""Splits an instance where no candidate joins its routers: the parts' least costs then add up."""

from __future__ import annotations

from dataclasses import replace

from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed


def parts(instance: Instance) -> list[Instance]:
    """Those that have traffic. Each keeps all sites, fibres and routers."""
    indexed = Indexed(instance)
    part_of = dict(zip(indexed.router_number, indexed.routers.components().tolist(), strict=True))
    return [
        replace(
            instance,
            candidates=tuple(each for each in instance.candidates if part_of[each.a] == part),
            demands=tuple(each for each in indexed.demands if part_of[each.a] == part),
        )
        for part in sorted({part_of[demand.a] for demand in indexed.demands})
    ]
