import itertools
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.allowance import Allowance
from solvers.modular.colouring import Colouring
from solvers.modular.design import BuiltLink, Design, Lightpath
from solvers.modular.instance import Fibre, Instance, Link, Module
from solvers.modular.verifier import verify
from solvers.modular.wavelengths import assign_wavelengths
from solvers.resilient.instance import Site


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
