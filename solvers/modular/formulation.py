"""The arc-flow formulation in Pyomo (4.10, 4.11.3, 6.1, 6.3.3), a function for each family of rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from solvers.core.array_types import Floats
from solvers.modular.arc_flows import whole_lightpaths
from solvers.modular.arrays import Arrays, Layer
from solvers.modular.plan import Flows, Plan
from solvers.modular.routing import realise

Model = Any


def load_pyomo() -> None:
    """A task that only makes its worker import this module, so that the next is told the time truly left."""


def memory_mb(arrays: Arrays) -> int:
    """A rough allowance: 3 kB for each flow variable."""
    flows = sum(2 * len(layer.pairs) * layer.graph.edge_count for layer in (arrays.links, arrays.fibres))
    return 300 + 3 * flows // 1000


def empty_model() -> Model:
    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()
    return model


def add_upper_layer(model: Model, arrays: Arrays) -> Any:
    """Link modules, routers and traffic. Returns their cost."""
    links = arrays.links
    domain = pyo.NonNegativeReals if arrays.instance.fractional_links else pyo.NonNegativeIntegers
    model.link_modules = pyo.Var(range(len(links.modules)), domain=domain)
    _add_module_limits(model, links, model.link_modules)
    model.tunnels = _arcs(links, pyo.NonNegativeReals)
    traffic = arrays.traffic.tolist()
    _add_conservation(model, links, model.tunnels, traffic)
    _add_capacity(model, links, model.tunnels, model.link_modules, [1.0] * len(traffic))
    _add_diversification(model, links, model.tunnels, traffic)
    return _cost(links, model.link_modules) + _add_routers(model, arrays)


def add_lower_layer(model: Model, arrays: Arrays, link_modules: Any) -> Any:
    """Fibre modules and lightpaths, for link modules that are variables or numbers. Returns their cost."""
    fibres = arrays.fibres
    model.fibre_modules = pyo.Var(range(len(fibres.modules)), domain=pyo.NonNegativeIntegers)
    _add_module_limits(model, fibres, model.fibre_modules)
    model.lightpaths = _arcs(fibres, pyo.NonNegativeIntegers if arrays.whole else pyo.NonNegativeReals)
    amounts: list[Any] = [0.0] * len(fibres.pairs)
    for module, bundle in enumerate(arrays.bundle_of.tolist()):
        amounts[bundle] = amounts[bundle] + float(arrays.units[module]) * link_modules[module]
    _add_conservation(model, fibres, model.lightpaths, amounts)
    _add_capacity(model, fibres, model.lightpaths, model.fibre_modules, arrays.size.tolist())
    _add_diversification(model, fibres, model.lightpaths, amounts)
    return _cost(fibres, model.fibre_modules) + _add_lighting(model, arrays)


def _arcs(layer: Layer, domain: Any) -> Any:
    """By commodity, edge and direction; 0 is from the edge's first end."""
    return pyo.Var(range(len(layer.pairs)), range(layer.graph.edge_count), (0, 1), domain=domain)


def _cost(layer: Layer, modules: Any) -> Any:
    return sum(module.cost * modules[index] for index, module in enumerate(layer.modules))


def _capacity(layer: Layer, modules: Any, edge: int) -> Any:
    return sum(layer.modules[index].capacity * modules[index] for index in layer.modules_of[edge].tolist())


def _add_module_limits(model: Model, layer: Layer, modules: Any) -> None:
    """At most one module on an edge, if so limited (4.52, 4.53); none on a link with no lightpath."""
    for own, usable in zip(layer.modules_of, layer.usable, strict=True):
        if layer.just_one or not usable:
            model.rows.add(sum(modules[index] for index in own.tolist()) <= int(usable))


def _add_conservation(model: Model, layer: Layer, arcs: Any, amounts: Sequence[Any]) -> None:
    """Each commodity leaves one end and reaches the other, twice if it is copied (4.55, 4.57, 4.85, 4.88)."""
    graph = layer.graph
    for commodity, (source, sink) in enumerate(layer.pairs):
        for node, neighbours in enumerate(graph.neighbours):
            outward = [(edge, int(graph.ends[edge][0] != node)) for edge, _ in neighbours]
            if outward:
                leaving = sum(arcs[commodity, e, way] - arcs[commodity, e, 1 - way] for e, way in outward)
                sign = (node == source) - (node == sink)
                model.rows.add(leaving == sign * layer.copies * amounts[commodity])


