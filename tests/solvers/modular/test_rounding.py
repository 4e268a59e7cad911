import itertools
import math
import random

import numpy as np
import pytest

from solvers.core.allowance import Allowance
from solvers.core.milp import Ending, Solution
from solvers.modular.arrays import Arrays
from solvers.modular.auto.branching import Gains
from solvers.modular.auto.workshop import Knowledge, Workshop
from solvers.modular.equipment import Equipment
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module
from solvers.modular.plan import complete, design_of
from solvers.modular.route_model import RouteModel
from solvers.modular.verifier import verify
from solvers.resilient.instance import Site


def dense_instance(seed, protection):
    """A full mesh, with wavelengths that are cheap beside strands."""
    chance, names = random.Random(seed), "ABCDEFG"
    pairs = list(itertools.combinations(names, 2))
    return Instance(
        "dense",
        "ethernet",
        tuple(map(Site, names)),
        tuple(Fibre(f"F{a}{b}", a, b, 50, (Module("s", 400, chance.randint(900, 1800)),)) for a, b in pairs),
        tuple(Link(f"L{a}{b}", a, b, (Module("w", 10, chance.randint(30, 60)),)) for a, b in pairs),
        tuple(Demand(f"D{a}{b}", a, b, chance.randint(100, 600)) for a, b in pairs),
        (),
        protection,
        "whole",
        wavelengths=40,
    )


@pytest.mark.parametrize("protection", ["half", "physical", "none"])
@pytest.mark.parametrize("seed", range(3))
def test_a_dive_becomes_a_design_though_the_solver_cannot_choose_the_counts(seed, protection, monkeypatch):
    search = RouteModel.search

    def only_lays_lightpaths(model, *args):
        if (model.lower < model.upper)[model.equipment.links].any():
            return Solution(Ending.STOPPED), None
        return search(model, *args)

    monkeypatch.setattr(RouteModel, "search", only_lays_lightpaths)
    arrays = Arrays(instance := dense_instance(seed, protection))
    start = complete(arrays)
    shop = Workshop(
        arrays, Knowledge(Gains.unknown(Equipment(arrays).size), start), Allowance(50, counted=True), seed
    )
    shop.model.keep_spare(0.5)
    leaf = shop.dive(shop.root, math.inf, np.random.default_rng(seed))
    shop.model.keep_spare(0.0)
    shop.settle(leaf)
    assert shop.cost < start.cost
    if protection == "half":  # elsewhere the dive may stray, and the solver's own try makes up for it
        assert shop.cost <= 1.03 * leaf.objective
    assert not verify(instance, design_of(arrays, shop.plan))
