"""Whether whole tunnels fit, by an exact model."""

from __future__ import annotations

from itertools import compress

from pyomo.core import Objective

from solvers.core.formulation import solve_model
from solvers.core.milp import Budget, Ending
from solvers.resilient.design import Tunnels
from solvers.resilient.milp.paths import new_model
from solvers.resilient.milp.sizing import sizing_for
from solvers.resilient.milp.tunnels import TunnelBlock
from solvers.resilient.routing.scenarios import ROUNDING
from solvers.resilient.routing.single import SingleScenario
from solvers.resilient.whatif.built import BuiltNetwork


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
    model.nothing = Objective(expr=0)
    solution = solve_model(model, budget)
    return solution.ending is Ending.INFEASIBLE, None if solution.values is None else block.tunnels()
