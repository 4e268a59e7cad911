"""Each function compiles or loads some of the kernels of `auto`. They can run side by side."""

from __future__ import annotations

import numpy as np

from solvers.core.allowance import Allowance
from solvers.modular.arrays import Arrays
from solvers.modular.auto.annealing.task import improve_by_annealing
from solvers.modular.auto.branching import Gains
from solvers.modular.auto.ladders import fibre_ladders, link_ladders
from solvers.modular.auto.sizing.separation import learn_metric
from solvers.modular.auto.sizing.state import new_sizing
from solvers.modular.auto.sizing.walk import walk
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module
from solvers.modular.lengths import Lengths
from solvers.modular.plan import complete
from solvers.resilient.instance import Site


def _pair() -> Arrays:
    offer = (Module("module", 1.0, 1.0),)
    fibres = tuple(Fibre(name, "A", "B", 1.0, offer) for name in "FG")
    link, demand = Link("L", "A", "B", offer), Demand("D", "A", "B", 1.0)
    return Arrays(Instance("pair", "modules", (Site("A"), Site("B")), fibres, (link,), (demand,)))


def annealing() -> None:
    """With the searches for routes, which all jobs use."""
    lengths = Lengths((arrays := _pair()).fibres)
    lengths(np.ones(2))
    lengths.of_paths(np.ones((1, 2)))
    improve_by_annealing(arrays, Knowledge(Gains.unknown(0), complete(arrays)), Allowance(1e-9, True), 0)


def sizing() -> None:
    state = new_sizing(arrays := _pair(), link_ladders(arrays) + fibre_ladders(arrays), np.ones(3), 0)
    walk(state, 0)
    learn_metric(state, state.over_links, 0)
