"""Trials and headroom, against a search through every routing."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.errors import InputError
from solvers.core.milp import Budget
from solvers.core.runner import SerialRunner, TaskFailed
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import RiskGroup, Technology, Zq
from solvers.resilient.routing.built import BuiltNetwork
from solvers.resilient.routing.single import SingleScenario
from solvers.resilient.whatif.findings import Trial, Verdict
from solvers.resilient.whatif.judging import judge
from solvers.resilient.whatif.proofs import Prover
from solvers.resilient.whatif.study import try_design
from tests.solvers.resilient.brute_force import cheapest_design
from tests.solvers.resilient.tiny import sketch, tiny_instance

AMPLE = 600


def ask(instance, design, *cuts, sites=(), growth=1.0, pairs=False):
    return try_design(instance, design, Trial(cuts, sites, growth), SerialRunner(), pairs, AMPLE)


def along_fibres(instance):
    links = tuple(Link(f"L{fibre.id[1:]}", "T", (fibre.id,)) for fibre in instance.fibres)
    return Design(sum(fibre.km for fibre in instance.fibres), links, {}, {})


def triangle(demands, **more):
    instance = sketch({"AB": 1, "BC": 1, "AC": 1}, demands, **more)
    return instance, cheapest_design(instance)


def least_loss(instance, design, trial):
    """The least traffic that any routing loses, and the part of that which is excused."""
    cut = {f.id for f in instance.fibres if {f.a, f.b} & set(trial.sites)}
    cut = cut.union(*(s.fibres for s in instance.scenarios if s.failure in trial.cuts))
    plant = nx.Graph((f.a, f.b) for f in instance.fibres if f.id not in cut)
    plant.add_nodes_from(site.id for site in instance.sites)
    overlay = nx.MultiGraph()
    overlay.add_nodes_from(instance.site_of)
    ends = {candidate.id: (candidate.a, candidate.b) for candidate in instance.candidates}
    overlay.add_edges_from(
        (*ends[link.id], link.id, {}) for link in design.links if not cut & set(link.fibres)
    )
    capacity = {t.id: t.capacity * (1 + 1e-6) for t in instance.technologies}
    excused, choices = 0, []
    for demand in instance.demands:
        sites = instance.site_of[demand.a], instance.site_of[demand.b]
        if set(sites) & set(trial.sites) or (
            cut and instance.excuse_severed and not nx.has_path(plant, *sites)
        ):
            excused += demand.committed + demand.excess
        else:
            paths = [{key for *_, key in p} for p in nx.all_simple_edge_paths(overlay, demand.a, demand.b)]
            choices.append([(demand, path) for path in [None, *paths]])

    def fits(routing, link):
        riders = [demand for demand, path in routing if path and link.id in path]
        pooled = instance.zq(trial.growth * sum(demand.excess for demand in riders))
        return trial.growth * sum(demand.committed for demand in riders) + pooled <= capacity[link.technology]

    lost = min(
        sum(demand.committed + demand.excess for demand, path in routing if path is None)
        for routing in product(*choices)
        if all(fits(routing, link) for link in design.links)
    )
    return trial.growth * (lost + excused), trial.growth * excused


def designed_instances(seeds):
    cases = [(instance, cheapest_design(instance)) for instance in map(tiny_instance, seeds)]
    return [(instance, design) for instance, design in cases if design]


def test_verdicts_and_losses_agree_with_every_routing():
    verdicts, rng = Counter(), random.Random(0)
    for instance, design in designed_instances(range(70)):
        failures = [scenario.failure for scenario in instance.scenarios[1:]]
        for _ in range(5):
            sites = (rng.choice(instance.sites).id,) if rng.random() < 0.2 else ()
            cuts = tuple(rng.sample(failures, rng.choice([0, 0, 1, 1, 2])))
            trial = Trial(cuts, sites, rng.choice([0.7, 1, 1.2, 1.5, 2, 3]))
            (finding,) = judge(instance, design, [trial], AMPLE, detailed=True)
            lost, excused = least_loss(instance, design, trial)
            assert finding.excused == pytest.approx(excused)
            assert finding.lost_at_least - 1e-6 <= lost <= finding.lost + 1e-6
            assert finding.verdict is (Verdict.FITS if lost <= excused else Verdict.PROVEN_NOT_TO_FIT)
            verdicts[finding.verdict] += 1
    assert min(verdicts[Verdict.FITS], verdicts[Verdict.PROVEN_NOT_TO_FIT]) > 30


def test_headroom_is_exact_on_tiny_instances():
    limited = 0
    for instance, design in designed_instances(range(16)):
        headroom = ask(instance, design).headroom
        assert headroom.fits_up_to >= 1
        for scenario in instance.scenarios:
            cuts = (scenario.failure,) if scenario.failure else ()
            lost, excused = least_loss(instance, design, Trial(cuts, growth=headroom.fits_up_to))
            assert lost == excused
        if headroom.limit:
            limited += 1
            assert headroom.proof.trial.growth == pytest.approx(headroom.fits_up_to + 0.001)
            lost, excused = least_loss(instance, design, headroom.proof.trial)
            assert lost > excused
    assert limited > 3


@settings(max_examples=30)
@given(st.lists(st.integers(1, 9), min_size=2, max_size=6), st.sampled_from([1e-3, 1, 1e6]))
def test_parallel_links_are_bin_packing_in_any_unit(sizes, unit):
    demands = {f"AB{n}": size * unit for n, size in enumerate(sizes)}
    instance = sketch({"AB1": 1, "AB2": 1}, demands, ["AB1", "AB2"], [Technology("T", 10 * unit, 1)])
    (finding,) = judge(instance, along_fibres(instance), [Trial()], AMPLE, detailed=False)
    packs = any(
        sum(sizes) - 10 <= sum(size for size, first in zip(sizes, side, strict=True) if first) <= 10
        for side in product([False, True], repeat=len(sizes))
    )
    assert finding.verdict is (Verdict.FITS if packs else Verdict.PROVEN_NOT_TO_FIT)


def test_without_a_proof_the_verdict_is_no_routing_found():
    # The two diagonals of a square would fit if they could be split.
    instance = sketch({"AB": 1, "BC": 1, "CD": 1, "AD": 1}, {"AC": 10, "BD": 10}, ["AB", "BC", "CD", "AD"])
    design = along_fibres(instance)
    (quick,) = judge(instance, design, [Trial()], None, detailed=False)
    (thorough,) = judge(instance, design, [Trial()], AMPLE, detailed=False)
    assert (quick.verdict, quick.lost, quick.lost_at_least) == (Verdict.NO_ROUTING_FOUND, 10, 0)
    assert (thorough.verdict, thorough.lost, thorough.lost_at_least) == (Verdict.PROVEN_NOT_TO_FIT, 10, 10)


def test_packing_a_cut_proves_what_whole_tunnels_lose():
    instance = sketch({"AB1": 1, "AB2": 1}, {"AB1": 7, "AB2": 7, "AB3": 6}, ["AB1", "AB2"])
    instance = replace(instance, technologies=(*instance.technologies, Technology("U", 13, 1)))
    design = replace(
        along_fibres(instance), links=(Link("LAB1", "T", ("FAB1",)), Link("LAB2", "U", ("FAB2",)))
    )

    def packed(growth):
        built = BuiltNetwork(instance, design, growth)
        single = built.single(instance.scenarios[0])
        return Prover(built, single).by_packing(Budget())

    assert packed(1) is None
    assert packed(1.01).lost == pytest.approx(6.06)


def test_the_relaxation_refutes_what_no_cut_does():
    # K(2,3) with these unit demands meets every cut condition, yet needs 8 link-hops where 6 exist.
    fibres = {a + b: 1 for a in "AB" for b in "XYZ"}
    instance = sketch(fibres, dict.fromkeys(["AB", "XY", "YZ", "XZ"], 10), list(fibres))
    built = BuiltNetwork(instance, along_fibres(instance), 1.0)
    shortfall, _ = Prover(built, built.single(instance.scenarios[0])).by_relaxation(Budget())
    assert shortfall.side is None
    assert 1.25 < shortfall.need <= 4 / 3 + 1e-9


def test_excess_is_pooled_before_zq():
    zq = Zq(((0, 0), (10, 8), (100, 17)))
    instance, design = triangle({"AB1": (0, 10), "AB2": (0, 10)}, zq=zq)
    assert ask(instance, design, "FAB", growth=1.5).trials[0].loads == {"LAC": 10, "LBC": 10}
    assert ask(instance, design).headroom.fits_up_to == 1.5


def test_headroom_names_the_failure_and_the_link():
    instance, design = triangle({"AB": 5, "AC": 3})
    headroom = ask(instance, design).headroom
    assert (headroom.fits_up_to, headroom.proof.trial.growth) == (1.25, 1.251)
    assert (headroom.proof.trial.cuts, headroom.proof.bottlenecks) in [
        (("FAB",), ("LAC",)),
        (("FAC",), ("LAB",)),
    ]


def test_a_site_that_is_down_loses_its_own_traffic_and_the_lightpaths_through_it():
    instance = sketch({"AB": 1, "BC": 1, "CD": 1, "AD": 1}, {"AC": 4}, ["AC1", "AC2"])
    design = cheapest_design(instance)
    (transit,) = ask(instance, design, sites=("B",)).trials
    assert (transit.verdict, transit.lost, len(transit.links_down)) == (Verdict.FITS, 0, 1)
    (end,) = ask(instance, design, sites=("A",)).trials
    assert (end.lost, end.excused, end.lost_demands) == (4, 4, ("DAC",))


def test_pairs_cover_risk_groups_and_are_ranked_by_traffic_lost():
    instance, design = triangle({"AB": 5, "AC": 3}, risk_groups=(RiskGroup("G", ("FBC",)),))
    trials = ask(instance, design, pairs=True).trials
    assert [each.lost for each in trials] == [8, 5, 5, 3, 3, 0]
    assert trials[0].trial.cuts == ("FAB", "FAC")
    assert trials[-1].trial.cuts == ("FBC", "G")


def test_a_design_with_no_traffic_has_no_limit():
    instance = sketch({"AB": 1}, {"AB": 0})
    findings = ask(instance, Design(0, (), {}, {}))
    assert {each.verdict for each in findings.trials} == {Verdict.FITS}
    assert findings.headroom.limit is None


def test_a_routing_that_the_verifier_refuses_is_never_reported(monkeypatch):
    monkeypatch.setattr(SingleScenario, "negotiate", lambda *_: True)
    instance, design = triangle({"AB": 5, "AC": 3})
    with pytest.raises(TaskFailed, match=r"verifier refused .* carries 12"):
        ask(instance, design, "FAB", growth=1.5)


def test_an_interruption_counts_what_was_not_tried():
    runner = SerialRunner()
    runner.interrupted = True
    findings = try_design(*triangle({"AB": 5}), Trial(), runner, pairs=True)
    assert (findings.trials, findings.headroom, findings.untried) == ((), None, 3)


def test_bad_questions_and_a_broken_design_are_refused_together():
    instance, design = triangle({"AB": 5})
    with pytest.raises(InputError) as refusal:
        ask(instance, replace(design, cost=1), "FAX", sites=("Q",), growth=float("nan"))
    for words in ("fibre or risk group 'FAX'", "site 'Q'", "--growth", "not valid"):
        assert words in str(refusal.value)
