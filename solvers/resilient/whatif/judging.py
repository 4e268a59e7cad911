"""Trials as tasks. Every routing passes the verifier before it is reported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from solvers.core.milp import Budget
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import scenario_states
from solvers.resilient.whatif.attempt import Attempt
from solvers.resilient.whatif.built import BuiltNetwork
from solvers.resilient.whatif.findings import Finding, Trial


def judge(
    instance: Instance, design: Design, trials: Sequence[Trial], seconds: float | None, detailed: bool
) -> list[Finding]:
    """The trials share one growth. Each gets the quick search; with `seconds`, a retry and that much more."""
    built = BuiltNetwork(instance, design, trials[0].growth)
    attempts = [Attempt(built, trial) for trial in trials]
    if seconds is not None:
        for attempt in attempts:
            attempt.insist(Budget(seconds), to_lose_less=True)
    return verified_findings(built, attempts, detailed)


def verified_findings(
    built: BuiltNetwork, attempts: Sequence[Attempt], detailed: bool = False
) -> list[Finding]:
    scenarios = tuple(built.scenario(each.trial, str(n)) for n, each in enumerate(attempts))
    moved = {str(n): each.moved_tunnels() for n, each in enumerate(attempts)}
    states = scenario_states(built.instance, replace(built.design, failures=moved), scenarios)
    findings = []
    for attempt, state, tunnels in zip(attempts, states, moved.values(), strict=True):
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
