"""`method=benders`: the decompositions of section 5.4 of the thesis. By default its final one, GG-BD_IR."""

from __future__ import annotations

from functools import partial

from solvers.core.allowance import RunLimit
from solvers.core.benders import Benders, Search, Style
from solvers.core.hub import Hub
from solvers.core.milp import Ending
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.benders.decomposition import decompose
from solvers.layered.benders.options import BendersOptions
from solvers.layered.benders.rounds import Rounds
from solvers.layered.design import Design
from solvers.layered.diagnosis import diagnose
from solvers.layered.instance import Instance
from solvers.layered.model.stretches import arc_forms
from solvers.layered.verifier import verify


def solve(instance: Instance, options: BendersOptions, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    arrays, limit = Arrays(instance), RunLimit(hub, options, runner)
    if proof := diagnose(arrays):
        return hub.infeasible(proof)
    if not arrays.commodities:
        hub.offer(assemble(arrays, []))
        hub.raise_bound(0.0)
    rounds, reason = Rounds(hub, limit, options, runner), ""
    for by_arc in arc_forms(arrays, options.shortest):
        if limit.spent:
            break
        parts = limit.run(decompose, arrays, by_arc, options, limit.grant())
        if parts is None:
            reason = "the decomposition is too large to build; try shortest=3, or method=auto"
            break
        style = Style(
            Search(options.search),
            options.pool if options.search == "epsilon" else 1,
            options.epsilon,
            artificial=(parts.routing_cost,),
            surcharge=parts.surcharge,
            proves=options.shortest is None,
        )
        ending = Benders(parts.master.copy(), rounds.checking(parts), hub, limit, options, style).run()
        reason = _reason(ending, options)
        if ending is Ending.OPTIMAL and not rounds.unbuildable:
            break
    return hub.result("" if limit.spent else reason, rounds.subproblems, dict(rounds.counts))


def _reason(ending: Ending, options: BendersOptions) -> str:
    if ending is not Ending.OPTIMAL:
        return "the master found nothing new to check"
    if options.shortest is not None:
        return f"solved for the {options.shortest} shortest lightpaths, which bounds nothing"
    return "no design is cheaper by epsilon" if options.search == "epsilon" else "the master was solved"
