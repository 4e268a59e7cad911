from dataclasses import replace

import pytest

from pipeline.problems.resilient.problem import ResilientProblem
from solvers.resilient.instance import Demand, Technology
from tests.pipeline.triangle import DESIGN, INSTANCE

problem = ResilientProblem()
instance, design = problem.parse_instance(INSTANCE), problem.parse_design(DESIGN)


def test_a_links_row_has_its_worst_load_and_the_failure_behind_it():
    rows = problem.link_rows(instance, design)
    assert [row["worst_failure"] for row in rows] == ["nominal", "F0", "F0"]
    assert [row["worst_load"] for row in rows] == pytest.approx([3000 + instance.zq(20000)] * 3)
    assert sum(row["cost"] for row in rows) == design.cost


def test_a_neighbours_design_is_refitted_to_this_catalogue():
    catalogue = (
        Technology("short", 5000, 1, reach_km=105),
        Technology("long", 5000, 2),
        Technology("thin", 10, 0),
    )
    fitted = problem.adapt(replace(instance, technologies=catalogue), design)
    assert [link.technology for link in fitted.links] == ["short", "long", "long"]
    assert fitted.cost == 100 + 2 * 250


@pytest.mark.parametrize(
    "change",
    [
        {"demands": (Demand("D0", "A", "B", 10001),)},
        {"demands": (Demand("D0", "A", "C", 1),)},
        {"demands": (*instance.demands, Demand("D1", "B", "C", 1))},
        {"candidates": instance.candidates[:2]},
        {"fibres": instance.fibres[:2]},
    ],
)
def test_a_design_that_does_not_fit_is_not_adopted(change):
    assert problem.adapt(replace(instance, **change), design) is None
