import numpy as np
import pytest
from scipy.optimize import minimize

from solvers.core.compiled import kernel
from solvers.core.split_flows import commit, find_distances, new_flows, reweigh, set_traffic, sweep, undo

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
PAIRS = [(0, 2), (1, 2)]


@kernel
def _route(flows, sweeps):
    for resource in flows.resources:
        reweigh(resource)
    for _ in range(sweeps):
        find_distances(flows)
        sweep(flows)
    return find_distances(flows)


@kernel
def _try_and_undo(flows):
    commit(flows)
    flows.resources[1].capacity = 0.0
    _route(flows, 5)
    moved = flows.resources[1].load
    undo(flows)
    return moved


@kernel
def _set(flows, pair, amount):
    set_traffic(flows, pair, amount)


def ring(capacities, traffic):
    flows = new_flows(4, np.array(PAIRS), 8, 4, False)
    arcs = [(a, b, edge) for edge, ends in enumerate(RING) for a, b in (ends, ends[::-1])]
    flows.arcs["tail"], flows.arcs["head"], flows.arcs["resource"] = np.transpose(arcs)
    flows.resources["capacity"], flows.resources["price"], flows.resources["stiffness"] = (
        capacities,
        0.01,
        1.0,
    )
    flows.traffic[tuple(flows.ends.T)], flows.state.arc_count = traffic, 8
    return flows


@pytest.mark.parametrize("seed", range(6))
def test_the_flows_and_their_bound_meet_at_the_least_congestion(seed):
    random = np.random.default_rng(seed)
    capacities, (first, second) = random.uniform(0, 3, 4), random.integers(1, 5, 2)

    def congestion(loads):
        return 0.01 * loads.sum() + 0.5 * (np.maximum(loads - capacities, 0) ** 2).sum()

    def by_shares(direct):
        round_about = second - direct[1]
        other = first - direct[0] + round_about
        return congestion(np.array([direct[0] + round_about, direct[0] + direct[1], other, other]))

    least = minimize(by_shares, [0.5, 0.5], bounds=[(0, first), (0, second)], tol=1e-12).fun
    flows = ring(capacities, (first, second))
    distances = _route(flows, 200)
    tolls = flows.resources["weight"] - 0.01
    assert congestion(flows.resources["load"]) == pytest.approx(least, abs=1e-3)
    assert distances - tolls @ (capacities + tolls / 2) == pytest.approx(least, abs=1e-2)


def test_a_trial_can_be_undone_and_traffic_changed():
    flows = ring([2.0] * 4, (2.0, 1.0))
    _route(flows, 50)
    loads, amounts = flows.resources["load"].copy(), flows.amounts[:2].sum(axis=1)
    assert _try_and_undo(flows) < loads[1] - 0.2
    assert list(flows.resources["load"]) == list(loads)
    assert flows.amounts[0, : flows.path_count[0]].sum() == pytest.approx(amounts[0])
    _set(flows, 0, 0.0)
    assert flows.resources["load"] == pytest.approx([0, 1, 0, 0])
