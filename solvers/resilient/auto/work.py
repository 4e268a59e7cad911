"""The inside of `auto`'s tasks."""

from __future__ import annotations

import pickle
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Effort
from solvers.core.compiled import new_generator
from solvers.resilient.auto.elite import Member
from solvers.resilient.auto.orders import BoundOrder, BoundReport, SearchOrder, SearchReport
from solvers.resilient.bounds.prover import Prover
from solvers.resilient.instance import Instance, Technology
from solvers.resilient.routing.arrays import Arrays, flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import Links, links_in_service
from solvers.resilient.routing.plan import links_of, plan_of, take_plan, to_design
from solvers.resilient.search.recombination import recombine
from solvers.resilient.search.refinement import Refinement
from solvers.resilient.search.settings import settings_for
from solvers.resilient.search.stage import Checkpoint, Stage
from solvers.resilient.search.starts import along_fibres, from_counts, from_fractions

_NOTHING = Technology("nothing", 1.0, 0.0, reach_km=-1.0)


def search(instance: Instance, order: SearchOrder, effort: Effort) -> SearchReport:
    # Moves draw from the catalogue, so an empty one gets a technology that reaches nowhere.
    indexed = Indexed(replace(instance, technologies=instance.technologies or (_NOTHING,)))
    arrays = flatten(indexed)
    checkpoint: Checkpoint = pickle.loads(order.checkpoint) if order.checkpoint else Checkpoint()
    spell = (
        _refine(arrays, checkpoint, order, effort)
        if order.refine
        else _anneal(indexed, arrays, checkpoint, order, effort)
    )
    report = SearchReport(
        pickle.dumps(spell.checkpoint()), effort.spent, refinable=settings_for(arrays).refines
    )
    if (best := spell.annealer.best) is None:
        return report
    links = frozenset(zip(best.candidates.tolist(), best.links.technology.tolist(), strict=True))
    design = to_design(indexed, best) if best.cost < order.to_beat * (1 - 1e-9) else None
    return replace(report, design=design, best=Member(best.cost, links, pickle.dumps(best)))


def _refine(arrays: Arrays, checkpoint: Checkpoint, order: SearchOrder, effort: Effort) -> Refinement:
    assert order.adopt
    refinement = Refinement(
        arrays, replace(checkpoint, routed=pickle.loads(order.adopt)), effort, *order.seed
    )
    if checkpoint.routed is not None:
        refinement.take_over(links_of(arrays, checkpoint.routed))
    refinement.refine()
    return refinement


def _anneal(
    indexed: Indexed, arrays: Arrays, checkpoint: Checkpoint, order: SearchOrder, effort: Effort
) -> Stage:
    if order.adopt:
        checkpoint = replace(checkpoint, routed=pickle.loads(order.adopt), unrouted=None)
    if order.adopt and order.mate:
        parents = (links_of(arrays, pickle.loads(plan)) for plan in (order.adopt, order.mate))
        child = recombine(arrays, next(parents), next(parents), new_generator(*order.seed))
        checkpoint = replace(checkpoint, unrouted=take_plan(arrays, child))
    provers = [pickle.loads(hint) for hint in order.hints]
    if provers and all(prover.has_point for prover in provers):
        checkpoint = replace(
            checkpoint,
            unrouted=take_plan(arrays, _rounded_links(indexed.instance, arrays, provers, order.seed)),
        )
    if order.start:
        checkpoint = Checkpoint(unrouted=plan_of(indexed, arrays, *order.start))
    if checkpoint.routed is None and checkpoint.unrouted is None:
        checkpoint = Checkpoint(unrouted=take_plan(arrays, along_fibres(arrays)))
    stage = Stage(arrays, checkpoint, order.begin, order.end, effort, *order.seed)
    if order.end > order.begin:
        stage.anneal()
    else:
        stage.find_first()
    return stage


def _rounded_links(instance: Instance, arrays: Arrays, provers: list[Prover], seed: tuple[int, ...]) -> Links:
    """Links that round the relaxations' last points."""
    links, random = links_in_service(arrays), new_generator(*seed)
    place = Indexed(instance).link_number
    for prover in provers:
        own = Indexed(prover.part(instance))
        part, whole, fibres = flatten(own), prover.lightpaths.program, prover.fibres
        if whole is not None:
            capacities = whole.amounts.now * part.catalogue.capacity[whole.columns.technology]
            found = from_fractions(part, whole.columns.candidate, capacities, whole.columns.uses, random)
        elif prover.units.counts is not None and not fibres.finished:
            found = from_counts(
                part, np.pad(prover.units.counts, ((0, 0), (0, len(part.catalogue.usable) - 1))), random
            )
        else:
            found = along_fibres(part) if fibres.counts is None else from_counts(part, fibres.counts, random)
        rows = [place[link.id] for link in own.links]
        for target, source in zip(links, found, strict=True):
            target[rows] = source
    return links


def bound(instance: Instance, order: BoundOrder, effort: Effort) -> BoundReport:
    """`instance` is one that `parts` gave."""
    prover: Prover = pickle.loads(order.state) if order.state else Prover.of(instance)
    prover.improve(flatten(Indexed(instance)), order.ceiling, effort, order.seed)
    return BoundReport(pickle.dumps(prover), effort.spent, prover.value, prover.finished)
