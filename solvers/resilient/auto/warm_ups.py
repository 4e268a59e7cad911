"""Each function compiles or loads the kernels of one part of `auto`. They can run side by side."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.compiled import new_random
from solvers.resilient.bounds.hulls import violated_facet
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.packings import Packings, Tuning
from solvers.resilient.complete.task import quick_design
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.checker import new_checker, try_refuser_first
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.relief import relief
from solvers.resilient.routing.stable import check_stable
from solvers.resilient.routing.survival import check, keep
from solvers.resilient.routing.tidy import tidy
from solvers.resilient.routing.triangle import TRIANGLE
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.starts import along_fibres
from solvers.resilient.search.steps import mark_routed, new_stepper, note_routing


def router() -> None:
    if design := quick_design(TRIANGLE, None):
        tidy(TRIANGLE, design, Effort(Allowance(0.01, True)))
    arrays = flatten(Indexed(TRIANGLE))
    checker = new_checker(arrays, new_random(0))
    check(arrays, checker, no_links(arrays), 0, np.inf)
    keep(checker)
    try_refuser_first(checker)
    relief(checker, arrays.mesh.ends)


def stable() -> None:
    arrays = flatten(Indexed(replace(TRIANGLE, routing="stable")))
    check_stable(arrays, new_checker(arrays, new_random(0)), no_links(arrays), 0, np.inf)


def search() -> None:
    arrays = flatten(Indexed(TRIANGLE))
    annealer = Annealer(arrays, Settings(), 0.0, 0)
    state = annealer.state
    state.move_to(along_fibres(arrays))
    cut = state.learn(np.eye(3)[0], 0.0)
    state.activate(cut)
    state.raise_need(cut, 0.0)
    state.buy(np.ones(3), 0.0, 1.0, 0)
    state.rearrange()
    state.lower_unmet_needs()
    state.forget_guesses()
    annealer.step(1.0, strict=False)
    stepper = new_stepper(arrays)
    mark_routed(stepper, state.walker)
    note_routing(stepper, state.walker, True)


def bounds() -> None:
    arrays = flatten(Indexed(TRIANGLE))
    LightpathBound().improve(arrays, np.inf, Effort(Allowance(0.1, True)), 0)
    packings = Packings(arrays, Layer(arrays, arrays.mesh.site, 3, 0), Tuning())
    packings.violated(np.ones((3, 2)), Effort(Allowance(0.0)))
    violated_facet(np.zeros((2, 1)), (1,), 1)
