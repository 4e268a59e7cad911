"""What `Method.run` promises for every method of every problem."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from solvers.core.hub import Hub
from solvers.core.method import Method, Options
from solvers.core.result import Status
from solvers.core.runner import Outcome, SerialRunner, TaskFailed
from solvers.layered import methods as layered_methods
from solvers.layered import units as layered_units
from solvers.layered import verifier as layered_verifier
from solvers.modular import methods as modular_methods
from solvers.modular import units as modular_units
from solvers.modular import verifier as modular_verifier
from solvers.resilient import methods as resilient_methods
from solvers.resilient import units as resilient_units
from solvers.resilient import verifier as resilient_verifier
from solvers.resilient.instance import ExistingLink
from tests.solvers.layered import tiny as layered
from tests.solvers.modular import tiny as modular
from tests.solvers.resilient import tiny as resilient


def scaled_resilient(seed, money, traffic):
    return resilient_units.rescaled(resilient.tiny_instance([0, 3][seed]), 1 / money, 1 / traffic)


def scaled_modular(seed, money, traffic):
    kind = [("modules", "none", "split"), ("ethernet", "half", "whole")][seed]
    instance = modular_units.repriced(modular.tiny_instance(1, *kind, size=3), 1 / money)

    def offer(modules):
        return tuple(replace(each, capacity=each.capacity * traffic) for each in modules)

    return replace(
        instance,
        links=tuple(replace(each, modules=offer(each.modules)) for each in instance.links),
        fibres=tuple(replace(each, modules=offer(each.modules)) for each in instance.fibres),
        routers=offer(instance.routers),
        demands=tuple(replace(each, traffic=each.traffic * traffic) for each in instance.demands),
    )


def scaled_layered(seed, money, traffic):
    instance = layered_units.repriced(layered.tiny_instance(seed + 1, 3, 2), 1 / money)
    return replace(
        instance,
        layers=tuple(replace(each, unit=each.unit * traffic) for each in instance.layers),
        devices=tuple(replace(each, capacity=each.capacity * traffic) for each in instance.devices),
    )


PROBLEMS = {
    "resilient": (resilient_methods.METHODS, scaled_resilient, resilient_verifier.verify),
    "modular": (modular_methods.METHODS, scaled_modular, modular_verifier.verify),
    "layered": (layered_methods.METHODS, scaled_layered, layered_verifier.verify),
}
EVERY_METHOD = [(problem, method) for problem, (methods, *_) in PROBLEMS.items() for method in methods]
POWERS = st.integers(-9, 9).map(lambda exponent: 10.0**exponent)


def solve(problem, method, seed=0, money=1.0, traffic=1.0, runner=None):
    methods, scaled, verify = PROBLEMS[problem]
    instance = scaled(seed, money, traffic)
    options = methods[method].options_type(work_limit=0.2 if method == "grasp" else 50)
    result = methods[method].run(instance, options, runner or SerialRunner())
    assert result.design is None or not verify(instance, result.design)
    return result


usual = cache(solve)


@pytest.mark.parametrize(("problem", "method"), EVERY_METHOD)
@settings(derandomize=True, deadline=None, max_examples=2)
@given(st.integers(0, 1), POWERS, POWERS)
@example(0, 1e-9, 1e9)
@example(1, 1e9, 1e-9)
def test_the_size_of_the_numbers_changes_nothing(problem, method, seed, money, traffic):
    told = []
    expected, result = (
        usual(problem, method, seed),
        solve(problem, method, seed, money, traffic, SerialRunner(told.append)),
    )
    assert (result.status, result.cost / money) == (expected.status, pytest.approx(expected.cost))
    assert told[-1].cost == result.course[-1].cost == result.cost
    assert told[-1].lower_bound == result.lower_bound


def test_the_prices_and_capacities_of_every_rule_are_rescaled():
    instance = resilient.sketch({"AB": 1}, {"AB": 4}, existing=(ExistingLink("E", "A", "B", 8, ("FAB",), 6),))
    instance = replace(instance, fibres=(replace(instance.fibres[0], use_cost=10),))
    scaled = resilient_units.rescaled(instance, 2, 4)
    assert (scaled.fibres[0].use_cost, scaled.existing[0].keep_cost, scaled.existing[0].capacity) == (5, 3, 2)


def test_a_diagnosis_quotes_the_traffic_as_given():
    instance = resilient.sketch({"AB": 1, "BC": 1, "AC": 1}, {"AB": 17})
    instance = resilient_units.rescaled(instance, 1, 1e-9)
    result = resilient_methods.METHODS["two_step"].run(instance, Options(), SerialRunner())
    assert result.status is Status.INFEASIBLE
    assert "17,000,000,000" in result.diagnosis.cause and result.diagnosis.cause in result.reason


class FailingRunner(SerialRunner):
    """Every task fails once a design is verified."""

    has_design = False

    def report(self, progress):
        self.has_design |= progress.cost is not None

    def submit(self, task):
        ticket = super().submit(task)
        if self.has_design:
            self._queue.remove(ticket)
            ticket.outcome = Outcome(error="the solver's process died")
        return ticket


@pytest.mark.parametrize(("problem", "method"), EVERY_METHOD)
def test_a_verified_design_outlives_every_later_task(problem, method):
    result = solve(problem, method, 1, runner=FailingRunner())
    assert result.status in (Status.FEASIBLE, Status.OPTIMAL)


def goes_wrong(instance, options, runner):
    design = resilient_methods.METHODS["two_step"].run(instance, Options(), SerialRunner()).design
    hub = Hub(lambda design: resilient_verifier.verify(instance, design), options, runner)
    hub.raise_bound(design.cost / 2)
    if options.seed:
        hub.offer(design)
    if options.seed == 2:
        hub.raise_bound(2 * design.cost)
    raise TaskFailed("a slip")


def test_a_fault_costs_the_bound_only_if_it_puts_that_in_doubt():
    instance, method = scaled_resilient(0, 1.0, 1.0), Method(f"{__name__}:goes_wrong")
    with pytest.raises(TaskFailed):
        method.run(instance, Options(seed=0), SerialRunner())
    slipped = method.run(instance, Options(seed=1), SerialRunner())
    assert (slipped.cost, slipped.gap) == (usual("resilient", "two_step", 0).cost, 0.5)
    assert slipped.reason == "a fault ended the search (a slip)"
    with pytest.warns(RuntimeWarning, match="above a verified cost"):
        unsound = method.run(instance, Options(seed=2), SerialRunner())
    assert (unsound.status, unsound.cost, unsound.lower_bound) == (Status.FEASIBLE, slipped.cost, None)
    assert not any(moment.lower_bound for moment in unsound.course)
