"""Trials under an operator's rules, and of designs that need not be valid."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from solvers.core.runner import SerialRunner
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import ExistingLink, RiskGroup, Utilisation
from solvers.resilient.routing.growth import grown
from solvers.resilient.verifier import scenario_states
from solvers.resilient.whatif.findings import Trial, Verdict
from solvers.resilient.whatif.judging import judge
from solvers.resilient.whatif.study import try_design
from solvers.resilient.whatif.trials import scenario_of
from tests.solvers.resilient.brute_force import cheapest_design, simple_paths
from tests.solvers.resilient.operator_rules import with_rules
from tests.solvers.resilient.tiny import sketch, small_instance


def some_routing_fits(instance, design, trial):
    """By asking the verifier about every choice of tunnels."""
    instance, scenario = grown(instance, trial.growth), scenario_of(instance, trial)
    links = [
        each for each in (*instance.candidates, *instance.existing) if each.id in {x.id for x in design.links}
    ]
    demands = [demand for demand in instance.demands if demand.has_traffic]
    ways = [
        [tuple(link.id for link in path) for path in simple_paths(links, d.a, d.b)] or [()] for d in demands
    ]
    for tunnels in product(*ways):
        moved = {scenario.name: dict(zip((demand.id for demand in demands), tunnels, strict=True))}
        if not next(scenario_states(instance, replace(design, failures=moved), [scenario])).faults:
            return True
    return False


@pytest.mark.parametrize("routing", ["free", "stable"])
def test_verdicts_agree_with_every_routing(routing):
    verdicts = Counter()
    for seed in range(45):
        instance = with_rules(small_instance(seed), seed, routing=routing)
        if (design := cheapest_design(instance)) is None or not design.links:
            continue
        for scenario, growth in product(instance.scenarios[1:][-3:], (1, 1.4)):
            trial = Trial((scenario.failure,), growth=growth)
            (finding,) = judge(instance, design, [trial], 600, detailed=True)
            fits = some_routing_fits(instance, design, trial)
            assert finding.verdict is (Verdict.FITS if fits else Verdict.PROVEN_NOT_TO_FIT), (seed, trial)
            verdicts[fits] += 1
    assert min(verdicts[True], verdicts[False]) > 10


def square_in_service(routing, **fields):
    keys = ["AB", "BC", "CD", "AD"]
    existing = tuple(ExistingLink(key, *key, 10, (f"F{key}",)) for key in keys)
    instance = sketch(
        dict.fromkeys(keys, 1), {"AC": 8, "AB": 1}, existing=existing, routing=routing, **fields
    )
    return instance, Design(0, tuple(Link(key, None, (f"F{key}",), 1) for key in keys), {}, {})


def ask(instance, design, **trial):
    return try_design(instance, design, Trial(**trial), SerialRunner(), must_be_valid=False, detailed=True)


@pytest.mark.parametrize("routing", ["free", "stable", "igp"])
def test_the_links_in_service_are_tried_with_no_tunnels(routing):
    findings = ask(*square_in_service(routing))
    assert {each.verdict for each in findings.trials} == {Verdict.FITS}
    assert findings.headroom.fits_up_to == 1.111
    assert set(findings.nominal) == (set() if routing == "igp" else {"DAC", "DAB"})


def test_shortest_paths_name_what_they_overload():
    instance, design = square_in_service("igp", max_utilisation=Utilisation(0.6, 0.85))
    found = {each.trial.name: each for each in ask(instance, design).trials}
    assert found["nominal"].verdict is Verdict.FITS
    assert found["nominal"].loads == {"AB": 5, "BC": 4, "CD": 4, "AD": 4}
    assert found["FCD"].verdict is Verdict.PROVEN_NOT_TO_FIT
    assert (found["FCD"].bottlenecks, found["FCD"].lost) == (("AB",), pytest.approx(0.5))
    assert found["FCD"].reason == "too full: AB at 90.0%"
    assert ask(instance, design).headroom.fits_up_to == 0.944


@pytest.mark.parametrize("routing", ["free", "igp"])
def test_a_router_that_is_down_excuses_its_traffic_and_a_double_cut_does_not(routing):
    instance, design = square_in_service(routing, risk_groups=(RiskGroup("router B", (), ("B",)),))
    (dead,) = ask(instance, design, cuts=("router B",)).trials
    assert (dead.verdict, dead.excused, set(dead.links_down)) == (Verdict.FITS, 1, {"AB", "BC"})
    (parted,) = ask(instance, design, cuts=("FBC", "FCD")).trials
    assert (parted.verdict, parted.lost_demands, parted.lost) == (Verdict.PROVEN_NOT_TO_FIT, ("DAC",), 8)


def test_working_tunnels_of_our_own_choice_prove_nothing():
    instance, design = square_in_service("stable")
    findings = ask(grown(instance, 2), design)
    found = {each.trial.name: each.verdict for each in findings.trials}
    assert found.pop("nominal") is Verdict.PROVEN_NOT_TO_FIT
    assert set(found.values()) == {Verdict.NO_ROUTING_FOUND}
    assert findings.headroom.fits_up_to == 0.555
