"""What people type after `overlay whatif`."""

from dataclasses import replace

import pytest

from pipeline.commands.whatif_question import Question
from solvers.core.errors import InputError
from solvers.resilient.instance import Fibre, Instance, Site
from tests.pipeline.report.operator_case import operator_instance

OPERATOR = operator_instance()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Madrid-Zaragoza", ["MZ"]),
        ("zaragoza \N{EN DASH} MADRID", ["MZ"]),
        ("Malaga to Madrid", ["GM"]),
        ("Valencia:Palma, mz", ["VP", "MZ"]),
        ("[MZ,ZV]", ["MZ", "ZV"]),
        ("MZ + ZV", ["MZ", "ZV"]),
        ("router Palma", ["router Palma"]),
    ],
)
def test_cuts_are_found_by_id_or_by_their_sites(typed, meant):
    assert Question(OPERATOR).cuts([typed]) == tuple(meant)


def test_two_sites_mean_every_fibre_between_them():
    question = Question(replace(OPERATOR, fibres=(*OPERATOR.fibres, Fibre("MZ2", "Zaragoza", "Madrid", 1))))
    assert question.cuts(["Madrid-Zaragoza"]) == ("MZ", "MZ2")
    assert question.notes == ["--cut Madrid-Zaragoza cuts MZ and MZ2."]


def test_names_that_look_like_numbers_or_hold_a_dash_stay_as_typed():
    names = ("1.1", "1.10", "NAN", "12E3", "1_2", "Saint-Malo")
    fibres = tuple(Fibre(f"F{n}", "1_2", name, 1) for n, name in enumerate(names) if name != "1_2")
    question = Question(Instance("names", tuple(map(Site, names)), fibres, (), (), ()))
    assert question.sites([",".join(names)]) == names
    assert question.cuts(["1.10-1_2", "1_2-Saint-Malo", "12E3-1_2"]) == ("F1", "F5", "F3")
    with pytest.raises(InputError, match="unknown site"):
        question.sites(["1.100"])


@pytest.mark.parametrize(
    ("typed", "pointer"),
    [
        ("Madrid,Valencia", "--cut Madrid-Valencia"),
        ("IP1", "fibres under it: MZ"),
        ("Madrid-Palma", "no fibre joins Madrid and Palma"),
        ("Madrid-Zaragosa", "Did you mean 'Madrid-Zaragoza'"),
    ],
)
def test_what_is_no_cut_gets_a_pointer(typed, pointer):
    with pytest.raises(InputError, match=pointer):
        Question(OPERATOR).cuts([typed])


@pytest.mark.parametrize("typed", ["1.3", "30%", "+30 %", "1,3", "1.3x", "x1.3", "30 percent"])
def test_growth_is_a_factor_or_a_percentage(typed):
    assert Question(OPERATOR).growth(typed) == 1.3


@pytest.mark.parametrize("typed", ["130%", "much", "1,300", ""])
def test_unclear_growth_is_refused(typed):
    with pytest.raises(InputError, match="--growth"):
        Question(OPERATOR).growth(typed)
