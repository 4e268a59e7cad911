"""Short proofs that no design exists. They are found before any model is built."""

from __future__ import annotations

import numpy as np

from solvers.core.result import Diagnosis
from solvers.modular.arrays import Arrays
from solvers.resilient.instance import TOLERANCE

_WAIVE = "or set excuse_severed=true to waive protection there."


def diagnose(arrays: Arrays) -> Diagnosis | None:
    lengths, _ = arrays.links.cheapest_routes(np.ones(arrays.links.graph.edge_count))
    for pair in np.flatnonzero(np.isinf(lengths)).tolist():
        return _no_route(arrays, pair)
    return _router_too_small(arrays)


def _no_route(arrays: Arrays, pair: int) -> Diagnosis:
    instance, demand = arrays.instance, arrays.demands_of[pair][0]
    ends, between = (demand.a, demand.b), f"{demand.a} and {demand.b}, the ends of demand {demand.id}"
    a, b = arrays.links.pairs[pair]
    for graph, word in ((arrays.fibres.graph, "fibres"), (arrays.links.graph, "candidate links")):
        if (labels := graph.components())[a] != labels[b]:
            cause = f"No path of {word} joins {between}."
            return Diagnosis(
                "disconnected", cause, f"Add {word}, or drop the demand.", ends, (), (demand.id,)
            )
    graph = arrays.fibres.graph
    for edge in np.flatnonzero(graph.bridges()) if arrays.fibres.kept and not instance.excuse_severed else ():
        if (labels := graph.components(np.arange(graph.edge_count) != edge))[a] != labels[b]:
            fibre = instance.fibres[edge].id
            cause, cure = f"Cutting {fibre} separates {between}.", f"Add a fibre around it, {_WAIVE}"
            return Diagnosis("isolating_failure", cause, cure, ends, (fibre,), (demand.id,))
    paths = "two disjoint paths" if instance.protects_demands else "path"
    cause = f"The links that the fibres can carry and protect offer no {paths} between {between}."
    cure = "Add candidate links or fibres" + ("." if instance.excuse_severed else f", {_WAIVE}")
    return Diagnosis("too_few_candidates", cause, cure, ends, (), (demand.id,))


def _router_too_small(arrays: Arrays) -> Diagnosis | None:
    least = arrays.own_traffic * (1 + arrays.links.copies)
    if not arrays.routers or least.max() <= arrays.routers[-1].capacity * (1 + TOLERANCE):
        return None
    site = arrays.instance.sites[int(least.argmax())].id
    cause = (
        f"Site {site} must switch at least {least.max() * arrays.unit:,.8g} Mbit/s, "
        f"but the largest router switches {arrays.routers[-1].capacity * arrays.unit:,.8g}."
    )
    return Diagnosis("router_too_small", cause, "Offer a larger router.", (site,))
