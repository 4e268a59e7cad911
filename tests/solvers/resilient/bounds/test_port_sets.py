import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.parts import parts
from solvers.resilient.bounds.capacities import additive
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.port_sets import PortSets
from solvers.resilient.bounds.router_cuts import Columns
from solvers.resilient.complete.task import quick_design
from solvers.resilient.instance import Technology
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.plan import links_of, plan_of
from tests.solvers.resilient.bounds.test_bounds_hold import proven
from tests.solvers.resilient.brute_force import optimum
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.operator_rules import with_rules
from tests.solvers.resilient.tiny import sketch, small_instance


def set_price(counts, sizes, need, prices, levels):
    """From the definitions, for counts [fibre, technology] at router 0."""
    held = counts @ sizes
    if held.sum() - held.max() < need:
        return np.inf
    total = 0.0
    for fibre, technology in zip(*counts.nonzero(), strict=True):
        others = held - sizes[technology] * (np.arange(len(held)) == fibre)
        load, room = np.clip([need - others.sum() + others.max(), others.sum() - need], 0, levels)
        labels = prices.load[0, technology, load] + prices.room[0, technology, room]
        total += counts[fibre, technology] * (prices.fibre[0, fibre, technology] + labels)
    return total


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(2, 3))
def test_the_cheapest_set_is_that_of_brute_force(seed, need, large):
    sizes, rng = np.array([1, large]), np.random.default_rng(seed)
    technologies = [Technology(f"T{size}", size, 1, size) for size in sizes.tolist()]
    star = sketch({"AB": 1, "AC": 1, "AD": 1, "BC": 1, "CD": 1}, {"AB": need}, technologies=technologies)
    arrays = arrays_of(replace(star, routing="igp"))
    ports = PortSets(arrays, Layer(arrays, np.arange(4), 4, 0))
    duals = rng.random(len(ports.needs)) * (rng.random(len(ports.needs)) < 0.6) * 3
    duals[ports.fibre_rows] = rng.uniform(1, 2, ports.fibre_rows.shape) * sizes
    prices = ports.prices(duals)
    prices.room[:, 0] -= prices.room[:, 0, 1:2]  # rows past a port's size are empty, and have no price
    prices.room[:, 0, 1:] = 0.0
    least, _ = ports.cheapest(prices, Effort(Allowance()))
    choices = np.array(list(product(range(5), range(3), repeat=3))).reshape(-1, 3, 2)
    assert least[0] == pytest.approx(min(set_price(each, sizes, need, prices, large) for each in choices))


def four_routers(seed):
    rng, pairs = random.Random(seed), ["".join(pair) for pair in combinations("ABCD", 2)]
    technologies = [Technology("small", 10, 0.1, 10), Technology("large", 20, 0.15, 15)]
    demands = {pair: rng.randint(1, 7) for pair in pairs}
    return sketch(dict.fromkeys(["AB", "BC", "CD", "AD"], 1), demands, pairs, technologies=technologies)


@pytest.mark.parametrize("seed", range(3))
def test_a_mesh_with_ports_stays_below_the_optimum(seed):
    instance = four_routers(seed)
    assert 0.8 * optimum(instance) < proven(LightpathBound(), instance) <= optimum(instance) * (1 + 1e-6)


def test_routers_with_full_ports_cannot_be_each_others_neighbours(monkeypatch):
    pairs = ["".join(pair) for pair in combinations("ABCDEFGH", 2)]
    technologies = [Technology("T", 7, 0, 2)]
    instance = sketch(dict.fromkeys(pairs, 1), dict.fromkeys(pairs, 1), pairs, technologies=technologies)
    bound = proven(LightpathBound(), instance)
    monkeypatch.setattr(PortSets, "_slacks", lambda *_: np.ones((len(pairs), 2), dtype=np.int64))
    assert bound > 1.05 * proven(LightpathBound(), instance)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.booleans())
def test_a_designs_ports_earn_at_least_the_cheapest_sets(seed, has_rules):
    instance = small_instance(seed, most_candidates=12)
    instance = with_rules(instance, seed) if has_rules else instance
    assume(parts(instance) and (design := quick_design(instance, None)))
    indexed = Indexed(instance)
    arrays, rng = additive(flatten(indexed)), np.random.default_rng(seed)
    links = links_of(arrays, plan_of(indexed, arrays, design, True))
    routers, bought = len(arrays.mesh.site), np.flatnonzero(links.technology >= 0)
    ports = PortSets(arrays, Layer(arrays, np.arange(routers), routers, 0))
    uses = [
        np.isin(np.arange(len(arrays.plant.km)), links.fibres[each, : links.hops[each]]) for each in bought
    ]
    uses, technology = (
        np.array(uses, dtype=bool).reshape(len(bought), len(arrays.plant.km)),
        links.technology[bought],
    )
    for _ in range(5):
        duals = rng.random(len(ports.needs)) * (rng.random(len(ports.needs)) < rng.random())
        duals[ports.fibre_rows] *= rng.random() < 0.5
        prices = ports.prices(duals)
        earned, loads = ports.best_loads(prices)
        entries = ports.link_entries(Columns(bought, technology, uses, loads[bought, technology]))
        at_fibres = entries[:, ports.fibre_rows.ravel()] @ duals[ports.fibre_rows].ravel()
        least, _ = ports.cheapest(prices, Effort(Allowance()))
        assert least.sum() <= at_fibres.sum() + earned[bought, technology].sum() + 1e-9
