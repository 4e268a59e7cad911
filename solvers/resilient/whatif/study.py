"""Runs the trials and the search for headroom side by side, on a runner."""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from solvers.core.checks import unknown_id
from solvers.core.errors import Complaint, refuse
from solvers.core.runner import Runner, Task, Ticket
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import verify
from solvers.resilient.whatif.findings import Finding, Findings, Trial, Verdict

_BATCH = 64
# How many of the largest losses get the longest search even though they have their verdict.
_MOST_REFINED = 20
_MOST_GROWTH = 1e6
_SEVERITY = {Verdict.PROVEN_NOT_TO_FIT: 0, Verdict.NO_ROUTING_FOUND: 1, Verdict.FITS: 2}


def try_design(
    instance: Instance,
    design: Design,
    asked: Trial,
    runner: Runner,
    pairs: bool = False,
    time_limit: float = 40.0,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    must_be_valid: bool = True,
    detailed: bool = False,
) -> Findings:
    """Try what is `asked`; if that names no failure, try each scenario of the instance at its growth.

    With `pairs`, try every two failures on top of it. The headroom is that of the failure asked, or else of
    all the instance's scenarios. Every trial gets the quick search; `time_limit` ends all further work.
    A design that need not be valid may lack tunnels. With `detailed`, each finding has tunnels and loads.
    """
    refuse(_complaints(instance, design, asked, must_be_valid))
    by_metrics = instance.routing == "igp"
    judging, searching = ("shortest_paths",) * 2 if by_metrics else ("judging", "headroom")
    # For `stable` routing: the working tunnels are ours, and not the design's own.
    provisional = instance.routing == "stable" and not must_be_valid and bool(verify(instance, design))
    if not (must_be_valid or by_metrics):
        growth = asked.growth if provisional else 1.0
        task = Task(_call, ("judging:working_tunnels", instance, design, growth, time_limit / 8))
        design = replace(design, nominal=runner.run_all([task])[0].unwrap() or {})
    scenarios = [replace(asked, cuts=(s.failure,) if s.failure else ()) for s in instance.scenarios]
    states = [asked] if asked.cuts or asked.sites else scenarios
    trials = list(_pairs(instance, asked)) if pairs else states
    shared = runner.share(instance), runner.share(design)
    alone = len(trials) == 1

    found: dict[Trial, Finding] = {}

    def judge(some: Sequence[Trial], batch: int, seconds: float | None, until: float | None) -> None:
        if runner.interrupted or (until is not None and runner.elapsed() >= until):
            return
        batches = [some[first : first + batch] for first in range(0, len(some), batch)]
        tasks = [
            Task(_call, (f"{judging}:judge", *shared, each, seconds, detailed or alone, provisional))
            for each in batches
        ]
        for finding in _findings(runner, list(map(runner.submit, tasks)), until):
            found[finding.trial] = finding
            on_progress(len(found), len(trials))

    headroom = runner.submit(
        Task(_call, (f"{searching}:find_headroom", *shared, states, time_limit / 4, provisional))
    )
    judge(trials, _BATCH, None, None)
    if not (alone or by_metrics):
        judge(_open_trials(found.values(), len(found)), _BATCH // 4, 0.0, time_limit)
    if not by_metrics and (still_open := _open_trials(found.values(), _MOST_REFINED)):
        left = time_limit - runner.elapsed()
        seconds = min(0.8 * left, max(0.5, left * runner.workers / len(still_open)))
        judge(still_open, 1, seconds, time_limit)
    runner.wait([headroom])
    runner.cancel([headroom])
    ranked = _ranked([found[trial] for trial in trials if trial in found])
    room = headroom.outcome.unwrap() if headroom.outcome else None
    return Findings(tuple(ranked), room, len(trials) - len(found), design.nominal)


def _call(name: str, *arguments: Any) -> Any:
    """Only workers import the compiled code."""
    return pkgutil.resolve_name(f"{__package__}.{name}")(*arguments)


def _complaints(instance: Instance, design: Design, asked: Trial, must_be_valid: bool) -> Iterator[Complaint]:
    failures = [scenario.failure for scenario in instance.scenarios if scenario.failure]
    for cut in asked.cuts:
        yield from unknown_id("--cut", "fibre or risk group", cut, failures)
    for site in asked.sites:
        yield from unknown_id("--site", "site", site, [site.id for site in instance.sites])
    if not (math.isfinite(asked.growth) and 1 / _MOST_GROWTH <= asked.growth <= _MOST_GROWTH):
        yield Complaint(
            f"{asked.growth:g} is no factor of growth", "For 30% more traffic, give 1.3.", "--growth"
        )
    if must_be_valid and (faults := verify(instance, design)):
        cure = "`overlay verify` lists all its faults. To try more traffic, use --growth."
        yield Complaint(f"the design is not valid for this instance: {faults[0]}", cure)


def _pairs(instance: Instance, asked: Trial) -> Iterator[Trial]:
    failures = [s.failure for s in instance.scenarios if s.failure and s.failure not in asked.cuts]
    return (replace(asked, cuts=(*asked.cuts, *pair)) for pair in combinations(failures, 2))


def _findings(
    runner: Runner, tickets: Sequence[Ticket[list[Finding]]], until: float | None
) -> Iterator[Finding]:
    pending = set(tickets)
    while pending and (finished := runner.wait(pending, until)):
        pending.difference_update(finished)
        for ticket in finished:
            yield from (ticket.outcome and ticket.outcome.unwrap()) or ()
    runner.cancel(pending)


def _open_trials(findings: Iterable[Finding], most_refined: int) -> list[Trial]:
    """The largest losses that may be overstated, and the trials with no verdict; the worst first."""
    return [
        each.trial
        for rank, each in enumerate(_ranked(findings))
        if each.verdict is Verdict.NO_ROUTING_FOUND
        or (rank < most_refined and each.lost > 1.01 * each.lost_at_least)
    ]


def _ranked(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: (-each.lost, _SEVERITY[each.verdict], -len(each.links_down)))
