from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

from solvers.core.allowance import Allowance, Effort
from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.resilient.auto import method, work
from solvers.resilient.instance import Demand, Technology
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.plan import links_of, to_design
from solvers.resilient.search import refinement, stage
from solvers.resilient.search.annealer import Annealer
from solvers.resilient.search.recombination import cheaper_parts
from solvers.resilient.search.refinement import Refinement
from solvers.resilient.search.settings import Settings
from solvers.resilient.search.stage import Checkpoint
from solvers.resilient.search.starts import along_fibres
from solvers.resilient.search.walk import walk
from solvers.resilient.verifier import verify
from tests.solvers.resilient.numbered import arrays_of
from tests.solvers.resilient.search.test_search import feasible
from tests.solvers.resilient.tiny import ring_instance, sketch

SIZES = [Technology("small", 10, 1), Technology("large", 20, 2)]
RING = ["AB", "BC", "CD", "DE", "EF", "AF"]
HEXAGON = sketch(dict.fromkeys(RING, 1), {"AD": 1, "BE": 1, "CF": 1}, RING, SIZES)


def routed(arrays, links, **changes):
    annealer = Annealer(arrays, Settings(**changes), 0.0, 0)
    annealer.state.move_to(links)
    assert annealer.route(lambda: True)
    return annealer


def with_large(arrays, *large):
    links = along_fibres(arrays)
    links.technology[:] = np.isin(np.arange(len(links.technology)), large)
    return links


def refining(arrays, plan, amount):
    return Refinement(arrays, Checkpoint(plan), Effort(Allowance(amount, counted=True)), 0)


def test_a_refinement_returns_capacity_that_is_not_needed():
    arrays = arrays_of(HEXAGON)
    spell = refining(arrays, routed(arrays, with_large(arrays, 0, 2, 4)).routed, 0.3)
    spell.refine()
    assert spell.annealer.best.cost == pytest.approx(6)
    assert verify(HEXAGON, to_design(Indexed(HEXAGON), spell.annealer.best)) == []


def test_the_gains_of_two_searches_add_up():
    arrays = arrays_of(HEXAGON)
    first, second = (routed(arrays, with_large(arrays, link)).routed for link in (0, 3))
    assert len(cheaper_parts(arrays, links_of(arrays, first), links_of(arrays, second))) == 1
    spell = refining(arrays, first, 0.1)
    spell.take_over(links_of(arrays, second))
    assert [first.cost, second.cost, spell.annealer.best.cost] == pytest.approx([7, 7, 6])


def test_a_gain_that_does_not_survive_is_not_taken_over():
    arrays = arrays_of(HEXAGON)
    first, broken = routed(arrays, with_large(arrays)).routed, with_large(arrays)
    broken.technology[0] = -1
    spell = refining(arrays, first, 0.1)
    spell.take_over(broken)
    assert spell.checkpoint().routed.cost == first.cost


def test_a_run_that_ends_by_refining_gives_a_design_that_survives(monkeypatch):
    chosen = Settings(loose_share=0.97, lasting_margin=0.01, mends=True, refines=True)
    for module in (stage, refinement, work):
        monkeypatch.setattr(module, "settings_for", lambda arrays: chosen)
    refined, refine = [], Refinement.refine
    monkeypatch.setattr(Refinement, "refine", lambda spell: refined.append(refine(spell)))
    monkeypatch.setattr(method._Jobs, "by_need", lambda jobs: jobs._searches)
    instance = ring_instance(8, 30)
    result = method.solve(instance, Options(work_limit=2.0), SerialRunner())
    assert refined
    assert (verify(instance, result.design), result.cost) == ([], pytest.approx(8))


def parallel(count, *volumes):
    fibres = {f"AB{number}": 1 for number in range(count)}
    demands = tuple(Demand(f"D{number}", "A", "B", volume) for number, volume in enumerate(volumes))
    return replace(sketch(fibres, {}, list(fibres), SIZES), demands=demands)


# Every cut holds the demands' volume, but two links of 10 do not hold them whole.
UNPACKABLE = parallel(3, 6, 6, 6, 2)


def on_small_links(instance, **changes):
    arrays, count = arrays_of(instance), len(instance.fibres)
    links = with_large(arrays, *range(count))
    links.hops[:], links.km[:], links.fibres[:, 0] = 1, 1.0, np.arange(count)
    annealer = routed(arrays, links, **changes)
    links.technology[:] = 0
    annealer.state.move_to(links)
    return annealer


def test_a_repair_keeps_only_the_purchases_that_whole_demands_need():
    annealer = on_small_links(UNPACKABLE, mends=True)
    assert annealer.route(lambda: True)
    assert annealer.routed.cost == pytest.approx(5)
    assert verify(UNPACKABLE, to_design(Indexed(UNPACKABLE), annealer.routed)) == []


def test_a_routing_that_is_short_of_time_buys_sooner_and_still_survives():
    instance = parallel(4, 9, 7, 7, 4, 1)  # no cut shows that three links of 10 are too few
    patient, hurried = (on_small_links(instance, persistence=200) for _ in range(2))
    assert patient.route(lambda: True)
    assert hurried.route(lambda: True, work_left=lambda: 0.0)
    assert hurried.work < 0.5 * patient.work
    assert verify(instance, to_design(Indexed(instance), hurried.routed)) == []


@pytest.mark.parametrize(("ceiling", "fits"), [(2.5, False), (4.5, False), (9.0, True)])
def test_a_routing_below_a_ceiling_records_nothing_dearer(ceiling, fits):
    annealer = on_small_links(UNPACKABLE, mends=True)
    before = annealer.routed
    assert annealer.route_below(ceiling, lambda: True) == fits
    assert (annealer.routed is not before) == fits


@settings(max_examples=25)
@given(feasible)
def test_the_fill_that_a_walk_keeps_up_is_that_of_its_links(instance):
    arrays = arrays_of(instance)
    annealer = Annealer(arrays, Settings(transit=0.3), 0.0, 1)
    annealer.state.move_to(along_fibres(arrays))
    annealer.step(0.5, strict=False)
    walker = annealer.state.walker
    walk(annealer.state.arrays, walker, annealer.state.pool, np.arange(len(arrays.mesh.site)), -1.0, 300)
    built, kept = np.flatnonzero(walker.links.technology != -1), walker.transit.state
    assume(kept.price > 0)
    assert sorted(walker.transit.built[0, : kept.count]) == built.tolist()
    assert kept.capacity == pytest.approx(
        arrays.rules.room[1, built, walker.links.technology[built]].sum(), abs=1e-6
    )
