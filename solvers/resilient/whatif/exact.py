"""Whether whole tunnels fit, by an exact model."""

from __future__ import annotations

import math
from itertools import compress

from pyomo.core import Objective, quicksum

from solvers.core.formulation import solve_model
from solvers.core.milp import Budget, Ending
from solvers.resilient.design import Tunnels
from solvers.resilient.milp.paths import new_model
from solvers.resilient.milp.sizing import sizing_for
from solvers.resilient.milp.tunnels import TunnelBlock
from solvers.resilient.routing.built import BuiltNetwork
from solvers.resilient.routing.scenarios import ROUNDING
from solvers.resilient.routing.single import SingleScenario, named_tunnels


def route_exactly(built: BuiltNetwork, single: SingleScenario, budget: Budget) -> tuple[bool, Tunnels | None]:
    """Whether it is proven that the due demands do not fit, and their tunnels if the solver found any."""
    indexed, model = built.indexed, new_model()
    demands, up = list(compress(indexed.demands, single.due)), single.up.nonzero()[0]
    # Routing stays just below the verifier's limits, which a proof must not count on.
    rooms = (single.edges["capacity"] * (1 + 1.01 * ROUNDING)).tolist()
    in_service = {indexed.links[n]: [(rooms[n], 1)] for n in up}
    block = TunnelBlock(
        model, in_service, demands, sizing_for(demands, [rooms[n] for n in up], built.instance.zq)
    )
    pinned = named_tunnels(indexed, built.nominal, single.pinned & single.due)
    for demand in demands:
        on, limit = (
            block.flows[demand.id].on,
            single.graph.max_km[int(single.failed), indexed.demand_number[demand.id]],
        )
        for link in pinned.get(demand.id, ()):
            model.rows.add(quicksum(on[link]) == 1)
        if limit < math.inf:
            km = (built.links.km[indexed.link_number[link]].item() * each for link in on for each in on[link])
            if not isinstance(length := quicksum(km), int | float):
                model.rows.add(length <= limit.item() * (1 + 1.01 * ROUNDING))
    model.nothing = Objective(expr=0)
    solution = solve_model(model, budget)
    return solution.ending is Ending.INFEASIBLE, None if solution.values is None else {
        **block.tunnels(),
        **pinned,
    }
