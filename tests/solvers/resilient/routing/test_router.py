from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from solvers.core.compiled import new_random
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.checker import new_checker
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.lightpaths import find_lightpath, new_pathfinder
from solvers.resilient.routing.links import no_links
from solvers.resilient.routing.negotiation import CUT, FITS, THRIFTY
from solvers.resilient.routing.plan import take_plan, to_design
from solvers.resilient.routing.scenarios import due
from solvers.resilient.routing.single import NO_OVERLOADS, SingleScenario
from solvers.resilient.routing.survival import check, keep
from solvers.resilient.verifier import verify
from tests.solvers.resilient.numbered import (
    across,
    arrays_of,
    demands_counted,
    lightpath,
    random_links,
    seeds,
    with_traffic,
)
from tests.solvers.resilient.tiny import ring_instance, sketch, tiny_instance


@given(with_traffic)
def test_the_tables_say_what_the_scenarios_do(instance):
    indexed, table = Indexed(instance), arrays_of(instance).scenarios
    for number, scenario in enumerate(instance.scenarios):
        assert np.flatnonzero(table.due[table.due_row[number]]).tolist() == demands_counted(
            instance, scenario
        )
        for fibre, place in indexed.fibre_number.items():
            failing = table.failing[table.start[place] : table.start[place + 1]]
            assert (number in failing) == (fibre in scenario.fibres)
    dead = Scenario("router", frozenset(), frozenset([indexed.demands[0].a]))
    assert np.flatnonzero(due(indexed, dead)).tolist() == demands_counted(instance, dead)


@given(with_traffic, seeds)
def test_a_lightpath_is_the_shortest_under_its_tolls(instance, seed):
    arrays, random = arrays_of(instance), np.random.default_rng(seed)
    plant, finder, found = arrays.plant, new_pathfinder(arrays.plant), no_links(arrays, 1)
    finder.toll[:] = random.integers(0, 9, len(plant.km))
    graph = nx.MultiGraph(
        (a, b, {"weight": km}) for (a, b), km in zip(plant.ends, plant.km + finder.toll, strict=True)
    )
    a, b = random.integers(len(plant.distance), size=2).tolist()
    cost, fibres = find_lightpath(plant, finder, a, b, 0.0, found, 0), lightpath(found, 0)
    assert cost == nx.dijkstra_path_length(graph, a, b) == (plant.km + finder.toll)[fibres].sum()
    assert found.km[0] == plant.km[fibres].sum()


def test_every_verdict_of_a_check_holds_as_the_links_change():
    verdicts = Counter()
    for seed in range(150):
        instance = tiny_instance(seed)
        if not Indexed(instance).demands:
            continue
        instance = replace(
            instance, technologies=tuple(replace(t, reach_km=None) for t in instance.technologies)
        )
        arrays = arrays_of(instance)
        checker = new_checker(arrays, new_random(seed))
        for change in range(8):
            links = random_links(arrays, seed + change, share=0.95)
            verdict = check(arrays, checker, links, 0, np.inf)
            verdicts[verdict] += 1
            if verdict == FITS:
                keep(checker)
                assert (
                    verify(instance, to_design(Indexed(instance), take_plan(arrays, links, checker.stored)))
                    == []
                )
            elif verdict == CUT:
                obstacle, scenario = (
                    checker.routing.obstacle,
                    instance.scenarios[checker.order[checker.state.passed]],
                )
                volume, capacities = across(
                    instance, arrays, links, scenario, obstacle.cuts.inside, obstacle.state.least
                )
                assert volume > sum(capacities)
    assert min(verdicts[FITS], verdicts[CUT]) > 50


def single_scenario(instance, seed=0):
    arrays = arrays_of(instance)
    everything = np.ones(len(instance.candidates), bool), np.ones(len(arrays.traffic.ends), bool)
    single = SingleScenario(arrays, random_links(arrays, seed, share=1), *everything)
    single.lay(single.rows())
    return arrays, single


@settings(max_examples=60)
@given(with_traffic, seeds)
def test_loads_are_those_of_the_tunnels_and_shedding_ends_every_overload(instance, seed):
    arrays, single = single_scenario(instance, seed)
    traffic = arrays.traffic
    single.route(np.arange(len(traffic.ends)), THRIFTY)
    for step in (lambda: None, lambda: single.negotiate(THRIFTY._replace(rounds=5, churn=0.3)), single.shed):
        step()
        for link, edge in enumerate(single.edges):
            on = [demand for demand, row in enumerate(single.rows()) if link in row[1 : 1 + row[0]]]
            load = traffic.committed[on].sum() + instance.zq(traffic.excess[on].sum())
            assert edge["capacity"] - edge["spare"] == pytest.approx(load, abs=1e-9)
    assert single.edges["spare"].min() >= 0


def test_a_tunnel_follows_the_tolls_and_avoids_a_full_link():
    _, single = single_scenario(sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB1": 6, "AB2": 5}))
    single.route(np.arange(2), NO_OVERLOADS)
    assert single.rows()[:, 0].tolist() == [1, 2]
    single.tolls = np.array([1.5, 0, 0])
    single.route(np.flatnonzero(single.lay(0 * single.rows())), NO_OVERLOADS)
    assert single.rows()[:, 0].tolist() == [2, 1]


def test_negotiation_packs_what_a_greedy_order_cannot():
    demands = {f"AB{number}": size for number, size in enumerate([5, 4, 3, 3, 3, 2])}
    _, single = single_scenario(sketch({"AB1": 1, "AB2": 1}, demands, ["AB1", "AB2"]))
    single.tolls = np.array([0.0, 1.0])
    single.route(np.arange(6), NO_OVERLOADS)
    left_over = np.flatnonzero(single.lay(single.rows()))
    assert left_over.size
    single.route(left_over, THRIFTY)
    assert single.negotiate(THRIFTY._replace(rounds=200, churn=0.2))
    assert single.edges["committed"].tolist() == [10, 10]


def test_the_tight_cut_of_a_ring_halves_it():
    ring = [(f"v{number}", f"v{(number + 1) % 8}") for number in range(8)]
    _, single = single_scenario(ring_instance(8, 7, ring))
    side = single.tight_cut(0)
    assert side.sum() == 4
    assert side[0] != side[1]
