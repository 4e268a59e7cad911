"""The exact model, with commodities aggregated by source, searched only below the best design's cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from solvers.core.allowance import Grant
from solvers.core.benders_master import Cut
from solvers.core.milp import Ending
from solvers.modular.arc_flows import LightpathFlows, add_tunnels, lightpath_groups, tunnel_groups
from solvers.modular.arrays import Arrays
from solvers.modular.equipment import Equipment
from solvers.modular.plan import Plan
from solvers.modular.routing import realise


@dataclass(frozen=True, eq=False)
class Proof:
    bound: float  # infinite if no design exists
    finished: bool
    plan: Plan | None


def arc_count(arrays: Arrays) -> int:
    upper, lower = len(tunnel_groups(arrays)), len(lightpath_groups(arrays))
    return 2 * (upper * arrays.links.graph.edge_count + lower * arrays.fibres.graph.edge_count)


def prove(arrays: Arrays, cuts: Sequence[Cut], cutoff: float, gap: float, grant: Grant, seed: int) -> Proof:
    budget, equipment = grant.budget(), Equipment(arrays)
    master = equipment.master
    master.rows += cuts
    add_tunnels(master, equipment)
    flows = LightpathFlows(master, equipment, integer=arrays.whole)
    solution = master.program(seed, objective_bound=cutoff).solve(budget, gap)
    # What lies above the cutoff was never searched.
    bound = cutoff if solution.ending is Ending.INFEASIBLE else min(solution.bound, cutoff)
    plan = None
    if (values := solution.values) is not None:
        plan = realise(arrays, *equipment.counts(values), flows.lightpaths(values) if arrays.whole else None)
    return Proof(bound, solution.ending is not Ending.STOPPED, plan)
