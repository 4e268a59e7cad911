"""Whether whole tunnels fit, by an exact model."""

from __future__ import annotations

from itertools import compress

from pyomo.core import Objective

from solvers.core.formulation import solve_model
from solvers.core.milp import Budget, Ending
from solvers.resilient.common.path_model import new_model
from solvers.resilient.common.sizing import sizing_for
from solvers.resilient.common.tunnel_model import TunnelBlock
from solvers.resilient.design import Tunnels
from solvers.resilient.whatif.built import BuiltNetwork
from solvers.resilient.whatif.kernels import DOWN, Routing


def route_exactly(built: BuiltNetwork, routing: Routing, budget: Budget) -> tuple[bool, Tunnels | None]:
    """Whether it is proven that the due demands do not fit, and their tunnels if the solver found any."""
    model, demands = new_model(), list(compress(built.demands, routing.due))
    up = list(compress(zip(built.links, built.technologies, strict=True), routing.links["capacity"] != DOWN))
    sizing = sizing_for(demands, built.technologies, built.instance.zq)
    block = TunnelBlock(model, {link: {technology: 1} for link, technology in up}, demands, sizing)
    model.nothing = Objective(expr=0)
    solution = solve_model(model, budget)
    return solution.ending is Ending.INFEASIBLE, None if solution.values is None else block.tunnels()
