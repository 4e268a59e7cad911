"""The exact methods under an operator's rules."""

import json
from dataclasses import replace

import pytest

from pipeline.documents import load_document
from pipeline.problem import problem_named
from solvers.core.method import Options
from solvers.core.milp import Budget
from solvers.core.result import Status
from solvers.core.runner import SerialRunner
from solvers.resilient.complete import CompleteOptions, model_size, solve
from solvers.resilient.complete.model import CompleteModel
from solvers.resilient.complete.task import solve_exactly
from solvers.resilient.instance import ExistingLink, Technology, Utilisation
from solvers.resilient.methods import METHODS
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.two_step import method as two_step
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import cheapest_design, optimum
from tests.solvers.resilient.operator_rules import RULES, with_rules
from tests.solvers.resilient.tiny import sketch, small_instance

TRIANGLE = {"AB": 1, "BC": 1, "AC": 1}
EACH_RULE = [(seed, [rule], "free") for number, rule in enumerate(RULES) for seed in (number, 10 + number)]
MIXES = [(seed, None, routing) for routing in ("free", "stable") for seed in range(20, 30)]


@pytest.mark.parametrize(("seed", "rules", "routing"), EACH_RULE + MIXES)
def test_the_model_agrees_with_brute_force_and_takes_its_design_as_a_start(seed, rules, routing):
    instance = with_rules(small_instance(seed), seed, rules, routing=routing)
    answer, best = solve_exactly(instance), cheapest_design(instance)
    assert answer.infeasible == (best is None)
    if best is None:
        return
    assert verify(instance, answer.design) == verify(instance, best) == []
    assert answer.design.cost == pytest.approx(best.cost)
    assert answer.lower_bound == pytest.approx(best.cost, rel=1e-5, abs=1e-5)
    complete = CompleteModel(Indexed(instance), Budget())
    complete.start_from(best)
    model = complete.model
    assert model.cost() == pytest.approx(best.cost)
    assert min(row.slack() for row in model.rows.values()) > -1e-9
    assert len(model.binaries) + len(model.fractions) <= model_size(instance)


@pytest.mark.parametrize("seed", range(20, 30))
def test_two_step_honours_the_rules_that_it_does_not_refuse(seed):
    instance = with_rules(small_instance(seed), seed)
    instance = replace(instance, fibres=tuple(replace(each, free_channels=None) for each in instance.fibres))
    assert set(instance.rules).isdisjoint(METHODS["two_step"].refuses)
    result = two_step.solve(instance, Options(time_limit=600), SerialRunner())
    if result.design is not None:
        assert verify(instance, result.design) == []
        assert result.cost >= optimum(instance) * (1 - 1e-9)


@pytest.mark.parametrize(("keep_cost", "kept"), [(0, {"E", "idle"}), (1, {"E", "idle"}), (1.1, {"idle"})])
def test_between_designs_of_equal_cost_the_one_that_keeps_more(keep_cost, kept):
    existing = (
        ExistingLink("E", "A", "B", 10, ("FAB",), keep_cost),
        ExistingLink("idle", "B", "C", 1, ("FBC",)),
    )
    design = solve_exactly(sketch(TRIANGLE, {"AB": 5}, existing=existing)).design
    assert {link.id for link in design.links} & {"E", "idle"} == kept
    assert design.cost == pytest.approx(2 + min(keep_cost, 1))


def test_links_in_service_need_no_technology_and_outlive_their_traffic():
    existing = tuple(ExistingLink(f"E{key}", *key, 10, (f"F{key}",)) for key in TRIANGLE)
    for traffic in (5, 0):
        instance = sketch(TRIANGLE, {"AB": traffic}, technologies=[], existing=existing)
        result = solve(instance, CompleteOptions(time_limit=600), SerialRunner())
        assert (result.status, result.cost, len(result.design.links)) == (Status.OPTIMAL, 0, 3)


def test_a_cheaper_technology_is_not_swapped_in_where_it_takes_more_channels():
    catalogue = [Technology("wide", 10, 1, channels=2), Technology("narrow", 10, 2)]
    instance = sketch(TRIANGLE, {"AB": 5}, technologies=catalogue)
    instance = replace(instance, fibres=(replace(instance.fibres[0], free_channels=1), *instance.fibres[1:]))
    design = solve_exactly(instance).design
    assert (verify(instance, design), design.cost) == ([], 4)


def test_stable_routing_pays_for_the_tunnels_that_it_may_not_repack():
    # Nominally 6, 4 + 3 and 4 + 3 on three links of 10. Two hold them only as 6 + 4 and 4 + 3 + 3.
    fibres, demands = (
        {"AB1": 1, "AB2": 1, "AB3": 1},
        {f"AB{n}": each for n, each in enumerate((6, 4, 4, 3, 3))},
    )
    catalogue = [Technology("small", 10, 0, 1), Technology("large", 13, 0, 2)]
    free = sketch(fibres, demands, list(fibres), catalogue, max_utilisation=Utilisation(0.7, 1.0))
    stable = replace(free, routing="stable")
    design = solve_exactly(stable).design
    assert verify(stable, design) == []
    assert solve_exactly(free).design.cost == optimum(free) < optimum(stable) == design.cost


def test_every_proven_reference_value(shared):
    references = json.loads((shared / "instances" / "reference.json").read_text())["rules/exact"]
    for name, reference in references.items():
        document = load_document(shared / "instances" / "rules" / "exact" / f"{name}.json")
        instance = problem_named("resilient").parse_instance(document)
        result = solve(instance, CompleteOptions(time_limit=600), SerialRunner())
        assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(reference["cost"])), name
    assert references
