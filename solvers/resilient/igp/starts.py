"""Layouts to start from. They need not survive."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.resilient.design import Design, Link
from solvers.resilient.igp.layout import Layout, some_links
from solvers.resilient.instance import LARGEST_METRIC
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.lightpaths import find_lightpath, new_pathfinder
from solvers.resilient.routing.links import Links, no_links
from solvers.resilient.routing.plan import links_of, plan_of
from solvers.resilient.routing.rules import UNBUILT

# Small whole metrics make the ties that ECMP needs.
USUAL_METRIC = 4


def first_layouts(indexed: Indexed, arrays: Arrays) -> Iterator[Layout]:
    """Links along the fibres; where some are in service, those alone and with the ones that they lack."""
    links, along = _along_fibres(arrays)
    in_service = arrays.rules.in_service
    if in_service.any():
        ends = np.sort(arrays.mesh.ends, axis=1) @ [len(arrays.mesh.site), 1]
        along = in_service | along & ~np.isin(ends, ends[in_service])
        yield from _with_metrics(indexed, arrays, links, in_service)
    yield from _with_metrics(indexed, arrays, links, along)


def layouts_like(indexed: Indexed, arrays: Arrays, built: Sequence[Link]) -> Iterator[Layout]:
    """With those links of an earlier design that can be built; first with their own metrics, if any."""
    links = links_of(arrays, plan_of(indexed, arrays, Design(0.0, tuple(built), {}, {}), False))
    metrics = np.full(len(indexed.links), -1)
    metrics[[indexed.link_number[link.id] for link in built]] = [link.metric or 0 for link in built]
    chosen = (metrics >= 0) & (links.technology != UNBUILT)
    if metrics[rows := np.flatnonzero(chosen)].all():
        yield Layout(rows, metrics[rows], np.full(len(rows), np.inf), some_links(links, rows))
    yield from _with_metrics(indexed, arrays, links, chosen)


def _along_fibres(arrays: Arrays) -> tuple[Links, Mask]:
    """The candidates that have a fibre of their own, or whose shortest lightpath passes no other router."""
    plant, mesh = arrays.plant, arrays.mesh
    links, finder, chosen = no_links(arrays), new_pathfinder(plant), np.zeros(len(mesh.ends), bool)
    routers_on = np.isin(plant.ends, mesh.site).sum(axis=1)
    direct: dict[frozenset[int], list[int]] = {}
    for fibre in np.argsort(plant.km, kind="stable").tolist():
        direct.setdefault(frozenset(plant.ends[fibre].tolist()), []).append(fibre)
    for row in np.flatnonzero(~arrays.rules.in_service).tolist():
        a, b = mesh.site[mesh.ends[row]].tolist()
        if fibres := direct.get(frozenset((a, b))):
            chosen[row], links.hops[row], links.fibres[row, 0], links.km[row] = (
                True,
                1,
                fibres[0],
                plant.km[fibres[0]],
            )
            fibres.append(fibres.pop(0))  # parallel candidates take parallel fibres in turn
        elif find_lightpath(plant, finder, a, b, 0.0, links, row) < np.inf:
            chosen[row] = routers_on[links.fibres[row, : links.hops[row]]].sum() <= 2
    return links, chosen


def _with_metrics(indexed: Indexed, arrays: Arrays, links: Links, chosen: Mask) -> Iterator[Layout]:
    """Small metrics that follow the price of capacity; and under length limits also some that follow km."""
    rows, catalogue = np.flatnonzero(chosen), arrays.catalogue
    lightpaths = some_links(links, rows)
    stated = [link.metric for link in indexed.instance.existing if link.metric]
    usual = float(np.median(stated)) if stated else USUAL_METRIC

    def following(weights: Floats, mean: float) -> Layout:
        scaled = mean * weights / weights.mean() if weights.any() else np.full(len(rows), mean)
        metrics = np.clip(np.round(scaled), 1, LARGEST_METRIC).astype(np.int64)
        return Layout(rows, metrics, np.full(len(rows), np.inf), lightpaths)

    yield following(catalogue.cost_per_km[-1:].sum() * lightpaths.km + catalogue.fixed_cost[-1:].sum(), usual)
    if np.isfinite(arrays.rules.max_km).any() and indexed.instance.metrics == "free":
        yield following(lightpaths.km, usual)
        yield following(lightpaths.km, 50 * USUAL_METRIC)
