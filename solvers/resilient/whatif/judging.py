"""Trials as tasks. Every routing passes the verifier before it is reported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from solvers.core.milp import Budget
from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import Instance
from solvers.resilient.routing.built import BuiltNetwork
from solvers.resilient.verifier import scenario_states
from solvers.resilient.whatif.attempt import Attempt
from solvers.resilient.whatif.findings import Finding, Trial
from solvers.resilient.whatif.trials import scenario_of


def judge(
    instance: Instance,
    design: Design,
    trials: Sequence[Trial],
    seconds: float | None,
    detailed: bool,
    provisional: bool = False,
) -> list[Finding]:
    """The trials share one growth. Each gets the quick search; with `seconds`, a retry and that much more."""
    built = BuiltNetwork(instance, design, trials[0].growth)
    attempts = [Attempt(built, trial, provisional) for trial in trials]
    if seconds is not None:
        for attempt in attempts:
            attempt.insist(Budget(seconds), to_lose_less=True)
    return verified_findings(built, attempts, detailed)


def working_tunnels(instance: Instance, design: Design, growth: float, seconds: float) -> Tunnels:
    """The design's own where they fit, and new ones for the other demands. What finds no room gets none."""
    attempt = Attempt(BuiltNetwork(replace(instance, routing="free"), design, growth), Trial())
    attempt.insist(Budget(seconds), to_lose_less=True)
    return {name: tunnel for name, tunnel in {**design.nominal, **attempt.moved_tunnels()}.items() if tunnel}


def verified_findings(
    built: BuiltNetwork, attempts: Sequence[Attempt], detailed: bool = False
) -> list[Finding]:
    design, moved = built.design, {str(n): each.moved_tunnels() for n, each in enumerate(attempts)}
    scenarios = [scenario_of(built.instance, each.trial, str(n)) for n, each in enumerate(attempts)]
    failed = scenario_states(
        built.instance, replace(design, failures=moved), [each for each in scenarios if each.failure]
    )
    findings = []
    for attempt, scenario, tunnels in zip(attempts, scenarios, moved.values(), strict=True):
        rerouted = (
            replace(design, nominal={**design.nominal, **tunnels}, failures={})
            if not scenario.failure
            else None
        )
        state = next(failed if rerouted is None else scenario_states(built.instance, rerouted, [scenario]))
        finding = attempt.finding()
        left_out = set(finding.lost_demands)
        for fault in state.faults:
            if fault.kind != "missing_tunnel" or fault.demand not in left_out:
                raise RuntimeError(f"the verifier refused the rerouting for {attempt.trial.name}: {fault}")
        if detailed:
            usual = built.design.nominal
            kept = {
                name: path
                for name, path in tunnels.items()
                if path and usual.get(name) not in (path, path[::-1])
            }
            loads = {link: load for link, load in state.loads.items() if link not in finding.links_down}
            finding = replace(finding, tunnels=kept, loads=loads)
        findings.append(finding)
    return findings
