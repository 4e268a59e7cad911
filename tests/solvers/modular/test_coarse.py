"""The parts of `auto` for instances on which an edge needs few modules."""

import itertools
from dataclasses import replace

import pytest

from solvers.core.allowance import Allowance, Effort
from solvers.core.result import Status
from solvers.modular.arrays import Arrays
from solvers.modular.auto.annealing.task import improve_by_annealing
from solvers.modular.auto.branching import Gains
from solvers.modular.auto.cut_master import CutMaster
from solvers.modular.auto.cutsets import Separator
from solvers.modular.auto.one_layer import bound_layer
from solvers.modular.auto.workshop import Knowledge
from solvers.modular.equipment import Equipment
from solvers.modular.instance import Demand
from solvers.modular.plan import complete, design_of
from solvers.modular.verifier import verify
from tests.solvers.modular.tiny import MODELS, PROTECTIONS, solve, tiny_instance, with_spur

KINDS = list(itertools.product(MODELS, PROTECTIONS, ("whole", "split")))
NOTHING = Knowledge(Gains.unknown(0))


def layer_bounds(instance):
    arrays = Arrays(instance)
    return sum(bound_layer(arrays, NOTHING, fibres, Allowance(), 0).bound for fibres in (True, False))


@pytest.mark.parametrize("kind", KINDS[::3] + KINDS[1::7], ids="-".join)
def test_the_layers_bounds_and_the_annealing_enclose_the_optimum(kind):
    instance = with_spur(tiny_instance(7, *kind, size=4, excuse_severed=True))
    instance = replace(instance, wavelengths=40) if kind[0] == "dwdm" else instance
    best, arrays = solve("auto", instance), Arrays(instance)
    assert best.status is Status.OPTIMAL
    assert 0.5 * best.cost < layer_bounds(instance) <= best.cost * (1 + 1e-6)
    start = replace(NOTHING, plan=complete(arrays))
    plan = improve_by_annealing(arrays, start, Allowance(0.02, counted=True), 0).plan
    assert not verify(instance, design_of(arrays, plan))
    assert best.cost * (1 - 1e-6) <= plan.cost <= 1.25 * best.cost


def test_with_little_traffic_both_layers_are_proven_to_be_trees():
    instance = tiny_instance(0, "modules", "none", "split", size=8)
    everywhere = tuple(Demand(site.id, "A", site.id, 0.1) for site in instance.sites[1:])
    instance = replace(instance, links=instance.links[:8], fibres=instance.fibres[:8], demands=everywhere)
    prices = [[edge.modules[0].cost for edge in ring] for ring in (instance.links, instance.fibres)]
    assert layer_bounds(instance) == pytest.approx(sum(sum(ring) - max(ring) for ring in prices))


@pytest.mark.parametrize("seed", range(3))
def test_branching_on_the_cuts_raises_their_bound_but_not_past_the_optimum(seed):
    instance = tiny_instance(seed, "modules", "none", "split", size=5)
    arrays, effort = Arrays(instance), Effort(Allowance())
    equipment = Equipment(arrays)
    cuts = CutMaster(equipment.master, Separator(equipment, 0), 0)
    assert 0 < cuts.tighten(effort) < cuts.branch(effort) <= solve("auto", instance).cost * (1 + 1e-6)
