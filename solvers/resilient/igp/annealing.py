"""The compiled loop of the simulated annealing."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Records
from solvers.core.compiled import flag, inlined, kernel, uniform
from solvers.core.structs import Struct
from solvers.resilient.igp.destinations import Destinations
from solvers.resilient.igp.ecmp import Ecmp
from solvers.resilient.igp.edits import Editor
from solvers.resilient.igp.moves import propose
from solvers.resilient.igp.network import Network, Slot, settle
from solvers.resilient.igp.trial import Trial, accept, judge
from solvers.resilient.routing.links import Links, copy_link


class Standing:
    violation: float  # of the accepted network
    smooth: float
    best_cost: float
    best_slots: int


class Incumbent(Struct):
    """The cheapest network that has had no violation."""

    slots: Records[Slot]
    lightpaths: Links
    standing: Standing


@kernel
def anneal(
    editor: Editor, ecmp: Ecmp, trial: Trial, best: Incumbent, odds: Floats, temperature: float, until: int
) -> None:
    """Make moves until the counter of work reaches `until`.

    With no `odds`, judge the change that is on trial, and accept it if it adds at most `temperature`.
    """
    network, prices, verdict, standing = editor.network, editor.prices, trial.verdict, best.standing
    while True:
        proposed, margin, accepted = True, temperature, False
        if len(odds):
            proposed = propose(editor, odds)
            # Drawn beforehand, so that the trial can end as soon as the change is dearer.
            margin *= -np.log(1 - uniform(editor.random))
        ecmp.counter.work += 20 + network.extent.slots
        threshold = standing.smooth + prices.shape.penalty * standing.violation + margin
        if proposed and judge(ecmp, network, prices, trial, threshold):
            if verdict.violation == 0 and verdict.cost < standing.best_cost:
                _keep(network, best, verdict.cost)
            accepted = verdict.smooth + prices.shape.penalty * verdict.violation <= threshold
        if accepted:
            accept(network, trial)
            standing.smooth, standing.violation = verdict.smooth, verdict.violation
            _copy_distances(ecmp.destinations, ecmp.paths.distance, editor.distance)
        settle(network, flag(accepted))
        if ecmp.counter.work >= until:
            return


@inlined
def _keep(network: Network, best: Incumbent, cost: float) -> None:
    best.standing.best_cost, best.standing.best_slots = cost, network.extent.slots
    for number in range(network.extent.slots):
        best.slots[number] = network.slots[number]
        copy_link(network.lightpaths, number, best.lightpaths, number)


@inlined
def _copy_distances(table: Destinations, by_block: Floats, distance: Floats) -> None:
    for target in range(len(distance)):
        for router in range(len(distance)):
            distance[target, router] = by_block[
                table.block[target] * len(distance) + router, table.column[target]
            ]
