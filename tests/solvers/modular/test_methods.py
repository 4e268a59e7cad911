import itertools
import threading
from dataclasses import replace

import pytest

from solvers.core.method import Options
from solvers.core.process_runner import ProcessRunner
from solvers.core.result import Status
from solvers.modular.auto import method as auto
from solvers.modular.benders import method as benders
from solvers.modular.instance import Module
from solvers.modular.methods import METHODS
from solvers.modular.verifier import verify
from tests.solvers.modular.brute_force import optimum
from tests.solvers.modular.tiny import MODELS, PROTECTIONS, solve, tiny_instance, with_spur

KINDS = list(itertools.product(MODELS, PROTECTIONS, ("whole", "split")))


def assert_agree(instance):
    exact = solve("arc", instance)
    assert exact.status in (Status.OPTIMAL, Status.INFEASIBLE)
    for method in ("benders", "auto"):
        result = solve(method, instance)
        assert (result.status, result.cost) == (exact.status, pytest.approx(exact.cost)), method
        assert result.design is None or not verify(instance, result.design)
    top_down = solve("top_down", instance)
    assert top_down.cost is None or top_down.cost >= exact.cost - 1e-6
    assert top_down.status is not Status.INFEASIBLE or exact.status is Status.INFEASIBLE
    return exact


@pytest.mark.parametrize("kind", KINDS, ids="-".join)
def test_the_methods_agree(kind):
    size = 3 if kind[::2] == ("modules", "whole") else 4  # two sizes of whole modules take Benders long
    assert assert_agree(tiny_instance(0, *kind, size=size)).status is Status.OPTIMAL


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind[::2] != ("dwdm", "split")], ids="-".join)
def test_brute_force_agrees(kind):
    instance = tiny_instance(1, *kind, size=3, sizes=1)
    assert (best := optimum(instance)) is not None
    assert solve("arc", instance).cost == pytest.approx(best)


@pytest.mark.parametrize("kind", KINDS[::5] + KINDS[-2:], ids="-".join)
def test_branch_and_price_proves_the_same_optimum(kind, monkeypatch):
    monkeypatch.setattr(auto, "TINY_MODEL", 0)
    monkeypatch.setattr(auto, "_TASK_LENGTH", (0.1, 0.1))
    instance = tiny_instance(2, *kind)
    result = solve("auto", instance)
    assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(solve("arc", instance).cost))


@pytest.mark.parametrize("one_module", ["links", "fibres", "both"])
def test_at_most_one_module(one_module):
    free = tiny_instance(3, "modules", "logical", "split")
    limited = assert_agree(replace(free, one_module=one_module))
    assert limited.cost is None or limited.cost >= solve("arc", free).cost


@pytest.mark.parametrize("switch", ["warm_start", "rounded_cuts", "remove_idle_paths"])
def test_benders_is_exact_without_each_aid(switch):
    instance = tiny_instance(4, "modules", "physical", "split")
    result = solve("benders", instance, **{switch: False})
    assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(solve("arc", instance).cost))


@pytest.mark.parametrize("protection", ["logical", "both", "half"])
def test_a_bridge_is_diagnosed_or_excused(protection):
    instance = with_spur(tiny_instance(5, "ethernet", protection, "whole", size=3))
    refused = solve("auto", instance)
    assert refused.status is Status.INFEASIBLE and refused.diagnosis.demands == ("DZ",)
    assert refused.diagnosis.fibres == (() if protection == "logical" else ("FZ",))
    assert assert_agree(replace(instance, excuse_severed=True)).status is Status.OPTIMAL


def test_too_few_wavelengths_are_proven_infeasible(monkeypatch):
    instance = tiny_instance(0, "dwdm", "both", "whole", wavelengths=2)
    assert assert_agree(instance).status is Status.INFEASIBLE
    monkeypatch.setattr(auto, "TINY_MODEL", 0)
    monkeypatch.setattr(auto, "_TASK_LENGTH", (0.1, 0.1))
    assert solve("auto", instance).status is Status.INFEASIBLE


def test_a_router_that_is_too_small_is_named():
    instance = tiny_instance(0, "ethernet", "none", "whole", routers=(Module("toy", 1, 1),))
    assert solve("auto", instance).diagnosis.kind == "router_too_small"


@pytest.mark.parametrize("method", METHODS)
def test_no_traffic_costs_nothing(method):
    result = solve(method, tiny_instance(0, "ethernet", "half", "whole", demands=()))
    assert (result.status, result.cost) == (Status.OPTIMAL, 0)


@pytest.mark.parametrize("lightpaths", ["whole", "split"])
def test_a_minute_demand_still_gets_capacity(lightpaths):
    instance = with_spur(tiny_instance(0, "modules", "none", lightpaths, size=3))
    instance = replace(
        instance, demands=(*instance.demands[:-1], replace(instance.demands[-1], traffic=1e-8))
    )
    for method in METHODS:
        assert "FZ" in solve(method, instance).design.fibres


@pytest.mark.parametrize("method", ["auto", "benders"])
def test_several_workers_reach_the_same_optimum(method, monkeypatch):
    monkeypatch.setattr(auto, "TINY_MODEL", 0)
    monkeypatch.setattr(auto, "_TASK_LENGTH", (0.03, 0.03))
    monkeypatch.setattr(benders, "_PARALLEL_COMMODITIES", 0)
    instance = tiny_instance(6, "modules", "none", "split", size=5)
    result = solve(method, instance, workers=3)
    assert (result.status, result.cost) == (Status.OPTIMAL, pytest.approx(solve("arc", instance).cost))


def test_a_work_limit_repeats_exactly(monkeypatch):
    monkeypatch.setattr(auto, "TINY_MODEL", 0)
    monkeypatch.setattr(auto, "_TASK_LENGTH", (0.1, 0.1))
    instance = tiny_instance(0, "ethernet", "half", "whole", size=7)
    first, second = (solve("auto", instance, work_limit=0.5) for _ in range(2))
    assert (first.design, first.lower_bound) == (second.design, second.lower_bound)


def test_an_interrupted_run_keeps_its_design_and_assigns_wavelengths():
    instance = tiny_instance(0, "ethernet", "both", "whole", size=8)
    with ProcessRunner(2) as runner:
        threading.Timer(0.2, setattr, (runner, "interrupted", True)).start()
        result = METHODS["auto"].run(instance, Options(time_limit=600), runner)
    assert result.reason == "interrupted" and result.design.spectrum and not verify(instance, result.design)
