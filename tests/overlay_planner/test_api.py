from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import overlay_planner as op
from tests.pipeline.triangle import write_triangle


def test_load_solve_verify(tmp_path):
    instance, course = op.load(write_triangle(tmp_path)), []
    result = op.solve(instance, method="complete", out=tmp_path / "out", on_progress=course.append)
    assert (result.status, result.cost, course[-1].cost) == (op.Status.OPTIMAL, 36400, 36400)
    assert op.verify(instance, op.load_design(tmp_path / "out" / "design.json", instance)) == []
    assert "which is down" in op.verify(instance, replace(result.design, failures={}))[0]


def test_keywords_are_the_keys_of_the_command_line(tmp_path, caplog):
    instance = op.load(network="tiny", nap="high", int="high", gateways=["Avon", "Cove"], bundle=np.int64(2))
    assert "the gateways are Avon and Cove" in caplog.text and instance.technologies[-1].id == "2x10G"
    for name in ("a.json", "a.xlsx"):
        op.save(instance, tmp_path / name)
        assert op.load(str(tmp_path / name)) == instance
    with pytest.raises(op.InputError, match="Did you mean 'dem'"):
        op.load(instance, deem="high")


def test_an_instance_built_by_hand_is_checked():
    instance = op.Instance("x", (op.Site("A"),), (op.Fibre("F", "A", "B", np.int64(1)),), (), (), ())
    with pytest.raises(op.InputError, match="unknown site 'B'"):
        op.solve(instance)
    with pytest.raises(TypeError):
        op.solve(nx.Graph())


def test_a_graph_keeps_its_parallel_edges_and_derives_missing_lengths():
    graph = nx.MultiGraph(
        [(1, 2, {"km": np.float32(5)}), (1, 2, {"length": 7, "id": "spare"}), (2, 3), (3, 1)]
    )
    nx.set_node_attributes(graph, {1: (0, 0), 2: (0.01, 0), 3: (0, 1)}, "pos")
    instance = op.from_networkx(graph, {(1, 3): np.int64(40)}, topology="copy")
    assert sorted(round(fibre.km) for fibre in instance.fibres) == [5, 7, 111, 111]
    assert len(instance.candidates) == 4 and "spare" in {fibre.id for fibre in instance.fibres}
    assert [(each.a, each.b, each.committed) for each in instance.demands] == [("1", "3", 40)]


def test_the_two_directions_of_a_graph_are_one_fibre():
    instance = op.from_networkx(nx.cycle_graph(4).to_directed(), traffic="random", read={"default_km": 9})
    assert [fibre.km for fibre in instance.fibres] == [9] * 4


@pytest.mark.parametrize(
    ("km", "demands", "said"), [(None, {}, "default_km"), (-1, {}, "negative"), (1, {(0, 9): 1}, "'9'")]
)
def test_a_bad_graph_is_bad_input(km, demands, said):
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, km, "km")
    with pytest.raises(op.InputError, match=said):
        op.from_networkx(graph, demands)


def test_a_folder_without_results_is_bad_input(tmp_path):
    with pytest.raises(op.InputError):
        op.read_results(tmp_path)
