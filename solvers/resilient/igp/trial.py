"""Judges a change one scenario at a time, the most telling first, and refuses it once it looks too dear.

A link's need is its greatest over the scenarios. Until the scenario that decided it before has been tried,
the link is taken to gain as much there as in the best one so far. That guess only refuses changes: one that
is accepted has been routed in every scenario.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask, Records, Singles, record, records
from solvers.core.compiled import inlined, merged, whole
from solvers.core.structs import Struct
from solvers.resilient.igp.ecmp import Ecmp
from solvers.resilient.igp.needs import measure
from solvers.resilient.igp.network import Network
from solvers.resilient.igp.prices import Prices, appraise

_LEAST_TRIED = 3  # scenarios, before a guess
_OPTIMISM = 0.1  # a guess is lower by this share of the link's greatest change


class Worst:
    """Of one slot."""

    accepted: float  # its need
    accepted_scenario: int
    found: float  # over the scenarios tried
    scenario: int
    least_change: float
    greatest_change: float  # up or down


class Verdict:
    kept: int  # which of the two tables of needs and faults is the accepted network's
    cost: float  # these three, of the last change that was routed in every scenario
    smooth: float
    violation: float
    faults: float  # the part of the accepted network's violation that comes from routes


class Trial(Struct):
    worst: Records[Worst]
    need: Singles  # [2, scenario, slot]
    faults: Floats  # [2, scenario]
    listed: Mask  # by scenario: whether it is on the agenda
    agenda: Ints
    verdict: Verdict


def new_trial(network: Network) -> Trial:
    slots, scenarios = network.down.shape
    tables = np.zeros((2, scenarios, slots), np.float32), np.zeros((2, scenarios))
    agenda = np.zeros(scenarios, np.bool_), np.zeros(scenarios + 1, np.int64)
    return Trial(records(slots, Worst), *tables, *agenda, record(Verdict))


@merged
def judge(ecmp: Ecmp, network: Network, prices: Prices, trial: Trial, threshold: float) -> bool:
    """Whether the change was routed in every scenario; if not, it looked dearer than `threshold`."""
    verdict, scenarios = trial.verdict, len(trial.listed)
    essential, listed = _open_agenda(network, trial)
    faults, unlisted, look_at = 0.0, 0, max(essential, _LEAST_TRIED)
    for tried in range(1, scenarios + 1):
        if listed < tried:
            scenario = 0 if unlisted else _most_telling(network, trial)
            if not scenario:
                while trial.listed[unlisted]:
                    unlisted += 1
                scenario = unlisted
            listed = _list(trial, listed, scenario)
        scenario = trial.agenda[tried - 1]
        fault = measure(ecmp, network, scenario, trial.need[1 - verdict.kept, scenario])
        trial.faults[1 - verdict.kept, scenario] = fault
        faults += fault
        _note(network, trial, scenario)
        if fault > trial.faults[verdict.kept, scenario] or tried >= min(look_at, scenarios):
            _estimate(network, trial, tried >= essential)
            verdict.cost, verdict.smooth, lacking = appraise(network, prices)
            verdict.violation = lacking + faults
            ecmp.counter.work += network.extent.slots
            if tried < scenarios and verdict.smooth + prices.shape.penalty * verdict.violation > threshold:
                return False
            look_at = max(look_at, tried + 1 + tried // 4)
    return True


@inlined
def accept(network: Network, trial: Trial) -> None:
    verdict = trial.verdict
    verdict.kept, verdict.faults = 1 - verdict.kept, 0.0
    for number in range(network.extent.slots):
        worst = trial.worst[number]
        worst.accepted, worst.accepted_scenario = worst.found, worst.scenario
    for fault in trial.faults[verdict.kept]:
        verdict.faults += fault


@inlined
def _list(trial: Trial, listed: int, scenario: int) -> int:
    trial.agenda[listed] = scenario
    listed += not trial.listed[scenario]
    trial.listed[scenario] = True
    return listed


@inlined
def _open_agenda(network: Network, trial: Trial) -> tuple[int, int]:
    """Returns how many scenarios must precede a guess, and how many are listed.

    They are the nominal state, the worst case of each link that changes, and the cuts of the lightpaths that
    come or go. Then come the scenarios with faults.
    """
    for scenario in range(len(trial.listed)):
        trial.listed[scenario] = False
    listed = _list(trial, whole(0), whole(0))
    for number in range(network.extent.slots):
        slot, worst = network.slots[number], trial.worst[number]
        worst.found, worst.scenario, worst.least_change, worst.greatest_change = 0.0, 0, np.inf, 0.0
        if not slot.accepted_metric:
            worst.accepted, worst.accepted_scenario = 0.0, 0
        if slot.metric != slot.accepted_metric:
            listed = _list(trial, listed, worst.accepted_scenario)
            for hop in range(0 if slot.metric and slot.accepted_metric else network.lightpaths.hops[number]):
                listed = _list(trial, listed, 1 + network.lightpaths.fibres[number, hop])
    essential = listed
    for scenario in range(len(trial.listed) if trial.verdict.faults else 0):
        if trial.faults[trial.verdict.kept, scenario]:
            listed = _list(trial, listed, whole(scenario))
    return essential, listed


@inlined
def _note(network: Network, trial: Trial, scenario: int) -> None:
    before, after = trial.need[trial.verdict.kept, scenario], trial.need[1 - trial.verdict.kept, scenario]
    for number in range(network.extent.slots):
        worst, change = trial.worst[number], after[number] - before[number]
        worst.scenario = scenario if after[number] > worst.found else worst.scenario
        worst.found = max(worst.found, after[number])
        worst.least_change = min(worst.least_change, change)
        worst.greatest_change = max(worst.greatest_change, abs(change))


@inlined
def _estimate(network: Network, trial: Trial, guess: bool) -> None:
    for number in range(network.extent.slots):
        worst = trial.worst[number]
        need = worst.accepted + worst.least_change - _OPTIMISM * worst.greatest_change
        open_ = guess and not trial.listed[worst.accepted_scenario]
        network.slots[number].need = max(worst.found, need if open_ else 0.0)


@inlined
def _most_telling(network: Network, trial: Trial) -> int:
    """The worst case, not yet listed, of the link whose cost has changed most; 0 if none is left."""
    scenario, most = 0, 0.0
    for number in range(network.extent.slots):
        worst = trial.worst[number]
        weight = worst.greatest_change * network.slots[number].slope + 1e-30
        if weight > most and not trial.listed[worst.accepted_scenario]:
            scenario, most = worst.accepted_scenario, weight
    return scenario
