"""The exact model, with commodities aggregated by source, searched only below the best design's cost."""

from __future__ import annotations

from dataclasses import replace

from solvers.core.allowance import Allowance
from solvers.core.milp import Ending
from solvers.modular.arc_flows import LightpathFlows, add_tunnels, lightpath_groups, tunnel_groups
from solvers.modular.arrays import Arrays
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.equipment import Equipment
from solvers.modular.routing import realise


def arc_count(arrays: Arrays) -> int:
    upper, lower = len(tunnel_groups(arrays)), len(lightpath_groups(arrays))
    return 2 * (upper * arrays.links.graph.edge_count + lower * arrays.fibres.graph.edge_count)


def prove(
    arrays: Arrays, knowledge: Knowledge, cutoff: float, gap: float, allowance: Allowance, seed: int
) -> Knowledge:
    """Its bound is infinite if no design exists."""
    budget, equipment = allowance.budget(), Equipment(arrays)
    master = equipment.master
    master.rows += knowledge.cuts
    add_tunnels(master, equipment)
    flows = LightpathFlows(master, equipment, integer=arrays.whole)
    solution, plan = master.solve_below(cutoff, budget, gap, seed), None
    if (values := solution.values) is not None:
        plan = realise(arrays, *equipment.counts(values), flows.lightpaths(values) if arrays.whole else None)
    return replace(knowledge, plan=plan, bound=solution.bound, finished=solution.ending is not Ending.STOPPED)
