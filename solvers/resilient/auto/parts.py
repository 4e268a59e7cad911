"""Splits an instance where no candidate joins its routers: the parts' least costs then add up."""

from __future__ import annotations

from dataclasses import replace

from solvers.core.graphs import Graph
from solvers.resilient.instance import Instance


def parts(instance: Instance) -> list[Instance]:
    """Those that have traffic. Each keeps all sites, fibres and routers."""
    index = {router.id: number for number, router in enumerate(instance.routers)}
    labels = Graph(len(index), [(index[each.a], index[each.b]) for each in instance.candidates]).components()
    part_of = {router: int(labels[number]) for router, number in index.items()}
    demands = [demand for demand in instance.demands if demand.has_traffic and demand.a != demand.b]
    return [
        replace(
            instance,
            candidates=tuple(each for each in instance.candidates if part_of[each.a] == part),
            demands=tuple(each for each in demands if part_of[each.a] == part),
        )
        for part in sorted({part_of[demand.a] for demand in demands})
    ]
