from dataclasses import replace

import pytest

from pipeline.problems.resilient.problem import ResilientProblem
from solvers.resilient.instance import Demand, Technology, Utilisation
from tests.pipeline.report.operator_case import operator_design, operator_instance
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


def test_rows_and_details_tell_what_becomes_of_the_links_in_service():
    operator = operator_instance("igp")
    plan = operator_design(operator)
    rows = {row["link"]: row for row in problem.link_rows(operator, plan)}
    told = [
        tuple(rows[name][key] for key in ("action", "metric", "channels")) for name in ("IP1", "IP3", "IP4")
    ]
    assert told == [("upgraded", 300, 3), ("kept", 400, 0), ("retired", None, 0)]
    details = problem.details(operator, plan)
    assert [(row["failure"], row["demands"]) for row in details["unprotected"]] == [("VP", ["island"])]
    assert "20 Gbit/s committed" in details["remarks"][-1]


def test_refitting_counts_the_ceilings_the_links_in_service_and_the_channels():
    operator = operator_instance()
    plan = operator_design(operator)

    def upgrade(**changes):
        return problem.adapt(replace(operator, **changes), plan).links[0].technology

    # IP1 has 100G in service, and carries 180G with nothing cut and 200G at worst.
    assert upgrade() == "3x100G"
    assert upgrade(max_utilisation=Utilisation()) == "100G"
    assert upgrade(existing=(replace(operator.existing[0], capacity=3e5), *operator.existing[1:])) is None
    narrow = (replace(operator.fibres[0], free_channels=1), *operator.fibres[1:])
    assert (
        upgrade(fibres=narrow, technologies=(*operator.technologies, Technology("dear", 4e5, 99, 1e5)))
        == "dear"
    )
    assert problem.adapt(replace(operator, fibres=narrow), plan) is None


def test_a_design_is_refitted_to_shortest_paths_and_keeps_what_is_free_to_keep():
    operator = operator_instance()
    plan = operator_design(operator)
    assert problem.adapt(operator_instance("igp"), plan).links[2].metric == 400
    unleased = replace(operator, fibres=tuple(replace(each, use_cost=0) for each in operator.fibres))
    assert problem.adapt(unleased, plan).links[-1].id == "IP4"
