"""Runs the trials and the search for headroom side by side, on a runner."""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Callable, Iterator, Sequence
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
# How many of the largest losses get a second, longer search even though they have their verdict.
_MOST_REFINED = 20
_MOST_GROWTH = 1e6
_SEVERITY = {Verdict.PROVEN_NOT_TO_FIT: 0, Verdict.NO_ROUTING_FOUND: 1, Verdict.FITS: 2}


def try_design(
    instance: Instance,
    design: Design,
    asked: Trial,
    runner: Runner,
    pairs: bool = False,
    time_limit: float = 30.0,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> Findings:
    """Try what is `asked`; if that names no failure, try each scenario of the instance at its growth.

    With `pairs`, try every two failures on top of it. The headroom is that of the failure asked, or else of
    all the instance's scenarios. Every trial gets the quick search; `time_limit` ends all further work.
    """
    refuse(_complaints(instance, design, asked))
    scenarios = [replace(asked, cuts=(s.failure,) if s.failure else ()) for s in instance.scenarios]
    states = [asked] if asked.cuts or asked.sites else scenarios
    trials = list(_pairs(instance, asked)) if pairs else states
    shared = runner.share(instance), runner.share(design)
    detailed = len(trials) == 1

    def judging(some: Sequence[Trial], seconds: float | None) -> Task[list[Finding]]:
        return Task(_call, ("judging:judge", *shared, some, seconds, detailed))

    headroom = runner.submit(Task(_call, ("headroom:find_headroom", *shared, states, time_limit / 3)))
    batches = [runner.submit(judging(trials[at : at + _BATCH], None)) for at in range(0, len(trials), _BATCH)]
    found: dict[Trial, Finding] = {}
    for finding in _findings(runner, batches, None):
        found[finding.trial] = finding
        on_progress(len(found), len(trials))

    open_trials = _worth_more_work(list(found.values()))
    if open_trials and (left := time_limit - runner.elapsed()) > 0 and not runner.interrupted:
        seconds = min(0.9 * left, max(1.0, left * runner.workers / len(open_trials)))
        tickets = [runner.submit(judging([trial], seconds)) for trial in open_trials]
        for finding in _findings(runner, tickets, time_limit):
            found[finding.trial] = finding
    runner.wait([headroom])
    runner.cancel([headroom])
    ranked = _ranked([found[trial] for trial in trials if trial in found])
    room = headroom.outcome.unwrap() if headroom.outcome else None
    return Findings(tuple(ranked), room, len(trials) - len(found))


def _call(name: str, *arguments: Any) -> Any:
    """Only workers import the compiled code."""
    return pkgutil.resolve_name(f"{__package__}.{name}")(*arguments)


def _complaints(instance: Instance, design: Design, asked: Trial) -> Iterator[Complaint]:
    failures = [scenario.failure for scenario in instance.scenarios if scenario.failure]
    for cut in asked.cuts:
        yield from unknown_id("--cut", "fibre or risk group", cut, failures)
    for site in asked.sites:
        yield from unknown_id("--site", "site", site, [site.id for site in instance.sites])
    if not (math.isfinite(asked.growth) and 1 / _MOST_GROWTH <= asked.growth <= _MOST_GROWTH):
        yield Complaint(
            f"{asked.growth:g} is no factor of growth", "For 30% more traffic, give 1.3.", "--growth"
        )
    if faults := verify(instance, design):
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


def _worth_more_work(findings: Sequence[Finding]) -> list[Trial]:
    ranked = _ranked(findings)
    largest = [each for each in ranked[:_MOST_REFINED] if each.lost > 1.01 * each.lost_at_least]
    undecided = [each for each in ranked if each.verdict is Verdict.NO_ROUTING_FOUND]
    return list(dict.fromkeys(each.trial for each in (*largest, *undecided)))


def _ranked(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: (-each.lost, _SEVERITY[each.verdict], -len(each.links_down)))