def _add_capacity(model: Model, layer: Layer, arcs: Any, modules: Any, sizes: Sequence[float]) -> None:
    """Both directions share an edge's modules (4.56, 4.58, 6.4, 6.49, 6.52)."""
    for edge in range(layer.graph.edge_count):
        load = sum(size * (arcs[k, edge, 0] + arcs[k, edge, 1]) for k, size in enumerate(sizes))
        model.rows.add(load <= _capacity(layer, modules, edge))


def _add_diversification(model: Model, layer: Layer, arcs: Any, amounts: Sequence[Any]) -> None:
    """No edge carries so much of a commodity that less than the promised share is left (4.87, 4.90, 6.51)."""
    for edge in sorted(set(range(layer.graph.edge_count)) - layer.excused) if layer.kept else ():
        for k, amount in enumerate(amounts):
            model.rows.add(arcs[k, edge, 0] + arcs[k, edge, 1] <= (layer.copies - layer.kept) * amount)


def _add_routers(model: Model, arrays: Arrays) -> Any:
    """One router at a site, which switches its links' capacity and its own traffic (6.53, 6.54)."""
    links, ladder, sites = arrays.links, list(enumerate(arrays.routers)), range(arrays.site_count)
    model.routers = pyo.Var(sites, range(len(ladder)), domain=pyo.Binary)
    for site in sites if ladder else ():
        ports = sum(_capacity(links, model.link_modules, edge) for edge, _ in links.graph.neighbours[site])
        switching = sum(router.capacity * model.routers[site, step] for step, router in ladder)
        model.rows.add(sum(model.routers[site, step] for step, _ in ladder) <= 1)
        model.rows.add(switching >= ports + float(arrays.own_traffic[site]))
    return sum(router.cost * model.routers[site, step] for site in sites for step, router in ladder)


def _add_lighting(model: Model, arrays: Arrays) -> Any:
    """Channels only on a lit fibre, and no more than it has wavelengths (6.5)."""
    fibres = arrays.fibres
    edges = range(fibres.graph.edge_count if fibres.limit < math.inf else 0)
    model.lit = pyo.Var(edges, domain=pyo.Binary)
    for edge in edges:
        model.rows.add(_capacity(fibres, model.fibre_modules, edge) <= fibres.limit * model.lit[edge])
    return sum(float(arrays.lighting_cost[edge]) * model.lit[edge] for edge in edges)


def start_from(model: Model, arrays: Arrays, plan: Plan) -> None:
    """Gives every variable of both layers its value in the plan."""
    _set(model.link_modules, plan.link_counts)
    _set(model.fibre_modules, plan.fibre_counts)
    _set(model.routers, np.array(plan.routers)[:, None] == np.arange(len(arrays.routers)))
    _set(model.lit, (arrays.fibres.capacities(plan.fibre_counts) > 0)[: len(model.lit)])
    _set(model.tunnels, _on_arcs(arrays.links, plan.tunnels))
    _set(model.lightpaths, _on_arcs(arrays.fibres, plan.lightpaths))


def _set(variables: Any, values: ArrayLike) -> None:
    for variable, value in zip(variables.values(), np.ravel(values).tolist(), strict=True):
        variable.set_value(float(value), skip_validation=True)


def _on_arcs(layer: Layer, flows: Flows) -> Floats:
    arcs, ends = np.zeros((len(layer.pairs), layer.graph.edge_count, 2)), layer.graph.ends
    for (commodity, route), amount in flows.items():
        for path in route:
            source = layer.pairs[commodity][0]
            edges = path if source in ends[path[0]] else path[::-1]
            for edge, tail in zip(edges, layer.graph.nodes_along(edges, source), strict=False):
                arcs[commodity, edge, int(ends[edge][0] != tail)] += amount * layer.copies / len(route)
    return arcs


def values_of(variables: Any) -> Floats:
    return np.array([abs(variable.value or 0.0) for variable in variables.values()], dtype=np.float64)


def plan_of(model: Model, arrays: Arrays, link_counts: Floats) -> Plan | None:
    """Of a solved model. Lightpaths that may split are routed afresh."""
    lightpaths = None
    if arrays.whole:
        arcs = values_of(model.lightpaths).reshape(len(arrays.fibres.pairs), -1, 2)
        groups = [(a, {bundle: b}) for bundle, (a, b) in enumerate(arrays.fibres.pairs)]
        lightpaths = whole_lightpaths(arrays, link_counts, groups, arcs[:, :, 0] - arcs[:, :, 1])
    return realise(arrays, link_counts, values_of(model.fibre_modules), lightpaths)
