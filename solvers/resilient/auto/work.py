"""The inside of `auto`'s tasks."""

from __future__ import annotations

import pickle
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.compiled import new_generator
from solvers.resilient.arrays import Arrays, flatten
from solvers.resilient.auto.tasks import BoundOrder, BoundReport, SearchOrder, SearchReport
from solvers.resilient.bounds.hulls import Hull
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.bounds.lightpath_bound import LightpathBound
from solvers.resilient.bounds.packings import Packings, Tuning
from solvers.resilient.bounds.prover import Prover
from solvers.resilient.common.triangle import TRIANGLE
from solvers.resilient.instance import Instance
from solvers.resilient.search.checker import new_checker
from solvers.resilient.search.leg import Leg, Trail
from solvers.resilient.search.links import Links, no_links
from solvers.resilient.search.obstacles import find_metric
from solvers.resilient.search.plan import take_plan, to_design
from solvers.resilient.search.sketches import along_fibres, from_counts, from_fractions


def search(instance: Instance, order: SearchOrder, effort: Effort) -> SearchReport:
    arrays = flatten(instance)
    trail: Trail = pickle.loads(order.trail) if order.trail else Trail()
    if order.adopt:
        trail = replace(trail, routed=pickle.loads(order.adopt), sketch=None)
    if order.hints:
        provers = [pickle.loads(hint) for hint in order.hints]
        trail = replace(trail, sketch=take_plan(arrays, _sketch(instance, arrays, provers, order.seed)))
    if trail.routed is None and trail.sketch is None:
        trail = Trail(sketch=take_plan(arrays, along_fibres(arrays)))
    leg = Leg(arrays, trail, order.begin, order.end, effort, *order.seed)
    if order.end > order.begin:
        leg.anneal()
    else:
        leg.find_first()
    report, best = SearchReport(pickle.dumps(leg.trail()), effort.spent), leg.annealer.best
    if best is None or best.cost >= order.to_beat * (1 - 1e-9):
        return report
    return replace(report, design=to_design(instance, best), plan=pickle.dumps(best))


def _sketch(instance: Instance, arrays: Arrays, provers: list[Prover], seed: tuple[int, ...]) -> Links:
    """Links that round the relaxations' last points."""
    links, random = no_links(arrays), new_generator(*seed)
    place = {candidate.id: index for index, candidate in enumerate(instance.candidates)}
    for prover in provers:
        own = prover.part(instance)
        part, whole, fibres = flatten(own), prover.lightpaths, prover.fibres
        if whole.columns is not None and whole.amounts is not None:
            capacities = whole.amounts * part.catalogue.capacity[whole.columns.technology]
            found = from_fractions(part, whole.columns.candidate, capacities, whole.columns.uses, random)
        elif prover.units.counts is not None and not fibres.finished:
            found = from_counts(
                part, np.pad(prover.units.counts, ((0, 0), (0, len(part.catalogue.usable) - 1))), random
            )
        else:
            found = along_fibres(part) if fibres.counts is None else from_counts(part, fibres.counts, random)
        rows = [place[candidate.id] for candidate in own.candidates]
        for target, source in zip(links, found, strict=True):
            target[rows] = source
    return links


def bound(instance: Instance, order: BoundOrder, effort: Effort) -> BoundReport:
    """`instance` is one that `parts` gave."""
    prover: Prover = pickle.loads(order.state) if order.state else Prover.of(instance)
    prover.improve(flatten(instance), order.ceiling, effort, order.seed)
    return BoundReport(pickle.dumps(prover), effort.spent, prover.value, prover.finished)


def warm_up() -> None:
    arrays = flatten(TRIANGLE)
    Leg(
        arrays, Trail(sketch=take_plan(arrays, no_links(arrays))), 0.0, 1.0, Effort(Allowance(0.01, True)), 0
    ).anneal()
    checker = new_checker(arrays, np.ones(1, dtype=np.uint64))
    find_metric(checker.overlay, checker.obstacle)
    LightpathBound().improve(arrays, np.inf, Effort(Allowance(0.1, True)), 0)
    packings = Packings(arrays, Layer(arrays, arrays.mesh.site, 3, 0), Tuning())
    packings.violated(np.ones((3, 2)), Effort(Allowance(0.0)))
    Hull(2, (1,), 1).violated(np.zeros((2, 1)))
