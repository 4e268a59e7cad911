"""The search and the tidying under each of an operator's rules, against the verifier and the brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.orders import SearchOrder
from solvers.resilient.auto.tasks import search
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import ExistingLink, Fibre, Technology
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.tidy import tidy
from solvers.resilient.verifier import verify
from tests.solvers.resilient.brute_force import cheapest_design, optimum
from tests.solvers.resilient.operator_rules import RULES, random_design, with_rules
from tests.solvers.resilient.tiny import ring_instance, sketch, small_instance


def searched(instance, work=0.04):
    allowance = Allowance(work, counted=True)
    first = search(instance, SearchOrder(allowance, (0,)))
    later = search(instance, SearchOrder(allowance, (1,), 0.0, 1.0, checkpoint=first.checkpoint))
    return min(filter(None, [first.design, later.design]), key=lambda design: design.cost, default=None)


def tidied(instance, design):
    return tidy(instance, design, Effort(Allowance(1.0, counted=True)))


@pytest.mark.parametrize("routing", ["free", "stable"])
@pytest.mark.parametrize("rules", [*((rule,) for rule in RULES), None], ids=str)
def test_it_finds_the_optimum_of_nearly_every_tiny_instance(rules, routing):
    found = Counter()
    for seed in range(14 if rules else 40):
        instance = with_rules(small_instance(seed), seed, rules, routing=routing)
        if Indexed(instance).demands and (best := optimum(instance)) is not None:
            if design := searched(instance):
                assert verify(instance, design) == verify(instance, tidied(instance, design)) == [], seed
                assert design.cost >= best * (1 - 1e-9), seed
            found[design is not None and design.cost <= best * (1 + 1e-9)] += 1
    assert found[True] >= max(2, 4 * found[False])


def test_links_in_service_need_no_catalogue_and_all_that_is_free_stays():
    ring = {"AB": 1, "BC": 1, "AC": 1, "CD": 1, "AD": 1}
    existing = [ExistingLink(f"E{key}", *key, 10, (f"F{key}",)) for key in ring]
    existing.append(ExistingLink("rented", "A", "B", 10, ("FAB",), keep_cost=5))
    design = searched(sketch(ring, {"AB": 5}, technologies=[], existing=tuple(existing)))
    assert design.cost == 0
    assert {link.id for link in design.links} == {f"E{key}" for key in ring}


def test_a_length_limit_buys_a_direct_link():
    instance = sketch(
        {"AB": 10, "BC": 10, "CD": 10, "AD": 10, "AC": 11}, {"AB": 1, "BC": 1, "CD": 1, "AC": 1}
    )
    assert "LAC" not in {link.id for link in searched(instance).links}
    near = (*instance.demands[:3], replace(instance.demands[3], max_km=12))
    assert "LAC" in {link.id for link in searched(replace(instance, demands=near)).links}


@pytest.mark.parametrize("routing", ["free", "stable"])
def test_tidying_gives_the_largest_demand_the_short_way(routing):
    instance = sketch(
        {"AB1": 1, "AB2": 5, "AB3": 9}, {"AB1": 7, "AB2": 6}, ["AB1", "AB2", "AB3"], routing=routing
    )
    links = tuple(Link(f"LAB{n}", "T", (f"FAB{n}",)) for n in (1, 2, 3))
    failures = {"FAB2": {"DAB2": ("LAB1",)}, "FAB3": {"DAB1": ("LAB1",)}}
    design = Design(15, links, {"DAB1": ("LAB3",), "DAB2": ("LAB2",)}, failures)
    assert verify(instance, design) == []
    tidy_design = tidied(instance, design)
    assert verify(instance, tidy_design) == []
    assert tidy_design.nominal == {"DAB1": ("LAB1",), "DAB2": ("LAB2",)}
    assert tidy_design.failures == {"FAB1": {"DAB1": ("LAB3",)}, "FAB2": {"DAB2": ("LAB3",)}}


def test_tidying_moves_fewer_whole_tunnels():
    ring = ring_instance(10, 1)
    chords = tuple(Fibre(f"C{n}", f"v{n}", f"v{n + 5}", 2) for n in (0, 2, 4))
    demands = tuple(replace(each, committed=1 + n * 7 % 5) for n, each in enumerate(ring.demands))
    instance = replace(
        ring, fibres=ring.fibres + chords, demands=demands, technologies=(Technology("T", 30, 1, 3),)
    )

    def needless(design):
        fibres = {link.id: link.fibres for link in design.links}
        return sum(
            all(cut not in fibres[link] for link in design.nominal[demand])
            and {*tunnel} != {*design.nominal[demand]}
            for cut, moved in design.failures.items()
            for demand, tunnel in moved.items()
        )

    design = searched(instance, 0.3)
    assert verify(instance, tidied(instance, design)) == []
    assert 2 * needless(tidied(instance, design)) < needless(design)


@pytest.mark.parametrize("routing", ["free", "stable"])
def test_the_search_goes_on_from_any_design(routing):
    same = 0
    for seed in range(30):
        instance = with_rules(small_instance(seed), seed, routing=routing)
        if Indexed(instance).demands and (best := cheapest_design(instance)):
            for start in (best, True), (random_design(random.Random(seed), instance), False):
                design = search(instance, SearchOrder(Allowance(0.02, True), (0,), start=start)).design
                assert design is None or verify(instance, design) == []
                if start[1]:
                    assert design.cost == pytest.approx(best.cost)
                    same += 1
    assert same > 8
