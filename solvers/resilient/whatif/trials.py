"""What a trial takes down, and the tunnels from which it starts."""

from __future__ import annotations

from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import Instance, Scenario
from solvers.resilient.whatif.findings import Trial


def scenario_of(instance: Instance, trial: Trial, name: str = "trial") -> Scenario:
    """The nominal state, if the trial takes nothing down."""
    if not (trial.cuts or trial.sites):
        return instance.scenarios[0]
    failures = [scenario for scenario in instance.scenarios if scenario.failure in trial.cuts]
    fibres = frozenset(each.id for each in instance.fibres if each.a in trial.sites or each.b in trial.sites)
    routers = frozenset(each.id for each in instance.routers if each.site in trial.sites)
    return Scenario(
        name,
        fibres.union(*(each.fibres for each in failures)),
        routers.union(*(each.routers for each in failures)),
    )


def nearest_tunnels(instance: Instance, design: Design, scenario: Scenario) -> Tunnels:
    """The design's own for the largest of its failures within the scenario."""
    within = [
        (len(each.fibres) + len(each.routers), len(design.failures[each.name]), each.name)
        for each in instance.scenarios[1:]
        if each.fibres <= scenario.fibres
        and each.routers <= scenario.routers
        and each.name in design.failures
    ]
    return design.failures[max(within)[-1]] if within else {}
