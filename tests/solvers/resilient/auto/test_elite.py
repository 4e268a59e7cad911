from dataclasses import replace

import numpy as np
import pytest

from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.resilient.auto.elite import Elite, Member
from solvers.resilient.auto.method import solve
from solvers.resilient.auto.options import AutoOptions
from solvers.resilient.instance import Technology
from solvers.resilient.routing.links import UNBUILT
from solvers.resilient.search.recombination import recombine
from tests.solvers.resilient.numbered import arrays_of, lightpath, random_links
from tests.solvers.resilient.tiny import ring_instance

RING = replace(
    ring_instance(10, 1), technologies=(Technology("S", 9, 1.0, 3.0), Technology("L", 20, 1.7, 5.0))
)


def member(cost, links):
    return Member(cost, frozenset((link, 0) for link in links), b"")


def test_of_designs_that_are_alike_only_the_cheapest_stays():
    elite = Elite()
    for each in member(5, range(20)), member(9, range(50, 70)), member(4, range(1, 21)), member(6, range(20)):
        elite.offer(each)
    assert [each.cost for each in elite.members] == [4, 9]
    for number in range(20):
        elite.offer(member(10 + number, [100 + number]))
    assert [each.cost for each in elite.members] == [4, 9, 10, 11, 12, 13, 14, 15]


@pytest.mark.parametrize("seed", range(5))
def test_a_child_takes_a_region_in_which_the_second_parent_is_cheaper(seed):
    arrays = arrays_of(RING)
    first, second = random_links(arrays, 0, share=1), random_links(arrays, 0, share=1)
    region = np.isin(arrays.mesh.ends, [2, 3, 4]).all(axis=1)
    second.technology[region] = UNBUILT
    first.technology[np.isin(arrays.mesh.ends, [7, 8, 9]).all(axis=1)] = UNBUILT
    child = recombine(arrays, first, second, np.random.default_rng(seed))
    assert (child.technology == np.minimum(first.technology, second.technology)).all()
    assert all(lightpath(child, link) == lightpath(first, link) for link in range(len(region)))


@pytest.mark.parametrize("routing", ["free", "stable", "igp"])
def test_a_run_that_starts_from_a_design_is_no_dearer(routing):
    instance = replace(
        RING, routing=routing, technologies=(*RING.technologies, Technology("XL", 60, 4.0, 9.0))
    )
    good = solve(instance, Options(work_limit=0.6), SerialRunner()).design
    again = solve(instance, AutoOptions(work_limit=0.1, seed=1, start=replace(good, cost=1)), SerialRunner())
    assert again.course[0].cost == good.cost
    assert again.cost <= good.cost
