import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.modular import formulation
from solvers.modular.arrays import Arrays
from solvers.modular.auto.cutsets import Separator
from solvers.modular.equipment import Equipment
from solvers.modular.lengths import Lengths
from solvers.modular.plan import complete, design_of
from solvers.modular.verifier import verify
from tests.solvers.modular.tiny import MODELS, PROTECTIONS, tiny_instance, with_spur

kinds = st.tuples(st.integers(0, 99), *map(st.sampled_from, (MODELS, PROTECTIONS, ("whole", "split"))))


@settings(max_examples=40)
@given(kinds)
def test_compiled_lengths_match_the_routes(kind):
    arrays = Arrays(with_spur(tiny_instance(*kind, size=6, excuse_severed=kind[0] % 2 == 0)))
    for layer in (arrays.links, arrays.fibres):
        weights = np.random.default_rng(kind[0]).integers(0, 4, layer.graph.edge_count).astype(float)
        assert Lengths(layer)(weights) == pytest.approx(layer.cheapest_routes(weights)[0])


@settings(max_examples=30)
@given(kinds)
def test_no_cut_removes_a_valid_design(kind):
    instance = with_spur(
        tiny_instance(*kind, size=5, excuse_severed=True, **{"wavelengths": 99} if kind[1] == "dwdm" else {})
    )
    equipment = Equipment(arrays := Arrays(instance))
    if plan := complete(arrays):
        assert not verify(instance, design_of(arrays, plan))
        point, separator = equipment.point(plan), Separator(equipment, 0)
        separator.add_cut_sets(0.3 * point)
        assert separator.violated(0.3 * point, 100, 10)
        assert not separator.violated(point, 100, 10)


@pytest.mark.parametrize(
    "kind", [("ethernet", "half", "whole"), ("dwdm", "both", "whole"), ("modules", "logical", "split")]
)
def test_a_plan_is_a_whole_and_feasible_start_for_the_arc_model(kind):
    plan = complete(
        arrays := Arrays(tiny_instance(0, *kind, **{"wavelengths": 99} if kind[0] == "dwdm" else {}))
    )
    model = formulation.empty_model()
    cost = formulation.add_upper_layer(model, arrays)
    cost += formulation.add_lower_layer(model, arrays, model.link_modules)
    formulation.start_from(model, arrays, plan)
    assert cost() == pytest.approx(plan.cost)
    assert min(row.slack() for row in model.rows.values()) > -1e-9
