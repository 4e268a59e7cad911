"""The tasks of `method=benders`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.milp import Ending
from solvers.modular.arrays import Arrays
from solvers.modular.benders.cuts import fibre_cuts, link_cuts
from solvers.modular.equipment import Equipment
from solvers.modular.lightpaths import lay_whole
from solvers.modular.plan import Flows, Plan, complete
from solvers.modular.route_model import RouteModel
from solvers.modular.routing import Key, Routing, route, route_bundles

_WARM_PRICING_ROUNDS = 4
_WARM_GAP = 0.02


@dataclass(frozen=True, eq=False)
class Question:
    """One layer at one point of the master."""

    over_fibres: bool
    link_counts: Floats
    fibre_counts: Floats
    point: Floats
    known: list[Key]


Answer = tuple[Routing, list[Cut]]


def answer_all(
    arrays: Arrays, questions: Sequence[Question], rounded: bool, allowance: Allowance
) -> list[Answer] | None:
    budget, equipment, answers = allowance.budget(), Equipment(arrays), []
    for asked in questions:
        if asked.over_fibres:
            routing = route_bundles(arrays, asked.link_counts, asked.fibre_counts, asked.known, budget)
        else:
            capacities = arrays.links.capacities(asked.link_counts)
            routing = route(arrays.links, arrays.traffic, capacities, asked.known, budget)
        if routing is None:
            return None
        separate = fibre_cuts if asked.over_fibres else link_cuts
        answers.append(
            (routing, [] if routing.fits else separate(equipment, routing.weights, asked.point, rounded))
        )
    return answers


def build(
    arrays: Arrays,
    counts: tuple[Floats, Floats],
    tunnels: Flows,
    lightpaths: Flows | None,
    fits: bool,
    allowance: Allowance,
) -> tuple[Plan | None, bool]:
    """A plan from a point, topped up if it does not fit; and whether it fits only if lightpaths split."""
    link_counts, fibre_counts = counts
    ending = Ending.OPTIMAL
    if arrays.whole and lightpaths is None and fits:
        ending, _, lightpaths = lay_whole(arrays, link_counts, link_counts, fibre_counts, allowance.budget())
    return complete(arrays, tunnels, link_counts, lightpaths, fibre_counts), ending is not Ending.OPTIMAL


def warm_start(arrays: Arrays, allowance: Allowance, seed: int) -> tuple[Plan | None, int]:
    """The path model on what a few rounds of pricing give (5.1.1), and the iterations spent."""
    budget, model = allowance.budget(), RouteModel(arrays)
    model.relax(budget, _WARM_PRICING_ROUNDS)
    plan = model.search(budget, list(model.routes), _WARM_GAP, seed)[1]
    return plan or complete(arrays), model.iterations
