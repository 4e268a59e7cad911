"""The annealing on sizes alone."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.core.allowance import Allowance, Effort
from solvers.core.result import Status
from solvers.modular.arrays import Arrays
from solvers.modular.auto.sizing.task import _Annealing, all_may_split
from solvers.modular.instance import Demand
from solvers.modular.plan import complete, design_of
from solvers.modular.verifier import verify
from tests.solvers.modular.tiny import solve, tiny_instance, with_spur


def annealed(instance, seed=0):
    annealing = _Annealing(arrays := Arrays(instance), complete(arrays), seed)
    return annealing, annealing.run(Effort(Allowance(0.3, counted=True)))


@pytest.mark.parametrize(("seed", "one_module"), [(0, "none"), (1, "none"), (2, "both"), (3, "links")])
def test_it_finds_the_optimum_and_no_inequality_cuts_that_off(seed, one_module):
    instance = with_spur(tiny_instance(seed, "modules", "none", "split", size=6, one_module=one_module))
    best, (annealing, plan), arrays = solve("arc", instance), annealed(instance), Arrays(instance)
    assert best.status is Status.OPTIMAL
    assert not verify(instance, design_of(arrays, plan))
    assert plan.cost == pytest.approx(best.cost)
    held = np.append(arrays.links.capacities(plan.link_counts), arrays.fibres.capacities(plan.fibre_counts))
    assert annealing._sizing.state.count > 2
    assert (held @ annealing._sizing.coefficients >= annealing._sizing.need - 1e-3).all()


def test_traffic_in_separate_groups_needs_no_link_between_them():
    instance = tiny_instance(0, "modules", "none", "split", size=6)
    instance = replace(instance, demands=(Demand("D", "A", "B", 5.0), Demand("E", "D", "E", 5.0)))
    assert annealed(instance)[1].cost == pytest.approx(solve("arc", instance).cost)


def test_counted_work_repeats():
    instance = tiny_instance(4, "modules", "none", "split", size=8)
    (first, _), (second, _) = annealed(instance), annealed(instance)
    assert (first._sizing.need == second._sizing.need).all()


def test_it_is_used_only_where_the_inequalities_are_all_that_a_design_must_meet():
    assert all_may_split(Arrays(tiny_instance(0, "modules", "none", "split")))
    for kind in ("modules none whole", "modules logical split", "modules half split", "ethernet none split"):
        assert not all_may_split(Arrays(tiny_instance(0, *kind.split())))
