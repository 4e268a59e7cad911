"""Trials under `routing=igp`. The routers have no choice, so the verifier's loads are the answer."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solvers.resilient.design import Design
from solvers.resilient.instance import TOLERANCE, Instance
from solvers.resilient.routing.growth import grown
from solvers.resilient.routing.loads import reserves
from solvers.resilient.verifier import ScenarioState, built_links, scenario_states
from solvers.resilient.whatif.findings import (
    GROWTH_STEPS,
    MOST_STEPS,
    Finding,
    Headroom,
    Trial,
    Verdict,
    some,
)
from solvers.resilient.whatif.trials import scenario_of


def judge(
    instance: Instance, design: Design, trials: Sequence[Trial], _: float | None, detailed: bool, *__: bool
) -> list[Finding]:
    """The trials share one growth.

    Beside what has no route, at least the largest overload is lost, and at most all overloads together.
    """
    instance = grown(instance, trials[0].growth)
    sold = {demand.id: demand.committed + demand.excess for demand in instance.demands}
    capacity = {name: link.capacity for name, link in built_links(instance, design).items()}
    findings, listed = [], ", ".join if len(trials) == 1 and detailed else some
    for trial, state in zip(trials, _states(instance, design, trials), strict=True):
        unrouted = list(dict.fromkeys(fault.demand for fault in state.faults if fault.demand))
        use = {link: load / (capacity[link] or 1e-300) for link, load in state.loads.items()}
        fullest = sorted(use, key=use.__getitem__, reverse=True)
        over = {
            link: -state.room(link)
            for link in fullest
            if state.loads[link] > state.allowed[link] * (1 + TOLERANCE)
        }
        reasons = [str(fault).partition(", ")[2] for fault in state.faults if fault.demand][:1]
        reasons += [f"{len(unrouted) - 1} more have no route within their limits"] * (len(unrouted) > 1)
        reasons += [f"too full: {listed([f'{link} at {use[link]:.1%}' for link in over])}"] * bool(over)
        excused = sum(sold[demand] for demand in state.not_due)
        gone = excused + sum(sold[demand] for demand in unrouted)
        if not reasons:
            reasons = [f"the fullest link is {link}, at {use[link]:.1%}" for link in fullest[:1] if use[link]]
        findings.append(
            Finding(
                trial,
                Verdict.PROVEN_NOT_TO_FIT if state.faults else Verdict.FITS,
                min(gone + sum(over.values()), sum(sold.values())),
                min(gone + max(over.values(), default=0.0), sum(sold.values())),
                excused,
                (*state.not_due, *unrouted),
                tuple(link.id for link in design.links if link.id in state.down),
                tuple(over) if state.faults else tuple(link for link in fullest[:1] if use[link]),
                "; ".join(reasons) or "no link carries traffic",
                loads=dict(state.loads) if detailed else {},
            )
        )
    return findings


def find_headroom(instance: Instance, design: Design, trials: Sequence[Trial], *_: object) -> Headroom:
    """Routes do not depend on the traffic, so each link's load can simply be scaled."""
    last = [_last_fitting_step(instance, state) for state in _states(instance, design, trials)]
    if (steps := min(last)) == MOST_STEPS:
        return Headroom(steps / GROWTH_STEPS, None, None)
    beyond = replace(trials[last.index(steps)], growth=(steps + 1) / GROWTH_STEPS)
    (limit,) = judge(instance, design, [beyond], None, False)
    return Headroom(steps / GROWTH_STEPS, limit, limit)


def _states(instance: Instance, design: Design, trials: Sequence[Trial]) -> Iterator[ScenarioState]:
    return scenario_states(instance, design, [scenario_of(instance, trial) for trial in trials])


def _last_fitting_step(instance: Instance, state: ScenarioState) -> int:
    if any(fault.demand for fault in state.faults):
        return 0
    ways = [(*way, state.allowed[link]) for link, both in state.traffic.items() for way in both]
    committed, excess, allowed = np.array(ways).reshape(-1, 3).T

    def overloads(steps: int) -> bool:
        loads = steps / GROWTH_STEPS * committed + reserves(instance.zq, steps / GROWTH_STEPS * excess)
        return bool((loads > allowed * (1 + TOLERANCE)).any())

    return bisect_left(range(1, MOST_STEPS + 1), True, key=overloads)
