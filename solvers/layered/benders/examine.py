"""The task that examines one point of the master, for its cuts and for a design."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.layered.arrays import Leg
from solvers.layered.benders.add_drop import add_drop
from solvers.layered.benders.bipartition import bipartition_cuts
from solvers.layered.benders.decomposition import Decomposition
from solvers.layered.benders.options import BendersOptions
from solvers.layered.benders.subproblem import OutOfTime, Subproblem
from solvers.layered.design import Design
from solvers.layered.model.realise import realise


@dataclass
class Finding:
    status: str = "stopped"  # or "fits", "repaired", "infeasible"
    cuts: list[tuple[str, Cut]] = field(default_factory=list)  # each with its kind
    design: Design | None = None
    iterations: int = 0


def examine(
    parts: Decomposition, point: Floats, options: BendersOptions, number: int, allowance: Allowance
) -> Finding:
    budget, random = allowance.budget(), np.random.default_rng([options.seed % 2**32, number])
    finding, subproblem = Finding(), Subproblem(parts, point, budget, options.seed)
    with suppress(OutOfTime):
        fits, cut = _separate(subproblem, options)
        finding.status = "fits" if fits else "infeasible"
        if cut is not None:
            finding.cuts.append(("optimality" if parts.routing_cost in cut.columns else "feasibility", cut))
        if fits:
            finding.design = realise(
                parts.arrays, parts.stretches, point[parts.wavelengths], budget, options.seed
            )
        if options.bipartition and not fits:
            finding.cuts += [("bipartition", each) for each in bipartition_cuts(parts, point, random)]
        if options.repair and not fits:
            finding.status, finding.design = "repaired", subproblem.repaired()
    if options.add_drop and finding.design is not None:
        finding.design = add_drop(parts.arrays, finding.design, _allowed(parts, options), random, budget)
    finding.iterations = subproblem.iterations
    return finding


def _separate(subproblem: Subproblem, options: BendersOptions) -> tuple[bool, Cut | None]:
    """Whether the traffic fits, and the cut that the variant takes."""
    cut = subproblem.most_violated_cut(False) if options.most_violated else subproblem.classical_cut()
    if not options.routing_cost:
        return cut is None, cut
    if cut is None:
        return True, subproblem.most_violated_cut(
            True
        ) if options.most_violated else subproblem.optimality_cut()
    return False, cut


def _allowed(parts: Decomposition, options: BendersOptions) -> Callable[[Leg], bool]:
    if options.shortest is None:
        return lambda leg: parts.arrays.within_limits(leg[1])
    return {(stretch.pair[0], stretch.fibres) for stretch in parts.stretches}.__contains__
