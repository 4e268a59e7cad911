import itertools
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance, Effort
from solvers.modular.arrays import Arrays
from solvers.modular.colouring import Colouring
from solvers.modular.design import BuiltLink, Design, Lightpath
from solvers.modular.instance import Demand, Fibre, Instance, Link, Module
from solvers.modular.methods import METHODS
from solvers.modular.plan import complete, design_of
from solvers.modular.rerouting import fit_spectrum
from solvers.modular.verifier import verify
from solvers.modular.wavelengths import assign_wavelengths
from solvers.resilient.instance import Site
from tests.solvers.modular.tiny import solve, tiny_instance


def star(wavelengths):
    """Three lightpaths through a hub, each meeting both others: two on a fibre, but three colours."""
    fibres = tuple(Fibre(f"H{leaf}", "H", leaf, 1, (Module("strand", 2, 1),)) for leaf in "ABC")
    links = tuple(Link(a + b, a, b, (Module("wave", 1, 0),)) for a, b in itertools.combinations("ABC", 2))
    instance = Instance(
        "star", "modules", tuple(map(Site, "HABC")), fibres, links, (), wavelengths=wavelengths
    )
    built = [BuiltLink(e.id, {"wave": 1}, (Lightpath((f"H{e.a}", f"H{e.b}"), 1, "wave"),)) for e in links]
    return instance, Design(3, tuple(built), {fibre.id: {"strand": 1} for fibre in fibres}, {}, {})


def test_the_integer_program_raises_the_bound_above_the_load():
    instance, design = star(3)
    quick, full = (
        assign_wavelengths(instance, design, allowance) for allowance in (None, Allowance(5, counted=True))
    )
    assert (quick.spectrum.used, quick.spectrum.lower_bound) == (3, 2)
    assert (full.spectrum.used, full.spectrum.lower_bound, full.spectrum.extra_strands) == (3, 3, {})
    assert not verify(instance, quick) and not verify(instance, full)


def test_what_does_not_fit_names_a_converter_and_a_fibre():
    instance, design = star(2)
    assigned = assign_wavelengths(instance, design)
    assert assigned.spectrum.converters == {"H": 1} and sum(assigned.spectrum.extra_strands.values()) == 1
    assert not verify(instance, assigned)


def test_converters_cannot_help_a_full_fibre():
    spectrum = assign_wavelengths(*star(1)).spectrum
    assert not spectrum.converters and spectrum.extra_strands == {"HA": 1, "HB": 1, "HC": 1}


groups = st.lists(
    st.tuples(st.sets(st.integers(0, 5), min_size=1), st.integers(1, 9)), min_size=1, max_size=8
)


@settings(max_examples=40)
@given(groups, st.lists(st.integers(1, 3), min_size=6, max_size=6))
def test_every_lightpath_gets_a_colour_with_room(groups, strands):
    colouring = Colouring([sorted(path) for path, _ in groups], [count for _, count in groups], strands)
    colouring.fill(moves=30, seed=0)
    users = Counter()
    for (path, count), taken in zip(groups, colouring.taken, strict=True):
        assert taken.sum() == count and taken.min() >= 0
        users.update({(edge, colour): times for edge in path for colour, times in enumerate(taken)})
    assert all(times <= strands[edge] for (edge, _), times in users.items())


def with_bypass(instance):
    """A dear fibre from A to B, on which one of the star's lightpaths gets out of the others' way."""
    return replace(instance, fibres=(*instance.fibres, Fibre("AB", "A", "B", 1, (Module("strand", 2, 5),))))


def fitted(instance, design, **options):
    effort = Effort(Allowance(0.1, counted=True))
    return fit_spectrum(Arrays(instance), assign_wavelengths(instance, design), effort, 0, **options)


def test_a_lightpath_is_rerouted_over_what_is_bought_and_more_is_bought_only_if_allowed():
    instance, design = star(2)
    instance = replace(with_bypass(instance), converters=False)
    assert [fault.kind for fault in verify(instance, assign_wavelengths(instance, design))] == [
        "needs_converters"
    ]
    assert fitted(instance, design) is None
    bought = fitted(instance, design, patience=1.0)
    assert bought.cost > 3 and not verify(instance, bought)
    rerouted = fitted(instance, replace(design, cost=8, fibres={**design.fibres, "AB": {"strand": 1}}))
    assert rerouted.cost == 8 and not verify(instance, rerouted)


@pytest.mark.parametrize(
    "kind", [("dwdm", "physical"), ("ethernet", "half"), ("modules", "both")], ids="-".join
)
def test_rerouting_keeps_every_promise(kind):
    crowded = 0
    for seed in range(6):
        instance = tiny_instance(seed, *kind, "whole", size=7, routers=())
        if (plan := complete(arrays := Arrays(instance))) is None:
            continue
        design = assign_wavelengths(instance, design_of(arrays, plan))
        # Every lightpath starts without a wavelength.
        links = [
            replace(
                link,
                lightpaths=tuple(replace(p, wavelengths=(99,) * len(p.wavelengths)) for p in link.lightpaths),
            )
            for link in design.links
        ]
        found = fit_spectrum(
            arrays, replace(design, links=tuple(links)), Effort(Allowance(1, True)), seed, 1.0
        )
        assert found is None or not verify(replace(instance, converters=False), found)
        crowded += found is not None
    assert crowded


def test_under_dwdm_no_further_strand_is_offered():
    instance, design = star(2)
    spectrum = assign_wavelengths(replace(instance, model="dwdm"), design).spectrum
    assert (spectrum.converters, spectrum.extra_strands) == ({"H": 1}, {})


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_do_without_converters(method):
    instance, _ = star(2)
    demands = tuple(Demand(link.id, link.a, link.b, 1) for link in instance.links)
    instance = replace(instance, demands=demands, one_module="links")
    usual, strict = (solve(method, replace(instance, converters=each)) for each in (True, False))
    assert (usual.cost, usual.design.spectrum.used) == (3, 3)
    assert strict.cost == 4 and not verify(replace(instance, converters=False), strict.design)
    assert (strict.lower_bound or 0) <= 4
