import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.report.answers import answers
from pipeline.report.comparison import CHEAPER, DEARER, NOT_PROVEN, SAME, Grid


def row(cost, bound, method="auto", **axes):
    return {"problem": "resilient", "method": method, "cost": cost, "lower_bound": bound, **axes}


def headlines(grid):
    return {answer.question: answer.headline for answer in answers(grid, grid.effects())}


@pytest.mark.parametrize(
    ("low", "high", "proof", "headline"),
    [
        ((100, 95), (90, 80), CHEAPER, "Yes: its designs cost 10.0% less"),
        ((100, 95), (120, 101), DEARER, "No: its designs cost 20.0% more"),
        ((100, 89), (90, 80), NOT_PROVEN, "Not proven: its designs cost 10.0% less"),
        ((100, 90), (90, 90), NOT_PROVEN, "Not proven: its designs cost 10.0% less"),
        ((100, None), (10, 10), NOT_PROVEN, "Not proven: its designs cost 90.0% less"),
        ((100, 100), (100, 100), SAME, "No: its designs cost the same"),
    ],
)
def test_a_difference_is_proven_only_where_the_ranges_are_apart(low, high, proof, headline):
    grid = Grid([row(*high, nap="high"), row(*low, nap="low")], ["nap"])
    assert [effect.verdict for effect in grid.effects()] == [proof]
    assert headlines(grid) == {"Is one merged network cheaper than two?": headline}


@given(st.lists(st.lists(st.integers(0, 9), min_size=3, max_size=3).map(sorted), min_size=2, max_size=2))
def test_what_is_called_proven_holds_for_the_true_optima(ranges):
    grid = Grid([row(cost, bound, step=n) for n, (bound, _, cost) in enumerate(ranges)], ["step"])
    before, after = (optimum for _, optimum, _ in ranges)
    truth = DEARER if after > before else CHEAPER if after < before else SAME
    assert grid.effects()[0].pairs[0].proof in (truth, NOT_PROVEN)


def test_other_axes_are_held_equal_and_a_missing_design_is_counted():
    costs = {("low", "low"): 100, ("low", "high"): 125, ("high", "low"): 1000, ("high", "high"): None}
    grid = Grid([row(cost, cost, dem=dem, int=share) for (dem, share), cost in costs.items()], ["dem", "int"])
    assert [(e.axis, e.mean_change, e.undesigned) for e in grid.effects()] == [
        ("dem", 9, 1),
        ("int", 0.25, 1),
    ]
    assert headlines(grid) == {"What does local content save?": "With it, designs cost 20.0% less"}


def test_methods_share_their_bounds_and_are_compared_on_one_instance():
    rows = [row(200, None, "two_step", dem="low"), row(100, 90, dem="low")]
    rows += [row(150, None, "two_step", dem="high"), row(None, 140, dem="high")]
    grid = Grid(rows, ["dem", "method"])
    assert [(pair.change, pair.proof) for pair in grid.effects()[0].pairs] == [(0.5, DEARER)]
    assert headlines(grid) == {"What does auto save over two_step?": "Its designs cost 50.0% less"}


def test_an_option_of_one_method_makes_a_method_and_not_an_instance():
    rows = [row(3, 3, "complete", zq_model="pooled"), row(6, None, "complete", zq_model="per_demand")]
    grid = Grid([*rows, row(4, None, "two_step", zq_model=None)], ["method", "zq_model"])
    assert grid.methods == ["complete zq_model=pooled", "complete zq_model=per_demand", "two_step"]
    assert len(grid.cells) == 1


def test_an_axis_that_only_one_method_happened_to_get_still_parts_the_instances():
    rows = [row(3, 3, int="low"), row(6, 6, int="high"), row(4, None, "two_step", int=None)]
    assert len(Grid(rows, ["method", "int"]).cells) == 3
